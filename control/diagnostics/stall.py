"""Notices that the motors push and the robot stays put."""

from control.physics.model import DriveModel
from control.state import DriveState, Volts

STALL_TIME = 0.75  # seconds of pushing without moving
BLOCKED_TIME = 1.5  # seconds against an obstacle, even if it is being pushed about
STALL_TRAVEL = 0.02  # metres that count as moving
MAX_FRICTION = 1.5  # times the model's, which is beyond the worst random robot
CLEAR_PUSH = 1.0  # volts more, at which a free robot rolls at 0.3 m/s


class StallDetector:
    def __init__(self, model: DriveModel) -> None:
        self._model = model
        self._left = self._right = self._turned = self._pushed = self._blocked = 0.0

    def stalled(self, state: DriveState, volts: Volts) -> bool:
        # One wheel alone may be spinning against a wall, unless the robot turns with it.
        left, right = abs(state.left_position - self._left), abs(state.right_position - self._right)
        turned = abs(state.turned - self._turned) * state.track_width / 2.0
        if (left > STALL_TRAVEL and right > STALL_TRAVEL) or turned > STALL_TRAVEL:
            self._left, self._right = state.left_position, state.right_position
            self._turned, self._pushed = state.turned, 0.0
        elif state.blocked or max(abs(volts[0]), abs(volts[1])) > self._pushing_volts(volts):
            self._pushed += min(state.elapsed, 0.05)
        self._blocked = max(self._blocked + state.elapsed * (1.0 if state.blocked else -0.5), 0.0)
        return self._pushed > STALL_TIME or self._blocked > BLOCKED_TIME

    def _pushing_volts(self, volts: Volts) -> float:
        model, (left, right) = self._model, volts
        turning = abs(right - left) / (abs(right) + abs(left) + 1e-9)
        return MAX_FRICTION * (max(model.side_ks) + model.turning_friction * turning) + CLEAR_PUSH
