"""What every path and move does first: it makes sure that it may start."""

import math

from commands.routine import running_routine
from commands.steps.drive_stages import stand_until
from commands.steps.move import Move, Stages, for_purpose
from control.outcome import Outcome, StepFailed

POSE_WAIT = 5.0  # seconds that a routine stands and waits for a camera; chosen
MAX_START_ERROR = 1.0  # metres, chosen: farther off, it is the wrong path or the wrong alliance
NO_POSE = (
    "the robot does not know where it is. Give the routine a start, as in "
    "@routine(start=(x, y, degrees)), or call reset_pose, or let a camera see a tag"
)


def depart(move: Move) -> Stages:
    if move.needs_pose:
        yield from for_purpose("waiting for a camera", _know_the_pose(move))
    move.take_over()
    pose = move.state.pose
    if move.follows_a_lost_link and not move.needs_pose and math.isnan(move.predict(pose).heading):
        raise _refusal("it cannot go on after a lost link")
    if move.start and not move.follows_a_lost_link:
        gap = pose.distance_to(*move.side.point(move.start[:2]))
        is_as_foreseen = pose.distance_to(*move.intended_start[:2]) < MAX_START_ERROR
        if gap > MAX_START_ERROR and not (move.link.has_gap and is_as_foreseen):
            raise _refusal(f"the robot is {gap:.1f} m from the path's start. Drive there first")
    move.drivetrain.alerts.clear("drive command")
    move.goal = None


def _know_the_pose(move: Move) -> Stages:
    odometry, until = move.drivetrain.odometry, move.state.time + POSE_WAIT
    if not odometry.pose_is_known and running_routine(move.drivetrain):
        yield stand_until(lambda: odometry.pose_is_known or move.state.time > until, POSE_WAIT)
    if not odometry.pose_is_known:
        raise _refusal(NO_POSE)


def _refusal(reason: str) -> StepFailed:
    return StepFailed(Outcome.REFUSED, f"did not start: {reason}")
