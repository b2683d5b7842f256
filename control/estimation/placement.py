"""What a camera makes of where the robot was set down, before an autonomous."""

import math

from control.estimation.odometry import Odometry
from control.geometry import Pose, wrap

# Metres and radians from the start, all chosen.
ON_ITS_MARK = 0.15, math.radians(5)  # where people place it better than a camera can tell
ASKEW = 0.4, math.radians(12)  # nobody sets it down so near and so crooked: the camera was knocked
WRONG_PLACE = 1.0, math.radians(45)


def misplacement(odometry: Odometry, start: Pose) -> tuple[float, float] | None:
    """Metres and radians from its start, if it is seen somewhere else altogether."""
    metres, angle = _offset(odometry, start)
    is_wrong = odometry.is_seen and (metres >= WRONG_PLACE[0] or angle >= WRONG_PLACE[1])
    return (metres, angle) if is_wrong else None


def is_set_down_elsewhere(odometry: Odometry, start: Pose) -> bool:
    """Whether to believe the camera, and not that the robot is on its start."""
    metres, angle = _offset(odometry, start)
    is_on_its_mark = metres <= ON_ITS_MARK[0] and angle <= ON_ITS_MARK[1]
    is_knocked = metres <= ASKEW[0] and angle > ASKEW[1]
    return odometry.is_seen and odometry.pose_is_known and not (is_on_its_mark or is_knocked)


def _offset(odometry: Odometry, start: Pose) -> tuple[float, float]:
    pose = odometry.state.pose
    angle = abs(wrap(start.heading - pose.heading)) if odometry.pose_is_known else 0.0
    return pose.distance_to(start.x, start.y), angle
