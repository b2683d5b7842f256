"""Paths over the 2026 field's right bump."""

import math
from dataclasses import replace

from control.geometry import Pose
from control.settings import Settings
from paths.field.field_file import load_field
from paths.field.obstacles import Ramp
from paths.path import Path, through
from paths.planner import plan
from paths.store import Library
from treadline.scenarios.commissioning import TunedRobot
from treadline.sim.fast import run_fast

LENGTH = 5.0  # metres
# For each path, the degrees from square on, and whether it is driven tail first.
CROSSINGS = {
    "square on": (0.0, False),
    "at 10°": (-10.0, False),
    "at 20°": (20.0, False),
    "tail first": (0.0, True),
}


def right_bump(settings: Settings) -> Ramp:
    """Blue's."""
    field = load_field(replace(settings, FIELD="2026"))
    assert field is not None
    return next(ramp for ramp in field.ramps if "right" in ramp.name)


def crossing(name: str, settings: Settings) -> Path:
    degrees, tail_first = CROSSINGS[name]
    middle = Pose(*right_bump(settings).centre[:2], math.radians(degrees))
    nose = degrees + 180 * tail_first
    ends = [(*middle.ahead(way * LENGTH / 2)[:2], nose) for way in (-1, 1)]
    return through(ends, reversed=tail_first)


def crossings(robot: TunedRobot, speed: float | None) -> list[tuple[float, float, bool, bool]]:
    """For each: the error at its end in cm, its time over the flat plan's, stopped, and alerts."""
    settings, found = replace(robot.settings, FIELD="2026", ramp_speed=speed), []
    paths = {name: crossing(name, settings) for name in CROSSINGS}
    library = Library({name: plan(path, settings) for name, path in paths.items()})
    truth = replace(robot.robot.truth, FIELD="2026")
    for name, path in paths.items():
        result = run_fast(replace(robot.job(name), settings=settings, library=library, truth=truth))
        time = result.duration / plan(path, replace(settings, FIELD=None)).duration
        found.append(
            (result.end_error * 100, time, bool(result.failure or result.hits), bool(result.alerts))
        )
    return found
