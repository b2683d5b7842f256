"""The [[waypoints]] of a native file, and the pieces between them."""

import cmath
import math

from control.errors import InputError
from control.geometry import Point, wrap
from paths.path import Bezier, Piece, Quintic, Turn, Waypoint, default_tangent, tangent
from treadline.readers.bounds import MAX_SECONDS
from treadline.readers.node import Node

CURVES = ("quintic", "bezier")
WAYPOINT_KEYS = (
    *("x", "y", "heading", "tangent", "name", "stop", "wait", "max_speed", "reversal", "turn"),
    *("free_heading", "curve", "guide_in", "guide_out"),
)
_MAX_DEGREES = 3600.0


def read_waypoints(
    tables: list[Node], unit: float, curve: str, backward: bool
) -> tuple[tuple[Waypoint, ...], tuple[Piece, ...]]:
    """One waypoint for each table. `curve` and `backward` are how the path sets off."""
    _check_ends(tables[0], tables[-1])
    waypoints: list[Waypoint] = []
    pieces: list[Piece] = []
    heading = 0.0  # of the nose, on leaving the waypoint before
    for index, table in enumerate(tables):
        leaves_backward = backward != table["reversal"].flag()
        if table["turn"].present:
            turn = _turn(table, tables[index - 1], heading)
            position = waypoints[-1].x, waypoints[-1].y
            pieces.append(turn)
            arriving = leaving = heading + turn.angle
            _guide_heading(table, "guide_out", position, unit, leaves_backward, leaving)
        else:
            position = table["x"].number() * unit, table["y"].number() * unit
            arriving, leaving = _headings(table, position, unit, backward, leaves_backward) or (
                (_natural_heading(tables, index, unit, backward, leaves_backward),) * 2
            )
            if index:
                before, start = tables[index - 1], (waypoints[-1].x, waypoints[-1].y)
                usual = default_tangent(start, position)
                first = tangent(heading, before["tangent"].positive(unit) or usual, backward)
                second = tangent(arriving, table["tangent"].positive(unit) or usual, backward)
                guides = _point(before["guide_out"], unit), _point(table["guide_in"], unit)
                if before["curve"].choice(CURVES, curve) == "bezier" or any(guides):
                    # A Bezier's derivative at an end is three times the way to its guide point.
                    start_guide = guides[0] or _moved(start, first, 1 / 3)
                    end_guide = guides[1] or _moved(position, second, -1 / 3)
                    pieces.append(Bezier(start_guide, end_guide, backward))
                else:
                    pieces.append(Quintic(first, second, backward))
        table["tangent"].positive()
        table["curve"].choice(CURVES, curve)
        waypoints.append(_waypoint(table, position, unit))
        heading, backward = leaving, leaves_backward
    return tuple(waypoints), tuple(pieces)


def _waypoint(table: Node, position: Point, unit: float) -> Waypoint:
    return Waypoint(
        *position,
        label=table["name"].text(),
        stop=table["stop"].flag(),
        wait=table["wait"].number(0.0, MAX_SECONDS, default=0.0),
        max_speed=table["max_speed"].positive(unit),
        free_heading=table["free_heading"].flag() if table["free_heading"].present else None,
    )


def _check_ends(first: Node, last: Node) -> None:
    if first["turn"].present:
        raise InputError("waypoint 1 has 'turn'. Give it x, y and heading, and turn in waypoint 2.")
    for table, keys in ((first, ("reversal", "guide_in")), (last, ("reversal", "guide_out"))):
        for key in keys:
            if table[key].present and table[key].value is not False:
                raise InputError(
                    f"{table.where} has '{key}', which means nothing at that end of a path. "
                    "Delete it. To set off tail first, put reversed = true at the top of the file."
                )


def _turn(table: Node, before: Node, heading: float) -> Turn:
    for key in ("x", "y", "heading", "guide_in", "free_heading"):
        if table[key].present:
            raise InputError(
                f"{table.where} has both 'turn' and '{key}'. A turn on the spot is a "
                "[[waypoints]] table of its own, after the waypoint where it happens."
            )
    if before["guide_out"].present:
        raise InputError(f"{before.where} has 'guide_out', but a turn follows. Move it there.")
    degrees = table["turn"].number(-_MAX_DEGREES, _MAX_DEGREES)
    if degrees == 0.0:
        table["turn"].refuse("an angle other than zero")
    return Turn(heading, math.radians(degrees))


def _headings(
    table: Node, position: Point, unit: float, backward: bool, leaves_backward: bool
) -> tuple[float, float] | None:
    """Where the nose points on arriving and on leaving: as written, or else by the guide points."""
    stated = None
    if table["heading"].present:
        stated = math.radians(table["heading"].number(-_MAX_DEGREES, _MAX_DEGREES))
    arriving = _guide_heading(table, "guide_in", position, unit, not backward, stated)
    leaving = _guide_heading(table, "guide_out", position, unit, leaves_backward, stated)
    known = [heading for heading in (arriving, leaving) if heading is not None]
    return (known[0], known[-1]) if known else None


def _natural_heading(
    tables: list[Node], index: int, unit: float, backward: bool, leaves_backward: bool
) -> float:
    """For a waypoint that gives none: midway between the lines from and to its neighbours."""

    def place(at: int) -> complex:
        while tables[at]["turn"].present:
            at -= 1
        return complex(tables[at]["x"].number(), tables[at]["y"].number()) * unit

    here, noses = place(index), []
    if index:
        noses.append((here - place(index - 1)) * (-1 if backward else 1))
    if index + 1 < len(tables):
        noses.append((place(index + 1) - here) * (-1 if leaves_backward else 1))
    nose = sum(way / abs(way) for way in noses if abs(way) > 1e-9)
    if abs(nose) < 1e-3:
        tables[index]["heading"].refuse("where the nose points, since its neighbours do not say")
    return cmath.phase(nose)


def _guide_heading(
    table: Node, key: str, position: Point, unit: float, behind: bool, stated: float | None
) -> float | None:
    """The heading that a guide point `behind` the robot or ahead of it gives, or else `stated`."""
    guide = _point(table[key], unit)
    if guide is None:
        return stated
    if guide == position:
        raise InputError(f"{table[key].where} lies on the waypoint itself. Move it away.")
    heading = math.atan2(guide[1] - position[1], guide[0] - position[0]) + behind * math.pi
    if stated is not None and abs(wrap(heading - stated)) > math.radians(1.0):
        raise InputError(
            f"{table[key].where} points the nose at {math.degrees(wrap(heading)):.1f} degrees, but "
            f"the heading there is {math.degrees(stated):g}. Make them agree, or delete one."
        )
    return heading


def _point(value: Node, unit: float) -> Point | None:
    if not value.present:
        return None
    if not isinstance(value.value, list) or len(value.value) != 2:
        value.refuse("a point, as [x, y]")
    x, y = (Node(item, f"A number in {value.where}").number() * unit for item in value.value)
    return x, y


def _moved(point: Point, way: Point, share: float) -> Point:
    return point[0] + way[0] * share, point[1] + way[1] * share
