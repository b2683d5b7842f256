"""How a move ends, and how near its start and its goal are near enough."""

import math
from enum import Enum

from control.geometry import Pose, wrap
from control.state import DriveState

MAX_START_ERROR = 1.0  # metres
MAX_START_ANGLE = math.radians(45)  # of a whole routine; a path turns to its own start
# A blocked robot has arrived within its tolerance, or with none, within these.
BLOCKED_DISTANCE, BLOCKED_ANGLE = 0.05, math.radians(5)
# A step has missed if it ends past these, and past twice its tolerance.
MAX_MISS, MAX_MISS_ANGLE = 0.15, math.radians(15)
MAX_CARRIED_MISS = 0.5  # metres that the next drive can still take out
# The tolerance of a stage whose error the next one takes out.
PASSING_TOLERANCE = 0.15
HAND_OVER_TIME = 0.05  # seconds of travel more when it ends moving: a loop, and the sensors' lag


class Outcome(Enum):
    SETTLED = "settled"  # the only one that means "arrived"
    STALLED = "stalled"
    TIMED_OUT = "timed out"
    MISSED = "missed its goal"
    REFUSED = "refused to start"
    FAULT = "stopped by a fault"
    INTERRUPTED = "interrupted"


def is_within(state: DriveState, goal: Pose, metres: float, radians: float = math.inf) -> bool:
    """A part of the goal that is NaN is open, and is always met."""
    ahead, aside = state.pose.offset_to(goal.x, goal.y)
    ahead = max(abs(ahead) - HAND_OVER_TIME * abs(state.speed), 0.0)
    angle = abs(wrap(goal.heading - state.pose.heading)) - HAND_OVER_TIME * abs(state.turn_rate)
    return not (math.hypot(ahead, aside) > metres or angle > radians)
