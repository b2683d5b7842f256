"""Says in words what one run's columns show, and what it cost. Times count from its start."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from control.errors import InputError
from control.guards.chain import FELT_CUT
from control.settings import FULL_VOLTS, LOOP_PERIOD, Settings
from treadline.logs.guard_rows import CUTS, guard_rows
from treadline.logs.log import Columns, Log
from treadline.logs.timeline import Span, Timeline
from treadline.tuning.fit import Fit, fit_turning
from treadline.tuning.motion import motion_of
from treadline.tuning.screening import screen
from treadline.tuning.tyre_fit import with_tyres

NEAR_FULL = 0.5  # volts; the governor holds a follower just under what the battery gives
SATURATED_TIME = 0.1  # seconds in all
LATE = 1.75 * LOOP_PERIOD
SCRUB_TOLERANCE = 0.03
FAR_FROM_PLAN = 0.1  # metres
BROWNOUT_WARNING = 7.5  # volts; a roboRIO cuts its outputs at 6.75
USUALLY_USED = 0.7  # of a camera's poses
GUARDS = {
    "balance": "Balance guard: it held the robot back for {}. A lower centre of gravity, or one "
    "nearer the middle, would allow more.",
    "lifted": "Lifted: the robot began to lift its wheels, and eased off for {}. Weigh it again, "
    "and check COG_HEIGHT.",
    "contact": "Contact guard: the robot only leaned on what was in its way, for {}. If it is "
    "meant to touch that, name it in MAY_TOUCH.",
    "battery": "Battery guard: it held the robot back for {}, to prevent a brownout. A slammed "
    "stick does that briefly. If it lasts, change the battery.",
}
STOPS = "Autonomous '", "An exception stopped"  # how the alerts begin that end something for good


class Cause(NamedTuple):
    """`seconds` is the driving that it lost or spoiled: infinite if that ended, or 0 if unknown."""

    seconds: float
    text: str


def describe(columns: Columns, timeline: Timeline, mode: str, settings: Settings) -> list[Cause]:
    def when(row: int | np.intp) -> str:
        time = float(columns["time"][row])
        names = [name for start, until, name in timeline.commands if start <= time <= until]
        return f"{time:.2f} s" + (f", in '{names[-1]}'" if names else "")

    said = []
    asked = np.hypot(columns["left_volts"], columns["right_volts"])
    if (rows := _saturated(columns, mode)) is not None:
        lowest = np.nanmin(np.fmin(columns["battery"], FULL_VOLTS))
        short = 1.0 - np.fmin(columns["battery"][rows], FULL_VOLTS).mean() / FULL_VOLTS
        text = (
            f"Saturation: the motors had no volts to spare for {_seconds(columns, rows):.1f} s, "
            f"first at {when(rows[0])}, and could get as little as {lowest:.1f} V. A path then "
            "runs late. Charge the battery, or lower MAX_VOLTAGE."
        )
        said.append(Cause(_seconds(columns, rows) * short, text))
    gaps = np.diff(columns["time"])
    if mode != "recording" and len(late := gaps[gaps > LATE]):
        text = (
            f"Late loop: {len(late)} of {len(gaps)} loops came late. The worst took "
            f"{gaps.max() * 1000:.0f} ms, not {LOOP_PERIOD * 1000:.0f}, at {when(gaps.argmax())}. "
            "Look there for a sleep, a print or long work."
        )
        said.append(Cause((late - LOOP_PERIOD).sum(), text))
    said += [Cause(0.0, one) for one in _sensors(columns, settings, mode != "recording")]
    battery = np.where(columns["battery"] > 1.0, columns["battery"], np.inf)
    if battery.min() < BROWNOUT_WARNING:
        text = (
            f"Low battery: it fell to {battery.min():.1f} V at {when(battery.argmin())}, close to "
            "a brownout. Change it, or lower CURRENT_LIMIT."
        )
        said.append(Cause(_seconds(columns, np.flatnonzero(battery < BROWNOUT_WARNING)), text))
    if len(rows := np.flatnonzero(columns["blocked"] > 0.0)):
        text = (
            f"Contact: something held the robot back for {_seconds(columns, rows):.1f} s in all, "
            f"first at {when(rows[0])}. Watch the replay there, for a robot or the field."
        )
        said.append(Cause(_seconds(columns, rows), text))
    for name, rows in guard_rows(columns).items():
        if len(rows):
            cut = columns[CUTS[name]][rows] if name in CUTS else asked[rows] + FELT_CUT
            seconds = f"{_seconds(columns, rows):.1f} s in all, first at {when(rows[0])}"
            lost = _seconds(columns, rows) * np.mean(cut / (cut + asked[rows]))
            said.append(Cause(lost, GUARDS[name].format(seconds)))
    apart = np.hypot(columns["reference_x"] - columns["x"], columns["reference_y"] - columns["y"])
    apart = np.nan_to_num(apart)
    if apart.max() > FAR_FROM_PLAN:
        text = (
            f"Off the plan: by its own estimate the robot was {apart.max() * 100:.0f} cm from it "
            f"at {when(apart.argmax())}. Look for a bump or a push there, or tune again."
        )
        said.append(Cause(0.0, text))
    return said


def of_the_alerts(timeline: Timeline, old: set[str], warnings: Collection[str]) -> list[Cause]:
    """`old` were showing before the run. A fault spoils all the time for which it shows."""
    said = []
    for text in dict.fromkeys(text for *_, text in timeline.alerts):
        times = [(start, end) for start, end, same in timeline.alerts if same == text]
        if text in old:
            said.append(Cause(0.0, f"Alert from before this run: {text}"))
            continue
        seconds = 0.0 if text in warnings else sum(end - start for start, end in times)
        title = f"{'Underrun' if 'underrun' in text else 'Alert'} at {times[0][0]:.2f} s"
        said.append(Cause(math.inf if text.startswith(STOPS) else seconds, f"{title}: {text}"))
    return said


def room(columns: Columns) -> str | None:
    """None for a log without the loops' durations."""
    busy = columns["loop_seconds"]
    if not (busy > 0.0).any():
        return None
    usual, heavy, worst = np.nanpercentile(busy, [50, 99, 100]) * 1000
    period, at = LOOP_PERIOD * 1000, columns["time"][np.nanargmax(busy)]
    left = f"{1.0 - heavy / period:.0%} of the loop is" if heavy < period else "none of the loop is"
    return (
        f"Room: {left} free. The code usually took {usual:.1f} ms of its {period:.0f}, under "
        f"{heavy:.1f} in 99 loops of 100, and {worst:.1f} at worst, at {at:.2f} s."
    )


def of_the_camera(sightings: np.ndarray) -> list[str]:
    """A few wild poses are usual."""
    if len(sightings) < 5 or sightings.shape[1] < 10 or sightings[4].mean() > USUALLY_USED:
        return []
    return [
        f"Camera: {np.count_nonzero(sightings[4] == 0)} of its {sightings.shape[1]} poses were "
        "left out. Check where it is mounted, and its field layout."
    ]


def _saturated(columns: Columns, mode: str) -> np.ndarray | None:
    if mode == "teleop":  # a driver at full stick is no fault
        return None
    asked = np.maximum(np.abs(columns["left_volts"]), np.abs(columns["right_volts"]))
    available = np.fmin(columns["battery"], FULL_VOLTS)
    rows = np.flatnonzero((asked >= available - NEAR_FULL) & (available > 1.0))
    return rows if _seconds(columns, rows) >= SATURATED_TIME else None


def _seconds(columns: Columns, rows: np.ndarray) -> float:
    return float(np.median(np.diff(columns["time"])) * len(rows))


def _sensors(columns: Columns, settings: Settings, has_alerts: bool) -> Iterator[str]:
    """The scrub is found as `tune` finds it, so that the two agree."""
    log = Log(columns, [Span("run", 0, len(columns["time"]))])
    try:
        motion = motion_of(log)
        screen(motion)
        fit = fit_turning(motion)
    except InputError as fault:
        if not has_alerts:  # the robot names its own faults, and may well have stood still
            yield str(fault)
        return
    if _differs(fit, settings) and _differs(fit := with_tyres(fit, log, settings), settings):
        scrub = fit.estimates["track_width"].value / settings.track_width
        yield (
            f"Scrub: the robot turned as if SCRUB were {scrub:.2f}, and it is set to "
            f"{settings.scrub:.2f}. Characterize on this floor, and tune again."
        )


def _differs(fit: Fit, settings: Settings) -> bool:
    expected = settings.model.track_width
    width, margin = fit.estimates.get("track_width", (expected, 0.0))
    return abs(width - expected) > max(SCRUB_TOLERANCE * expected, margin)
