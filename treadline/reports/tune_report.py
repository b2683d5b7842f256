"""The report of a fit, and the tables that `treadline tune` prints."""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from control.diagnostics.relay import Oscillation
from treadline.reports.figures import new_figure
from treadline.reports.page import Page
from treadline.reports.run_plots import DRIVEN, LEFT, PLANNED, RIGHT
from treadline.tuning.advice import DIGITS, Advice, all_gains
from treadline.tuning.fit import UNITS, Fit
from treadline.tuning.motion import Motion
from treadline.tuning.track_fit import TrackFit
from treadline.tuning.wheel_fit import WheelFit

Section = tuple[str, list[tuple[str, str]]]
SHOWN_SECONDS = 60.0
_GAINS = {
    "forward": ("roboRIO, forward", "V and m"),
    "turn": ("roboRIO, turning", "V and m"),
    "pose": ("roboRIO, pose", "1/s"),
    "talon": ("Talon's own loop", "Talon units; kf is sent as volts in each point"),
    "forward_in_talon_units": ("forward, converted", "Talon units"),
    "turn_in_talon_units": ("turning, converted", "Talon units"),
}
_LIMITS = {
    "max_centripetal": "m/s²",
    "max_velocity": "m/s",
    "max_acceleration": "m/s²",
    "max_turn_rate": "degrees/s",
}
_ALWAYS = "ks", "kv", "ka", "ks_turn", "kv_turn", "ka_turn", "track_width", "sensor_lag"


def sections(fit: Fit | None, advice: Advice, oscillation: Oscillation | None) -> list[Section]:
    parts: list[Section] = []
    if fit is not None:
        rows = [
            (name, _with_margin(fit, name))
            for name in UNITS
            if name in fit.estimates or name in _ALWAYS
        ]
        if fit.wheels is not None:
            rows.append(
                ("typical error", f"{fit.wheels.typical_error * 1000:.1f} mm over a second")
            )
        parts.append(("Model, with 95% margins", rows))
        parts.append(("A step that the fit did not see", _predictions(fit, advice)))
    if oscillation is not None:
        gain, period = f"{oscillation.ultimate_gain:.1f} V/m", f"{oscillation.period:.3f} s"
        parts.append(("Relay test", [("ultimate gain", gain), ("period", period)]))
    rows = []
    for group, gains in all_gains(advice.tuned).items():
        label, unit = _GAINS[group]
        values = ", ".join(f"{name} {gain:.4g}" for name, gain in gains.items())
        rows.append((label, f"{values} ({unit})"))
    source = "the model" if advice.tuned.wheel_pid is None else "WHEEL_PID and the model"
    parts.append((f"Gains, which the robot works out from {source}", rows))
    rows = [(name.upper(), f"{limit:g} {_LIMITS[name]}") for name, limit in advice.limits.items()]
    sliding = " without sliding out or tipping" if advice.tuned.body else ""
    parts.append((f"Limits that it can hold on {advice.tuned.max_voltage:g} V{sliding}", rows))
    return parts


def write(
    name: str,
    verdict: list[str],
    fit: Fit | None,
    advice: Advice,
    oscillation: Oscillation | None,
    change: list[str],
    notices: list[str],
) -> Path:
    page = Page(f"Tuning from {name}")
    for words in verdict:
        page.paragraph(words)
    page.bullets(notices)
    page.paragraph(advice.speed)
    for title, rows in sections(fit, advice, oscillation):
        page.heading(title)
        page.table(("Name", "Value"), rows)
    page.heading("Change to constants.py")
    page.code("\n".join(change) or "None.")
    if fit is not None and fit.wheels is not None:
        page.heading("The model beside the log")
        figure = _replay_figure(fit.motion, fit.wheels)
        page.figure(figure, "Measured and modelled wheel speeds, errors and volts")
    if fit is not None and fit.track is not None:
        page.heading("Track width")
        page.figure(_track_figure(fit.track), "The gyro's turn against the wheels' difference")
    return page.save(f"tune-{Path(name).stem}")


def _predictions(fit: Fit, advice: Advice) -> list[tuple[str, str]]:
    rows, degrees_per_metre = [], math.degrees(2 / advice.tuned.model.track_width)
    for kind, seconds, travel, error in fit.predictions:
        scale, unit = (100.0, "cm") if kind == "straight" else (degrees_per_metre, "degrees")
        off = f"{error * scale:.1f} of {travel * scale:.0f} {unit}"
        share = error / max(travel, 1e-3)
        rows.append((kind, f"off by {off} ({share:.1%}) after {seconds:.1f} s"))
    return rows or [("none", "the log needs two steps from rest of one kind")]


def _with_margin(fit: Fit, name: str) -> str:
    if name not in fit.estimates:
        return "unknown"
    value, margin = fit.estimates[name]
    digits = 4 if name in DIGITS else 3
    return f"{value:.{digits}f} ± {max(margin, 0.1**digits):.{digits}f} {UNITS[name]}".strip()


def _replay_figure(motion: Motion, wheels: WheelFit) -> Figure:
    rows = wheels.replay.rows
    shown = motion.time[rows] <= motion.time[rows[0]] + SHOWN_SECONDS
    span = slice(rows[0], rows[shown][-1] + 1)
    time = motion.time[span]
    modelled, errors = np.full((2, 2, len(motion.time)), np.nan)
    modelled[:, rows], errors[:, rows] = (
        wheels.replay.speeds(wheels.model),
        wheels.replay.errors(wheels.model[None, :])[:, 0],
    )
    figure = new_figure(7.5)
    speed_axes, error_axes, volts_axes = figure.subplots(3, sharex=True, height_ratios=(2, 1, 1))
    for index, (side, colour) in enumerate((("left", LEFT), ("right", RIGHT))):
        measured = np.interp(time, motion.grid, motion.speeds[index])
        speed_axes.plot(time, measured, color=colour, linewidth=4, alpha=0.25, label=f"{side}, log")
        speed_axes.plot(time, modelled[index, span], color=colour, lw=1, label=f"{side}, model")
        error_axes.plot(time, errors[index, span] * 1000, color=colour, linewidth=0.7)
        volts_axes.plot(time, motion.row_volts[index, span], color=colour, linewidth=1)
    speed_axes.set(ylabel="wheel speed (m/s)")
    error_axes.set(ylabel="position error (mm)")
    volts_axes.set(ylabel="volts", xlabel="time (s), without the log's gaps")
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


def _track_figure(track: TrackFit) -> Figure:
    figure = new_figure(3.6)
    axes = figure.subplots()
    ends = np.array([track.wheel_differences.min(), track.wheel_differences.max()])
    label = f"a track of {track.width.value:.3f} m"
    axes.plot(ends, np.degrees(ends / track.width.value), color=PLANNED, linewidth=4, label=label)
    axes.plot(
        track.wheel_differences,
        np.degrees(track.turns),
        ".",
        color=DRIVEN,
        label="each half second",
    )
    axes.set(xlabel="right wheel's travel minus left's (m)", ylabel="gyro's turn (degrees)")
    axes.legend(loc="upper left")
    return figure
