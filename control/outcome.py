"""How a move ends, and what every move's controller looks like."""

from enum import Enum
from typing import Protocol

from control.state import DriveState, Volts

FAR_MISS = 0.15  # metres from the goal that no longer count as arriving
STALL_TIME = 0.75  # seconds of pushing without moving
STALL_TRAVEL = 0.02  # metres that count as moving


class Outcome(Enum):
    SETTLED = "settled"  # the only one that means "arrived"
    STALLED = "stalled"
    TIMED_OUT = "timed out"
    MISSED = "missed its goal"
    FAULT = "stopped by a fault"
    INTERRUPTED = "interrupted"


class Controller(Protocol):
    outcome: Outcome | None  # None while it runs

    def step(self, state: DriveState) -> Volts: ...


class StallWatch:
    """Notices that the motors push and the robot stays put."""

    def __init__(self, ks: float) -> None:
        self._pushing_volts = 1.5 * ks + 1.0
        self._left = self._right = self._pushed = 0.0

    def stalled(self, state: DriveState, volts: Volts) -> bool:
        moved = abs(state.left_position - self._left) + abs(state.right_position - self._right)
        if moved > 2 * STALL_TRAVEL:
            self._left, self._right, self._pushed = state.left_position, state.right_position, 0.0
        elif max(abs(volts[0]), abs(volts[1])) > self._pushing_volts:
            self._pushed += min(state.elapsed, 0.05)
        return self._pushed > STALL_TIME
