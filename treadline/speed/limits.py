"""The highest limits that a robot can safely be given, and the least tolerance that it can hold."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from control.errors import InputError
from control.physics.body import GRAVITY
from control.physics.grip import GRIP_FRACTION
from control.profile import WheelProfile
from control.settings import Settings
from paths.path import AnyPath
from treadline.profiles.retiming import plan_any

# Until the battery is fitted, and after. A charged one has little more than the first under load.
HIGHEST_VOLTAGES = 11.0, 11.8
HIGHEST_ACCELERATIONS = 8.0, 9.0  # m/s²; more gains almost nothing
EXAMPLE_BALANCE, EXAMPLE_TURNING = (0.03, 0.25), (3.1, 0.35)  # as constants.py ships
# What the benchmarks' robots end from their goals, in metres: at best, and for each metre driven.
BEST_ERROR, DRIFT, DRIFT_WITH_FEWER_SENSORS = 0.01, 0.0025, 0.01


def lifted_limits(settings: Settings) -> dict[str, float]:
    """By the setting's name, and only those that are higher than now.

    The planner keeps a weighed robot within its grip and on its wheels, whatever these are. Nothing
    protects one that is not weighed, so its accelerations are left alone.
    """
    knows_battery = settings.battery_ohms is not None
    volts = max(settings.max_voltage, HIGHEST_VOLTAGES[knows_battery])
    speed = (volts - settings.ks) / (settings.kv + abs(settings.kv_difference) / 2)
    limits = {"max_voltage": volts, "max_velocity": min(speed, 10.0)}
    if settings.body:
        most = min(
            HIGHEST_ACCELERATIONS[knows_battery], GRIP_FRACTION * settings.tyre_grip * GRAVITY
        )
        limits |= {"max_acceleration": most, "max_centripetal": most}
        limits |= {"max_deceleration": most} if settings.max_deceleration else {}
    limits = {name: math.floor(limit * 100) / 100 for name, limit in limits.items()}
    return {name: limit for name, limit in limits.items() if limit > getattr(settings, name)}


def still_to_measure(settings: Settings) -> str:
    """What must be done before any higher limit can be called safe, or ""."""
    steps = {
        "weigh the robot, since COG_AHEAD and COG_HEIGHT are still the example's": (
            (settings.cog_ahead, settings.cog_height) == EXAMPLE_BALANCE
        ),
        "tune it from a log that has spins in it": (
            settings.encoders and (settings.kv_turn, settings.ka_turn) == EXAMPLE_TURNING
        ),
    }
    return ", and ".join(step for step, is_due in steps.items() if is_due)


def lifted(settings: Settings) -> Settings:
    return replace(settings, **lifted_limits(settings))  # type: ignore[arg-type]


def seconds_gained(paths: Iterable[AnyPath], settings: Settings) -> tuple[float, float]:
    """The paths' planned time in all: now, and with the limits lifted."""
    now = then = 0.0
    for path in paths:
        try:
            times = [plan_any(path, one).duration for one in (settings, lifted(settings))]
        except InputError:  # `generate` says why
            continue
        now, then = now + times[0], then + times[1]
    return now, then


def tolerance_notice(profile: WheelProfile, settings: Settings) -> str | None:
    tolerance = profile.tolerance or settings.tolerance
    metres = float(np.hypot(*np.diff(profile.rows[:, :2], axis=0).T).sum())
    drift = DRIFT if settings.encoders and settings.gyro else DRIFT_WITH_FEWER_SENSORS
    error = max(BEST_ERROR, 0.0 if settings.pose_camera else drift * metres)
    if tolerance is None or tolerance >= error:
        return None
    fix = "" if settings.pose_camera or error == BEST_ERROR else ", or fit a camera"
    return (
        f"Its tolerance of {tolerance:g} m is less than this robot can hold: expect to end about "
        f"{error * 100:.0f} cm off. Raise the tolerance{fix}."
    )
