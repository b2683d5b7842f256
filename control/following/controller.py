"""What every path's and move's controller looks like to the command that runs it."""

from dataclasses import dataclass
from typing import Protocol

from control.profile import Reference
from control.state import DriveState, Pair, Volts


@dataclass(slots=True)
class Output:
    volts: Volts
    feedback: Pair = (0.0, 0.0)  # the volts of it that are feedback: forward, and turning
    reference: Reference | None = None  # what is asked of it now; only a timed motion has a pose
    final_approach: bool = False  # so the goal is not merely being passed on the way
    pace: float = 1.0  # of the plan's own; 0 once that is over, and the robot is settling


class DriveController(Protocol):
    finished: bool

    def step(self, state: DriveState) -> Output: ...
