"""One autonomous: sets the pose, runs its steps, and stops at the first failure or exception."""

import logging
from collections.abc import Callable

import commands2

from commands.drive_command import is_red
from commands.kit import Kit
from control.geometry import Pose

logger = logging.getLogger("treadline")


class Routine(commands2.Command):
    def __init__(
        self,
        kit: Kit,
        name: str,
        steps: commands2.Command,
        start: Pose | None,
        placed: Callable[[Pose], None],
    ) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._kit, self._drivetrain = kit, kit.drivetrain
        self._steps = steps
        self._start = start
        self._placed = placed
        self._running = False
        self.failure: str | None = None
        self._name = name
        self.setName(name)
        self.addRequirements(kit.drivetrain, *steps.getRequirements())

    def getName(self) -> str:
        return self._name  # the scheduler asks every loop, and the inherited look-up is slow

    def initialize(self) -> None:
        drivetrain = self._drivetrain
        self.failure = drivetrain.failure = None
        drivetrain.in_routine = True
        for key in "autonomous", "underrun", "hung loop":
            drivetrain.alerts.clear(key)
        # Turning on blocks, or against a wall, teaches the estimator a false scrub.
        drivetrain.odometry.estimator.forget_scrub()
        if self._start is not None:
            start = drivetrain.settings.field.flip(self._start) if is_red() else self._start
            drivetrain.reset_pose(start.to_wpilib())
            self._placed(start)
        self._running = True
        self._guarded(self._steps.initialize)

    def execute(self) -> None:
        if self._running:
            self._guarded(self._step)

    def isFinished(self) -> bool:
        return not self._running

    def end(self, interrupted: bool) -> None:
        self._end_steps(interrupted=True)
        self._drivetrain.in_routine = False
        self._kit.stop()

    def _step(self) -> None:
        self._steps.execute()
        if self._drivetrain.handing_over:  # a move ended at speed, and no other has taken over
            self._drivetrain.stop()
        if self._drivetrain.failure is None and self._steps.isFinished():
            self._end_steps(interrupted=False)
        if self._drivetrain.failure is not None:
            self._fail(f"{self._drivetrain.failure}. Check for an obstacle, and the other alerts")

    def _end_steps(self, interrupted: bool) -> None:
        if self._running:
            self._running = False
            self._guarded(lambda: self._steps.end(interrupted))

    def _guarded(self, action: Callable[[], None]) -> None:
        """A team's mistake must cost the autonomous, not the match."""
        try:
            action()
        except Exception as error:
            self._kit.stop()
            logger.exception("Exception in autonomous %s", self.getName())
            self._fail(f"{type(error).__name__}: {error}. Check the console for the line")

    def _fail(self, reason: str) -> None:
        self.failure = self.failure or reason
        self._drivetrain.alerts.show(
            "autonomous", f"Autonomous '{self.getName()}' stopped: {self.failure}."
        )
        self._end_steps(interrupted=True)
