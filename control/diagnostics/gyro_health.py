"""Finds a gyro that is frozen or counts backward, from wheels that roll as their volts say."""

import math

WINDOW = 0.15  # seconds over which turns are compared
FROZEN_TURN = math.radians(6)  # by the wheels, with no change at all in the gyro
FROZEN_TIME = 0.25  # seconds of turning; a sound navX stands still for up to 135 ms
STUCK_ACCELERATION = 1.0  # m/s²; a live accelerometer never holds so much to the last digit
MIN_TURN_RATE = 0.05  # radians a second
MIN_TURN = math.radians(1.5)  # by both wheels and gyro within WINDOW, to compare their directions
BACKWARD_TURN = math.radians(14)  # by the wheels, against the gyro
REVERSED_RATIO_RANGE = 0.6, 1.25  # times the wheels' turn; the gyro is late, so it starts low
VERIFIED_TURN = math.radians(3)  # with the gyro; it does not turn over during a match


class GyroHealth:
    def __init__(self) -> None:
        self._by_gyro = self._by_wheels = self._verified = 0.0
        self._acceleration = self._stuck_time = 0.0
        self.clear()

    def clear(self) -> None:
        self.frozen = self.backward = False
        self._against = self._gyro_against = self._unseen_turn = self._unseen_time = 0.0

    def needs_cross_check(self, turn: float) -> bool:
        """Whether `update` will ask if the wheels are free."""
        return turn == 0.0 or self._verified < VERIFIED_TURN

    def update(self, elapsed: float, turn: float, wheel_turn: float, wheels_free: bool) -> None:
        keep = math.exp(-elapsed / WINDOW)
        self._by_gyro = by_gyro = self._by_gyro * keep + turn
        self._by_wheels = by_wheels = self._by_wheels * keep + wheel_turn
        if turn != 0.0:
            self.frozen, self._unseen_turn, self._unseen_time = False, 0.0, 0.0
        elif wheels_free and abs(wheel_turn) > MIN_TURN_RATE * elapsed:
            self._unseen_turn += wheel_turn
            self._unseen_time += elapsed
            self.frozen |= abs(self._unseen_turn) > FROZEN_TURN and self._unseen_time > FROZEN_TIME
        if self._verified < VERIFIED_TURN and min(abs(by_wheels), abs(by_gyro)) > MIN_TURN:
            self._compare(turn, wheel_turn, wheels_free)

    def check_accelerometer(self, elapsed: float, turn: float, acceleration: float) -> None:
        """A board that has frozen as a whole shows it, whatever the wheels do."""
        stuck = turn == 0.0 and acceleration == self._acceleration > STUCK_ACCELERATION
        self._acceleration, self._stuck_time = acceleration, (self._stuck_time + elapsed) * stuck
        self.frozen |= self._stuck_time > FROZEN_TIME

    def _compare(self, turn: float, wheel_turn: float, wheels_free: bool) -> None:
        if self._by_wheels * self._by_gyro > 0.0:
            self._verified += abs(turn)
            self.backward &= self._verified < VERIFIED_TURN
        elif wheels_free:
            way = math.copysign(1.0, self._by_wheels)  # so that jitter adds up to nothing
            self._against += way * wheel_turn
            self._gyro_against -= way * turn
            # A robot that is pushed round turns more or less than its wheels, and is no evidence.
            mirrored = (
                REVERSED_RATIO_RANGE[0]
                < self._gyro_against / (self._against + 1e-9)
                < REVERSED_RATIO_RANGE[1]
            )
            self.backward |= mirrored and self._against > BACKWARD_TURN
