"""What every path's and move's controller looks like to the command that runs it."""

from dataclasses import dataclass
from typing import Protocol

from control.profile import Reference
from control.state import DriveState, Pair, Volts


@dataclass(slots=True)
class Output:
    volts: Volts
    feedback: Pair = (0.0, 0.0)  # the volts of it that are feedback: forward, and turning
    reference: Reference | None = None  # where a timed motion has the robot now
    final_approach: bool = False  # so the goal is not merely being passed on the way


class DriveController(Protocol):
    finished: bool

    def step(self, state: DriveState) -> Output: ...
