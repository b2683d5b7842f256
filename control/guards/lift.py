"""The balance guard's reflex, for a robot that was weighed wrong, or not at all.

When a hard acceleration lifts its wheels, that one is cut, and then let go within a second.
So a ridge that is taken for a lift costs a moment, and nothing is learned from it.
"""

import math
from collections.abc import Callable

# Found by trial with suites `tipping` and `driver`.
LIFTED = math.radians(2.7)  # a drop-centre chassis rocks by two degrees, from one end to the other
# A robot that tips does so slowly at first. At speed, a faster tilt is the floor's doing.
MAX_TILT_RATE, MIN_BUMP_SPEED = 1.2, 1.0  # radians a second, and m/s
MAX_BUMP_ACCELERATION = 9.5  # m/s², over which a robot can tip as fast as that
RAMP_TILT = math.radians(9.0)  # the reflex stops a robot that tips well before this
SETTLING_TIME = 0.5  # seconds for which it may bounce, after a bump or a collision
# Of the acceleration that lifted it: at first, the least while it still rises, and when it ends.
FIRST_SHARE, LEAST_SHARE, LAST_SHARE = 0.7, 0.3, 1.2
MIN_TILT_RATE = 0.2  # radians a second; a robot that rises more slowly is on a slope
RECOVERY_RATE = 2.0  # of that share, each second

Accelerations = list[float]  # m/s²: forward, backward and sideways
NO_LIMITS = [math.inf] * 3


class LiftReflex:
    def __init__(self) -> None:
        self.limits, self.is_lifted = NO_LIMITS, False
        self._lifted_by = [0.0] * 3
        self._angle = self._rate = self._settling = self._share = 0.0

    def update(
        self,
        angle: float,
        find_causes: Callable[[], Accelerations],
        speed: float,
        collided: bool,
        elapsed: float,
    ) -> None:
        """Of the causes, each that is too gentle to be tipping the robot is 0."""
        before, self._angle = self._angle, angle
        self._rate = (self._rate + (angle - before) / elapsed) / 2.0
        self._settling -= elapsed
        if angle < LIFTED and self.limits is NO_LIMITS and not collided:
            return
        lifts = before < LIFTED <= angle
        causes = find_causes() if lifts else []
        jolted = lifts and self._rate > MAX_TILT_RATE and speed > MIN_BUMP_SPEED
        if collided or angle > RAMP_TILT or (jolted and max(causes) < MAX_BUMP_ACCELERATION):
            self._settling = SETTLING_TIME
        if any(causes) and (self._settling <= 0.0 or max(causes) >= MAX_BUMP_ACCELERATION):
            self._lifted_by = list(map(max, causes, self._lifted_by))
            self._share, self.is_lifted = FIRST_SHARE, True
        elif self.limits is NO_LIMITS:
            return
        self.is_lifted &= angle >= LIFTED
        if self.is_lifted and self._rate > MIN_TILT_RATE:
            self._share = max(FIRST_SHARE * LIFTED / angle, LEAST_SHARE)
        else:
            self._share += RECOVERY_RATE * elapsed
        if collided or self._share > LAST_SHARE:
            self.limits, self.is_lifted, self._lifted_by = NO_LIMITS, False, [0.0] * 3
        else:
            self.limits = [self._share * size or math.inf for size in self._lifted_by]
