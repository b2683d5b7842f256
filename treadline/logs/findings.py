"""Says in words what one run's columns show. Times count from the run's start."""

from collections.abc import Iterator, Mapping

import numpy as np

from control.errors import InputError
from control.guards.chain import FELT_CUT
from control.settings import FULL_VOLTS, LOOP_PERIOD, Settings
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
    "contact": "Contact guard: the robot only leaned on what was in its way, for {}.",
    "battery": "Battery guard: it held the robot back for {}, to prevent a brownout.",
}


def describe(
    columns: Columns, timeline: Timeline, old: set[str], mode: str, settings: Settings
) -> list[str]:
    """`old` holds the alerts that were showing before the run."""

    def when(row: int | np.intp) -> str:
        time = float(columns["time"][row])
        names = [name for start, until, name in timeline.commands if start <= time <= until]
        return f"{time:.2f} s" + (f", in '{names[-1]}'" if names else "")

    said = []
    if (rows := _saturated(columns, mode)) is not None:
        lowest = np.nanmin(np.fmin(columns["battery"], FULL_VOLTS))
        said.append(
            f"Saturation: the motors had no volts to spare for {_seconds(columns, rows):.1f} s, "
            f"first at {when(rows[0])}, and could get as little as {lowest:.1f} V. A path then "
            "runs late. Charge the battery, or lower MAX_VOLTAGE."
        )
    gaps = np.diff(columns["time"])
    if mode != "recording" and (late := np.count_nonzero(gaps > LATE)):
        said.append(
            f"Late loop: {late} of {len(gaps)} loops came late. The worst took "
            f"{gaps.max() * 1000:.0f} ms, not {LOOP_PERIOD * 1000:.0f}, at {when(gaps.argmax())}. "
            "Look there for a sleep, a print or long work."
        )
    said += _sensors(columns, settings, has_alerts=mode != "recording")
    battery = np.where(columns["battery"] > 1.0, columns["battery"], np.inf)
    if battery.min() < BROWNOUT_WARNING:
        said.append(
            f"Low battery: it fell to {battery.min():.1f} V at {when(battery.argmin())}, close to "
            "a brownout. Change it, or lower CURRENT_LIMIT."
        )
    if len(rows := np.flatnonzero(columns["blocked"] > 0.0)):
        said.append(
            f"Contact: something held the robot back for {_seconds(columns, rows):.1f} s in all, "
            f"first at {when(rows[0])}."
        )
    for name, rows in guard_rows(columns).items():
        if len(rows):
            seconds = f"{_seconds(columns, rows):.1f} s in all, first at {when(rows[0])}"
            said.append(GUARDS[name].format(seconds))
    apart = np.hypot(columns["reference_x"] - columns["x"], columns["reference_y"] - columns["y"])
    apart = np.nan_to_num(apart)
    if apart.max() > FAR_FROM_PLAN:
        said.append(
            f"Off the plan: by its own estimate the robot was {apart.max() * 100:.0f} cm from it "
            f"at {when(apart.argmax())}. Look for a bump there, or tune again."
        )
    firsts: dict[str, float] = {}
    for start, _, text in timeline.alerts:
        firsts.setdefault(text, start)
    for text, start in firsts.items():
        if text in old:
            said.append(f"Alert from before this run: {text}")
        else:
            said.append(f"{'Underrun' if 'underrun' in text else 'Alert'} at {start:.2f} s: {text}")
    return said


def guard_rows(columns: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The loops in which each guard held the robot back."""
    return {
        "balance": np.flatnonzero(columns["tipping_cut"] > FELT_CUT),
        "lifted": np.flatnonzero(columns["lifted"] > 0.0),
        "contact": np.flatnonzero(columns["contact_cut"] > FELT_CUT),
        "battery": np.flatnonzero(columns["brownout_cut"] > FELT_CUT),
    }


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
