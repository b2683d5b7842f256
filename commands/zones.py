"""Triggers for where the robot is. Places are on the blue field, and flip for red.

Each is false while the robot does not know where it is.
"""

from collections.abc import Callable

from commands2.button import Trigger

from commands.moves.options import require_point
from control.configuration.validation import numbers
from control.errors import InputError
from control.geometry import Point, Pose
from subsystems.drivetrain import Drivetrain

HYSTERESIS = 0.03  # metres, chosen, so that a camera's noise does not fire it again and again


def in_zone(
    drivetrain: Drivetrain, corner: Point, opposite: Point, *, flip: bool = True
) -> Trigger:
    """While the robot's centre is in the rectangle with those corners."""
    corners = (require_point(*numbers(2, -1e3, 1e3)("A corner", one)) for one in (corner, opposite))
    (left, right), (low, high) = map(sorted, zip(*corners, strict=True))
    if left == right or low == high:
        raise InputError("The zone has no area. Give two opposite corners of it.")
    return _trigger(
        drivetrain, flip, lambda at: min(at.x - left, right - at.x, at.y - low, high - at.y)
    )


def past_line(drivetrain: Drivetrain, x: float, *, flip: bool = True) -> Trigger:
    """While its centre is farther than that from our own alliance's wall."""
    line = require_point(x, 0.0)[0]
    return _trigger(drivetrain, flip, lambda at: at.x - line)


def _trigger(drivetrain: Drivetrain, flip: bool, depth: Callable[[Pose], float]) -> Trigger:
    is_inside = False

    def check() -> bool:
        nonlocal is_inside
        pose = drivetrain.state.pose
        blue = drivetrain.settings.field.flip(pose) if flip and drivetrain.is_red else pose
        is_inside = drivetrain.odometry.pose_is_known and depth(blue) > -HYSTERESIS * is_inside
        return is_inside

    return Trigger(check)
