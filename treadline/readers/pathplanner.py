"""PathPlanner's .path files from 2024 on, and what they share with the older ones."""

import math
import pathlib
import re
from contextlib import suppress
from itertools import pairwise

from control.errors import InputError, Notify, shown
from control.geometry import Point
from control.script import Marker
from paths.files.text_file import read_text
from paths.path import Bezier, Limits, Path, Waypoint, Zone
from treadline.readers.bounds import check_path
from treadline.readers.command_tree import NOTHING, read_marker_command
from treadline.readers.decoding import parse_json
from treadline.readers.node import Node
from treadline.readers.source import Reading, Source
from treadline.readers.wiggles import without_wiggles

_NEWEST_YEAR = 2026
_DEFAULTS = {
    "maxVelocity": "defaultMaxVel",
    "maxAcceleration": "defaultMaxAccel",
    "maxAngularVelocity": "defaultMaxAngVel",
    "maxAngularAcceleration": "defaultMaxAngAccel",
    "nominalVoltage": "defaultNominalVoltage",
}


def read(top: Node, source: Source) -> Reading:
    version = top["version"].value
    year = re.match(r"\d{4}", version) if isinstance(version, str) else None
    if year and int(year[0]) > _NEWEST_YEAR:
        raise InputError(
            f"version is {shown(version)}, and Treadline knows PathPlanner's files up to "
            f"{_NEWEST_YEAR}. Update Treadline."
        )
    is_2024 = version is not None and not year  # which says 1.0
    tables = top["waypoints"].items("waypoint")
    last = len(tables) - 1
    start = top["idealStartingState"]
    start = start if start.present else top["previewStartingState"]
    markers = (_marker(item, last, source.notify) for item in top["eventMarkers"].items("marker"))
    path = Path(
        tuple(Waypoint(*point(item["anchor"]), item["linkedName"].text()) for item in tables),
        pieces(tables, [top["reversed"].flag()] * last),
        start_speed=abs(start["velocity"].number(default=0.0)),
        end_speed=abs(top["goalEndState"]["velocity"].number(default=0.0)),
        flexible_speeds=True,
        limits=_limits(top["globalConstraints"], is_2024),
        zones=tuple(_zone(item, last, is_2024) for item in top["constraintZones"].items("zone")),
        markers=tuple(marker for marker in markers if marker),
    )
    rotates = top["rotationTargets"].value or top["pointTowardsZones"].value
    warn_if_holonomic(source, bool(rotates))
    if top["useDefaultConstraints"].value is True:
        _warn_if_defaults_changed(source, top["globalConstraints"])
    return Reading(without_wiggles(check_path(path)))


def point(table: Node) -> Point:
    return table["x"].number(), table["y"].number()


def pieces(tables: list[Node], backward: list[bool]) -> tuple[Bezier, ...]:
    """The controls are in the order of travel even when the robot goes tail first."""
    return tuple(
        Bezier(point(start["nextControl"]), point(end["prevControl"]), tail_first)
        for (start, end), tail_first in zip(pairwise(tables), backward, strict=False)
    )


def place(value: Node, last: int) -> float:
    """The editor can leave a marker or zone past the end when a waypoint is deleted."""
    return min(max(value.number(), 0.0), float(last))


def warn_if_holonomic(source: Source, has_rotations: bool) -> None:
    """Only the project's settings know the drive type. Without them, rotations are a sign."""
    holonomic = None
    if file := _find_settings(source.file):
        try:
            mode = Node(parse_json(read_text(file)))["holonomicMode"]
            holonomic = mode.flag() if mode.present else None
        except InputError as error:
            source.notify(f"PathPlanner's {file.name} was passed over. {error}")
    if holonomic or (holonomic is None and has_rotations):
        source.notify(
            f"It {'was' if holonomic else 'seems to have been'} drawn for a holonomic (swerve) "
            "robot. A tank drive follows the curve nose first and ignores the rotations, so check "
            "its headings. Turn off Holonomic Mode in PathPlanner to see what it will do."
        )


def _warn_if_defaults_changed(source: Source, saved: Node) -> None:
    """The editor shows its new defaults at once, but PathPlannerLib drives by the file's."""
    with suppress(InputError):  # a broken settings file has its own notice
        file = _find_settings(source.file)
        editor = Node(parse_json(read_text(file)) if file else {})
        changed = [
            f"{key} is {old:g} here and {new:g} there"
            for key, default in _DEFAULTS.items()
            if editor[default].present and saved[key].present
            if not math.isclose(old := saved[key].number(), new := editor[default].number())
        ]
        if changed:
            source.notify(
                f"It uses PathPlanner's default constraints, which have changed: "
                f"{', '.join(changed)}. It is planned by its own. To use the new ones, save it "
                "again in PathPlanner."
            )


def _find_settings(file: pathlib.Path) -> pathlib.Path | None:
    folders = file.absolute().parents[:6]  # src/main/deploy/pathplanner/paths is the deepest
    for depth, folder in enumerate(folders):
        beside = [folder / "settings.json"] if depth < 2 else []
        for settings in (*beside, folder / ".pathplanner" / "settings.json"):
            if settings.is_file():
                return settings
        if (folder / "robot.py").exists():
            break
    return None


def _limits(table: Node, is_2024: bool) -> Limits:
    """In 2024, the acceleration also held in curves, and the angular limits were a swerve's."""
    if table["unlimited"].flag():
        return Limits()
    speed, acceleration = table["maxVelocity"].positive(), table["maxAcceleration"].positive()
    if is_2024:
        return Limits(
            centre_velocity=speed, centre_acceleration=acceleration, centripetal=acceleration
        )
    return Limits(
        centre_velocity=speed,
        centre_acceleration=acceleration,
        turn_rate=table["maxAngularVelocity"].positive(math.radians(1)),
        angular_acceleration=table["maxAngularAcceleration"].positive(math.radians(1)),
        voltage=table["nominalVoltage"].positive(),
    )


def _zone(table: Node, last: int, is_2024: bool) -> Zone:
    start, end = (place(table[f"{side}WaypointRelativePos"], last) for side in ("min", "max"))
    if end < start:
        raise InputError(f"{table.where} ends before it starts. Set its range in PathPlanner.")
    return Zone(start, end, _limits(table["constraints"], is_2024), replaces=True)


def _marker(table: Node, last: int, notify: Notify) -> Marker | None:
    name, step = table["name"].text(), read_marker_command(table["command"], notify)
    if not name and step in (None, NOTHING):
        notify(f"{table.where} has no name and no command, so it was left out.")
        return None
    start = place(table["waypointRelativePos"], last)
    ranged = table["endWaypointRelativePos"]
    end = max(start, place(ranged, last)) if ranged.number(default=-1.0) >= 0.0 else None
    return Marker(name or table.where, start, end, step, optional=step is None)
