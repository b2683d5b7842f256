"""Finds a failed encoder or gyro, by comparing three witnesses: volts, wheels and gyro."""

import math

from control.geometry import clamp
from control.model import DriveModel, sign
from control.state import Volts

MEMORY = 0.15  # seconds over which travel is compared
EVIDENCE = 0.04  # metres of travel in that time that an encoder must miss to be blamed
AGAINST_VOLTS = 0.09  # metres the wrong way that need no second witness
FROZEN_TURN = math.radians(6)  # by the wheels, with no change at all in the gyro
FROZEN_TIME = 0.25  # seconds
CLEAR_TURN = math.radians(1.5)  # by both wheels and gyro within MEMORY, to compare their directions
BACKWARD_TURN = math.radians(14)  # by the wheels, against the gyro


class _Side:
    """One wheel's recent travel: as its encoder tells it, and as its volts predict it."""

    def __init__(self) -> None:
        self.speed = self.predicted = self.measured = 0.0
        self.failed = False

    def judge(self, implied: float, other: "_Side") -> None:
        """`implied` is this wheel's travel by the gyro and the other wheel, or NaN."""
        predicted = abs(self.predicted)
        if predicted < EVIDENCE:
            return
        way = sign(self.predicted)
        measured, implied = way * self.measured, way * implied
        if self.failed:
            self.failed = measured < 0.6 * predicted
        elif measured < 0.25 * predicted:
            # A third of the other wheel's travel allows for scrub that is not learned yet.
            missed = implied - measured > EVIDENCE + abs(other.measured) / 3
            self.failed = (missed and implied > 0.0 and not other.failed) or (
                measured < -AGAINST_VOLTS
            )


class SensorHealth:
    def __init__(self, model: DriveModel) -> None:
        self._model = model
        self.left, self.right = _Side(), _Side()
        self.gyro_frozen = False
        self.gyro_backward = False
        self._gyro_turn = 0.0
        self._against = 0.0
        self._unseen_turn = self._unseen_time = 0.0

    def update(
        self,
        elapsed: float,
        volts: Volts,
        left: float,
        right: float,
        gyro_turn: float | None,
        track_width: float,
    ) -> None:
        """Take one loop's volts, each wheel's travel, and the gyro's turn if it is connected."""
        model, keep = self._model, math.exp(-elapsed / MEMORY)
        response = elapsed / (model.ka / model.kv + elapsed)
        for side, side_volts, travel in (self.left, volts[0], left), (self.right, volts[1], right):
            steady = math.copysign(max(abs(side_volts) - model.ks, 0.0), side_volts) / model.kv
            side.speed += (steady - side.speed) * response
            side.predicted = side.predicted * keep + side.speed * elapsed
            side.measured = side.measured * keep + travel
        self._gyro_turn = self._gyro_turn * keep + (gyro_turn or 0.0)

        blind = gyro_turn is None or self.gyro_frozen or self.gyro_backward
        # Without a gyro, the volts must say how much the robot turned.
        by_volts = self.right.predicted - self.left.predicted
        spread = by_volts if blind else self._gyro_turn * track_width
        self.left.judge(self.right.measured - spread, self.right)
        self.right.judge(self.left.measured + spread, self.left)
        if gyro_turn is not None and not (self.left.failed or self.right.failed):
            self._judge_gyro(elapsed, gyro_turn, (right - left) / track_width)
        elif gyro_turn:
            self.gyro_frozen = False

    def _judge_gyro(self, elapsed: float, turn: float, wheel_turn: float) -> None:
        if turn == 0.0:
            self._unseen_turn += wheel_turn
            self._unseen_time += elapsed
        else:
            self._unseen_turn = self._unseen_time = 0.0
        self.gyro_frozen = turn == 0.0 and (
            self.gyro_frozen
            or (abs(self._unseen_turn) > FROZEN_TURN and self._unseen_time > FROZEN_TIME)
        )
        by_wheels = (self.right.measured - self.left.measured) / self._model.track_width
        if min(abs(by_wheels), abs(self._gyro_turn)) > CLEAR_TURN:
            against = abs(by_wheels) * elapsed / MEMORY * -sign(by_wheels * self._gyro_turn)
            # A robot that is knocked round turns far more than its wheels, and is no evidence.
            if against < 0.0 or abs(self._gyro_turn) < 2 * abs(by_wheels):
                self._against = clamp(self._against + against, 0.0, 2 * BACKWARD_TURN)
            self.gyro_backward = self._against > (0.0 if self.gyro_backward else BACKWARD_TURN)
