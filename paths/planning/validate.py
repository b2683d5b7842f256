"""Refuses a drawn path whose numbers make no sense, before any geometry is done."""

import math

from control.errors import InputError, require_number
from paths.path import Bezier, Path, Quintic, Turn

MAX_COORDINATE = 10_000.0  # m, for any coordinate or tangent
MAX_DURATION = 600.0  # s
_SAME_POINT = 1e-4  # m


def validate(path: Path) -> None:
    count = len(path.pieces)
    if len(path.waypoints) < 2:
        raise InputError("A path needs at least two waypoints. Add one.")
    if count != len(path.waypoints) - 1:
        raise InputError(f"The path has {count} pieces, but needs one between each two waypoints.")
    for number, waypoint in enumerate(path.waypoints, 1):
        require_number(f"The x of waypoint {number}", waypoint.x, -MAX_COORDINATE, MAX_COORDINATE)
        require_number(f"The y of waypoint {number}", waypoint.y, -MAX_COORDINATE, MAX_COORDINATE)
        require_number(f"The wait at waypoint {number}", waypoint.wait, 0.0, MAX_DURATION)
        if waypoint.max_speed is not None:
            require_number(f"The top speed at waypoint {number}", waypoint.max_speed, 0.0)
    for index in range(count):
        _validate_piece(path, index)
    require_number("The start speed", path.start_speed, 0.0, 1000.0)
    require_number("The end speed", path.end_speed, 0.0, 1000.0)
    for number, zone in enumerate(path.zones, 1):
        require_number(f"The start of zone {number}", zone.start, 0.0, count)
        require_number(f"The end of zone {number}", zone.end, zone.start, count)
    for marker in path.markers:
        require_number(f"The place of marker '{marker.name}'", marker.start, 0.0, count)
        if marker.end is not None:
            require_number(f"The end of marker '{marker.name}'", marker.end, marker.start, count)


def _validate_piece(path: Path, index: int) -> None:
    piece, (start, end) = path.pieces[index], path.waypoints[index : index + 2]
    gap = math.hypot(end.x - start.x, end.y - start.y)
    if isinstance(piece, Turn):
        name = f"The turn at {path.describe(index)}"
        require_number(f"{name} starts at a heading that", piece.start_heading, -1e6, 1e6)
        require_number(f"{name}, in radians,", piece.angle, -100 * math.pi, 100 * math.pi)
        if gap > _SAME_POINT:
            raise InputError(f"{name} is on the spot, so {path.describe(index + 1)} must be there.")
        if abs(piece.angle) < 1e-6:
            raise _repeated(path, index)
        return
    ends = (
        (piece.start_tangent, piece.end_tangent)
        if isinstance(piece, Quintic)
        else (piece.start_guide, piece.end_guide)
    )
    if gap < _SAME_POINT and not _is_loop(path, index):
        raise _repeated(path, index)
    for at, (x, y) in enumerate(ends, index):
        if not math.hypot(x, y) <= 2 * MAX_COORDINATE:
            raise InputError(
                f"The tangent at {path.describe(at)} is ({x:g}, {y:g}), but must be finite and "
                f"under {MAX_COORDINATE:g} m."
            )
        if isinstance(piece, Quintic) and math.hypot(x, y) < 1e-6:
            raise InputError(
                f"The tangent at {path.describe(at)} has no length, so it gives no heading. "
                "Make it about as long as the distance to the next waypoint."
            )


def _is_loop(path: Path, index: int) -> bool:
    """Whether a Bezier that ends where it starts encloses any ground."""
    piece, start = path.pieces[index], path.waypoints[index]
    if not isinstance(piece, Bezier):
        return False
    (x1, y1), (x2, y2) = piece.start_guide, piece.end_guide
    return abs((x1 - start.x) * (y2 - start.y) - (y1 - start.y) * (x2 - start.x)) > 0.01


def _repeated(path: Path, index: int) -> InputError:
    return InputError(
        f"There is nothing to drive from {path.describe(index)} to {path.describe(index + 1)}: "
        "they are the same point. Move or remove one of them."
    )
