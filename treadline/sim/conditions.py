"""How a simulated robot differs from its model. The robot program is never told."""

import random
from dataclasses import dataclass, replace
from typing import Literal

from control.errors import InputError
from control.settings import LOOP_PERIOD
from paths.field.obstacles import FieldMap
from treadline.sim.plants.build import Build


@dataclass(frozen=True)
class Condition:
    inertia: float = 1.0
    friction: float = 1.0
    left_drag: float = 1.0
    right_drag: float = 1.0
    scrub: float = 1.0
    battery_volts: float = 12.6
    battery_ohms: float = 0.015

    plant: Literal["tyres", "no slip", "mujoco"] = "tyres"
    # The rest is ignored on wheels that cannot slip.
    build: Build | None = None  # in place of the robot that constants.py describes
    field: FieldMap | None = None  # in place of the one that FIELD names
    grip: float = 1.0
    creep: float = 1.0
    softness: float = 0.5  # as in Build
    cog_shift: float = 0.0  # metres forward
    backlash: float = 1.0  # degrees either way, at the wheel
    wheel_scales: tuple[float, float] = (1.0, 1.0)  # true diameters over WHEEL_DIAMETER
    gyro_scale: float = 1.0
    gyro_lag: float = 0.0  # seconds more than GYRO_LAG
    gyro_freezes: float = 0.03  # a second; real navXs have stood still for 75 to 135 ms
    gyro_place: tuple[float, float] = (0.2, 0.1)  # metres ahead and left of the robot's centre

    def without_slip(self) -> "Condition":
        return replace(self, plant="no slip")


CONDITIONS = {
    "nominal": Condition(),
    "worn": Condition(1.15, 1.25, 1.06, 1.0, 1.10, 12.4, 0.018, grip=0.9, backlash=2.0),
    "flat": Condition(1.10, 1.20, 1.0, 1.04, 1.06, 10.5, 0.032),
}
NO_SLIP = {name: condition.without_slip() for name, condition in CONDITIONS.items()}


def random_condition(rng: random.Random) -> Condition:
    """Anything from a little better than the model to a little worse than `worn` and `flat`, with
    the errors that careful weighing and calibration leave."""
    wheels = rng.uniform(0.997, 1.003)
    return Condition(
        inertia=rng.uniform(0.9, 1.2),
        friction=rng.uniform(0.85, 1.3),
        left_drag=rng.uniform(0.98, 1.07),
        right_drag=rng.uniform(0.98, 1.07),
        scrub=rng.uniform(0.97, 1.13),
        battery_volts=rng.uniform(10.4, 12.8),
        battery_ohms=rng.uniform(0.012, 0.034),
        grip=rng.uniform(0.85, 1.15),
        creep=rng.uniform(0.7, 1.4),
        softness=rng.random(),
        cog_shift=rng.uniform(-0.01, 0.01),
        backlash=rng.uniform(0.5, 2.0),
        wheel_scales=(wheels * rng.uniform(0.999, 1.001), wheels),
        gyro_scale=rng.uniform(0.998, 1.002),
        gyro_lag=rng.uniform(-0.004, 0.004),
        gyro_freezes=rng.uniform(0.0, 0.2),
        gyro_place=(rng.uniform(-0.3, 0.3), rng.uniform(-0.25, 0.25)),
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
    loop_period: float = LOOP_PERIOD  # longer on a roboRIO that is overloaded


def random_timing(rng: random.Random, condition: Condition) -> Timing:
    """With tyres the condition has the gyro's lag behind the encoders, so none is added here."""
    encoder_lag = rng.uniform(0.0, 0.012)
    return Timing(
        gyro_period=rng.choice((0.005, 0.01, 0.015, 0.0201)),
        gyro_lag=rng.uniform(0.0, 0.025) if condition.plant == "no slip" else encoder_lag,
        gyro_noise=rng.uniform(0.0, 0.03),
        gyro_drift=rng.uniform(-1.0, 1.0) / 60,
        encoder_lag=encoder_lag,
        loop_jitter=rng.uniform(0.0, 0.003),
    )
