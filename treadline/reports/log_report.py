"""The report of a real robot's log."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from control.settings import FULL_VOLTS, Settings
from paths.field.obstacles import FieldMap
from treadline.logs.log import Columns
from treadline.logs.runs import LoggedRun
from treadline.reports.answer import Answer
from treadline.reports.figures import new_figure
from treadline.reports.page import Page, bullets_html
from treadline.reports.playback import Playback, add_playback
from treadline.reports.run_plots import DRIVEN, LEFT, PLANNED, RIGHT
from treadline.tuning.motion import GAP

LIMITER_SECONDS = 10.0  # shown, so that single ramps can be seen
MAX_POINTS = 30_000


def write(
    name: str,
    notices: list[str],
    runs: list[LoggedRun],
    drawn: list[LoggedRun],
    settings: Settings,
    field: FieldMap | None,
    answer: Answer | None = None,
) -> Path:
    page = Page(name)
    page.paragraph("From a log. Poses and errors are the robot's own estimate, not the truth.")
    if answer:
        answer.add_to(page)
    page.bullets(notices)
    for run in [*drawn, *(run for run in runs if not any(run is other for other in drawn))]:
        page.heading(run.title)
        said = [*run.findings, *filter(None, [run.room])]
        if not any(run is other for other in drawn):
            page.bullets([*said, f"Add --run {run.number} to draw this run."])
            continue
        # A CSV's poses are reckoned from wherever it began, so they lie on no field.
        on_field = None if run.mode == "recording" else field
        add_playback(page, _playback(run), settings, on_field, bullets_html(said))
        if run.mode == "teleop" and np.isfinite(run.columns["left_request"]).all():
            for title, figure in (
                ("the driver's curve", _curve_figure(run.columns)),
                ("the limiter's effect", _limiter_figure(run.columns)),
            ):
                page.heading(f"Run {run.number}: {title}")
                page.figure(figure, title)
    return page.save(f"report-{Path(name).stem}")


def _playback(run: LoggedRun) -> Playback:
    columns = dict(run.columns)
    after_gap = np.diff(columns["time"], prepend=0.0) > GAP
    for name in "left_velocity", "right_velocity", "left_volts", "right_volts":
        columns[name] = np.where(after_gap, np.nan, columns[name])  # no line where nothing is known
    return Playback(columns, run.timeline, run.sightings)


def _curve_figure(columns: Columns) -> Figure:
    """From the logged values, so it shows the curve that the driver really had."""
    figure = new_figure(3.6)
    names = {"first": "Throttle (in tank, left stick)", "second": "Turn (in tank, right stick)"}
    for axes, (axis, title) in zip(figure.subplots(1, 2), names.items(), strict=True):
        axes.plot([-1, 1], [-1, 1], color=PLANNED, linewidth=1, label="no curve")
        sticks, outputs = columns[f"stick_{axis}"], columns[f"curved_{axis}"]
        every = slice(None, None, len(sticks) // MAX_POINTS + 1)
        axes.plot(sticks[every], outputs[every], ".", color=DRIVEN, markersize=3, label="each loop")
        axes.set(title=title, xlabel="stick", ylabel="output")
        axes.legend(loc="upper left")
    return figure


def _limiter_figure(columns: Columns) -> Figure:
    time = columns["time"]
    given = {side: columns[f"{side}_volts"] / FULL_VOLTS for side in ("left", "right")}
    held_back = np.max([np.abs(columns[f"{side}_request"] - given[side]) for side in given], axis=0)
    total = np.cumsum(held_back)
    ends = np.searchsorted(time, time + LIMITER_SECONDS).clip(max=len(time) - 1)
    first = int(np.argmax(total[ends] - total))
    busiest = slice(max(first - 25, 0), ends[first] + 1)
    figure = new_figure(4.2)
    plots = figure.subplots(2, sharex=True)
    for axes, side, colour in zip(plots, given, (LEFT, RIGHT), strict=True):
        asked = columns[f"{side}_request"][busiest]
        axes.plot(time[busiest], asked, color=PLANNED, linewidth=3, label="the sticks asked")
        axes.plot(time[busiest], given[side][busiest], color=colour, label="the motors got")
        axes.set(ylabel=f"{side} output")
        axes.legend(loc="center left", bbox_to_anchor=(1.0, 0.5), frameon=False)
    share = np.mean(held_back > 0.02)
    plots[0].set(title=f"It held the output back in {share:.0%} of loops, and most of all here")
    plots[1].set(xlabel="time (s)")
    return figure
