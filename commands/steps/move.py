"""What a path or a move is, and all that its stages may ask about it."""

import math
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import NamedTuple

from commands.driver_station.alliance import our_side
from commands.routine import Link, running_routine
from commands.steps.fallible import FallibleCommand
from commands.steps.surroundings import OPEN_FLOOR, Surroundings, surroundings_of
from control.following.controller import DriveController
from control.geometry import UNKNOWN_POSE, Point, Pose
from control.moves.virtual_robot import Constraints
from control.outcome import ANYWHERE, Contact, Goal, Outcome, verdict
from control.settings import Settings
from subsystems.drive.status import Intent
from subsystems.drivetrain import Drivetrain
from subsystems.recording.steps import StepClock

INTERMEDIATE_TOLERANCE = 0.15  # metres, of a stage whose error the next takes out; suite `speed`


@dataclass(slots=True)
class Stage:
    controller: DriveController
    seconds: float  # that it should need
    intent: Intent | None = None  # where it leads, for the dashboard
    relative: bool = False  # to where it began, so it ignores a camera's corrections
    streamed: bool = False  # by the Talons, if the dashboard says so
    purpose: str = "driving"  # for the log: or "joining", "planning", "trying again", "recovering"

    @property
    def planned(self) -> float:
        """Its seconds, or NaN for a stage that cannot know where it will end."""
        is_open = self.intent and math.isnan(self.intent.goal.x) and math.isnan(self.intent.goal[2])
        return math.nan if is_open else self.seconds if self.intent else 0.0


Stages = Generator[Stage, None, None]


def for_purpose(purpose: str, stages: Stages) -> Stages:
    with closing(stages):
        for stage in stages:
            yield replace(stage, purpose=purpose)


class Speeds(NamedTuple):
    """In m/s, and negative backward: those that a step can take over, and the one it ends with."""

    least: float = -math.inf
    most: float = math.inf
    end: float = 0.0


ANY_SPEED, FROM_REST = Speeds(), Speeds(0.0, 0.0)


class Move(FallibleCommand):
    """`start`, `predict` and `speeds` are for the checks before the match, on the blue field: where
    it must begin, where it would end from a pose, and how fast. A turn on the spot does not
    `travel`. `limits` are its own, if it has any.
    """

    def __init__(
        self,
        drivetrain: Drivetrain,
        name: str,
        *,
        needs_pose: bool = True,
        flip: bool = True,
        tolerance: float | None = None,
        limits: Constraints | None = None,
        travels: bool = True,
        start: Pose | None = None,
        predict: Callable[[Pose], Pose] = lambda _: UNKNOWN_POSE,
        speeds: Speeds = ANY_SPEED,
    ) -> None:
        super().__init__(drivetrain, name)
        self.drivetrain, self.needs_pose, self.flip = drivetrain, needs_pose, flip
        self.settings, self.limits = drivetrain.settings.with_tolerance(tolerance), limits
        self.has_own_tolerance, self._field = tolerance is not None, surroundings_of(drivetrain)
        self.travels, self.start, self.predict, self.speeds = travels, start, predict, speeds
        self.state = drivetrain.state  # that its stages steer by
        self.goal: Goal | None = None  # its stages set it; with none, it is its last stage's
        self.latest_intent: Intent | None = None
        self.contact, self.link = Contact.FREE, Link()
        self.clock = StepClock(self.state.time)

    @property
    def surroundings(self) -> Surroundings:
        return self._field if self.drivetrain.odometry.pose_is_known else OPEN_FLOOR

    @property
    def intermediate_settings(self) -> Settings:
        """For a stage that need not settle, since another follows it."""
        return self.settings.with_tolerance(
            max(self.settings.tolerance or 0.0, INTERMEDIATE_TOLERANCE)
        )

    @property
    def final_settings(self) -> Settings:
        """For its last stage."""
        is_loose = self.link.is_chained and self.settings.tolerance
        return self.intermediate_settings if is_loose else self.settings

    def speed_along(self, *points: Point) -> float:
        """The most that the field's ramps allow, from here through those points."""
        return self.surroundings.speed_along([self.state.pose[:2], *points])

    def take_over(self) -> None:
        """Learns where it stands in its routine, and where the robot is meant to be."""
        routine = running_routine(self.drivetrain)
        self.side, self.state = our_side(self.drivetrain, self.flip), self.drivetrain.state
        self.link = routine.links.get(self, Link()) if routine else Link()
        self.follows_a_lost_link = bool(routine and routine.is_going_on)
        intended = routine.intended_pose() if routine else UNKNOWN_POSE
        self.is_relative = math.isnan(intended.x + intended.heading)
        self.intended_start = intended.filled_from(self.state.pose)
        if routine:
            routine.intention = Goal(self.intended_start)

    def own_goal(self) -> Goal:
        if self.goal is not None or (intent := self.latest_intent) is None:
            return self.goal or ANYWHERE
        speed = self.state.wheel_speed if intent.ends_moving else 0.0
        return Goal(intent.goal, "place" if speed else "pose", speed)

    def judge(self) -> Outcome:
        """By the best estimate that there is now."""
        state, tolerance = self.drivetrain.state, self.settings.tolerance or 0.0
        return verdict(self.own_goal(), state, tolerance, self.contact, self.link.carried)

    def find_contact(self, is_blocked: bool) -> Contact:
        routine, pose = running_routine(self.drivetrain), self.drivetrain.state.pose
        words = (*self.settings.may_touch, *(routine.may_touch if routine else ()))
        if self.surroundings.stands_against(pose, self.own_goal().judged_from(pose), words):
            return Contact.TOUCHING
        return Contact.BLOCKED if is_blocked else Contact.FREE

    def hand_on(self) -> Goal:
        """Where the next step is meant to start. A robot that was stopped short stays there."""
        if not self.arrived:
            return ANYWHERE
        goal, robot = self.own_goal(), self.drivetrain.state.pose
        pose = goal.pose_from(robot)
        if self.contact is not Contact.FREE:
            return Goal(robot._replace(heading=pose.heading))
        return Goal(pose, speed=goal.speed)
