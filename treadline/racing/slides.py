"""Gives up only the speed that one path needs, by driving it at several speeds in simulation."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from control.physics.grip import Slide
from control.profile import WheelProfile
from control.settings import Settings

# From careful to bold, and the one that a line is shaped for. Found by trial with suite `speed`.
SLIDES = (
    Slide(1.0, 0.05, 0.65),
    Slide(1.2, 0.08, 0.75),
    Slide(1.3, 0.14),
    Slide(1.7, 1.0),
    Slide(2.4, 1.0, 0.9, 0.8),
)
FOR_A_LINE = Slide(1.5, 0.2)
# What a characterization leaves open: it may find twice the true creep, and it hardly sees grip.
DOUBTS: tuple[dict[str, float], ...] = (
    {"creep": 0.35},
    {"grip": 1.18, "cog_shift": -0.008, "softness": 0.9},
    {"creep": 0.5, "grip": 0.87, "cog_shift": 0.008},
)
MAX_DRIVING = 120.0  # seconds of all trials together, so a long path is tried on fewer robots
TRIAL_TOLERANCE = 0.05  # the same whatever is asked for, so that a wider one is never slower
SMALL_GAIN = 0.01  # metres of error that are not worth any time
OHMS_RATIO = 1.15  # measured: the plant's ohms over those that `tune` fits to the model's amps


class Choice(NamedTuple):
    profile: WheelProfile
    seconds: float  # in the trials, until it was at rest
    error: float  # their root mean square, in metres


def try_slides(plan: Callable[[Slide], WheelProfile | None], settings: Settings) -> list[Choice]:
    """From careful to bold. Each is quicker than the last, both as planned and as driven."""
    choices: list[Choice] = []
    tried = math.inf
    for profile in filter(None, map(plan, SLIDES)):
        if profile.duration < tried:
            tried, choice = profile.duration, _try(profile, settings)
            if choice.seconds < (choices[-1].seconds if choices else math.inf):
                choices.append(choice)
    return choices


def boldest_within(tolerance: float, choices: list[Choice]) -> WheelProfile:
    """Or as near to it as any comes."""
    allowed = max(tolerance, min(one.error for one in choices) + SMALL_GAIN)
    return next(one.profile for one in reversed(choices) if one.error <= allowed)


def _try(profile: WheelProfile, settings: Settings) -> Choice:
    from treadline.racing.trials import drive  # the plant takes a while to load
    from treadline.sim.conditions import Condition

    fitted = Condition()
    if settings.battery_ohms is not None:
        ohms = OHMS_RATIO * settings.battery_ohms
        fitted = Condition(battery_volts=settings.battery_volts, battery_ohms=ohms)
    count = max(int(MAX_DRIVING / len(SLIDES) / profile.duration), 1)
    settings = replace(settings, tolerance=TRIAL_TOLERANCE)
    conditions = (replace(fitted, **doubt) for doubt in DOUBTS[:count])  # type: ignore[arg-type]
    seconds, errors = np.array([drive(profile, settings, one) for one in conditions]).T
    return Choice(profile, float(seconds.mean()), float(np.sqrt(np.mean(errors**2))))
