"""One autonomous: sets the pose, runs its steps, and stops at the first failure or exception."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import commands2
import wpilib

from commands.driver_station.alliance import is_red
from commands.scheduling.containment import Part, stop_all
from commands.scheduling.internals import all_subsystems
from commands.scheduling.running import RunningMarkers
from control import outcome as limits
from control.errors import describe_exception
from control.geometry import FieldSide, Pose, wrap
from control.outcome import is_within
from subsystems.drivetrain import Drivetrain

KNOCKED_METRES, KNOCKED_ANGLE = 0.4, math.radians(12)  # chosen: nobody sets a robot down so askew
CANCELLED = "it was cancelled, as by another command that needs one of its subsystems"


def running_routine(subsystem: commands2.Subsystem) -> "Routine | None":
    """The routine that has this subsystem now. The scheduler knows, so no flag can go stale."""
    command = subsystem.getCurrentCommand()
    return command if isinstance(command, Routine) else None


@dataclass(frozen=True)
class Start:
    pose: Pose  # on the blue field
    flips: bool = True
    keeps_pose: bool = False  # a pose that is known is not set to it


class Routine(commands2.Command):
    """Owns all the state of a running autonomous. Its steps tell it of a failure."""

    def __init__(
        self,
        drivetrain: Drivetrain,
        name: str,
        steps: commands2.Command,
        start: Start | None,
        go_to: Callable[[Any, Pose], Any],
        may_touch: Collection[str] = (),
    ) -> None:
        """`go_to` gives a drive command the stages that lead round the obstacles to a pose."""
        super().__init__()  # type: ignore[no-untyped-call]
        self._drivetrain, self._name, self._steps = drivetrain, name, steps
        self.start, self.go_to, self.may_touch = start, go_to, may_touch
        self._running = self.began_on_red = False
        self.failure: str | None = None
        self.running_on = RunningMarkers(drivetrain.status.markers)  # that outlast their paths
        self._part = Part(f"autonomous '{name}'", all_subsystems, self._on_error)
        self.setName(name)
        self.addRequirements(drivetrain, *steps.getRequirements())

    def getName(self) -> str:
        return self._name  # the scheduler asks every loop, and the inherited look-up is slow

    def start_for(self, red: bool) -> Pose | None:
        if self.start is None:
            return None
        return FieldSide(self._drivetrain.settings.field, red and self.start.flips).pose(
            self.start.pose
        )

    def misplacement(self, red: bool) -> str | None:
        """Why it must not start, if a camera sees the robot somewhere else."""
        odometry, start = self._drivetrain.odometry, self.start_for(red)
        if not (self.start and start and odometry.is_seen) or self.start.keeps_pose:
            return None
        pose = odometry.state.pose
        gap = pose.distance_to(start.x, start.y)
        angle = abs(wrap(start.heading - pose.heading)) * odometry.pose_is_known
        if gap < limits.MAX_START_ERROR and angle < limits.MAX_START_ANGLE:
            return None
        return (
            f"the camera sees the robot {gap:.1f} m and {math.degrees(angle):.0f} degrees from its "
            f"start for {'red' if red else 'blue'}. Check the alliance, Auto and the robot's place"
        )

    def initialize(self) -> None:
        drivetrain, odometry = self._drivetrain, self._drivetrain.odometry
        self.failure, self.began_on_red = None, is_red()
        for key in "autonomous", "underrun", "hung loop", "brownout", "cut short":
            drivetrain.alerts.clear(key)
        if reason := self.misplacement(self.began_on_red):
            self._fail(f"it did not start, since {reason}")
            return
        drivetrain.forget_scrub()
        if self.start and (start := self.start_for(self.began_on_red)):
            on_its_mark = is_within(odometry.state, start, limits.MAX_MISS, limits.BLOCKED_ANGLE)
            # A camera that was knocked has the robot in about its place, and well askew.
            is_knocked = is_within(odometry.state, start, KNOCKED_METRES) and not is_within(
                odometry.state, start, math.inf, KNOCKED_ANGLE
            )
            keep = self.start.keeps_pose or (odometry.is_seen and not (on_its_mark or is_knocked))
            if not (keep and odometry.pose_is_known):
                drivetrain.reset_pose(start.to_wpilib())
        self._running = True
        self._part.run(self._steps.initialize)

    def execute(self) -> None:
        if self._running:
            self._part.run(self._step)
        if self.running_on.entries:
            self._part.run(self.running_on.step)
        if self.failure is not None and not self.isFinished():
            self._fail(self.failure)

    def isFinished(self) -> bool:
        return not (self._running or self.running_on.entries)

    def end(self, interrupted: bool) -> None:
        if self._running and wpilib.DriverStation.isAutonomousEnabled():
            self._fail(CANCELLED)
        self._end_steps(interrupted=True)
        self._part.run(self.running_on.stop)
        stop_all()

    def step_failed(self, reason: str) -> None:
        """The routine ends once this loop's steps have run."""
        self.failure = self.failure or reason

    def _step(self) -> None:
        self._steps.execute()
        if self.failure is None and self._steps.isFinished():
            self._end_steps(interrupted=False)
        self._drivetrain.stop_unless_taken_over()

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
