"""Loads what FIELD names: a season, a team's obstacle file, or PathPlanner's navgrid."""

import json
import math
import pathlib
import tomllib
from collections.abc import Callable
from functools import lru_cache
from itertools import groupby
from typing import Any

from control.errors import InputError, printable, require_number, suggest
from control.geometry import Field, Pose
from control.settings import Settings
from paths.field.obstacles import (
    EDGE,
    FieldMap,
    Obstacle,
    Ramp,
    Shape,
    box,
    field_map,
    is_named,
    on_both_halves,
    short_name,
)
from paths.field.season_2026 import field_2026
from paths.files.file_names import is_name
from paths.files.text_file import read_text
from paths.files.toml_errors import describe_toml_error

PROJECT = pathlib.Path(__file__).resolve().parents[2]
FOLDERS = "", "paths", "deploy", "deploy/pathplanner"
MAX_CHARACTERS, MAX_ITEMS, MAX_COORDINATE = 250_000, 1000, 1000.0  # as for path files
MAX_CELLS, MAX_RAMPS = 250_000, 50
MAX_SLOPE = math.radians(30)
BOX_KEYS = "x", "y", "length", "width"


def load_field(settings: Settings, root: pathlib.Path = PROJECT) -> FieldMap | None:
    """Raises InputError, which names the file."""
    name = settings.FIELD
    if name is None:
        return None
    if name == "2026":
        return field_2026(settings.robot_height)
    file = next((file for at in FOLDERS if (file := root / at / name).is_file()), None)
    if file is None:
        raise InputError(
            f'constants.py: FIELD is {printable(name)!r}, which is neither "2026" nor a file in '
            "the project. Give the file's path from constants.py's folder, or None."
        )
    try:
        return _parse(read_text(file), settings.field, settings.robot_height)
    except InputError as error:
        raise InputError(printable(f"{name}: {error}")) from None


def field_or_none(settings: Settings) -> FieldMap | None:
    """For the robot, which must drive on. The pit test names a FIELD that cannot be read."""
    try:
        return load_field(settings)
    except InputError:
        return None


def unknown_obstacle(settings: Settings) -> str | None:
    """What is wrong with MAY_TOUCH, if anything is."""
    field = field_or_none(settings)
    names = [EDGE, *(one.name for one in (*field.obstacles, *field.overhead))] if field else []
    for word in settings.may_touch if field else ():
        if not any(is_named(name, [word]) for name in names):
            nearest = suggest(word, map(short_name, names))
            return f"constants.py: MAY_TOUCH has '{word}', and no obstacle is so named. {nearest}"
    return None


@lru_cache(maxsize=2)
def _parse(text: str, field: Field, robot_height: float) -> FieldMap:
    is_json = text.lstrip().startswith("{")
    if not is_json and len(text) > MAX_CHARACTERS:
        raise InputError(f"It has over {MAX_CHARACTERS:,} characters. Simplify it.")
    try:
        top = _table(json.loads(text) if is_json else tomllib.loads(text), "It")
    except RecursionError:
        raise InputError("It is nested too deeply to be an obstacle file. Check it.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(describe_toml_error(text, error)) from None
    except ValueError as error:
        raise InputError(
            f"It is not valid {'JSON' if is_json else 'TOML'}: {error}. Fix that."
        ) from None
    return _navgrid(top) if "grid" in top else _obstacle_file(top, field, robot_height)


def _obstacle_file(top: dict[str, Any], field: Field, robot_height: float) -> FieldMap:
    _allow_only(top, ("obstacles", "ramps"), "It")
    obstacles = _read_all(top, "obstacles", ("corners", "clear_height"), _shape, field)
    ramps = _read_all(top, "ramps", ("height", "top", "heading"), _ramp, field)
    if not top:
        raise InputError("It has no [[obstacles]] and no [[ramps]]. See docs/field.md.")
    if sum(len(one.corners) for one in obstacles) > 8 * MAX_ITEMS or len(ramps) > MAX_RAMPS:
        raise InputError(
            f"It has over {8 * MAX_ITEMS:,} corners or {MAX_RAMPS} ramps. Simplify it."
        )
    return field_map(field, obstacles, ramps, robot_height)


def _read_all(
    top: dict[str, Any],
    key: str,
    own_keys: tuple[str, ...],
    read: Callable[[dict[str, Any], str, str], Shape],
    field: Field,
) -> list[Shape]:
    shapes: list[Shape] = []
    for number, item in enumerate(_items(top[key], key, 1) if key in top else (), 1):
        where = f"{key[:-1]} {number}"
        table = _table(item, where)
        _allow_only(table, ("name", "both_halves", *BOX_KEYS, *own_keys), where)
        name, both = table.get("name", where), table.get("both_halves", False)
        if not (isinstance(name, str) and is_name(name)):
            raise InputError(f"{where}'s name must be short, plain text in quotes.")
        if not isinstance(both, bool):
            raise InputError(f"{where}'s both_halves must be true or false.")
        shape = read(table, name.strip() or where, where)
        shapes += on_both_halves([shape], field) if both else [shape]
    return shapes


def _box_numbers(table: dict[str, Any], where: str) -> list[float]:
    pairs = zip(BOX_KEYS, (-MAX_COORDINATE, -MAX_COORDINATE, 0.001, 0.001), strict=True)
    return [require_number(f"{where}'s {k}", table.get(k), low, MAX_COORDINATE) for k, low in pairs]


def _ramp(table: dict[str, Any], name: str, where: str) -> Ramp:
    x, y, length, width = _box_numbers(table, where)
    top = require_number(f"{where}'s top", table.get("top", 0.0), 0.0, 0.99 * length)
    heading = require_number(f"{where}'s heading", table.get("heading", 0.0), -360.0, 360.0)
    height = require_number(f"{where}'s height", table.get("height"))
    most = (length - top) / 2 * math.tan(MAX_SLOPE)
    if not 0.0 < height <= most:
        raise InputError(
            f"{where}'s height is {height:g}, but must be above 0 and at most {most:.3g} m, which "
            f"is a slope of {math.degrees(MAX_SLOPE):.0f} degrees. A steeper one is an obstacle."
        )
    return Ramp(name, Pose(x, y, math.radians(heading)), length, width, height, top)


def _shape(table: dict[str, Any], name: str, where: str) -> Obstacle:
    if ("corners" in table) == any(key in table for key in BOX_KEYS):
        raise InputError(f"{where} needs either corners, or x, y, length and width. Give one kind.")
    under = require_number(f"{where}'s clear_height", table.get("clear_height", 0.0), 0.0, 5.0)
    if "corners" not in table:
        x, y, length, width = _box_numbers(table, where)
        return box(name, x, y, length, width, under)
    corners = []
    for corner in _items(table["corners"], f"{where}'s corners", 3):
        if not isinstance(corner, list) or len(corner) != 2:
            raise InputError(f"Each of {where}'s corners must be [x, y].")
        x, y = (
            require_number(f"A corner of {where}", n, -MAX_COORDINATE, MAX_COORDINATE)
            for n in corner
        )
        corners.append((x, y))
    sides = zip(corners, [*corners[1:], corners[0]], strict=True)
    if abs(sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in sides)) < 1e-6:
        raise InputError(f"{where}'s corners enclose nothing. List them in order round it.")
    return Obstacle(name, tuple(corners), under)


def _navgrid(top: dict[str, Any]) -> FieldMap:
    size = _table(top.get("field_size"), "field_size")
    length, width = (require_number(f"field_size's {k}", size.get(k), 1.0, 100.0) for k in "xy")
    cell = require_number("nodeSizeMeters", top.get("nodesizemeters"), 0.01, 10.0)
    rows = [_items(row, "A row of grid", 1) for row in _items(top["grid"], "grid", 1)]
    if sum(map(len, rows)) > MAX_CELLS or not all(isinstance(c, bool) for r in rows for c in r):
        raise InputError(f"grid must be rows of true and false, and at most {MAX_CELLS:,} in all.")
    # Runs of cells along a row, each grown upward for as long as the rows above have it too.
    blocks, since = [], dict[tuple[int, int], int]()
    for y, row in enumerate([*rows, []]):
        groups = (list(run) for full, run in groupby(range(len(row)), row.__getitem__) if full)
        runs = {(run[0], run[-1] + 1) for run in groups}
        blocks += [(*run, since.pop(run), y) for run in sorted(since.keys() - runs)]
        since |= dict.fromkeys(runs - since.keys(), y)
    if len(blocks) > MAX_ITEMS:
        raise InputError(f"grid has over {MAX_ITEMS:,} separate blocks. Simplify it.")
    boxes = (
        box("the navgrid", *(n * cell for n in ((a + b) / 2, (c + d) / 2, b - a, d - c)))
        for a, b, c, d in blocks
    )
    return FieldMap(length, width, tuple(boxes), grown=True)


def _table(value: object, where: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{where} must be a table of keys. docs/field.md has an example.")
    return {str(key).lower(): item for key, item in value.items()}


def _items(value: object, where: str, least: int) -> list[Any]:
    if not isinstance(value, list) or not least <= len(value) <= MAX_ITEMS:
        raise InputError(f"{where} must be a list of {least} to {MAX_ITEMS:,}. See docs/field.md.")
    return value


def _allow_only(table: dict[str, Any], known: tuple[str, ...], where: str) -> None:
    for key in table.keys() - known:
        raise InputError(f"{where} has the unknown key {key[:40]!r}. {suggest(key[:40], known)}")
