"""Finds the one change that would gain an autonomous most, by driving it again with each."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from control.errors import InputError
from control.settings import Settings
from paths.path import AnyPath, Limits, Path
from treadline.logs.timeline import totals
from treadline.profiles.planning import Plan, corridor_of
from treadline.sim.fast import run_fast
from treadline.sim.job import Job
from treadline.sim.run import Run
from treadline.speed.breakdown import BATTERY, OWN_LIMITS
from treadline.speed.limits import lifted_limits, still_to_measure
from treadline.speed.line_gain import line_gain

MAX_TRIALS = 4
MIN_SHARE, MIN_GAIN = 0.05, 0.05  # of the run that a limit must bind for, and seconds
NOTHING = "No one change of a limit, the tolerance or the weight would gain much."
WIDE_TOLERANCE = 0.15  # metres
LOWER_HEIGHT, BETTER_BATTERY, FASTER_RAMP = 0.8, 0.8, 1.35  # of those constants


class Change(NamedTuple):
    text: str
    settings: Mapping[str, Any]
    paths: Mapping[str, Any] = {}  # fields of each drawn path


def best_change(job: Job, run: Run, is_fast: bool) -> str:
    """A sentence. `run` is the job's own, from the fast simulator or not."""
    seconds = dict(totals(run.breakdown))
    driven = {name for _, _, name in run.timeline.commands}
    paths = {name: path for name, path in job.paths.items() if name in driven or name == job.auto}
    ranked = sorted(_changes(job.settings, seconds, paths), key=lambda pair: -pair[0])
    changes = [change for bound, change in ranked if bound > MIN_SHARE * run.duration]
    before: Run | None = run
    if changes and any(corridor_of(path, job.settings) for path in paths.values()):
        before = _drive(job, paths, Change("", {}))  # a line for each change would take too long
    elif changes and not is_fast:
        before = run_fast(job)
    trials = [(change, _drive(job, paths, change)) for change in changes[:MAX_TRIALS]]
    sound = [(one, change) for change, one in trials if one and not (one.failure or one.hits)]
    best = min(sound, key=lambda pair: pair[0].duration, default=None)
    by_line = line_gain(paths.values(), job.settings)
    if not (best and before) or (gain := before.duration - best[0].duration) < MIN_GAIN:
        return f"{NOTHING} {by_line}".rstrip()
    after, change = best
    error = f", and end {after.end_error * 100:.1f} cm off" * math.isfinite(after.end_error)
    text = f"The change that gains most: {change.text}. It would take {gain:.2f} s less{error}."
    return f"{text} {by_line}".rstrip()


def _changes(
    settings: Settings, seconds: Mapping[str, float], paths: Mapping[str, AnyPath]
) -> Iterator[tuple[float, Change]]:
    """Each with the seconds for which what it eases was binding."""

    def bound(*causes: str) -> float:
        return sum(seconds.get(cause, 0.0) for cause in causes)

    for name, limit in lifted_limits(settings).items():
        text = f"raise {name.upper()} from {getattr(settings, name):g} to {limit:g}"
        text += ", once the robot is weighed and tuned" * bool(still_to_measure(settings))
        yield bound(name.upper()), Change(text, {name: limit})
    for name in "max_turn_rate", "max_jerk":
        if getattr(settings, name):
            yield bound(name.upper()), Change(f"set {name.upper()} to None", {name: None})
    if speed := settings.ramp_speed:
        faster = round(FASTER_RAMP * speed, 1)
        text = f"raise RAMP_SPEED from {speed:g} to {faster:g}"
        yield bound("RAMP_SPEED"), Change(text, {"ramp_speed": faster})
    if settings.battery_ohms:
        ohms = {"battery_ohms": BETTER_BATTERY * settings.battery_ohms}
        yield bound(BATTERY), Change("fit a battery and wires with a fifth less sag", ohms)
    wider = {"tolerance": WIDE_TOLERANCE}
    if (settings.tolerance or 0.0) < WIDE_TOLERANCE:
        seconds_bound = bound("TOLERANCE", "settling", "trying again")
        yield seconds_bound, Change(f"raise the tolerance to {WIDE_TOLERANCE:g} m", wider, wider)
    if any(
        isinstance(path, Path) and (path.limits.given() or path.zones) for path in paths.values()
    ):
        unlimited = {"limits": Limits(), "zones": ()}
        yield bound(OWN_LIMITS), Change("take the limits out of its path files", {}, unlimited)
    if body := settings.body:
        by_weight, lower = bound("TOLERANCE", "tipping", "grip"), LOWER_HEIGHT * body.cog_height
        way = "back" if body.cog_ahead > 0.0 else "forward"
        if abs(body.cog_ahead) > 0.02:
            text = f"move the centre of gravity {abs(body.cog_ahead) * 100:.0f} cm {way}"
            yield by_weight, Change(text, {"cog_ahead": 0.0})
        text = f"lower the centre of gravity by {(body.cog_height - lower) * 100:.0f} cm"
        yield bound("tipping", "grip"), Change(text, {"cog_height": lower})


def _drive(job: Job, paths: Mapping[str, AnyPath], change: Change) -> Run | None:
    settings, profiles = replace(job.settings, **change.settings), dict(job.library.profiles)
    try:
        for name, path in paths.items():
            changed = (
                replace(path, **change.paths, corridor=None) if isinstance(path, Path) else path
            )
            profiles[name] = Plan(changed, replace(settings, corridor=None)).quickest().profile
    except InputError:
        return None
    return run_fast(
        replace(job, settings=settings, library=replace(job.library, profiles=profiles))
    )
