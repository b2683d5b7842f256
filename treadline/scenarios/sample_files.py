"""One route, written as each editor would save it. The benchmark and the tests read these."""

import json
import math
from typing import Any

from wpimath.geometry import Pose2d
from wpimath.trajectory import Trajectory, TrajectoryConfig, TrajectoryGenerator, TrajectoryUtil

ROUTE = ((1.5, 2.0, 0.0), (4.5, 3.5, 40.0), (7.5, 5.0, 0.0), (10.5, 3.5, -45.0))  # x, y, degrees

_TANGENT = 3.6  # metres
_FIELD_WIDTH = 8.2296  # of the field that the PathWeaver project names
_CHOREO_TRACK = 0.56
_CHOREO_STEP = 0.05  # seconds


def sample_files() -> dict[str, str]:
    """The text of each file, by a name that says its format."""
    return {
        "native.toml": _native(),
        "pathplanner.path": json.dumps(_pathplanner(), indent=2),
        "pathplanner_2023.path": json.dumps(_pathplanner_2023(), indent=2),
        "pathweaver.path": _pathweaver(),
        "choreo.traj": json.dumps(_choreo()),
        "trajectory.wpilib.json": TrajectoryUtil.serializeTrajectory(_trajectory()),
        "pathweaver.json": json.dumps(
            {"lengthUnit": "Meter", "maxVelocity": 2.5, "gameName": "Rapid React"}, indent=2
        ),
    }


def _along(degrees: float, length: float) -> tuple[float, float]:
    return length * math.cos(math.radians(degrees)), length * math.sin(math.radians(degrees))


def _native() -> str:
    return "\n".join(
        f"[[waypoints]]\nx = {x}\ny = {y}\nheading = {degrees}\ntangent = {_TANGENT}\n"
        for x, y, degrees in ROUTE
    )


def _pathweaver() -> str:
    lines = ["X,Y,Tangent X,Tangent Y,Fixed Theta,Reversed,Name"]
    for x, y, degrees in ROUTE:
        numbers = (x, y - _FIELD_WIDTH, *_along(degrees, _TANGENT))
        lines.append(",".join(f"{number:.6f}" for number in numbers) + ",true,false,")
    return "\n".join(lines) + "\n"


def _anchors(key: str) -> list[dict[str, Any]]:
    waypoints: list[dict[str, Any]] = []
    for x, y, degrees in ROUTE:
        dx, dy = _along(degrees, _TANGENT / 3)
        before, after = {"x": x - dx, "y": y - dy}, {"x": x + dx, "y": y + dy}
        waypoints.append({key: {"x": x, "y": y}, "prevControl": before, "nextControl": after})
    waypoints[0]["prevControl"] = waypoints[-1]["nextControl"] = None
    return waypoints


def _pathplanner() -> dict[str, Any]:
    limits = {"maxVelocity": 2.5, "maxAcceleration": 2.0, "maxAngularVelocity": 540.0}
    limits |= {"maxAngularAcceleration": 720.0, "nominalVoltage": 12.0, "unlimited": False}
    zone = {"minWaypointRelativePos": 2.0, "maxWaypointRelativePos": 2.5}
    marker = {"name": "intake", "waypointRelativePos": 1.5, "endWaypointRelativePos": 2.5}
    return {
        "version": "2025.0",
        "waypoints": _anchors("anchor"),
        "constraintZones": [{**zone, "constraints": {**limits, "maxVelocity": 1.5}}],
        "eventMarkers": [{**marker, "command": {"type": "named", "data": {"name": "intake"}}}],
        "globalConstraints": limits,
        "goalEndState": {"velocity": 0, "rotation": 0},
        "idealStartingState": {"velocity": 0, "rotation": 0},
        "reversed": False,
    }


def _pathplanner_2023() -> dict[str, Any]:
    extras = {"holonomicAngle": 0, "isReversal": False, "velOverride": None, "isStopPoint": False}
    return {
        "waypoints": [waypoint | extras for waypoint in _anchors("anchorPoint")],
        "maxVelocity": 2.5,
        "maxAcceleration": 2.0,
        "isReversed": None,
        "markers": [{"position": 1.5, "names": ["intake"]}],
    }


def _trajectory() -> Trajectory:
    poses = [Pose2d(x, y, math.radians(degrees)) for x, y, degrees in ROUTE]
    return TrajectoryGenerator.generateTrajectory(poses, TrajectoryConfig(1.8, 1.5))


def _choreo() -> dict[str, Any]:
    trajectory = _trajectory()
    steps = round(trajectory.totalTime() / _CHOREO_STEP)
    samples = []
    for step in range(steps + 1):
        time = trajectory.totalTime() * step / steps
        state = trajectory.sample(time)
        turn_rate = state.velocity * state.curvature
        sample = {
            "t": time,
            "x": state.pose.x,
            "y": state.pose.y,
            "heading": state.pose.rotation().radians(),
            "vl": state.velocity - turn_rate * _CHOREO_TRACK / 2,
            "vr": state.velocity + turn_rate * _CHOREO_TRACK / 2,
            "omega": turn_rate,
            **dict.fromkeys(("al", "ar"), state.acceleration),
            **dict.fromkeys(("alpha", "fl", "fr"), 0.0),
        }
        samples.append({key: round(value, 5) for key, value in sample.items()})
    when = {"target": 0, "targetTimestamp": 0.0, "offset": {"exp": "2 s", "val": 2.0}}
    return {
        "name": "choreo",
        "version": 3,
        "trajectory": {"sampleType": "Differential", "samples": samples, "splits": [0]},
        "events": [{"name": "intake", "from": when, "event": None}],
    }
