"""Keeps vision's corrections apart from the robot's own motion.

Dead reckoning has a frame of its own, in which the pose never jumps. A correction moves that frame
on the field. So a pose that is worked out from an older frame leaves out the later corrections.
"""

import math
from dataclasses import replace

from control.geometry import Pose, clamp, wrap
from control.state import DriveState

BLEND_TIME = 0.12  # seconds
MAX_BLEND_SPEED, MAX_BLEND_TURN_RATE = 1.0, 1.5  # m/s and radians a second
BLEND_FRACTION = 0.15  # of the robot's speed; at rest, a camera's noise must not move the goal
DEADBAND, ANGLE_DEADBAND = 0.05, math.radians(3)  # larger corrections are taken even at rest
MAX_LAG, MAX_ANGLE_LAG = 0.6, math.radians(30)  # larger ones are taken at once
CAUGHT_UP = 1e-4  # metres and radians


def frame_for(reckoned: Pose, on_field: Pose) -> Pose:
    """Where dead reckoning's origin lies, if these two are the same pose."""
    heading = on_field.heading - reckoned.heading
    x, y, _ = Pose(0.0, 0.0, heading).transform_by(reckoned)
    return Pose(on_field.x - x, on_field.y - y, heading)


class SteeringFrame:
    """The frame that one stage steers in. It starts as the best, and follows that gradually."""

    def __init__(self, best: Pose) -> None:
        self._frame = best

    def view(self, state: DriveState, best: Pose, is_fixed: bool) -> DriveState:
        """The state, without the corrections that have not been taken yet."""
        if self._frame is not best and not is_fixed:
            self._frame = blended(self._frame, best, state)
        if self._frame is best:
            return state
        return replace(state, pose=self._frame.transform_by(state.pose.relative_to(best)))


def blended(frame: Pose, best: Pose, state: DriveState) -> Pose:
    """`frame`, moved one loop's worth toward the best, so that a correction gives no jerk."""
    pose, elapsed, reckoned = state.pose, state.elapsed, state.pose.relative_to(best)
    x, y, heading = frame.transform_by(reckoned)
    gap, angle = pose.distance_to(x, y), wrap(pose.heading - heading)
    if gap + abs(angle) < CAUGHT_UP or gap > MAX_LAG or abs(angle) > MAX_ANGLE_LAG:
        return best
    least = BLEND_FRACTION * state.wheel_speed
    speed = min(least + max(gap - DEADBAND, 0.0) / BLEND_TIME, MAX_BLEND_SPEED)
    rate = min(least + max(abs(angle) - ANGLE_DEADBAND, 0.0) / BLEND_TIME, MAX_BLEND_TURN_RATE)
    fraction = elapsed / (BLEND_TIME + elapsed)
    heading = pose.heading - angle + clamp(angle * fraction, -rate * elapsed, rate * elapsed)
    fraction = min(fraction, speed * elapsed / (gap + 1e-12))
    x, y = x + (pose.x - x) * fraction, y + (pose.y - y) * fraction
    return frame_for(reckoned, Pose(x, y, heading))
