"""The one way to a pose that no path leads to: for joins, second tries, recoveries and `navigate`.

It keeps to the step's own limits, and to the room that the field's obstacles leave.
"""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from commands.steps.drive_stages import (
    come_to_rest,
    limits_of,
    stand_until,
    straight_to,
    track,
    track_profile,
    turn_to,
)
from commands.steps.move import Move, Stage, Stages
from control.errors import InputError
from control.following.settling import MIN_DISTANCE, settling_angle
from control.following.tracker import Tracker
from control.geometry import Pose, wrap
from control.moves.drive_to_point import LATERAL_TOLERANCE
from control.moves.retrace import back_and_forth
from control.moves.straight import straight
from control.outcome import Outcome, StepFailed
from control.profile import WheelProfile
from paths.background import Job
from paths.field.navigator import CAREFUL_SPEED
from paths.field.ramps import USUAL_SPEED
from paths.path import Limits, Path
from paths.planner import plan

# Found by trial with the scrimmage, and suites `moves` and `speed`.
NEARBY = 1.0  # metres; farther off, a planned curve is quicker than turns and a straight
PIROUETTE = math.radians(100)  # of turning beyond what the goal's heading needs
MAX_ASIDE = 0.5  # metres that a back-and-forth can take out
RUN_UP, RUN_UP_PER_METRE = 0.4, 2.0  # metres to back off, and more for each metre aside
MAX_ASKEW = math.radians(8)  # that a straight steers out as it goes
PLANNING_TIME = 2.0  # seconds to allow for planning, before the timeout's own margin


class NoWay(StepFailed):
    def __init__(self, reason: str) -> None:
        super().__init__(Outcome.REFUSED, f"cannot get there. {reason}".rstrip("."))


def reach(move: Move, goal: Pose, last: bool = True, came_by: WheelProfile | None = None) -> Stages:
    """A part of `goal` that is NaN is left open. Raises NoWay. `came_by` is a path that ends there,
    and so is known to be clear."""
    if not move.state.is_stopped:
        yield come_to_rest(move)
    pose, has_heading = move.state.pose, math.isfinite(goal.heading)
    settings = move.final_settings if last else move.intermediate_settings
    near, angle = settings.tolerance or 0.0, settling_angle(settings)
    if not pose.distance_to(goal.x, goal.y) > max(near, MIN_DISTANCE):
        if not abs(wrap(goal.heading - pose.heading)) > angle:
            return
        if move.surroundings.clear_turn(pose, goal.heading) is not None:
            yield turn_to(move, goal.heading, last=last)
            return
        goal = goal.filled_from(pose)
    elif came_by and (stages := _along_the_path(move, came_by)):
        yield from stages
        return
    elif stages := _short_way(move, goal, near, last):
        yield from stages
        if has_heading and abs(wrap(goal.heading - move.state.pose.heading)) > angle:
            yield turn_to(move, goal.heading, goal[:2] if settings.body else None, last)
        return
    if not has_heading:
        goal = goal._replace(heading=pose.bearing_to(goal.x, goal.y))
    yield from _round_the_obstacles(move, goal, last)


def plan_and_track(move: Move, draw: Callable[[], Path | None], last: bool = True) -> Stages:
    """It stands while it plans, a little in each loop."""
    settings = replace(move.settings, ramp_speed=move.settings.ramp_speed or USUAL_SPEED)
    own = move.limits if move.travels else None

    def work() -> WheelProfile | None:
        if (path := draw()) and own:
            rates = {"acceleration": own.acceleration, "deceleration": own.deceleration}
            path = replace(path, limits=Limits(velocity=own.speed, **rates))
        return plan(path, settings) if path else None

    with closing(Job(work)) as job:
        yield replace(stand_until(job.take_turn, PLANNING_TIME), purpose="planning")
    if profile := job.result:
        yield track_profile(move, profile, profile, last)


def _round_the_obstacles(move: Move, goal: Pose, last: bool) -> Stages:
    navigator, pose = move.surroundings.navigator, move.state.pose
    assert navigator is not None  # on an open floor there is always a short way
    try:
        yield from plan_and_track(move, lambda: navigator.path(pose, goal), last)
    except InputError as error:
        raise NoWay(str(error)) from None


def _short_way(move: Move, goal: Pose, near: float, last: bool) -> Stages | None:
    """To the goal's place with no planning, by the least turning that is clear."""
    pose, field = move.state.pose, move.surroundings
    ahead, aside = pose.offset_to(goal.x, goal.y)
    distance, bearing = math.hypot(ahead, aside), pose.bearing_to(goal.x, goal.y)
    headings = sorted((bearing, bearing + math.pi), key=lambda way: _detour(pose, way, goal))
    if abs(aside) < max(near / 2, LATERAL_TOLERANCE):
        headings.insert(0, pose.heading)
    clear = (way for way in headings if field.can_drive(pose, way, goal))
    heading = next(clear, None)
    detour = math.inf if heading is None else _detour(pose, heading, goal)
    if distance > NEARBY and field.navigator:
        is_in_line = heading is not None and abs(wrap(heading - pose.heading)) < MAX_ASKEW
        is_plain = move.speed_along(goal[:2]) == math.inf and not field.is_tight(goal)
        if not (is_in_line and is_plain and detour < PIROUETTE):
            return None
    elif detour > PIROUETTE and distance < NEARBY:
        most_aside = MAX_ASIDE if heading is None else MAX_ASIDE / 2  # then a pirouette is quicker
        if stages := _back_and_forth(move, goal, most_aside, last):
            return stages
    return None if heading is None else _turn_and_straight(move, heading, goal, last)


def _detour(pose: Pose, heading: float, goal: Pose) -> float:
    """Radians more than the goal needs, if it drives there at that heading."""
    first = abs(wrap(heading - pose.heading))
    if math.isnan(goal.heading):
        return first
    return first + abs(wrap(goal.heading - heading)) - abs(wrap(goal.heading - pose.heading))


def _turn_and_straight(move: Move, heading: float, goal: Pose, last: bool) -> Stages:
    if abs(wrap(heading - move.state.pose.heading)) > settling_angle(move.settings):
        yield turn_to(move, heading, last=False)
    speed = CAREFUL_SPEED if move.surroundings.is_tight(goal) else math.inf
    yield straight_to(move, goal[:2], speed, last=last)


def _back_and_forth(move: Move, goal: Pose, most_aside: float, last: bool) -> Stages | None:
    """A tank drive cannot step sideways. It drives off along the goal's line, and steers back."""
    pose, field = move.state.pose, move.surroundings
    ahead, aside = goal.offset_to(pose.x, pose.y)
    if not abs(aside) < most_aside:
        return None
    run_up = max(RUN_UP + RUN_UP_PER_METRE * abs(aside), abs(ahead))
    ways = (1.0, -1.0) if ahead > run_up / 2 else (-1.0, 1.0)  # ahead may be what it scores in
    clear = (way for way in ways if field.can_shunt(pose, goal, way * run_up))
    if (way := next(clear, None)) is None:
        return None

    def stages() -> Stages:
        if abs(wrap(goal.heading - pose.heading)) > MAX_ASKEW:
            yield turn_to(move, goal.heading, last=False)
        for end in way * run_up, 0.0:
            along, _ = goal.offset_to(*move.state.pose[:2])
            limits = limits_of(move).at_most(move.speed_along(goal.ahead(end)[:2]))
            line = straight(goal.ahead(along), end - along, limits, move.state.speed)
            yield track(move, line, last and not end)

    return stages()


def _along_the_path(move: Move, path: WheelProfile) -> Stages | None:
    """A back-and-forth that goes only where the robot has just been."""
    ahead, aside = path.end.pose.offset_to(*move.state.pose[:2])
    run_up = RUN_UP + RUN_UP_PER_METRE * abs(aside)
    legs = back_and_forth(path, run_up, limits_of(move).acceleration)
    if legs is None or math.hypot(ahead, aside) > MAX_ASIDE:
        return None
    return (Stage(Tracker(leg, move.settings, move.state), leg.duration) for leg in legs)
