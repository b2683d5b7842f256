"""What the sensors say has changed since the last snapshot, with their resets taken out."""

import math
from dataclasses import dataclass, replace

from control.geometry import clamp
from control.settings import Settings
from control.state import Pair, Snapshot

TIMING_ERROR = 0.03  # metres or radians in one loop, which timing alone explains
MAX_FRAME_LAG, MAX_GYRO_LAG = 0.1, 0.06  # seconds, as in teams' logs
# A position is up to a CAN frame old, by an amount that changes every loop. Its speed says how far
# the wheel really went, so so much of the difference is held back, and taken over a few loops.
FRAME_JITTER, JITTER_KEPT = 0.0045, 0.7  # seconds either way; and the share kept each loop
ZEROING_JUMP = 0.05  # radians in one loop, landing on zero, that mean the gyro has zeroed itself
# No wheel or gyro really moves more than this at once, and this much more each second.
MAX_WHEEL_JUMP, MAX_WHEEL_SPEED = 1.0, 5.0
MAX_GYRO_JUMP, MAX_TURN_RATE = 1.5, 10.0


@dataclass(slots=True)
class Change:
    elapsed: float
    travel: Pair
    speeds: Pair
    turn: float | None  # by the gyro; None if its two readings cannot be compared


class Readings:
    def __init__(self, settings: Settings, first: Snapshot) -> None:
        half = settings.encoder_difference / 2.0
        self._left_scale, self._right_scale = 1.0 - half, 1.0 + half
        self._track = settings.model.track_width
        self._last = replace(first, gyro_connected=False)
        self.jitter = [0.0, 0.0]  # metres that each side has counted, and that are held back
        self.encoder_jumps = 0  # counts the times that a raw position changed its meaning

    def step(self, now: Snapshot) -> Change:
        last, self._last = self._last, now
        elapsed = clamp(now.time - last.time, 0.0, math.inf)
        left = self._travel(
            last.left_position, now.left_position, last.left_velocity, now.left_velocity, elapsed
        )
        right = self._travel(
            last.right_position,
            now.right_position,
            last.right_velocity,
            now.right_velocity,
            elapsed,
        )
        left = self._smoothed(0, left, (last.left_velocity + now.left_velocity) / 2.0, elapsed)
        right = self._smoothed(1, right, (last.right_velocity + now.right_velocity) / 2.0, elapsed)
        return Change(
            elapsed,
            (left * self._left_scale, right * self._right_scale),
            (now.left_velocity * self._left_scale, now.right_velocity * self._right_scale),
            self._turn(last, now, elapsed),
        )

    def _smoothed(self, side: int, travel: float, speed: float, elapsed: float) -> float:
        counted, most = travel + self.jitter[side], abs(speed) * FRAME_JITTER * (travel != 0.0)
        self.jitter[side] = clamp((counted - speed * elapsed) * JITTER_KEPT, -most, most)
        return counted - self.jitter[side]

    def _turn(self, last: Snapshot, now: Snapshot, elapsed: float) -> float | None:
        if not (now.gyro_connected and last.gyro_connected):
            return None
        turn = now.gyro_angle - last.gyro_angle
        rate = abs(now.right_velocity - now.left_velocity) / self._track
        lateness = TIMING_ERROR + rate * (MAX_GYRO_LAG + elapsed)
        zeroed = abs(now.gyro_angle) < lateness and abs(turn) > 2.0 * lateness + ZEROING_JUMP
        return turn if abs(turn) < MAX_GYRO_JUMP + MAX_TURN_RATE * elapsed and not zeroed else None

    def _travel(
        self, before: float, now: float, speed_before: float, speed: float, elapsed: float
    ) -> float:
        """A wheel's travel, or what its speed implies if the count jumped.

        A count that is only late must be believed, or its travel would be lost for good. So a jump
        is one to about zero, as after a reboot, or one that no wheel could make.
        """
        change, expected = now - before, (speed_before + speed) / 2.0 * elapsed
        residual = abs(change - expected)
        if residual < TIMING_ERROR:
            return change
        lateness = TIMING_ERROR + max(abs(speed_before), abs(speed)) * (MAX_FRAME_LAG + elapsed)
        restarted = abs(now) < lateness and abs(now) < abs(before) and residual > lateness / 2.0
        if not restarted and residual < MAX_WHEEL_JUMP + MAX_WHEEL_SPEED * elapsed:
            return change
        self.encoder_jumps += 1
        return expected
