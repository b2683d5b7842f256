"""PathPlanner's .path files of 2022 and 2023, which keep stops and reversals in waypoints."""

from itertools import accumulate
from operator import xor

from control.script import Marker, Step, StepKind
from paths.path import Limits, Path, Waypoint
from treadline.readers.bounds import MAX_SECONDS, check_path
from treadline.readers.node import Node
from treadline.readers.pathplanner import pieces, place, point, warn_if_holonomic
from treadline.readers.source import Reading, Source
from treadline.readers.wiggles import without_wiggles

_GROUPS: dict[str, StepKind] = {
    "parallel": "parallel",
    "sequential": "sequential",
    "paralleldeadline": "deadline",
}


def read(top: Node, source: Source) -> Reading:
    tables = top["waypoints"].items("waypoint")
    last = len(tables) - 1
    reversals = [table["isReversal"].flag() for table in tables[1:-1]]
    markers = [
        Marker(name, place(table["position"], last), optional=True)
        for table in top["markers"].items("marker")
        for name in _names(table)
    ]
    waypoints = []
    for index, table in enumerate(tables):
        at_end = index in (0, last)
        stops = table["isStopPoint"].flag()
        wait, step = _stop_event(table) if stops or at_end else (0.0, None)
        if step:
            markers.append(Marker(f"stop at {table.where}", float(index), step=step))
            source.notify(
                f"{table.where}'s stop event starts there, but the robot stands for {wait:g} s "
                "and does not wait for it to end. To wait, split the path in two."
            )
        speed = None if at_end else _speed(table)
        stop = not at_end and (stops or speed == 0.0)
        waypoints.append(
            Waypoint(*point(table["anchorPoint"]), stop=stop, wait=wait, max_speed=speed or None)
        )
    path = Path(
        tuple(waypoints),
        pieces(tables, list(accumulate(reversals, xor, initial=top["isReversed"].flag()))),
        start_speed=0.0 if waypoints[0].wait else _speed(tables[0]) or 0.0,
        end_speed=0.0 if waypoints[-1].wait else _speed(tables[-1]) or 0.0,
        flexible_speeds=True,
        limits=Limits(
            centre_velocity=top["maxVelocity"].positive(),
            centre_acceleration=top["maxAcceleration"].positive(),
            centripetal=top["maxAcceleration"].positive(),
        ),
        markers=tuple(markers),
    )
    rotates = any(table["holonomicAngle"].number(default=0.0) for table in tables)
    warn_if_holonomic(source, rotates)
    return Reading(without_wiggles(check_path(path)))


def _speed(table: Node) -> float | None:
    speed = table["velOverride"].number(default=-1.0)
    return speed if speed >= 0.0 else None


def _names(table: Node) -> list[str]:
    items = table["names"].items("name") or [table["name"]]
    names = (Node(item.value, f"A name in {table.where}").text() for item in items)
    return [name for name in names if name]


def _stop_event(table: Node) -> tuple[float, Step | None]:
    """How long the robot stands at a stop point, and what it starts there."""
    event = table["stopEvent"]
    wait = (event if event.present else table)["waitTime"].number(0.0, MAX_SECONDS, default=0.0)
    commands = tuple(Step("named", name) for name in _names(event))
    if not commands:
        return wait, None
    step = Step(_GROUPS[event["executionBehavior"].choice(_GROUPS, "parallel")], children=commands)
    timer = Step("wait", seconds=wait)
    match event["waitBehavior"].choice(("none", "before", "after", "deadline", "minimum"), "none"):
        case "none":
            return 0.0, step
        case "before":
            return wait, Step("sequential", children=(timer, step))
        case "deadline":
            return wait, Step("deadline", children=(timer, step))
        case _:
            return wait, step
