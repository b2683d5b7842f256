"""Keeps vision's corrections apart from the robot's own motion.

Dead reckoning has a frame of its own, in which the pose never jumps. A correction moves that frame
on the field. A relative move keeps the frame that it began in, and so feels no correction at all.
A path uses a frame that glides after the true one.
"""

import math

from control.geometry import Pose, clamp, wrap

GLIDE_TIME = 0.12  # seconds
FASTEST_GLIDE, FASTEST_SWING = 1.0, 1.5  # m/s and radians a second
GLIDE_SHARE = 0.15  # of the robot's speed; at rest, a camera's noise must not move the goal
WORTH_A_MOVE, WORTH_A_TURN = 0.05, math.radians(3)  # corrections that are made even at rest
CAUGHT_UP = 1e-4  # metres and radians


class Frames:
    def __init__(self) -> None:
        self.best = self.smooth = Pose(0.0, 0.0, 0.0)  # where dead reckoning's origin lies

    def reckoned(self, pose: Pose) -> Pose:
        """From the best estimate to dead reckoning's frame."""
        return self.best.until(pose)

    def seen_from(self, frame: Pose, pose: Pose) -> Pose:
        """The best estimate, without the corrections made since `frame` was the best."""
        return pose if frame is self.best else frame.then(self.reckoned(pose))

    def correct(self, before: Pose, after: Pose) -> None:
        self.best = _frame_for(self.reckoned(before), after)

    def catch_up(self) -> None:
        self.smooth = self.best

    def glide(self, pose: Pose, wheel_speed: float, elapsed: float) -> None:
        if self.smooth is self.best:
            return
        reckoned = self.reckoned(pose)
        x, y, heading = self.smooth.then(reckoned)
        gap, angle = math.hypot(pose.x - x, pose.y - y), wrap(pose.heading - heading)
        if gap + abs(angle) < CAUGHT_UP:
            self.catch_up()
            return
        speed = GLIDE_SHARE * wheel_speed
        glide = min(speed + max(gap - WORTH_A_MOVE, 0.0) / GLIDE_TIME, FASTEST_GLIDE) * elapsed
        swing = min(speed + max(abs(angle) - WORTH_A_TURN, 0.0) / GLIDE_TIME, FASTEST_SWING)
        share = elapsed / (GLIDE_TIME + elapsed)
        heading = pose.heading - angle + clamp(angle * share, -swing * elapsed, swing * elapsed)
        share = min(share, glide / (gap + 1e-12))
        self.smooth = _frame_for(
            reckoned, Pose(x + (pose.x - x) * share, y + (pose.y - y) * share, heading)
        )


def _frame_for(reckoned: Pose, on_field: Pose) -> Pose:
    heading = on_field.heading - reckoned.heading
    x, y, _ = Pose(0.0, 0.0, heading).then(reckoned)
    return Pose(on_field.x - x, on_field.y - y, heading)
