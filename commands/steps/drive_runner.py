"""Runs every path and move.

A drive command is a generator of stages, each with a controller. This file alone checks the start,
chooses the pose to steer by, sends the volts, gives the verdict and catches exceptions.
"""

import math
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import dataclass, replace

from commands.driver_station.alliance import our_side
from commands.routine import running_routine
from commands.scheduling.containment import Part
from commands.steps.fallible import FallibleCommand
from commands.steps.markers import PathMarkers
from commands.steps.surroundings import surroundings_of
from control import outcome as limits
from control.diagnostics.ringing import RingingDetector
from control.diagnostics.stall import StallDetector
from control.errors import InputError, describe_exception, require_number
from control.estimation.frames import blended, seen_from
from control.following.controller import DriveController, Output
from control.following.tracker import Tracker
from control.geometry import UNKNOWN_POSE, Point, Pose
from control.outcome import Outcome, is_within
from control.settings import Settings
from subsystems.drive.status import Intent
from subsystems.drivetrain import Drivetrain

MAX_HANG = 0.5  # seconds of a hung loop after which a move is not taken up again
TIMEOUT_FACTOR = 2.5  # room for a flat battery to halve the speed; a stall ends it far sooner
TIMEOUT_MARGIN = 3.0  # seconds more, which cover the settling of a very short move
MAX_STAGES = 8  # in one loop, so that an endless generator cannot block it
MAX_RECOVERY_STD_DEV = 0.2  # metres; a robot that is less sure would plan into obstacles
LIFTED_SPEED_SCALE = 0.8  # for the rest of a stage in which the robot has lifted its wheels
POSE_WAIT = 5.0  # seconds that a routine stands and waits for a camera
NO_POSE = (
    "the robot does not know where it is. Give the routine a start, as in "
    "@routine(start=(x, y, degrees)), or call reset_pose, or let a camera see a tag"
)
CHECK = "Check for an obstacle, the encoders, and the other alerts"


@dataclass(slots=True)
class Stage:
    controller: DriveController
    seconds: float  # that it should need
    intent: Intent | None = None  # None keeps the goal of the stage before
    relative: bool = False  # to where it began, so it ignores a camera's corrections
    streamed: bool = False  # by the Talons, if the dashboard says so
    optional: bool = False  # if it fails, the verdict on the stages before it stands
    missed: Callable[[], bool] | None = None  # for a stage that does not steer by the pose
    purpose: str = "driving"  # for the log: or "joining", "planning", "trying again"


Stages = Generator[Stage, None, None]


def for_purpose(purpose: str, stages: Stages) -> Stages:
    with closing(stages):
        for stage in stages:
            yield replace(stage, purpose=purpose)


class DriveCommand(FallibleCommand):
    """`stages` is called with this command each time that it starts, and reads its `state`.

    `start` is where it must begin, if that matters. `predict` gives where it would end, from where
    it begins, for the checks before the match. Both are on the blue field. A turn on the spot,
    which can take out no error in position, does not `travel`.
    """

    def __init__(
        self,
        drivetrain: Drivetrain,
        name: str,
        stages: Callable[["DriveCommand"], Stages],
        *,
        needs_pose: bool = True,
        flip: bool = True,
        timeout: float | None = None,
        tolerance: float | None = None,
        travels: bool = True,
        start: Pose | None = None,
        predict: Callable[[Pose], Pose] = lambda _: UNKNOWN_POSE,
        markers: PathMarkers | None = None,
    ) -> None:
        super().__init__(drivetrain, name)
        self.drivetrain, self.state = drivetrain, drivetrain.state
        self.settings = drivetrain.settings.with_tolerance(tolerance)
        self.travels, self._own_tolerance = travels, tolerance is not None
        self.carries_on = False  # the next step of its routine drives, and takes out its error
        self.surroundings = surroundings_of(drivetrain)
        self.may_start_anywhere = False  # the step before it can be cut short
        self.flip, self.start, self.predict, self.markers = flip, start, predict, markers
        self.arrives_from: Pose | None = None  # where its routine leaves the robot, if not `start`
        self._make_stages, self._needs_pose = stages, needs_pose
        self._timeout = None if timeout is None else require_number("timeout", timeout, 0.02, 600.0)
        self._stages: Stages | None = None
        self._part = Part(f"'{name}'", self.getRequirements, self._on_error)
        self.addRequirements(*markers.requirements if markers else ())

    @property
    def passing(self) -> Settings:
        """For a stage that need not settle, since another follows it."""
        return self.settings.with_tolerance(
            max(self.settings.tolerance or 0.0, limits.PASSING_TOLERANCE)
        )

    @property
    def ending(self) -> Settings:
        """For its last stage."""
        return self.passing if self.carries_on and self.settings.tolerance else self.settings

    def speed_along(self, *points: Point) -> float:
        """The most that the field's ramps allow, from here through those points."""
        known = self.drivetrain.odometry.pose_is_known
        return self.surroundings.speed_along([self.state.pose[:2], *points]) if known else math.inf

    def carry_on(self) -> None:
        """A step that asks for a tolerance of its own is held to it."""
        self.carries_on = not self._own_tolerance

    def initialize(self) -> None:
        self.drivetrain.status.begin(self._name, self.settings)
        self.outcome, self._stages, self._began = None, None, self.drivetrain.state.time
        self.execute()  # at once, so that a chain of moves has no gap in it

    def execute(self) -> None:
        if self.outcome is None:
            self._part.run(self._step_or_refuse)

    def end(self, interrupted: bool) -> None:
        self.outcome = self.outcome or Outcome.INTERRUPTED
        self._part.run(self._clean_up)
        drivetrain, intent = self.drivetrain, self.drivetrain.status.intent
        drivetrain.status.end(drivetrain.state.time if self.arrived else math.nan)
        if self.arrived and intent and intent.ends_moving and running_routine(drivetrain):
            drivetrain.hand_over()
        else:
            drivetrain.stop()

    def _step(self) -> None:
        drivetrain = self.drivetrain
        if self._stages is None and not self._start():
            return
        hung = drivetrain.state.elapsed > MAX_HANG and drivetrain.state.time > self._began
        if drivetrain.odometry.tilt.has_fallen and self._began_upright:
            self._fail(Outcome.FAULT, "stopped: the robot has tipped over", alert=True)
        elif hung or not drivetrain.can_follow:
            self._finish(Outcome.FAULT)
        for _ in range(MAX_STAGES):  # the next one starts in the loop in which the last has ended
            if self.outcome is not None or not self._stage_is_over():
                break
            self._next_stage()
        if self.markers and self.outcome in (None, Outcome.SETTLED):
            self.markers.step(self.arrived)

    def _start(self) -> bool:
        drivetrain = self.drivetrain
        self.side = our_side(drivetrain, self.flip)
        if self._needs_pose and not drivetrain.odometry.pose_is_known:
            drivetrain.stop()
            if not running_routine(drivetrain) or drivetrain.state.time > self._began + POSE_WAIT:
                self._fail(Outcome.REFUSED, f"did not start: {NO_POSE}", alert=True)
            return False
        places = [self.side.point(pose[:2]) for pose in (self.start, self.arrives_from) if pose]
        gaps = [drivetrain.state.pose.distance_to(*place) for place in places]
        if gaps and not self.may_start_anywhere and min(gaps) > limits.MAX_START_ERROR:
            reason = f"the robot is {gaps[0]:.1f} m from the path's start. Drive there first"
            self._fail(Outcome.REFUSED, f"did not start: {reason}", alert=True)
            return False
        drivetrain.alerts.clear("drive command")
        self._began, self._intent = drivetrain.state.time, Intent(UNKNOWN_POSE)
        self._began_upright = not drivetrain.odometry.tilt.has_fallen  # or its gyro is askew
        self._verdict = self._standing_verdict = Outcome.SETTLED
        self._stages = self._all_stages()
        self._next_stage()
        return True

    def _all_stages(self) -> Stages:
        """A robot that knows it has missed finds a way to its goal, before its routine gives up."""
        yield from self._make_stages(self)
        routine, intent = running_routine(self.drivetrain), self._intent
        odometry, missed = self.drivetrain.odometry, self._verdict is Outcome.MISSED
        if not (routine and missed) or self._may_fail or intent.ends_moving or self._stage.relative:
            return
        if odometry.estimator.position_std_dev < MAX_RECOVERY_STD_DEV and math.isfinite(
            intent.goal.x
        ):
            with suppress(InputError):  # there is no way, so it has missed after all
                yield from for_purpose("recovering", routine.go_to(self, intent.goal))
            self._intent = intent
            self._verdict = Outcome.MISSED if self._has_missed() else Outcome.SETTLED

    def _next_stage(self) -> None:
        """Each is made from the best pose that there is."""
        assert self._stages is not None
        drivetrain = self.drivetrain
        self._frame, self.state = drivetrain.odometry.vision.frame, drivetrain.state
        try:
            self._stage = stage = next(self._stages)
        except StopIteration:
            self._finish(self._verdict)
            return
        if stage.intent:
            self._intent = stage.intent
            drivetrain.status.show_intent(stage.intent)
        allowed = TIMEOUT_FACTOR * stage.seconds / self.state.speed_scale + TIMEOUT_MARGIN
        self._deadline = self._began + self._timeout if self._timeout else self.state.time + allowed
        self._streams = stage.streamed and drivetrain.check_follower()
        self._stall, self._has_lifted = StallDetector(self.settings.model), False
        self._ringing = RingingDetector(), RingingDetector()

    def _stage_is_over(self) -> bool:
        drivetrain, stage = self.drivetrain, self._stage
        best = drivetrain.odometry.vision.frame
        if self._frame is not best and not stage.relative:
            self._frame = blended(self._frame, best, drivetrain.state)
        self.state = state = seen_from(self._frame, best, drivetrain.state)
        if self._has_lifted:
            state = replace(state, speed_scale=state.speed_scale * LIFTED_SPEED_SCALE)
        output = stage.controller.step(state)
        late = state.time > self._deadline
        if late or not stage.controller.finished:
            powered = not drivetrain.snapshot.browned_out
            if not (stalled := powered and self._stall.stalled(state, output.volts)) and not late:
                self._send(output)
                return False
            if not self._is_as_near_as_it_can_be(output):
                self._finish(Outcome.STALLED if stalled else Outcome.TIMED_OUT)
                return False
            self._verdict = self._standing_verdict = Outcome.SETTLED
            return True
        missed = (stage.missed or self._has_missed)()
        self._verdict = Outcome.MISSED if missed else Outcome.SETTLED
        self._standing_verdict = self._standing_verdict if stage.optional else self._verdict
        return True

    def _is_as_near_as_it_can_be(self, output: Output) -> bool:
        """Blocked within the tolerance of its goal, or by something that it may drive into."""
        metres = self.settings.tolerance or limits.BLOCKED_DISTANCE
        if output.final_approach and self._is_at_goal(metres, limits.BLOCKED_ANGLE):
            return self._intent.goal is not UNKNOWN_POSE
        return self._is_in_what_it_may_touch()

    def _is_in_what_it_may_touch(self) -> bool:
        goal, routine = self._intent.goal, running_routine(self.drivetrain)
        words = (*self.settings.may_touch, *(routine.may_touch if routine else ()))
        goal = goal._replace(heading=self.state.pose.heading) if math.isnan(goal.heading) else goal
        near = math.isfinite(goal.x) and self._is_at_goal(limits.MAX_CARRIED_MISS, math.inf)
        return near and self.surroundings.touches(goal, words)

    def _has_missed(self) -> bool:
        metres = limits.MAX_CARRIED_MISS if self.carries_on else limits.MAX_MISS
        metres = max(metres, 2 * (self.settings.tolerance or 0.0))
        return not self._is_at_goal(metres, limits.MAX_MISS_ANGLE)

    def _is_at_goal(self, metres: float, radians: float) -> bool:
        state = self.state if self._stage.relative else self.drivetrain.state
        intent = self._intent
        return is_within(state, intent.goal, metres, math.inf if intent.ends_moving else radians)

    def _send(self, output: Output) -> None:
        drivetrain, controller, volts = self.drivetrain, self._stage.controller, output.volts
        status, purpose = drivetrain.status, self._stage.purpose
        status.reference, status.pace = output.reference, output.pace
        (forward, turn), elapsed = self._ringing, self.state.elapsed
        if forward.step(output.feedback[0], elapsed) | turn.step(output.feedback[1], elapsed):
            drivetrain.faults.show_ringing()
        if drivetrain.guards.balance.reflex.is_lifted:
            self._has_lifted |= not self.surroundings.on_ramp(self.state.pose)
        if not (self._streams and isinstance(controller, Tracker)):
            drivetrain.drive(volts)
        elif not drivetrain.stream(controller, volts):
            self._finish(Outcome.FAULT)
        if purpose == "driving" and (guard := drivetrain.guards.cutting):
            purpose = f"the {guard} guard"
        elif purpose == "driving":
            purpose = "settling" if not output.pace else "tipping" if self._has_lifted else purpose
        status.purpose = purpose

    def _finish(self, outcome: Outcome) -> None:
        if outcome in (Outcome.STALLED, Outcome.TIMED_OUT) and self._stage.optional:
            outcome = self._standing_verdict
        if outcome is Outcome.SETTLED:
            self.outcome = outcome
        elif self.outcome is None:
            self._fail(outcome, f"did not arrive: {outcome.value}. {CHECK}")

    def _fail(self, outcome: Outcome, reason: str, alert: bool = False) -> None:
        self.outcome = outcome
        self.drivetrain.stop()
        self.report_failure(reason)
        if alert:
            self.drivetrain.alerts.show("drive command", f"'{self._name}' {reason}.")

    def _clean_up(self) -> None:
        if self._stages is not None:
            self._stages.close()
        if self.markers:
            self.markers.end(self.arrived)

    def _step_or_refuse(self) -> None:
        try:
            self._step()
        except InputError as error:  # as when no path leads to the goal
            self._on_error(error)
            self._part.stop()

    def _on_error(self, error: BaseException) -> None:
        reason = f"stopped. {describe_exception(error)}".rstrip(".")
        self._fail(Outcome.FAULT, reason, alert=isinstance(error, InputError))
