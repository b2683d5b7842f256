"""The gyro's check on a robot that was weighed wrong, or not at all.

A robot that tips does so under a hard acceleration, and slowly at first. A bump or a collision
tilts it at once, and a ramp leaves it tilted. The gyro may be mounted any way round, so only a
tilt's size counts.
"""

import math

from control.state import Pair

LIFTED = math.radians(2.7)  # a drop-centre chassis rocks by two degrees, from one end to the other
MAX_TILT_RATE = 1.2  # radians a second, as it passes that; faster is the floor's doing
MIN_BUMP_SPEED = 1.0  # m/s, under which no floor tilts it so fast
MAX_BUMP_ACCELERATION = 9.5  # m/s², over which a robot can tip as fast as that
RAMP_TILT = math.radians(9.0)  # the guard stops a robot that tips well before this
SETTLING_TIME = 0.5  # seconds for which it may bounce, after a bump or a collision
LEVELLING_TIME = 1.0  # seconds for a slight slope to become the level
MAX_LIFT_TIME, STEADY_TILT_RATE = 0.6, 0.1  # a tilt that lasts so long, and changes less, is one
# Of the acceleration that lifted it: from then on, and the least while it still rises.
POST_TILT_ACCELERATION_FRACTION, MIN_ACCELERATION_FRACTION = 0.7, 0.3
LIMIT_RECOVERY_RATE = 0.03  # of that limit, each second

Accelerations = list[float]  # m/s²: forward, backward and sideways
NO_LIMITS = [math.inf] * 3


class TiltGuard:
    def __init__(self) -> None:
        self.limits = self._learned = NO_LIMITS
        self._level: Pair | None = None
        self._lifted_by: Accelerations = []
        self._lift = self._rate = self._lift_time = self._settling = 0.0

    @property
    def is_lifted(self) -> bool:
        return bool(self._lifted_by)

    def update(
        self, tilt: Pair, causes: Accelerations, speed: float, collided: bool, elapsed: float
    ) -> None:
        """Of `causes`, each that is too gentle to be tipping the robot is 0."""
        pitch, roll = self._level or tilt
        before, lift, is_hard = self._lift, math.dist(tilt, (pitch, roll)), any(causes)
        self._lift, self._rate = lift, (self._rate + (lift - before) / elapsed) / 2.0
        self._lift_time = (self._lift_time + elapsed) * (lift >= LIFTED)
        rising = before < LIFTED <= lift
        jolted = rising and self._rate > MAX_TILT_RATE and speed > MIN_BUMP_SPEED
        if collided or lift > RAMP_TILT or (jolted and max(causes) < MAX_BUMP_ACCELERATION):
            self._settling = SETTLING_TIME
        self._settling -= elapsed
        if self._learned is not NO_LIMITS:
            self._learned = [most * (1.0 + LIMIT_RECOVERY_RATE * elapsed) for most in self._learned]
        if self._lift_time > MAX_LIFT_TIME and abs(self._rate) < STEADY_TILT_RATE:
            self._lifted_by, self._level, self._lift = [], tilt, 0.0
        elif collided or rising:
            self._lifted_by = causes if is_hard and self._settling <= 0.0 else []
        elif lift < LIFTED:
            if self._lifted_by and self._settling <= 0.0:  # it has come back, so it was no slope
                self._learned = self._cut_to(POST_TILT_ACCELERATION_FRACTION)
            fraction = 0.0 if is_hard else elapsed / (LEVELLING_TIME + elapsed)
            self._level = pitch + (tilt[0] - pitch) * fraction, roll + (tilt[1] - roll) * fraction
            self._lifted_by = []
        self.limits = self._learned
        if self._lifted_by:
            fraction = POST_TILT_ACCELERATION_FRACTION * (LIFTED / lift if self._rate > 0.0 else 1)
            self.limits = self._cut_to(max(fraction, MIN_ACCELERATION_FRACTION))

    def _cut_to(self, fraction: float) -> Accelerations:
        pairs = zip(self._lifted_by, self._learned, strict=True)
        return [min(fraction * size, most) if size else most for size, most in pairs]
