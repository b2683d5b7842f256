"""How a simulated robot differs from its model. The robot program is never told."""

import random
from dataclasses import dataclass

from control.errors import InputError


@dataclass(frozen=True)
class Condition:
    inertia: float = 1.0
    friction: float = 1.0
    left_drag: float = 1.0
    right_drag: float = 1.0
    scrub: float = 1.0
    battery_volts: float = 12.6
    battery_ohms: float = 0.015


CONDITIONS = {
    "nominal": Condition(),
    "worn": Condition(1.15, 1.25, 1.06, 1.0, 1.10, 12.4, 0.018),
    "flat": Condition(1.10, 1.20, 1.0, 1.04, 1.06, 10.5, 0.032),
}


def random_condition(rng: random.Random) -> Condition:
    """Anything from a little better than the model to a little worse than `worn` and `flat`."""
    return Condition(
        inertia=rng.uniform(0.9, 1.2),
        friction=rng.uniform(0.85, 1.3),
        left_drag=rng.uniform(0.98, 1.07),
        right_drag=rng.uniform(0.98, 1.07),
        scrub=rng.uniform(0.97, 1.13),
        battery_volts=rng.uniform(10.4, 12.8),
        battery_ohms=rng.uniform(0.012, 0.034),
    )


def condition_named(name: str) -> Condition:
    if name not in CONDITIONS:
        raise InputError(f"There is no condition '{name}'. Choose from {', '.join(CONDITIONS)}.")
    return CONDITIONS[name]


@dataclass(frozen=True)
class Timing:
    """How late and how noisy the sensors and the loop are. The defaults are near the vendors'."""

    gyro_period: float = 0.0201
    gyro_lag: float = 0.0  # seconds, besides the wait for the next reading
    gyro_noise: float = 0.01  # degrees
    gyro_drift: float = 0.0  # degrees per second
    encoder_lag: float = 0.002
    loop_jitter: float = 0.001


def random_timing(rng: random.Random) -> Timing:
    return Timing(
        gyro_period=rng.choice((0.005, 0.01, 0.0201)),
        gyro_lag=rng.uniform(0.0, 0.025),
        gyro_noise=rng.uniform(0.0, 0.03),
        gyro_drift=rng.uniform(-1.0, 1.0) / 60,
        encoder_lag=rng.uniform(0.0, 0.012),
        loop_jitter=rng.uniform(0.0, 0.003),
    )
