"""Following a path, stage by stage. `steps/drive_runner.py` turns the stages into volts."""

import math
from contextlib import suppress
from dataclasses import replace

from commands.routine import running_routine
from commands.steps.drive_runner import DriveCommand, Stage, Stages, for_purpose
from commands.steps.drive_stages import come_to_rest, turn_and_drive, turn_to
from commands.steps.markers import PathMarkers
from control.errors import InputError
from control.following.tracker import Tracker
from control.geometry import FieldSide, Pose, sign_of, wrap
from control.moves.retrace import back_and_forth
from control.moves.straight import straight_constraints
from control.profile import WheelProfile
from subsystems.drive.status import Intent
from subsystems.drivetrain import Drivetrain

FOLLOWERS = ("roborio", "talon")
# Less than these, a path steers out as it goes.
MIN_JOIN_DISTANCE = 0.15  # metres
MIN_JOIN_ANGLE, MIN_JOIN_ANGLE_MOVING = math.radians(10), math.radians(20)
MIN_RETRY, MAX_RETRY = 0.04, 0.5  # metres beside the goal: with no tolerance, and at most
RETRY_STD_DEVS = 2.0  # a smaller miss may be only the estimate's
RUN_UP, RUN_UP_PER_METRE = 0.4, 2.0  # metres to back off, and more for each metre aside


class FollowProfile(DriveCommand):
    def __init__(
        self,
        drivetrain: Drivetrain,
        profile: WheelProfile,
        name: str = "path",
        markers: PathMarkers | None = None,
        flip: bool = True,
        tolerance: float | None = None,
    ) -> None:
        def stages(move: DriveCommand) -> Stages:
            ours = self.profile_for(move.side)
            yield from for_purpose("joining", join(move, ours.start.pose))
            yield from follow(move, ours)

        start, end, self._profile = profile.start.pose, profile.end.pose, profile
        super().__init__(
            drivetrain,
            name,
            stages,
            flip=flip,
            tolerance=profile.tolerance if tolerance is None else tolerance,
            start=start,
            predict=lambda _: end,
            markers=markers,
        )

    def profile_for(self, side: FieldSide) -> WheelProfile:
        return self._profile.flipped(side.field) if side.red else self._profile


def join(move: DriveCommand, start: Pose) -> Stages:
    """To the path's start: a stop, and then a turn, a straight and a turn as needed.

    If those would hit something, its routine finds a way round.
    """

    def is_far() -> bool:
        return move.state.pose.distance_to(start.x, start.y) > MIN_JOIN_DISTANCE

    stopped, gap_is_planned = move.state.is_stopped, move.arrives_from or move.may_start_anywhere
    angle = abs(wrap(start.heading - move.state.pose.heading))
    crooked = angle > (MIN_JOIN_ANGLE if stopped else MIN_JOIN_ANGLE_MOVING)
    if not (crooked or (gap_is_planned and is_far())):
        return
    yield come_to_rest(move)
    pose, drives = move.state.pose, bool(gap_is_planned or not stopped) and is_far()
    bearing = pose.bearing_to(start.x, start.y)
    backward = abs(wrap(bearing - pose.heading)) + abs(wrap(start.heading - bearing)) > math.pi
    line = pose._replace(heading=bearing + math.pi * backward) if drives else pose
    metres = pose.distance_to(start.x, start.y) * sign_of(backward) * drives
    if (routine := running_routine(move.drivetrain)) and not move.surroundings.can_join(
        pose, line, metres, start
    ):
        with suppress(InputError):  # there is no room anywhere, so it turns where it is
            yield from routine.go_to(move, start)
            return
    if drives:
        yield from turn_and_drive(move, start[:2], backward, last=False)
    yield turn_to(move, start.heading, last=False)


def follow(move: DriveCommand, profile: WheelProfile) -> Stages:
    settings, end = move.settings, profile.end
    tracker = Tracker(profile, move.ending, move.state)
    if move.markers:
        move.markers.start(tracker)
    intent = Intent(end.pose, profile.rows, profile.duration, end.is_moving)
    stage = Stage(tracker, profile.duration, intent, streamed=True)
    yield stage if settings.pose_feedback else replace(stage, missed=lambda: False)
    scoring = move.markers and move.markers.scoring  # a marker's command that runs on
    if (
        settings.pose_feedback
        and settings.second_try
        and not (end.is_moving or scoring or move.carries_on)
    ):
        yield from for_purpose("trying again", try_again(move, profile))


def try_again(move: DriveCommand, profile: WheelProfile) -> Stages:
    """A tank drive cannot step sideways. Beside its goal, it backs up the path and returns."""
    aside = abs(profile.end.pose.offset_to(*move.state.pose[:2])[1])
    std_dev = move.drivetrain.odometry.estimator.position_std_dev
    doubt, tolerance = RETRY_STD_DEVS * std_dev, move.settings.tolerance
    if (tolerance + doubt if tolerance else max(MIN_RETRY, doubt)) < aside < MAX_RETRY:
        acceleration = straight_constraints(move.settings).acceleration
        for leg in back_and_forth(profile, RUN_UP + RUN_UP_PER_METRE * aside, acceleration) or ():
            yield Stage(Tracker(leg, move.settings, move.state), leg.duration, optional=True)
