"""Runs every path and move, which is a generator of stages, each with a controller.

It steps the controller, keeps the timeout, sends the volts, and stops the motors.
"""

from collections.abc import Callable
from typing import Any

from commands.routine import running_routine
from commands.scheduling.containment import Part
from commands.steps.arrival import make_up_for_a_miss, report
from commands.steps.departure import depart
from commands.steps.move import Move, Stage, Stages
from commands.steps.watch import Watch
from control.errors import InputError, describe_exception, require_number
from control.estimation.frames import SteeringFrame
from control.following.controller import Output
from control.following.tracker import Tracker
from control.outcome import ANYWHERE, Contact, Outcome, StepFailed
from subsystems.drivetrain import Drivetrain
from subsystems.recording.steps import StepClock

__all__ = ["DriveCommand", "Stage", "Stages"]

TIMEOUT_FACTOR = 2.5  # room for a flat battery to halve the speed; a stall ends it far sooner
TIMEOUT_MARGIN = 3.0  # seconds more, which cover the settling of a very short move
MAX_STAGES = 8  # in one loop, so that an endless generator cannot block it
CHECK = "Check for an obstacle, the encoders, and the other alerts"


class DriveCommand(Move):
    """`stages` is called with this command each time that it starts. See Move for the `options`."""

    def __init__(
        self,
        drivetrain: Drivetrain,
        name: str,
        stages: Callable[[Move], Stages],
        *,
        timeout: float | None = None,
        **options: Any,
    ) -> None:
        super().__init__(drivetrain, name, **options)
        self._own_stages = stages
        self._timeout = None if timeout is None else require_number("timeout", timeout, 0.02, 600.0)
        self._stages = self._all_stages()
        self._part = Part(f"'{name}'", self.getRequirements, self._on_error)

    def _all_stages(self) -> Stages:
        yield from depart(self)
        yield from self._own_stages(self)
        yield from make_up_for_a_miss(self)

    def initialize(self) -> None:
        self.drivetrain.status.begin(self._name, self.settings)
        self.outcome, self.goal, self.contact = None, ANYWHERE, Contact.FREE
        self.latest_intent = None
        self._began, self._watch = self.drivetrain.state.time, Watch(self)
        self._stages, self.clock = self._all_stages(), StepClock(self._began)
        self._stage: Stage | None = None
        self.execute()  # at once, so that a chain of moves has no gap in it

    def execute(self) -> None:
        if self.outcome is None:
            self._part.run(self._step)

    def end(self, interrupted: bool) -> None:
        self.outcome = self.outcome or Outcome.INTERRUPTED
        self._part.run(self._stages.close)
        report(self)
        self.drivetrain.status.end()
        if routine := running_routine(self.drivetrain):
            routine.intention = self.hand_on()
        if routine and routine.intention.speed:
            self.drivetrain.hand_over()
        else:
            self.drivetrain.stop()

    def _step(self) -> None:
        try:
            self._watch.check_for_faults()
            for _ in range(MAX_STAGES):  # each starts in the loop in which the last has ended
                if self._stage is None and not self._next_stage():
                    self._finish(self.judge())
                if self._stage is None or self._run(self._stage):
                    return
                self._stage = None
        except StepFailed as failure:
            self._fail(failure.outcome, str(failure), failure.alert)
        except InputError as error:
            self._on_error(error)
            self._part.stop()

    def _next_stage(self) -> bool:
        """Each is made from the best pose that there is."""
        drivetrain = self.drivetrain
        if self.goal and self.goal.relative:
            self.goal = self.goal.corrected(self.state.pose, drivetrain.state.pose)
        self._frame, self.state = SteeringFrame(drivetrain.odometry.vision.frame), drivetrain.state
        self._stage = stage = next(self._stages, None)
        if stage is None:
            return False
        self.clock.begin_stage(stage.purpose, stage.planned, self.state.time)
        if stage.intent:
            self.latest_intent = stage.intent
            drivetrain.status.show_intent(stage.intent)
        allowed = TIMEOUT_FACTOR * stage.seconds / self.state.speed_scale + TIMEOUT_MARGIN
        self._deadline = self._began + self._timeout if self._timeout else self.state.time + allowed
        self._streams = stage.streamed and drivetrain.check_follower()
        self.contact = Contact.FREE
        self._watch.start_stage()
        return True

    def _run(self, stage: Stage) -> bool:
        """One loop of a stage. False once it is over."""
        drivetrain = self.drivetrain
        best = drivetrain.odometry.vision.frame
        self.state = state = self._frame.view(drivetrain.state, best, stage.relative)
        output = stage.controller.step(self._watch.slowed(state))
        is_late = state.time > self._deadline
        if stage.controller.finished and not is_late:
            return False
        if not (is_late or self._watch.is_stalled(state, output)):
            self._send(stage, output)
            return True
        self.contact = self.find_contact(is_blocked=True)
        is_passing = stage.purpose == "driving" and not output.final_approach  # as a loop's start
        if self.judge() is Outcome.SETTLED and not (is_passing and self.contact is Contact.BLOCKED):
            return False
        self._finish(Outcome.TIMED_OUT if is_late else Outcome.STALLED)
        return True

    def _send(self, stage: Stage, output: Output) -> None:
        drivetrain = self.drivetrain
        if not (self._streams and isinstance(stage.controller, Tracker)):
            drivetrain.drive(output.volts)
        elif not drivetrain.stream(stage.controller, output.volts):
            self._finish(Outcome.FAULT)
        self._watch.note(stage.purpose, output)

    def _finish(self, outcome: Outcome) -> None:
        self.outcome = outcome
        if not self.arrived:
            self._fail(outcome, f"did not arrive: {outcome.value}. {CHECK}")

    def _fail(self, outcome: Outcome, reason: str, alert: bool = False) -> None:
        self.outcome = outcome
        self.drivetrain.stop()
        self.report_failure(reason)
        if alert:
            self.drivetrain.alerts.show("drive command", f"'{self._name}' {reason}.")

    def _on_error(self, error: BaseException) -> None:
        reason = f"stopped. {describe_exception(error)}".rstrip(".")
        self._fail(Outcome.FAULT, reason, alert=isinstance(error, InputError))
