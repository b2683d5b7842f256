"""The wheels' and the gyro's scales, from a measured push and a counted spin."""

import math

from control.errors import InputError
from control.physics.body import GRAVITY
from control.physics.tyres import tyres_of
from control.settings import Settings
from control.state import Snapshot

TURNS = 5  # so that lining up to a degree is an error of under 0.06%
MAX_WHEEL_ERROR, MAX_GYRO_ERROR = 0.1, 0.05  # shares; more is a miscount, and not a scale
GEARBOX_FRACTION = 0.9  # of kS that the tyres must turn when the robot is pushed


def wheel_diameter(settings: Settings, start: Snapshot, end: Snapshot) -> float:
    """The robot was pushed TEST_DISTANCE, in a straight line."""
    rolled = (
        abs(end.left_position + end.right_position - start.left_position - start.right_position) / 2
    )
    if tyres := tyres_of(settings):  # a pushed tyre creeps, against the gearbox that it turns
        force = 2 * GEARBOX_FRACTION * settings.ks / tyres.volts_per_force
        rolled *= 1.0 + tyres.body.creep * force / GRAVITY
    if abs(rolled / settings.test_distance - 1.0) > MAX_WHEEL_ERROR:
        raise InputError(
            f"The encoders counted {rolled:.2f} m, not about {settings.test_distance:g} m. Push "
            "that far, or check TICKS_PER_WHEEL_TURN and WHEEL_DIAMETER."
        )
    return settings.wheel_diameter * settings.test_distance / rolled


def gyro_scale(start: Snapshot, end: Snapshot) -> float:
    """The robot made TURNS whole turns."""
    turns = (end.gyro_angle - start.gyro_angle) / math.tau
    if abs(turns / TURNS - 1.0) > MAX_GYRO_ERROR:
        raise InputError(
            f"The gyro counted {turns:.2f} turns, not about {TURNS}. Line the robot up as it "
            "started, or hold A for the wiring check."
        )
    return TURNS / turns
