"""A step's goal, and the verdict on whether the robot got there."""

import math
from dataclasses import dataclass, replace
from enum import Enum
from typing import Literal

from control.errors import InputError
from control.geometry import UNKNOWN_POSE, Point, Pose, clamp, wrap
from control.moves.turn_to_point import MIN_AIM_RANGE, angle_to_face
from control.state import DriveState

# Chosen, as in docs/rules.md. A step has arrived within these, or within twice its tolerance.
ARRIVAL_METRES, ARRIVAL_ANGLE = 0.15, math.radians(15)
MIN_TURN_ANGLE, MAX_TURN_ANGLE = math.radians(3), math.radians(8)
TURN_ANGLE_PER_METRE = 0.8  # of tolerance; derived: twice what a turn settles to
HAND_OVER_TIME = 0.05  # seconds of travel more when it ends moving: a loop, and the sensors' lag


class Outcome(Enum):
    SETTLED = "settled"  # the only one that means "arrived"
    STALLED = "stalled"
    TIMED_OUT = "timed out"
    MISSED = "missed its goal"
    REFUSED = "refused to start"
    FAULT = "stopped by a fault"
    INTERRUPTED = "interrupted"


class Contact(Enum):
    FREE = "nothing is in its way"
    BLOCKED = "it pushes, and does not move"
    TOUCHING = "it stands against what it may touch, and its goal lies in that"


class StepFailed(InputError):
    """Raised by a step's stages. Its text goes on from the step's name."""

    def __init__(self, outcome: Outcome, reason: str, alert: bool = True) -> None:
        super().__init__(reason)
        self.outcome, self.alert = outcome, alert


@dataclass(frozen=True, slots=True)
class Goal:
    """Where a step means to leave the robot, and how fast."""

    pose: Pose = UNKNOWN_POSE  # NaN in the parts that it leaves open
    judged_by: Literal["pose", "place", "heading", "nothing"] = "pose"
    speed: float = 0.0  # of its faster wheel
    facing: Point | None = None  # for an aim, in place of the heading
    backward: bool = False  # the tail is to face that
    relative: bool = False  # to where the robot was, so a camera's correction moves it too

    @property
    def is_open(self) -> bool:
        return math.isnan(self.pose.x) and math.isnan(self.pose.heading)

    def pose_from(self, robot: Pose) -> Pose:
        """An aim's heading is the bearing from wherever the robot has ended."""
        if self.facing is None or robot.distance_to(*self.facing) < MIN_AIM_RANGE:
            return self.pose
        turn = angle_to_face(robot, *self.facing, self.backward)
        return self.pose._replace(heading=robot.heading + turn)

    def judged_from(self, robot: Pose) -> Pose:
        """With NaN in the parts that the step does not answer for."""
        x, y, heading = self.pose_from(robot)
        if self.judged_by in ("heading", "nothing"):
            x = y = math.nan
        return Pose(x, y, math.nan if self.judged_by in ("place", "nothing") else heading)

    def corrected(self, before: Pose, after: Pose) -> "Goal":
        """Fixed on the field, now that the robot proves to be at `after` and not `before`."""
        pose = after.transform_by(self.pose.relative_to(before))
        return replace(self, pose=pose, relative=False)


ANYWHERE = Goal()


def verdict(
    goal: Goal, state: DriveState, tolerance: float, contact: Contact, carried: float = 0.0
) -> Outcome:
    """`carried` is the error in metres that the next step will take out, if one drives on."""
    if contact is Contact.TOUCHING:
        return Outcome.SETTLED
    metres, radians = errors(goal.judged_from(state.pose), state)
    most_metres, most_radians = max(ARRIVAL_METRES, 2.0 * tolerance), ARRIVAL_ANGLE
    if goal.judged_by == "heading":
        most_radians = turn_tolerance(tolerance)
    if contact is Contact.BLOCKED:
        is_near = metres <= most_metres and radians <= most_radians and not goal.is_open
        return Outcome.SETTLED if is_near else Outcome.STALLED
    if carried:
        most_metres, most_radians = max(most_metres, carried), ARRIVAL_ANGLE
    return Outcome.SETTLED if metres <= most_metres and radians <= most_radians else Outcome.MISSED


def turn_tolerance(tolerance: float) -> float:
    return clamp(TURN_ANGLE_PER_METRE * tolerance, MIN_TURN_ANGLE, MAX_TURN_ANGLE)


def errors(goal: Pose, state: DriveState) -> tuple[float, float]:
    """Metres and radians from it. Each is 0 for a part that is NaN."""
    ahead, aside = state.pose.offset_to(goal.x, goal.y)
    metres = math.hypot(max(abs(ahead) - HAND_OVER_TIME * abs(state.speed), 0.0), aside)
    angle = abs(wrap(goal.heading - state.pose.heading)) - HAND_OVER_TIME * abs(state.turn_rate)
    return metres if metres > 0.0 else 0.0, angle if angle > 0.0 else 0.0
