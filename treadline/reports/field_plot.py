"""What plots.js is to draw of the field: its picture and obstacles, and the lines on it."""

import base64
import mimetypes
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from control.geometry import Point, Pose
from paths.field.obstacles import FieldMap, Obstacle, Ramp, short_name
from treadline.reports.run_plots import DRIVEN, INK, LEFT, PLANNED, RIGHT
from treadline.sim.run import Array

MARKER, LEFT_OUT, OBSTACLE = "#a21caf", "#dc2626", "#8a94a3"
BLUE, RED, CARPET = "#3b6fd4", "#d9534f", "#eceef1"
MIN_LABELLED = 0.35  # metres, each way


class PoseKind(NamedTuple):
    label: str
    prefix: str  # of its x, y and heading columns
    colour: str


POSES = (
    PoseKind("planned", "reference_", PLANNED),
    PoseKind("believed", "", LEFT),
    PoseKind("replayed", "replayed_", DRIVEN),
    PoseKind("true", "true_", DRIVEN),
)


def field_drawing(
    field: FieldMap | None, routes: Sequence[Array], other_runs: Sequence[Array]
) -> dict[str, Any]:
    """Styles have Bokeh's names. The page fills in the dots as it plays."""
    lines = [_lines(routes, PLANNED, 6, 0.7), _lines(other_runs, DRIVEN, 1, 0.2)]
    dots = [
        {"name": "markers", "color": MARKER, "marker": "diamond", "size": 14},
        {"name": "used", "color": RIGHT, "marker": "circle", "size": 5},
        {"name": "left out", "color": LEFT_OUT, "marker": "x", "size": 9},
    ]
    if field is None:
        return {"lines": lines, "dots": dots}
    middle = np.array([(field.length / 2, 0.0), (field.length / 2, field.width)])
    ridges = [
        np.array([one.centre.transform_by(Pose(0.0, way * one.width / 2, 0.0)) for way in (-1, 1)])
        for one in field.ramps
    ]
    return {
        "size": [field.length, field.width],
        "carpet": {"fill_color": CARPET, "line_color": INK, "line_width": 2},
        "picture": _picture(field),
        "layers": [
            *(_layer(field.markings, 0.16), _layer(field.ramps, 0.33)),
            *(_layer(field.overhead, 0.1, "dashed"), _layer(field.obstacles, 0.8)),
        ],
        "labels": _labels(field),
        "lines": [_lines([middle], "white", 2, 1.0), _lines(ridges, OBSTACLE, 1, 0.7), *lines],
        "dots": dots,
    }


def _coordinates(lines: Sequence[Array]) -> dict[str, Any]:
    xs, ys = ([line[:, axis].round(3).tolist() for line in lines] for axis in (0, 1))
    return {"xs": xs, "ys": ys}


def _lines(lines: Sequence[Array], colour: str, width: float, alpha: float) -> dict[str, Any]:
    return _coordinates(lines) | {"line_color": colour, "line_width": width, "line_alpha": alpha}


def _layer(shapes: Sequence[Obstacle | Ramp], alpha: float, dash: str = "solid") -> dict[str, Any]:
    columns = _coordinates([np.array(shape.corners) for shape in shapes])
    columns["name"] = [shape.name for shape in shapes]
    columns["colour"] = [_colour_of(shape.name) for shape in shapes]
    return {"shapes": columns, "fill_alpha": alpha, "line_dash": dash}


def _labels(field: FieldMap) -> dict[str, list[Any]]:
    """Each name goes on the largest part that has it."""
    named: dict[str, tuple[float, Point]] = {}
    shapes: list[Obstacle | Ramp] = [*field.markings, *field.ramps, *field.overhead]
    for shape in () if field.grown else (*shapes, *field.obstacles):
        size, name = np.ptp(shape.corners, axis=0), shape.name.removesuffix("'s plate")
        if size.min() > MIN_LABELLED:
            part = size.prod(), tuple(np.mean(shape.corners, axis=0).tolist())
            named[name] = max(named.get(name, part), part)
    return {
        "x": [place[0] for _, place in named.values()],
        "y": [place[1] for _, place in named.values()],
        "text": [re.sub("^(left|right) ", "", short_name(name)) for name in named],
    }


def _picture(field: FieldMap) -> dict[str, Any] | None:
    if field.picture is None or not field.picture[0].is_file():
        return None
    file, box = field.picture
    data = base64.b64encode(file.read_bytes()).decode("ascii")
    return {"url": f"data:{mimetypes.guess_type(file.name)[0]};base64,{data}", "box": box}


def _colour_of(name: str) -> str:
    return (
        BLUE if name.startswith("the blue ") else RED if name.startswith("the red ") else OBSTACLE
    )
