"""Treadline's own TOML files. docs/formats.md lists every key."""

import math
from collections.abc import Callable

from control.configuration.validation import require_corridor, require_tolerance
from control.errors import InputError, suggest
from control.script import MAX_BEFORE_END, EndMarker, Marker
from paths.files.units import metres_in
from paths.path import Limits, Path, Zone
from treadline.readers.bounds import check_path
from treadline.readers.decoding import parse_toml
from treadline.readers.native_waypoints import CURVES, WAYPOINT_KEYS, read_waypoints
from treadline.readers.node import Node

_OPTIONS = ("reversed", "units", "curve", "start_speed", "end_speed", "tolerance", "corridor")
_TOP_KEYS = (*_OPTIONS, "waypoints", "limits", "zones", "markers")
_LENGTH_LIMITS = ("velocity", "acceleration", "deceleration", "centripetal", "jerk")
_ANGLE_LIMITS = ("turn_rate", "angular_acceleration")
_LIMIT_KEYS = tuple(f"max_{name}" for name in (*_LENGTH_LIMITS, *_ANGLE_LIMITS, "voltage"))


def parse(text: str) -> Path:
    top = Node(parse_toml(text))
    _check_keys(top, _TOP_KEYS)
    unit = _unit(top)
    tables = top["waypoints"].items("waypoint")
    if len(tables) < 2:
        raise InputError(
            f"A path needs two waypoints, and it has {len(tables)}. "
            "Add [[waypoints]] tables, each with x, y and heading."
        )
    for table in tables:
        _check_keys(table, WAYPOINT_KEYS)
    curve = top["curve"].choice(CURVES, "quintic")
    waypoints, pieces = read_waypoints(tables, unit, curve, top["reversed"].flag())
    names = [waypoint.label for waypoint in waypoints]
    _check_keys(top["limits"], _LIMIT_KEYS)
    path = Path(
        waypoints,
        pieces,
        start_speed=top["start_speed"].number(0.0, default=0.0) * unit,
        end_speed=top["end_speed"].number(0.0, default=0.0) * unit,
        limits=_limits(top["limits"], unit),
        zones=tuple(_zone(table, names, unit) for table in top["zones"].items("zone")),
        markers=tuple(_marker(table, names, unit) for table in top["markers"].items("marker")),
        tolerance=_length(top, "tolerance", require_tolerance, unit),
        corridor=_length(top, "corridor", require_corridor, unit),
    )
    return check_path(path)


def length_unit(text: str) -> float:
    """Metres in one of the file's length units."""
    return _unit(Node(parse_toml(text)))


def _unit(top: Node) -> float:
    return metres_in(top["units"].text() or "m", "units")


def _length(
    top: Node, key: str, require: Callable[[str, object], float], unit: float
) -> float | None:
    name = key if unit == 1.0 else f"{key}, once it is turned into metres,"
    return require(name, round(top[key].number() * unit, 9)) if top[key].present else None


def _check_keys(table: Node, known: tuple[str, ...]) -> None:
    # A key belongs to the last [header] above it, so a right key in a wrong place is a common slip.
    for key in table.key_names():
        if key in known:
            continue
        place = table.where or "The top of the file"
        if key in _OPTIONS:
            hint = " To change direction here, write reversal = true." if key == "reversed" else ""
            raise InputError(
                f"{place} has '{key}'. Move it to the top of the file, above every [header].{hint}"
            )
        if key in _LIMIT_KEYS:
            hint = " For the speed at one waypoint, write max_speed." if "x" in known else ""
            raise InputError(f"{place} has '{key}'. Move it under [limits] or [[zones]].{hint}")
    table.allow_only(known)


def _limits(table: Node, unit: float) -> Limits:
    scales = dict.fromkeys(_LENGTH_LIMITS, unit) | dict.fromkeys(_ANGLE_LIMITS, math.radians(1))
    scales["voltage"] = 1.0
    return Limits(**{name: table[f"max_{name}"].positive(scale) for name, scale in scales.items()})


def _zone(table: Node, names: list[str], unit: float) -> Zone:
    _check_keys(table, ("from", "to", "replaces", *_LIMIT_KEYS))
    limits, replaces = _limits(table, unit), table["replaces"].flag()
    if not limits.given() and not replaces:
        raise InputError(f"{table.where} sets no limit. Add one, such as max_velocity = 1.0.")
    return Zone(*_range(table, names), limits, replaces)


def _marker(table: Node, names: list[str], unit: float) -> Marker:
    kinds = ("at",), ("from", "to"), ("seconds_before_end",), ("distance_before_end",)
    _check_keys(table, ("name", "run_on", *(key for kind in kinds for key in kind)))
    name, run_on = table["name"].text(), table["run_on"].flag()
    if not name.strip():
        table["name"].refuse("the name of a command")
    if sum(any(table[key].present for key in kind) for kind in kinds) != 1:
        raise InputError(
            f"{table.where} needs either 'at', or 'from' and 'to', or 'seconds_before_end', or "
            "'distance_before_end'. Give one kind."
        )
    if table["at"].present:
        return Marker(name, _place(table["at"], names), run_on=run_on)
    if not (table["from"].present or table["to"].present):
        seconds = table["seconds_before_end"].number(0.0, MAX_BEFORE_END, default=0.0)
        length = table["distance_before_end"].number(0.0, MAX_BEFORE_END / unit, default=0.0)
        return EndMarker(name, 0.0, run_on=run_on, seconds=seconds, metres=length * unit)
    if table["run_on"].flag():
        raise InputError(f"{table.where} has both 'to' and 'run_on'. Use 'at' to run on.")
    return Marker(name, *_range(table, names))


def _range(table: Node, names: list[str]) -> tuple[float, float]:
    start, end = _place(table["from"], names), _place(table["to"], names)
    if end < start:
        raise InputError(f"{table.where}'s 'to' comes before its 'from'. Swap them.")
    return start, end


def _place(value: Node, names: list[str]) -> float:
    """Files count waypoints from 1, as messages do, or name them."""
    if not isinstance(value.value, str):
        return value.number(1.0, len(names)) - 1.0
    name = value.text()
    if names.count(name) > 1 and name:
        raise InputError(f"{value.where} is '{name}', and two waypoints are called so. Rename one.")
    if name not in names or not name:
        raise InputError(
            f"{value.where} is '{name}', but no waypoint has that name. "
            f"{suggest(name, filter(None, names))} A waypoint's number goes without quotes."
        )
    return float(names.index(name))
