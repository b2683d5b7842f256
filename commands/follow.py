"""Follows a wheel profile, on the roboRIO or from the Talons' buffers."""

from collections.abc import Callable, Sequence

import commands2

from commands.drive_command import DriveCommand, is_red
from commands.markers import MarkerRunner
from control.geometry import Pose
from control.outcome import Controller, Outcome
from control.profile import WheelProfile
from control.script import Marker
from control.state import Volts
from control.tracker import Tracker
from subsystems.drivetrain import Drivetrain, Intent

FOLLOWERS = ("roborio", "talon")


def profile_intent(profile: WheelProfile) -> Intent:
    end = profile.end
    route = [Pose._make(row) for row in profile.rows[::4, :3].tolist()]
    moving = max(abs(end.left_velocity), abs(end.right_velocity)) > 0.05
    return Intent(end.pose, [*route, end.pose], profile.duration, moving)


class FollowProfile(DriveCommand):
    def __init__(
        self,
        drivetrain: Drivetrain,
        profile: WheelProfile,
        *,
        name: str = "path",
        follower: Callable[[], str] = lambda: "roborio",
        markers: Sequence[tuple[Marker, commands2.Command]] = (),
        flip: bool = True,
    ) -> None:
        super().__init__(drivetrain, name)
        self._profile = profile
        self._follower = follower
        self._flip = flip
        self._markers = MarkerRunner(markers)
        self.addRequirements(*self._markers.requirements)

    def start_pose(self) -> Pose:
        return self._profile.start.pose

    def end_pose(self, start: Pose) -> Pose:
        return self._profile.end.pose

    def begin(self) -> tuple[Controller, float]:
        drivetrain, profile = self.drivetrain, self._profile
        if self._flip and is_red():
            profile = profile.flipped(drivetrain.settings.field)
        drivetrain.show_intent(profile_intent(profile))
        self._streamed = self._follower() == "talon"
        self._tracker = Tracker(profile, drivetrain.settings, drivetrain.state)
        self._markers.restart()
        return self._tracker, profile.duration

    def execute(self) -> None:
        super().execute()
        self._markers.step(self._tracker.progress)

    def drive(self, volts: Volts) -> None:
        self.drivetrain.reference = self._tracker.reference
        if not self._streamed:
            self.drivetrain.set_volts(*volts)
        elif not self.drivetrain.stream(self._tracker, volts):
            self.outcome = Outcome.FAULT

    def end(self, interrupted: bool) -> None:
        super().end(interrupted)
        self._markers.stop()
