"""Plots of one run, simulated or real, from columns named as in the telemetry record.

A simulated run also has `true_` columns, and those are drawn in place of the robot's own estimate.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from control.geometry import Field
from treadline.reports.page import new_figure
from treadline.sim.run import Array

Columns = Mapping[str, Array]
PLANNED, DRIVEN, LEFT, RIGHT = "#aab2bd", "#c2410c", "#1d4ed8", "#047857"


def draw_field(axes: Axes, field: Field, routes: Sequence[Array]) -> None:
    axes.add_patch(Rectangle((0, 0), field.length, field.width, fill=False, color="#4b5563"))
    for index, route in enumerate(routes):
        label = None if index else "planned"
        axes.plot(route[:, 0], route[:, 1], color=PLANNED, linewidth=6, label=label)
    axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")


def field_figure(columns: Columns, routes: Sequence[Array], field: Field) -> Figure:
    figure = new_figure(5.2)
    axes = figure.subplots()
    draw_field(axes, field, routes)
    x, y, heading = (_best(columns, name) for name in ("x", "y", "heading"))
    label = "driven" if "true_x" in columns else "driven, by the robot's own estimate"
    axes.plot(x, y, color=DRIVEN, linewidth=1.5, label=label)
    every = slice(None, None, max(25, len(x) // 40))
    nose = np.cos(heading[every]), np.sin(heading[every])
    axes.quiver(x[every], y[every], *nose, color=DRIVEN, width=0.003, scale=45, zorder=3)
    axes.plot(x[0], y[0], "o", color="black", label="start")
    axes.plot(x[-1], y[-1], "s", color="black", label="end")
    axes.legend(loc="best")
    return figure


def speeds_figure(columns: Columns) -> Figure:
    figure, axes, time = _over_time(columns, "wheel speed (m/s)")
    for side, colour in ("left", LEFT), ("right", RIGHT):
        planned = columns[f"reference_{side}_velocity"]
        axes.plot(time, planned, "--", color=colour, linewidth=1, label=f"{side}, planned")
        axes.plot(time, _best(columns, f"{side}_velocity"), color=colour, label=side)
    return _with_legend(figure)


def errors_figure(columns: Columns) -> Figure:
    figure, axes, time = _over_time(columns, "error (cm, degrees)")
    heading = columns["reference_heading"]
    dx, dy = columns["reference_x"] - columns["x"], columns["reference_y"] - columns["y"]
    if "off_path" in columns:
        axes.plot(
            time, columns["off_path"] * 100, color=DRIVEN, label="true distance from the path"
        )
    else:
        aside = dy * np.cos(heading) - dx * np.sin(heading)
        axes.plot(time, aside * 100, color=DRIVEN, label="beside the path, estimated")
    behind = dx * np.cos(heading) + dy * np.sin(heading)
    angle = np.degrees(np.angle(np.exp(1j * (heading - columns["heading"]))))
    axes.plot(time, behind * 100, color=LEFT, linewidth=0.7, label="along the path, estimated")
    axes.plot(time, angle, color=RIGHT, linewidth=0.7, label="heading, estimated")
    return _with_legend(figure)


def volts_figure(columns: Columns) -> Figure:
    figure, axes, time = _over_time(columns, "volts")
    for side, colour in ("left", LEFT), ("right", RIGHT):
        axes.plot(time, _best(columns, f"{side}_volts"), color=colour, linewidth=1, label=side)
    axes.plot(time, columns["battery"], color="black", linewidth=1, label="battery")
    return _with_legend(figure)


def _best(columns: Columns, name: str) -> Array:
    return columns.get(f"true_{name}", columns[name])


def _over_time(columns: Columns, label: str) -> tuple[Figure, Axes, Array]:
    figure = new_figure()
    axes = figure.subplots()
    axes.set(xlabel="time (s)", ylabel=label)
    return figure, axes, columns["time"] - columns["time"][0]


def _with_legend(figure: Figure) -> Figure:
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure
