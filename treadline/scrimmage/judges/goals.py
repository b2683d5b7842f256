"""What each step was asked to do, worked out apart from the robot's own code."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from control.geometry import UNKNOWN_POSE, Point, Pose, wrap
from treadline.scrimmage.steps import Step
from treadline.scrimmage.targets import StandInTarget

TURNS = "pivot", "turn_to_heading", "turn_to_point"
RELATIVE = "drive_distance", "pivot"
PLANNED = "navigate", "drive_path"
ON_THE_SPOT = 0.1  # metres to a place that need no turn toward it
INTAKE_REACH = 0.6  # metres from the centre
FACING = math.radians(5)  # past a heading by less, a turn one way need not go all the way round


class Goal(NamedTuple):
    pose: Pose  # NaN in the parts that are not judged
    leaves: Pose  # where the next step is meant to start from; NaN for wherever it is
    turning: float  # radians that it needs, or NaN if there is no telling


def goal_of(step: Step, start: Pose, end: Pose) -> Goal:
    """For a step that began at `start`. An aim's bearing is from `end`."""
    asked, side = step.asked, step.side
    if step.move in TURNS:
        return _turn(step, start, end)
    if step.move == "drive_distance":
        return Goal(start.ahead(asked["metres"]), start.ahead(asked["metres"]), 0.0)
    if profile := step.profile:
        turning = float(np.abs(np.diff(profile.rows[:, 2])).sum())
        joining = _turning(start, [profile.start.pose[:2]], profile.start.heading, "nearest")
        return Goal(profile.end.pose, profile.end.pose, turning + joining)
    if isinstance(asked.get("target"), StandInTarget):
        return _chase(step, start, end)
    if step.move in ("pursue", "drive_path"):
        places = asked.get("points") or asked["waypoints"]
    elif "x" in asked:
        places = [[asked[name] for name in ("x", "y", "degrees") if name in asked]]
    else:
        return Goal(UNKNOWN_POSE, UNKNOWN_POSE, math.nan)
    poses = [side.pose(Pose(x, y, math.radians((*rest, math.nan)[0]))) for x, y, *rest in places]
    goal, direction = poses[-1], "backward" if asked.get("backward") else asked.get("direction")
    turning = _turning(start, [pose[:2] for pose in poses], goal.heading, direction or "forward")
    is_turned = asked.get("final_turn", True) and not asked.get("end_speed")
    return Goal(goal if is_turned else goal._replace(heading=math.nan), goal, turning)


def ends_moving(step: Step) -> bool:
    return bool(step.profile.end.is_moving if step.profile else step.asked.get("end_speed"))


def _chase(step: Step, start: Pose, end: Pose) -> Goal:
    """Where there is no room for the robot, it is enough that the intake gets there."""
    target, short_by = step.asked["target"], step.asked["stop_short"]
    place = min(map(step.side.point, target.places), key=lambda one: end.distance_to(*one))
    metres = end.distance_to(*place)
    short_by = max(short_by, min(metres, INTAKE_REACH + short_by) * target.is_boxed_in)
    x, y, _ = end._replace(heading=end.bearing_to(*place)).ahead(metres - short_by)
    goal = Pose(x, y, math.nan)
    return Goal(goal, goal, _turning(start, [place], math.nan, step.asked["direction"]))


def _turn(step: Step, start: Pose, end: Pose) -> Goal:
    asked, side = step.asked, step.side
    if step.move == "pivot":
        turn = math.radians(asked["degrees"]) * (-1 if side.mirrored else 1)
    elif step.move == "turn_to_heading":
        turn = wrap(
            side.pose(Pose(0.0, 0.0, math.radians(asked["degrees"]))).heading - start.heading
        )
    else:
        bearing = end.bearing_to(*side.point((asked["x"], asked["y"])))
        turn = wrap(bearing + math.pi * asked["backward"] - start.heading)
    way = {"left": 1, "right": -1}.get(asked.get("direction", ""), 0) * (-1 if side.mirrored else 1)
    turn += way * math.tau * (turn * way < -FACING)
    heading, stays = start.heading + turn, asked.get("about", "centre") == "centre"
    leaves = (start if stays else UNKNOWN_POSE)._replace(heading=heading)
    return Goal(UNKNOWN_POSE._replace(heading=heading), leaves, abs(turn))


def _turning(start: Pose, points: list[Point], heading: float, direction: str) -> float:
    """To drive straight from each point to the next, and then face `heading`."""
    legs = [(a, b) for a, b in pairwise([start[:2], *points]) if math.dist(a, b) > ON_THE_SPOT]
    bearings = [math.atan2(b[1] - a[1], b[0] - a[0]) for a, b in legs]

    def total(backward: bool) -> float:
        headings = [start.heading, *(bearing + math.pi * backward for bearing in bearings), heading]
        return sum(abs(wrap(b - a)) for a, b in pairwise(headings) if math.isfinite(b))

    return (
        max(total(False), total(True)) if direction == "nearest" else total(direction == "backward")
    )
