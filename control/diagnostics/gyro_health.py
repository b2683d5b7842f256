"""Finds a gyro that is frozen, reversed or on its side, from wheels that roll freely."""

import math
from collections.abc import Callable

# Found by trial with suite `match` and the scrimmage, unless it says otherwise.
WINDOW = 0.15  # seconds over which turns are compared
FROZEN_TURN = math.radians(6)  # by the wheels, with no change at all in the gyro
FROZEN_TIME = 0.25  # seconds of turning; measured: a sound navX stands still for up to 135 ms
STUCK_ACCELERATION = 1.0  # m/s²; a live accelerometer never holds so much to the last digit
MIN_TURN_RATE = 0.05  # radians a second
MIN_TURN = math.radians(1.5)  # by the wheels within WINDOW, to compare the gyro with them
# The ratios are of the wheels' turn.
AGREEING_RATIO, REVERSED_RATIO_RANGE, STILL_RATIO = 0.4, (0.6, 1.25), 0.15
BACKWARD_TURN, UNSEEN_TURN = math.radians(14), math.radians(30)  # by the wheels, against the gyro
VERIFIED_TURN = math.radians(3)  # with the gyro; it does not turn over during a match
VERIFIED_WEIGHT = 6.0  # radians more against it, for each that it has agreed
VERIFIED_PATIENCE = 3.0  # times UNSEEN_TURN: wheels can spin in the air, but a gyro can come loose


class GyroHealth:
    def __init__(self) -> None:
        self._by_gyro = self._by_wheels = self._verified = 0.0
        self._acceleration = self._stuck_time = 0.0
        self.clear()

    def clear(self) -> None:
        self.frozen = self.backward = False
        self.still = False  # it gives readings, and hardly turns with the wheels
        self._against = self._gyro_against = self._unseen_turn = self._unseen_time = 0.0

    def update(
        self,
        elapsed: float,
        turn: float,
        wheel_turn: float,
        wheels_free: Callable[[], bool],
        tilted: bool,
    ) -> None:
        keep = math.exp(-elapsed / WINDOW)
        self._by_gyro = self._by_gyro * keep + turn
        self._by_wheels = by_wheels = self._by_wheels * keep + wheel_turn
        if turn != 0.0:
            self.frozen, self._unseen_turn, self._unseen_time = False, 0.0, 0.0
        elif abs(wheel_turn) > MIN_TURN_RATE * elapsed and wheels_free():
            self._unseen_turn += wheel_turn
            self._unseen_time += elapsed
            self.frozen |= abs(self._unseen_turn) > FROZEN_TURN and self._unseen_time > FROZEN_TIME
        if abs(by_wheels) < MIN_TURN:
            return
        if self._by_gyro / by_wheels > AGREEING_RATIO:
            self._verified += abs(turn)
            if self._verified > VERIFIED_TURN:
                self.backward = self.still = False
                self._against = self._gyro_against = 0.0
        elif not (self.frozen or tilted) and self._unseen_time < WINDOW and wheels_free():
            self._disagree(turn, wheel_turn)

    def check_accelerometer(self, elapsed: float, turn: float, acceleration: float) -> None:
        """A board that has frozen as a whole shows it, whatever the wheels do."""
        stuck = turn == 0.0 and acceleration == self._acceleration > STUCK_ACCELERATION
        self._acceleration, self._stuck_time = acceleration, (self._stuck_time + elapsed) * stuck
        self.frozen |= self._stuck_time > FROZEN_TIME

    def _disagree(self, turn: float, wheel_turn: float) -> None:
        """A robot that is pushed round turns more or less than its wheels, and is no evidence."""
        way = math.copysign(1.0, self._by_wheels)  # so that jitter adds up to nothing
        self._against += way * wheel_turn
        self._gyro_against -= way * turn
        ratio, is_new = self._gyro_against / (self._against + 1e-9), self._verified < VERIFIED_TURN
        if is_new:  # even a backward gyro agrees now and then, and that must not add up
            self._verified = max(self._verified - abs(turn), 0.0)
        # Lately too: as a pushed robot comes to agree again, the sums pass through that range.
        lately, (least, most) = -self._by_gyro / self._by_wheels, REVERSED_RATIO_RANGE
        if least < ratio < most and lately > STILL_RATIO:
            self.backward |= self._against > BACKWARD_TURN + VERIFIED_WEIGHT * self._verified
        elif abs(ratio) < STILL_RATIO and turn != 0.0:
            self.still |= self._against > UNSEEN_TURN * (1.0 if is_new else VERIFIED_PATIENCE)
