"""Follows a wheel profile, on the roboRIO or from the Talons' buffers."""

import logging
from collections.abc import Callable, Sequence
from functools import partial

import commands2

from commands.alliance import is_red
from commands.drive_command import DriveCommand
from commands.markers import MarkerRunner, Needs
from commands.routine import running_routine
from commands.stopping import stop_all
from control.following.motion import MOVING
from control.following.tracker import Tracker
from control.geometry import Pose
from control.moves.join import Join
from control.moves.second_try import SecondTry
from control.outcome import Controller, Outcome
from control.profile import WheelProfile
from control.script import Marker
from control.state import DriveState, Volts
from subsystems.alerts import WARNING
from subsystems.drive.status import Intent
from subsystems.drivetrain import Drivetrain

FOLLOWERS = ("roborio", "talon")
FARTHEST_START = 1.0  # metres
JOIN_SETTLING = 1.0  # seconds, for its three moves


class FollowCommand(DriveCommand):
    """Gives a tracker's volts to whichever follower the dashboard has picked."""

    on_the_field = True
    tracker: Tracker | None = None
    _tracked: WheelProfile | None = None  # until it has been driven to its end

    def track(self, profile: WheelProfile) -> Tracker:
        drivetrain, end = self.drivetrain, profile.end
        moving = max(abs(end.left_velocity), abs(end.right_velocity)) > MOVING
        drivetrain.status.show_intent(Intent(end.pose, profile.rows, profile.duration, moving))
        self._streamed = drivetrain.check_follower()
        self.tracker, self._tracked = Tracker(profile, drivetrain.settings, self.state), profile
        return self.tracker

    def try_again(self) -> bool:
        drivetrain, profile, self._tracked = self.drivetrain, self._tracked, None
        if self.tracker is None or profile is None or self.tracker.outcome is Outcome.TIMED_OUT:
            return False
        if drivetrain.status.intent is None or drivetrain.status.intent.ends_moving:
            return False
        drivetrain.odometry.frames.catch_up()
        std_dev = drivetrain.odometry.estimator.position_std_dev
        second = SecondTry(profile, drivetrain.settings, self.state, std_dev)
        if second.is_needed:
            self.switch_to(second, second.seconds)
        return second.is_needed

    def drive(self, volts: Volts) -> None:
        tracker = self.tracker if self._tracked else None
        self.drivetrain.status.show_reference(tracker.reference if tracker else None)
        if tracker is None or not self._streamed:
            self.drivetrain.set_volts(*volts)
        elif not self.drivetrain.stream(tracker, volts):
            self.outcome = Outcome.FAULT


class FollowProfile(FollowCommand):
    def __init__(
        self,
        drivetrain: Drivetrain,
        profile: WheelProfile,
        *,
        name: str = "path",
        markers: Sequence[tuple[Marker, commands2.Command]] = (),
        flip: bool = True,
    ) -> None:
        super().__init__(drivetrain, name)
        self._profile = profile
        self.flips = flip
        self._markers = MarkerRunner(markers, self._make_way, drivetrain.status.markers)
        self.runs_on = self._markers.runs_on
        self._expected: Pose | None = None
        self.addRequirements(*self._markers.requirements)

    def start_pose(self) -> Pose:
        return self._profile.start.pose

    def end_pose(self, start: Pose) -> Pose:
        return self._profile.end.pose

    def for_our_alliance(self) -> WheelProfile:
        red = self.flips and is_red(self.drivetrain)
        return self._profile.flipped(self.drivetrain.settings.field) if red else self._profile

    def expect_from(self, pose: Pose) -> None:
        self._expected = pose

    def why_not(self) -> str | None:
        start, pose, expected = self.for_our_alliance().start, self.state.pose, self._expected
        if expected and self.flips and is_red(self.drivetrain):
            expected = self.drivetrain.settings.field.flip(expected)
        gap = pose.distance_to(start.x, start.y)
        if gap <= FARTHEST_START or (
            expected and pose.distance_to(*expected[:2]) <= FARTHEST_START
        ):
            return None
        return f"the robot is {gap:.1f} m from the path's start. Drive there first"

    def begin(self) -> tuple[Controller, float]:
        profile, drivetrain = self.for_our_alliance(), self.drivetrain
        join = Join(profile.start.pose, drivetrain.settings, self.state, self._expected is not None)
        if not join.is_needed:
            return self.track(profile), profile.duration
        self._joining = join.controller()
        drivetrain.status.show_intent(Intent(profile.start.pose, (), join.seconds))
        return self, join.seconds + JOIN_SETTLING

    def step(self, state: DriveState) -> Volts:
        """Its own controller, while it makes its way to the path's start."""
        volts = self._joining.step(state)
        if self._joining.outcome is not Outcome.SETTLED:
            self.outcome = self._joining.outcome
            return volts
        profile = self.for_our_alliance()
        self.switch_to(tracker := self.track(profile), profile.duration)
        return tracker.step(state)

    def try_again(self) -> bool:
        """Not while a marker's command runs on, as it may be scoring."""
        scoring = any(marker.run_on for marker, _ in self._markers.running.entries)
        return not scoring and super().try_again()

    def initialize(self) -> None:
        self.tracker = None
        self._markers.restart()
        super().initialize()

    def execute(self) -> None:
        super().execute()
        if self._markers.any_left and self.tracker and (self.outcome is None or self.arrived):
            self._guarded(partial(self._markers.step, self.tracker.progress))

    def end(self, interrupted: bool) -> None:
        super().end(interrupted)
        if self.arrived:
            self._let_markers_run_on()
        self._guarded(self._markers.running.stop)

    def _make_way(self, needs: Needs) -> None:
        if routine := running_routine(self.drivetrain):
            routine.running_on.make_way_for(needs)

    def _let_markers_run_on(self) -> None:
        routine, lasting = running_routine(self.drivetrain), self._markers.take_those_that_run_on()
        if routine is not None:
            routine.running_on.entries += lasting
        for marker, command in () if routine else lasting:  # it has started; the rest is left
            parts = command.execute, command.end, command.isFinished
            rest = commands2.FunctionalCommand(lambda: None, *parts, *command.getRequirements())
            self.drivetrain.status.markers.end(marker.name)
            rest.setName(marker.name)
            rest.schedule()
        if cut := [f"'{m.name}'" for m, _ in self._markers.running.entries if m.end is None]:
            self.drivetrain.alerts.show(
                "cut short",
                f"The end of '{self._name}' cut short the command of marker {' and '.join(cut)}. "
                "To let it finish, use run_on.",
                WARNING,
            )

    def _guarded(self, action: Callable[[], None]) -> None:
        """A marker's mistake must cost the path, not the match. A routine has its own guard."""
        try:
            action()
        except Exception as error:
            if running_routine(self.drivetrain):
                raise
            logging.getLogger("treadline").exception("Exception in a marker")
            self.outcome, alerts = Outcome.FAULT, self.drivetrain.alerts
            stop_all(alerts)
            alerts.show(
                "marker",
                f"A marker of '{self._name}' raised {type(error).__name__}: {error}. The path was "
                "stopped. Check the console for the line.",
            )
