"""Proves, on blocks, that a Talon's output is its position loop + a point's volts + the trim.

No document of CTRE's says so, and the `talon` follower relies on it. The points stand still, so the
position loop is a spring, and each step of volts moves the wheel by volts / kP. Friction is the
same in every stage, so it drops out of the differences.
"""

from typing import NamedTuple

from control.following.gains import derive_gains
from control.settings import Settings
from control.state import Pair

MAX_VOLTS, MAX_TRAVEL = 2.0, 0.15  # in one step
MIN_VOLTS = 0.3  # a smaller step is lost in friction
SETTLING = 4.0  # time constants
MIN_STAGE_TIME, MAX_STAGE_TIME = 1.2, 4.0  # seconds
TRAVEL_RATIO_RANGE = 0.6, 1.4  # times the expected travel


class Stage(NamedTuple):
    position: float  # of the points, in metres from the start
    volts: float  # of the points
    trim: float
    proves: str = ""


class StreamProof:
    def __init__(self, settings: Settings) -> None:
        kp = max(derive_gains(settings).talon_kp, 1e-6)
        step = min(MAX_VOLTS, kp * MAX_TRAVEL)
        base = settings.model.most_friction + step
        self.is_possible = step >= MIN_VOLTS
        self.travel = step / kp  # in each stage after the first
        self.farthest = base / kp + 4 * self.travel
        self.seconds = min(max(SETTLING * settings.kv / kp, MIN_STAGE_TIME), MAX_STAGE_TIME)
        self.stages = (
            Stage(0.0, base, 0.0),
            Stage(0.0, base, step, "add the trim to a point's own feedforward"),
            Stage(0.0, base + step, step, "use a point's feedforward while it has a trim"),
            Stage(self.travel, base + step, step, "follow the points' positions"),
        )

    def faults(self, ends: list[Pair]) -> list[str]:
        """`ends` has both wheels' positions at the end of each stage."""
        faults = []
        for index, side in enumerate(("left", "right")):
            for stage, before, after in zip(self.stages[1:], ends, ends[1:], strict=False):
                moved = after[index] - before[index]
                if not TRAVEL_RATIO_RANGE[0] < moved / self.travel < TRAVEL_RATIO_RANGE[1]:
                    faults.append(
                        f"The {side} Talon does not {stage.proves}: its wheel moved "
                        f"{moved * 100:.0f} cm, not {self.travel * 100:.0f}."
                    )
                    break
        return faults
