"""What the sensors say has changed since the last snapshot, with their resets taken out."""

import math
from dataclasses import dataclass, replace

from control.geometry import clamp
from control.settings import LOOP_PERIOD, Settings
from control.state import Pair, Snapshot

# Found by trial with suite `match`, unless it says otherwise.
TIMING_ERROR = 0.03  # metres or radians in one loop, which timing alone explains
MAX_FRAME_LAG, MAX_GYRO_LAG = 0.1, 0.06  # seconds, as in teams' logs
# A position is up to a CAN frame old, by an amount that changes every loop. Its speed says how far
# the wheel really went, so so much of the difference is held back, and taken over a few loops.
FRAME_JITTER, JITTER_KEPT = 0.0045, 0.7  # seconds either way; and the share kept each loop
ZEROING_JUMP = 0.05  # radians in one loop, landing on zero, that mean the gyro has zeroed itself
# A reading that strays farther from what the wheels' speeds foretell has jumped. The first is
# measured, from teams' logs. The second is derived: a hit can spin a robot so far while a sound
# navX stands still.
MAX_WHEEL_JUMP, MAX_GYRO_JUMP = 0.1, 0.7  # metres and radians
MAX_WHEEL_SPEED, MAX_KNOCK_RATE = 5.0, 4.0  # more of each, for each second since the last reading
MAX_SPEED_JUMP = 400.0  # m/s², derived: from full speed to full reverse within a loop
MAX_LOOP_TURN = 0.25  # radians, derived: a loop of the fastest spin
MAX_STANDSTILL = 0.5  # seconds, measured: for so long a count in a log has stood, and caught up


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
        self._speeds = 0.0, 0.0
        self.jitter = [0.0, 0.0]  # metres that each side has counted, and that are held back
        self.encoder_jumps = 0  # counts the times that a raw position changed its meaning
        self.jumped: set[str] = set()  # sensors that did so while enabled, and not to zero
        self._standstill, self._is_due = [0.0, 0.0], False
        self._turn_in_pause = self._last_turn = 0.0  # since the gyro last changed, and then

    def step(self, now: Snapshot, enabled: bool) -> Change:
        last, self._last = self._last, now
        self._is_due = enabled and not (now.missing or last.missing)  # or one may be just starting
        elapsed = clamp(now.time - last.time, 0.0, math.inf)
        (left_before, right_before), most = self._speeds, MAX_SPEED_JUMP * max(elapsed, LOOP_PERIOD)
        # A Talon works its speed out from its count, so that jumps too.
        self._speeds = speeds = (
            now.left_velocity if abs(now.left_velocity - left_before) < most else left_before,
            now.right_velocity if abs(now.right_velocity - right_before) < most else right_before,
        )
        left_speed, right_speed = (left_before + speeds[0]) / 2.0, (right_before + speeds[1]) / 2.0
        left = self._travel(0, last.left_position, now.left_position, left_speed, elapsed)
        right = self._travel(1, last.right_position, now.right_position, right_speed, elapsed)
        return Change(
            elapsed,
            (left * self._left_scale, right * self._right_scale),
            (speeds[0] * self._left_scale, speeds[1] * self._right_scale),
            self._turn(last, now, elapsed),
        )

    def _turn(self, last: Snapshot, now: Snapshot, elapsed: float) -> float | None:
        if not (now.gyro_connected and last.gyro_connected):
            return None
        turn = now.gyro_angle - last.gyro_angle
        rate = abs(self._speeds[1] - self._speeds[0]) / self._track
        expected = self._turn_in_pause + max(rate * elapsed, self._last_turn * (not turn))
        self._turn_in_pause = 0.0 if turn else expected
        self._last_turn = min(abs(turn), MAX_LOOP_TURN) or self._last_turn
        if abs(turn) < TIMING_ERROR:
            return turn
        lateness = TIMING_ERROR + rate * (MAX_GYRO_LAG + elapsed)
        if abs(now.gyro_angle) < lateness and abs(turn) > 2.0 * lateness + ZEROING_JUMP:
            return None
        if abs(turn) < MAX_GYRO_JUMP + MAX_KNOCK_RATE * elapsed + expected:
            return turn
        if self._is_due:
            self.jumped.add("gyro")
        return None

    def _travel(self, side: int, before: float, now: float, speed: float, elapsed: float) -> float:
        """A wheel's travel, or what its speed implies if the count jumped.

        A count that is only late must be believed, or its travel would be lost for good. So it may
        stand still, and then catch up.
        """
        travel, expected = now - before, speed * elapsed
        since = self._standstill[side] + elapsed
        self._standstill[side] = 0.0 if travel else since
        if (residual := abs(travel - expected)) > TIMING_ERROR:
            lateness = TIMING_ERROR + abs(speed) * (MAX_FRAME_LAG + elapsed)
            zeroed = abs(now) < lateness and abs(now) < abs(before) and residual > lateness / 2.0
            owed = speed * clamp(since, elapsed, MAX_STANDSTILL + elapsed)
            beyond = abs(travel - clamp(travel, min(0.0, owed), max(0.0, owed)))
            if zeroed or beyond > MAX_WHEEL_JUMP + MAX_WHEEL_SPEED * elapsed:
                self.encoder_jumps, travel = self.encoder_jumps + 1, expected
                if self._is_due and not zeroed:
                    self.jumped.add(("left encoder", "right encoder")[side])
        counted, most = travel + self.jitter[side], abs(speed) * FRAME_JITTER * (travel != 0.0)
        self.jitter[side] = clamp((counted - expected) * JITTER_KEPT, -most, most)
        return counted - self.jitter[side]
