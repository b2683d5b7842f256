"""One autonomous: sets the pose, runs its steps, and stops at the first failure or exception."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import commands2
import wpilib

from commands.driver_station.alliance import is_red, side_for
from commands.scheduling.bookmark import Bookmark
from commands.scheduling.containment import Part, stop_all
from commands.scheduling.internals import all_subsystems
from commands.scheduling.running import RunningMarkers
from control.errors import describe_exception
from control.estimation.placement import is_set_down_elsewhere, misplacement
from control.geometry import Pose
from control.outcome import ANYWHERE, Goal
from subsystems.drivetrain import Drivetrain

# Seconds disabled, chosen, in which nobody can have carried the robot back: in a match, and not.
MATCH_GAP, PRACTICE_GAP = 20.0, 2.5
CANCELLED = "it was cancelled, as by another command that needs one of its subsystems"
LOST_LINK = "the link was lost in a step that cannot go on from the middle, so the robot stands"


def running_routine(subsystem: commands2.Subsystem) -> "Routine | None":
    """The routine that has this subsystem now. The scheduler knows, so no flag can go stale."""
    command = subsystem.getCurrentCommand()
    return command if isinstance(command, Routine) else None


@dataclass(frozen=True)
class Start:
    pose: Pose  # on the blue field
    flips: bool = True
    keeps_pose: bool = False  # a pose that is known is not set to it


class Link(NamedTuple):
    """How a path or a move joins its neighbours, as was found before the match."""

    carried: float = 0.0  # metres of its error that a step which follows at once can take out
    has_gap: bool = False  # the robot may well be far from its start

    @property
    def is_chained(self) -> bool:
        return self.carried > 0.0


class Routine(commands2.Command):
    """Owns all the state of a running autonomous. Its steps tell it of a failure."""

    def __init__(
        self,
        drivetrain: Drivetrain,
        name: str,
        steps: commands2.Command,
        start: Start | None,
        links: Mapping[commands2.Command, Link],
        may_touch: Collection[str] = (),
        is_mirrored: bool = False,
    ) -> None:
        """`links` has each of its paths and moves."""
        super().__init__()  # type: ignore[no-untyped-call]
        self._drivetrain, self._name, self._steps = drivetrain, name, steps
        self.start, self.links, self.may_touch = start, links, may_touch
        self.is_mirrored = is_mirrored
        self.intention = ANYWHERE  # where the robot is meant to be, and how fast
        self.progress: dict[str, float] = {}  # the time at which each path was left
        self._running = self.began_on_red = self.is_going_on = self._is_in_a_match = False
        self.failure: str | None = None
        self._bookmark: Bookmark | None = None
        self._last_ran, self._pose_epoch = -math.inf, drivetrain.odometry.pose_epoch
        self.running_on = RunningMarkers(drivetrain.status.markers)  # that outlast their paths
        self._part = Part(f"autonomous '{name}'", all_subsystems, self._on_error)
        self.setName(name)
        self.addRequirements(drivetrain, *steps.getRequirements())

    def getName(self) -> str:
        return self._name  # the scheduler asks every loop, and the inherited look-up is slow

    def start_for(self, red: bool) -> Pose | None:
        if self.start is None:
            return None
        return side_for(self._drivetrain, red, self.start.flips, self.is_mirrored).pose(
            self.start.pose
        )

    def misplacement(self, red: bool) -> str | None:
        """Why it must not start, if a camera sees the robot somewhere else."""
        start = self.start_for(red)
        if not (self.start and start) or self.start.keeps_pose or self.has_lost_its_link():
            return None
        if not (off := misplacement(self._drivetrain.odometry, start)):
            return None
        return (
            f"the camera sees the robot {off[0]:.1f} m and {math.degrees(off[1]):.0f} degrees from "
            f"its start for {'red' if red else 'blue'}. Check the alliance, Auto and its place"
        )

    def has_lost_its_link(self) -> bool:
        """Whether it has only just run, and the robot has not been put back since."""
        drivetrain = self._drivetrain
        gap = MATCH_GAP if self._is_in_a_match else PRACTICE_GAP if self._bookmark else 0.0
        is_unmoved = self._pose_epoch == drivetrain.odometry.pose_epoch
        return is_unmoved and drivetrain.state.time < self._last_ran + gap

    def initialize(self) -> None:
        if self.has_lost_its_link():
            self._go_on()
        else:
            self._start_afresh()
        self._bookmark = None

    def execute(self) -> None:
        if self._running:
            self._part.run(self._step)
        if self.running_on.entries:
            self._part.run(self.running_on.step)
        if self.failure is not None and (self._running or self.running_on.entries):
            self._fail(self.failure)
        if not self._drivetrain.status.command:
            self._between_drives()

    def isFinished(self) -> bool:
        return not (self._running or self.running_on.entries or self._drivetrain.is_braking)

    def end(self, interrupted: bool) -> None:
        intention = self.intention
        if self._running and wpilib.DriverStation.isAutonomousEnabled():
            self._fail(CANCELLED)
        elif self._running:
            self._bookmark = Bookmark(self._steps)
        self._end_steps(interrupted=True)
        self._part.run(self.running_on.stop)
        stop_all()
        self.intention = Goal(intention.pose)

    def intended_pose(self) -> Pose:
        self._forget_if_moved()
        return self.intention.pose

    def step_failed(self, reason: str) -> None:
        """The routine ends once this loop's steps have run."""
        self.failure = self.failure or reason

    def _start_afresh(self) -> None:
        drivetrain, odometry = self._drivetrain, self._drivetrain.odometry
        self.failure, self.began_on_red, self.intention = None, is_red(), ANYWHERE
        self._last_ran, self._is_in_a_match = -math.inf, wpilib.DriverStation.isFMSAttached()
        drivetrain.status.goal = ANYWHERE
        drivetrain.status.steps.routine_began(self._name, self.began_on_red)
        self.progress.clear()
        for key in "autonomous", "underrun", "hung loop", "brownout", "cut short", "marker missed":
            drivetrain.alerts.clear(key)
        if reason := self.misplacement(self.began_on_red):
            self._fail(f"it did not start, since {reason}")
            return
        drivetrain.forget_scrub()
        start = self.start_for(self.began_on_red)
        if self.start and start and not (self.start.keeps_pose and odometry.pose_is_known):
            self.intention = Goal(start)
            if not is_set_down_elsewhere(odometry, start):
                drivetrain.reset_pose(start.to_wpilib())
        self._running, self._pose_epoch = True, odometry.pose_epoch
        self._part.run(self._steps.initialize)

    def _go_on(self) -> None:
        """From the step that it was in. One that had ended stays ended."""
        if self._bookmark is None:
            return
        running = self._bookmark.running
        if any(self._drivetrain in c.getRequirements() and c not in self.links for c in running):
            self._fail(LOST_LINK)
            return
        self._running = self.is_going_on = True
        self._part.run(self._bookmark.go_on)
        self.is_going_on = False

    def _step(self) -> None:
        self._last_ran = self._drivetrain.state.time
        self._forget_if_moved()
        self._steps.execute()
        if self.failure is None and self._steps.isFinished():
            self._end_steps(interrupted=False)

    def _forget_if_moved(self) -> None:
        """A pose that was set afresh is measured from another place."""
        if self._pose_epoch != (epoch := self._drivetrain.odometry.pose_epoch):
            self._pose_epoch, self.intention = epoch, ANYWHERE

    def _between_drives(self) -> None:
        """A robot that rolls on, or that a team's command drives, is meant to be where it is."""
        drivetrain = self._drivetrain
        if self.intention.speed or drivetrain.volts != (0.0, 0.0):
            self.intention = ANYWHERE
        drivetrain.stop_unless_taken_over()

    def _end_steps(self, interrupted: bool) -> None:
        if self._running:
            self._running = False
            self._part.run(self._steps.end, interrupted)

    def _on_error(self, error: BaseException) -> None:
        self._fail(describe_exception(error).rstrip("."))

    def _fail(self, reason: str) -> None:
        self.failure = self.failure or reason
        text = f"Autonomous '{self._name}' stopped: {self.failure}."
        self._drivetrain.alerts.show("autonomous", text)
        self._end_steps(interrupted=True)
        if self.running_on.entries:
            self._part.run(self.running_on.stop)
