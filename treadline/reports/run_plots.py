"""A run's plots against time, from columns named as in the telemetry record.

A simulated run also has `true_` columns, and those are drawn in place of the robot's own estimate.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from treadline.logs.mechanisms import MECHANISM
from treadline.sim.run import Array

Columns = Mapping[str, Array]
PLANNED, DRIVEN, LEFT, RIGHT, INK = "#aab2bd", "#c2410c", "#1d4ed8", "#047857", "#1c2430"
MAX_MECHANISM_PLOTS = 12


class Curve(NamedTuple):
    label: str
    colour: str
    values: Array
    dashed: bool = False


def plots_of(columns: Columns) -> dict[str, list[Curve]]:
    """By title. What the run has no values for is left out."""
    plots = {
        "Wheel speeds (m/s)": _speeds(columns),
        "Errors (cm, degrees)": _errors(columns),
        "Volts": _volts(columns),
    }
    if "true_x" not in columns:  # a laptop's loop says nothing of a roboRIO's
        plots["Loop time (ms)"] = iter([Curve("in the code", INK, columns["loop_seconds"] * 1000)])
    for name in [name for name in columns if name.startswith(MECHANISM)][:MAX_MECHANISM_PLOTS]:
        plots.setdefault(name[0].upper() + name[1:], iter([Curve("", DRIVEN, columns[name])]))
    known = {
        title: [curve for curve in curves if np.isfinite(curve.values).any()]
        for title, curves in plots.items()
    }
    return {title: curves for title, curves in known.items() if curves}


def _speeds(columns: Columns) -> Iterator[Curve]:
    for side, colour in ("left", LEFT), ("right", RIGHT):
        yield Curve(side, colour, _best(columns, f"{side}_velocity"))
        yield Curve("planned", colour, columns[f"reference_{side}_velocity"], dashed=True)


def _errors(columns: Columns) -> Iterator[Curve]:
    x, y, heading = (_best(columns, name) for name in ("x", "y", "heading"))
    planned = columns["reference_heading"]
    dx, dy = columns["reference_x"] - x, columns["reference_y"] - y
    if "off_path" in columns:
        yield Curve("from the path", DRIVEN, columns["off_path"] * 100)
    else:
        yield Curve("beside the path", DRIVEN, (dy * np.cos(planned) - dx * np.sin(planned)) * 100)
    yield Curve("behind the plan", LEFT, (dx * np.cos(planned) + dy * np.sin(planned)) * 100)
    yield Curve("heading", RIGHT, np.degrees(np.angle(np.exp(1j * (planned - heading)))))
    if "true_x" in columns:
        yield Curve("believed from true", INK, np.hypot(columns["x"] - x, columns["y"] - y) * 100)

    if "replayed_x" in columns:
        apart = np.hypot(columns["replayed_x"] - x, columns["replayed_y"] - y)
        yield Curve("replayed from recorded", INK, apart * 100)


def _volts(columns: Columns) -> Iterator[Curve]:
    for side, colour in ("left", LEFT), ("right", RIGHT):
        yield Curve(side, colour, _best(columns, f"{side}_volts"))
    yield Curve("battery", INK, columns["battery"])


def _best(columns: Columns, name: str) -> Array:
    return columns.get(f"true_{name}", columns[name])
