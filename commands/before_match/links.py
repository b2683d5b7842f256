"""How each path and move of a routine joins the next, and where their ends disagree."""

import math
from collections.abc import Iterator
from itertools import pairwise

import commands2

from commands.before_match.checks import descendants, drive_steps
from commands.follow import FollowProfile
from commands.routine import Link
from commands.scheduling.internals import deadline_of, members
from commands.steps.joining import MAX_CARRIED
from commands.steps.move import Move
from control.geometry import UNKNOWN_POSE, Pose, clamp, wrap
from control.moves.take_up import SAME_SPEED
from control.outcome import ARRIVAL_METRES

MAX_GAP, MAX_GAP_ANGLE = 0.05, math.radians(6)  # chosen: between two steps, before an alert
STEERING_OUT_TIME = 1.5  # seconds of a path to take an error out; found by trial with the scrimmage
CARRIED_FRACTION = 0.7  # of a relative step's length; derived: it then never turns by over 45°

_SIDE_BY_SIDE = (
    commands2.ParallelCommandGroup | commands2.ParallelRaceGroup | commands2.ParallelDeadlineGroup
)


def find_links(
    steps: commands2.Command, start: Pose | None
) -> tuple[dict[commands2.Command, Link], list[str]]:
    """The link of each path and move, and what is wrong with any."""
    following: dict[Move, Move] = {}
    _find_following(steps, None, following)
    troubles = [*_gaps(steps, start), *_changes_of_speed(steps, following)]
    links: dict[commands2.Command, Link] = {
        step: Link(_carried(step, following), any(step is one for one, _ in troubles))
        for step in descendants(steps)
        if isinstance(step, Move)
    }
    return links, [text for _, text in troubles if text]


def _find_following(
    command: commands2.Command, then: Move | None, following: dict[Move, Move]
) -> Move | None:
    """Notes the drive that follows each at once. Returns the one that this begins with."""
    if isinstance(command, Move):
        if then:
            following[command] = then
        return command
    inner = members(command)
    if isinstance(command, commands2.SequentialCommandGroup):
        for member in reversed(inner):
            then = _find_following(member, then, following)
        return then
    if isinstance(command, _SIDE_BY_SIDE | commands2.WrapperCommand):
        # In a plain parallel, what is alongside may be a shot that waits for the robot to arrive.
        then = None if isinstance(command, commands2.ParallelCommandGroup) else then
        firsts = [_find_following(member, then, following) for member in inner]
        return next(filter(None, firsts), None)
    return None


def _carried(step: Move, following: dict[Move, Move]) -> float:
    """A turn on the spot takes out nothing, and hands the error on."""
    after = following.get(step)
    while after and not after.travels:
        after = following.get(after)
    if after is None or step.has_own_tolerance:
        return 0.0
    if isinstance(step, FollowProfile) and step.markers.has_one_at_the_end:
        return ARRIVAL_METRES
    if isinstance(after, FollowProfile) and after.markers.first_time < STEERING_OUT_TIME:
        return ARRIVAL_METRES
    if after.needs_pose:
        return MAX_CARRIED
    length = after.predict(Pose(0.0, 0.0, 0.0)).distance_to(0.0, 0.0)
    return clamp(CARRIED_FRACTION * length if length > 0.0 else 0.0, ARRIVAL_METRES, MAX_CARRIED)


def _gaps(steps: commands2.Command, start: Pose | None) -> Iterator[tuple[Move, str]]:
    """Each path that may not start where the robot is."""
    pose, origin = start or UNKNOWN_POSE, "the routine starts"
    raced, cut_short, rolls_on = _raced(steps), None, False
    for step in drive_steps(steps):
        if step is None:
            pose, cut_short, rolls_on = UNKNOWN_POSE, None, False
            continue
        if step.start:
            name, angle = step.getName(), abs(wrap(step.start.heading - pose.heading))
            gap = pose.distance_to(*step.start[:2])
            parts = [f"{gap * 100:.0f} cm"] * (gap > MAX_GAP)
            parts += [f"{math.degrees(angle):.0f} degrees"] * (angle > MAX_GAP_ANGLE)
            if cut_short:
                text = f"'{cut_short}' can be cut short, and the robot then first drives to the"
                yield step, f"{text} start of '{name}'"
            if parts:
                yield step, f"'{name}' starts {' and '.join(parts)} from where {origin}"
            if rolls_on:  # which `_changes_of_speed` names, if it is wrong
                yield step, ""
        if step.needs_pose and step.travels:  # it ends at its goal, wherever it began
            cut_short, rolls_on = None, False
        cut_short = step.getName() if step in raced else cut_short
        rolls_on |= bool(step.speeds.end)
        pose, origin = step.predict(pose), f"'{step.getName()}' ends"


def _changes_of_speed(
    steps: commands2.Command, following: dict[Move, Move]
) -> Iterator[tuple[Move, str]]:
    for before, step in pairwise(drive_steps(steps)):
        if before is None or step is None:
            continue
        speed, (least, most, _) = before.speeds.end, step.speeds
        if following.get(before) is step:
            given = f"'{before.getName()}' ends {_speed(speed)}"
        elif not speed or least > 0.0 or most < 0.0:
            speed, given = 0.0, f"the robot stands after '{before.getName()}'"
        else:
            continue  # it may or may not have stopped meanwhile
        if abs(speed - (nearest := clamp(speed, least, most))) > SAME_SPEED:
            verb = "starts" if least == most else "can only start"
            yield step, f"{given}, and '{step.getName()}' {verb} {_speed(nearest)}"


def _speed(speed: float) -> str:
    if abs(speed) < 0.05:
        return "at rest"
    return f"at {abs(speed):.1f} m/s {'forward' if speed > 0.0 else 'backward'}"


def _raced(command: commands2.Command) -> set[commands2.Command]:
    """The steps that something beside them can end early."""
    raced = set()
    for group in descendants(command):
        if isinstance(group, commands2.ParallelRaceGroup | commands2.ParallelDeadlineGroup):
            others = [one for one in members(group) if one is not deadline_of(group)]
            raced |= {
                step for one in others if len(members(group)) > 1 for step in descendants(one)
            }
    return raced
