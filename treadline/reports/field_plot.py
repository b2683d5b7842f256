"""The field from above, with its obstacles, the lines driven, and the robot's outlines."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, PanTool, Range1d, Text, WheelZoomTool
from bokeh.plotting import figure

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


def field_plot(
    field: FieldMap | None,
    poses: Sequence[PoseKind],
    routes: Sequence[Array],
    other_runs: Sequence[Array],
) -> figure:
    """The page fills in the named sources, and chooses the view."""
    zoom = WheelZoomTool(modifiers={"ctrl": True}, zoom_on_axis=False, maintain_focus=False)
    plot = figure(
        sizing_mode="stretch_both",
        x_range=Range1d(start=0, end=1),
        y_range=Range1d(start=0, end=1),
        tools=[PanTool(), zoom],
        active_scroll=zoom,
        toolbar_location=None,
        min_border_left=34,
    )
    if field is not None:
        _draw_field(plot, field)
    for lines, colour, width, alpha in (routes, PLANNED, 6, 0.7), (other_runs, DRIVEN, 1, 0.2):
        xs, ys = ([line[:, axis].round(3).tolist() for line in lines] for axis in (0, 1))
        plot.multi_line(xs, ys, color=colour, line_width=width, alpha=alpha)

    run = _source("run", *(f"{pose.prefix}{axis}" for pose in poses for axis in "xy"))
    for _, prefix, colour in poses:
        line = f"{prefix}x", f"{prefix}y"
        plot.line(*line, source=run, color=colour, alpha=0.6, line_width=1.2)
    for label, _, colour in poses:
        outline = _source(label, "x", "y")
        plot.patch("x", "y", source=outline, color=colour, fill_alpha=0.15, line_width=2)
    for name, colour, shape, size in (
        ("markers", MARKER, "diamond", 14),
        ("used", RIGHT, "circle", 5),
        ("left out", LEFT_OUT, "x", 9),
    ):
        plot.scatter(
            "x", "y", source=_source(name, "x", "y"), color=colour, marker=shape, size=size
        )
    return plot


def _draw_field(plot: figure, field: FieldMap) -> None:
    plot.quad(
        left=0,
        right=field.length,
        bottom=0,
        top=field.width,
        fill_color=CARPET,
        line_color=INK,
        line_width=2,
    )
    plot.line([field.length / 2] * 2, [0, field.width], color="white", line_width=2)
    named: dict[str, tuple[float, Point]] = {}  # each name goes on the largest part that has it
    layers: list[tuple[Sequence[Obstacle | Ramp], float, str]] = [
        *((field.markings, 0.16, "solid"), (field.ramps, 0.33, "solid")),
        *((field.overhead, 0.1, "dashed"), (field.obstacles, 0.8, "solid")),
    ]
    for shapes, alpha, dash in layers:
        corners = [np.array(shape.corners).round(3) for shape in shapes]
        columns = {
            "xs": [each[:, 0].tolist() for each in corners],
            "ys": [each[:, 1].tolist() for each in corners],
            "name": [shape.name for shape in shapes],
            "colour": [_colour_of(shape.name) for shape in shapes],
        }
        drawn = plot.patches(
            "xs",
            "ys",
            source=ColumnDataSource(columns),
            color="colour",
            fill_alpha=alpha,
            line_dash=dash,
        )
        plot.add_tools(HoverTool(renderers=[drawn], tooltips="@name"))
        for shape, each in zip(shapes, corners, strict=True):
            size, name = np.ptp(each, axis=0), shape.name.removesuffix("'s plate")
            if size.min() > MIN_LABELLED and not field.grown:
                named[name] = max(
                    named.get(name, (0.0, (0, 0))), (size.prod(), tuple(each.mean(0)))
                )
    for ramp in field.ramps:  # its ridge
        ends = [ramp.centre.transform_by(Pose(0.0, way * ramp.width / 2, 0.0)) for way in (-1, 1)]
        plot.line(
            [end.x for end in ends], [end.y for end in ends], color=_colour_of(ramp.name), alpha=0.5
        )
    labels = {
        "x": [place[0] for _, place in named.values()],
        "y": [place[1] for _, place in named.values()],
        "text": [re.sub("^(left|right) ", "", short_name(name)) for name in named],
    }
    text = Text(x="x", y="y", text="text", text_align="center", text_baseline="middle")
    text.update(text_font_size="11px", text_color=INK)
    text.update(background_fill_color="white", background_fill_alpha=0.7)
    plot.add_glyph(ColumnDataSource(labels), text)


def _colour_of(name: str) -> str:
    return (
        BLUE if name.startswith("the blue ") else RED if name.startswith("the red ") else OBSTACLE
    )


def _source(name: str, *columns: str) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, name=name)
