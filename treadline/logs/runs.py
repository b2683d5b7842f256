"""Splits a log into runs: one for each time that the robot was enabled."""

import math
from dataclasses import dataclass

import numpy as np

from control.errors import InputError
from control.settings import Settings
from treadline.logs import findings
from treadline.logs.findings import Cause
from treadline.logs.log import Columns, Log, describe_crash
from treadline.logs.stand_ins import with_speeds
from treadline.logs.timeline import Span, Timeline, timed
from treadline.sim.run import Array
from treadline.tuning.motion import GAP

# What the plots and findings read, besides the columns that every log has.
_OPTIONAL = (
    *("battery", "reference_x", "reference_y", "reference_heading"),
    *("reference_left_velocity", "reference_right_velocity"),
    *("stick_first", "stick_second", "curved_first", "curved_second"),
    *("left_request", "right_request", "blocked", "loop_seconds"),
    *("contact_cut", "brownout_cut", "tipping_cut", "lifted"),
)


@dataclass(frozen=True)
class LoggedRun:
    number: int
    mode: str
    title: str
    seconds: float
    columns: Columns
    timeline: Timeline
    sightings: Array  # as in Log, but timed from the run's start
    causes: list[Cause]
    room: str | None  # left in the loop
    span: Span

    @property
    def findings(self) -> list[str]:
        """The costliest first."""
        ranked = sorted(self.causes, key=lambda cause: -cause.seconds)
        return [cause.text for cause in ranked] or ["Nothing unusual."]


def runs_in(log: Log, settings: Settings) -> list[LoggedRun]:
    if not (spans := log.enabled):
        said = " ".join(dict.fromkeys(f"Alert: {alert.text}" for alert in log.alerts))
        said += f" {describe_crash(log.crash)}" if log.crash else ""
        raise InputError(f"The robot was never enabled in it. Use another log. {said}".strip())
    return [_run(log, span, number, settings) for number, span in enumerate(spans, 1)]


def runs_to_draw(runs: list[LoggedRun], number: int | None) -> list[LoggedRun]:
    if number is not None:
        if number > len(runs):
            raise InputError(f"It has no run {number}. Give --run from 1 to {len(runs)}.")
        return [runs[number - 1]]
    autonomous = [run for run in runs if run.mode == "autonomous"]
    others = sorted((run for run in runs if run.mode != "autonomous"), key=lambda run: run.seconds)
    return autonomous[-1:] + others[-1:]


def _run(log: Log, span: Span, number: int, settings: Settings) -> LoggedRun:
    columns = _completed(log.during(span))
    clock = log.columns["time"]

    lanes = log.commands, log.other_commands, log.markers, log.alerts, log.progress
    timeline, seconds = Timeline(*(timed(spans, clock, span) for spans in lanes)), log.seconds(span)
    old = {alert.text for alert in log.alerts if alert.first < span.first < alert.stop}
    said = [Cause(0.0, f"It has no {', '.join(log.lacks)}.")]
    if not log.lacks:
        said = findings.of_the_alerts(timeline, old, log.warnings)
        said += findings.describe(columns, timeline, span.text, settings)
    times = log.sightings[0]
    during = (times >= clock[span.first]) & (times <= clock[span.stop - 1])
    sightings = log.sightings[:, during]
    sightings[0] -= clock[span.first]
    said += [Cause(0.0, one) for one in findings.of_the_camera(sightings)]
    if log.crash and all(
        later.text == "disabled" for later in log.modes if later.first > span.first
    ):
        when = "at its end" if span.stop == len(clock) else "after it, while disabled"
        said.insert(0, Cause(math.inf, f"Crash {when}. {describe_crash(log.crash)}"))
    title = f"Run {number}: {span.text}, {seconds:.1f} s from {clock[span.first] - clock[0]:.1f} s"
    return LoggedRun(
        number,
        span.text,
        title,
        seconds,
        columns,
        timeline,
        sightings,
        said,
        findings.room(columns),
        span,
    )


def _completed(columns: Columns) -> Columns:
    """A CSV has no speeds or pose, so they are worked out; anything else absent is NaN."""
    time = columns["time"]
    elapsed = np.diff(time, prepend=time[0])
    unbroken = (elapsed >= 0.0) & (elapsed <= GAP)
    time = np.cumsum(np.where(elapsed < 0.0, 0.0, elapsed))
    full = dict.fromkeys(_OPTIONAL, np.full(len(time), np.nan)) | with_speeds(columns)
    full["time"], middle = time, (columns["left_position"] + columns["right_position"]) / 2
    if not {"x", "y", "heading"} <= full.keys():
        heading = np.unwrap(columns["gyro_angle"]) - columns["gyro_angle"][0]
        place = np.cumsum(np.diff(middle, prepend=middle[0]) * unbroken * np.exp(1j * heading))
        full |= {"x": place.real, "y": place.imag, "heading": heading}
    return full
