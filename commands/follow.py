"""A path's life, stage by stage. `steps/drive_runner.py` turns the stages into volts."""

import math
from contextlib import suppress
from dataclasses import replace

from commands.routine import running_routine
from commands.steps.drive_runner import DriveCommand
from commands.steps.drive_stages import limits_of, track_profile
from commands.steps.joining import join, steer_back, time_to_join
from commands.steps.markers import NOT_BEGUN, PathMarkers
from commands.steps.move import ANY_SPEED, Move, Speeds, Stages, for_purpose
from commands.steps.reach import MAX_ASIDE, NoWay, reach
from control.geometry import FieldSide
from control.moves.bending import on_side
from control.moves.straight import straight_constraints
from control.moves.take_up import taken_up
from control.outcome import ANYWHERE, Contact, Goal
from control.profile import Reference, WheelProfile
from subsystems.drivetrain import Drivetrain

FOLLOWERS = ("roborio", "talon")
# Found by trial with suite `speed`.
MIN_SECOND_TRY = 0.04  # metres beside the goal, with no tolerance
SECOND_TRY_STD_DEVS = 2.0  # a smaller miss may be only the estimate's
MIN_OWN_SPEED = 0.5  # m/s; a path that never gets so fast is only short


class FollowProfile(DriveCommand):
    def __init__(
        self,
        drivetrain: Drivetrain,
        profile: WheelProfile,
        name: str = "path",
        markers: PathMarkers | None = None,
        flip: bool = True,
        tolerance: float | None = None,
        resume: bool = False,
    ) -> None:
        start, end = profile.start, profile.end
        fastest = max(float(abs(profile.rows[:, 4::3]).max()), MIN_OWN_SPEED)
        speeds = ANY_SPEED if resume else Speeds(start.speed, start.speed)
        super().__init__(
            drivetrain,
            name,
            self._life,
            flip=flip,
            tolerance=profile.tolerance if tolerance is None else tolerance,
            limits=straight_constraints(drivetrain.settings).at_most(fastest),
            start=None if resume else start.pose,
            predict=lambda _: end.pose,
            speeds=speeds._replace(end=end.speed),
        )
        self._profile, self.resumes = profile, resume
        self._by_side: dict[FieldSide, WheelProfile] = {}
        self.markers = markers or PathMarkers(drivetrain, name, profile.duration, ())
        self.addRequirements(*self.markers.requirements)

    def profile_for(self, side: FieldSide) -> WheelProfile:
        """The dashboard asks before the match, so the loop finds it ready."""
        if side not in self._by_side:
            self._by_side[side] = on_side(self._profile, side, self.settings.model.track_width)
        return self._by_side[side]

    def _life(self, move: Move) -> Stages:
        path, self.goal = self.profile_for(self.side), ANYWHERE
        time = self._skip_what_is_behind(path)
        if time or self.resumes:
            latest = max(self.markers.next_time, time)
            yield from for_purpose("joining", steer_back(move, path, time, latest))
            time = time_to_join(move, path, time, latest)
        yield from for_purpose("joining", join(move, path, time))

        self.goal = _goal_at(path.end)
        rest = taken_up(path, time, self.state, limits_of(move))
        stage = track_profile(move, path, rest)
        self.markers.follow(stage.controller, rest)
        yield stage

        if not self.settings.pose_feedback:
            self.goal = replace(self.goal, judged_by="nothing")
        elif self._is_worth_a_second_try(path):
            with suppress(NoWay):
                yield from for_purpose("trying again", reach(move, path.end.pose, came_by=path))

    def _skip_what_is_behind(self, path: WheelProfile) -> float:
        """Returns the time of the path from which it is still to be driven."""
        routine, time, left_at = running_routine(self.drivetrain), 0.0, NOT_BEGUN
        if routine and (self.resumes or self.follows_a_lost_link):
            left_at = routine.progress.get(self._name, NOT_BEGUN)
        if self.follows_a_lost_link and left_at != NOT_BEGUN:  # it owes every marker
            time = max(left_at, 0.0)
        elif self.resumes:
            time = path.time_nearest(self.state.pose, max(left_at, 0.0))
        self.markers.skip_to(time, left_at)
        return time

    def _is_worth_a_second_try(self, path: WheelProfile) -> bool:
        """It is surely beside its goal, and no later step will take that out."""
        aside = abs(path.end.pose.offset_to(*self.state.pose[:2])[1])
        doubt = SECOND_TRY_STD_DEVS * self.drivetrain.odometry.estimator.position_std_dev
        tolerance = self.settings.tolerance
        near = tolerance + doubt if tolerance else max(MIN_SECOND_TRY, doubt)
        is_beside = max(near, self.link.carried) < aside < MAX_ASIDE
        may_leave = self.contact is Contact.FREE and not self.markers.are_running_on
        return is_beside and may_leave and self.settings.second_try and not path.end.is_moving

    def execute(self) -> None:
        if self.outcome is None:
            self._part.run(self._step)
            if self.markers.first_time < math.inf and (self.outcome is None or self.arrived):
                self._part.run(self.markers.step, self.arrived)

    def end(self, interrupted: bool) -> None:
        if routine := running_routine(self.drivetrain):
            routine.progress[self._name] = NOT_BEGUN if self.arrived else self.markers.progress
        self._part.run(self.markers.end, self.arrived)
        super().end(interrupted)


def _goal_at(end: Reference) -> Goal:
    """The heading of one that ends moving is the next step's to settle."""
    if not end.is_moving:
        return Goal(end.pose)
    return Goal(end.pose, "place", max(abs(end.left_velocity), abs(end.right_velocity)))
