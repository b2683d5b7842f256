"""What the command that is driving says of itself, for the log and the field display."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import wpilib
from numpy.typing import NDArray
from wpimath.geometry import Pose2d, Rotation2d

from control.geometry import Pose
from control.outcome import ANYWHERE
from control.profile import Reference
from control.settings import Settings
from subsystems.recording.activity import MARKERS_TOPIC, OTHER_COMMANDS_TOPIC, Activity
from subsystems.recording.steps import StepLog

Route = Sequence[Sequence[float]] | NDArray[np.float64]  # rows that start with x and y

SHOWN_POINTS = 32  # of a route: smooth to the eye, and few enough to cost a loop little
_NO_TURN = Rotation2d()


@dataclass(frozen=True, slots=True, eq=False)
class Intent:
    """What one stage of a path or a move is trying to do."""

    goal: Pose  # NaN in the parts that the command leaves open
    route: Route = ()  # the line that it means to stay on, if it has one
    duration: float = math.nan  # as planned
    ends_moving: bool = False


class DriveStatus:
    def __init__(self, field: wpilib.Field2d) -> None:
        self.markers, self.other_commands = Activity(MARKERS_TOPIC), Activity(OTHER_COMMANDS_TOPIC)
        self._field, self.steps = field, StepLog()
        self.command = ""  # the name of the one that is driving
        self.settings: Settings | None = None  # its own, if it is a path or a move
        # Of the latest path or move and its latest stage, even after their end.
        self.goal = ANYWHERE
        self.intent: Intent | None = None
        self.reference: Reference | None = None  # where a timed motion has the robot now
        self.purpose, self.pace = "", 1.0  # of its present stage, and its share of the plan's speed

    def begin(self, command: str, settings: Settings | None = None) -> None:
        self.command, self.settings = command, settings

    def end(self) -> None:
        self.command, self.reference, self.purpose = "", None, ""

    def show_intent(self, intent: Intent) -> None:
        self.intent = intent
        self.show_routes([intent.route])

    def show_routes(self, routes: Sequence[Route]) -> None:
        poses = []
        for route in routes:
            count = min(len(route), SHOWN_POINTS)
            rows = (route[index * (len(route) - 1) // max(count - 1, 1)] for index in range(count))
            poses += [Pose2d(row[0], row[1], _NO_TURN) for row in rows]
        self._field.getObject("Path").setPoses(poses)
