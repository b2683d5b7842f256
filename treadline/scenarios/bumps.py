"""Paths over the 2026 field's right bump."""

import math

from control.geometry import Pose
from paths.field.season_2026 import BUMP_WIDTH, HUB, HUB_X, HUB_Y
from paths.path import Path, through

LENGTH = 5.0  # metres


def _crossing(degrees: float, tail_first: bool = False) -> Path:
    middle = Pose(HUB_X, HUB_Y - (HUB + BUMP_WIDTH) / 2, math.radians(degrees))
    nose = degrees + 180 * tail_first
    ends = [(*middle.ahead(way * LENGTH / 2)[:2], nose) for way in (-1, 1)]
    return through(ends, reversed=tail_first)


CROSSINGS = {
    "square on": _crossing(0.0),
    "at 10°": _crossing(-10.0),
    "at 20°": _crossing(20.0),
    "tail first": _crossing(0.0, tail_first=True),
}
