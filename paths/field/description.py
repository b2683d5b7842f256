"""A season's field, or a practice room, as its TOML file describes it. See docs/field.md."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from wpimath.geometry import Rotation3d

from control.errors import InputError, require_number, shown
from control.geometry import Field, Pose
from control.tag import Tag
from paths.field.obstacles import FieldMap, Obstacle, Ramp, Shape, box, field_map, on_both_halves
from paths.field.tables import MAX_ITEMS, allow_only, as_list, as_table
from paths.files.file_names import is_name
from paths.files.text_file import read_text
from paths.files.units import metres_in

KEYS = (
    *("units", "length", "width", "symmetry", "both_halves"),
    *("obstacles", "ramps", "markings", "tags", "picture", "picture_box"),
)
BOX_KEYS = "x", "y", "length", "width"
MAX_COORDINATE, MAX_RAMPS = 1000.0, 50  # the first as for path files
MAX_SLOPE = math.radians(30)
SIZES = 1.5, 25.0  # metres: from a corridor to a gym, and so not a field's 26 feet or 318 inches
Table = dict[str, Any]


class Description:
    def __init__(self, top: Table, folder: Path, by_constants: Field) -> None:
        """`by_constants` stands in for a size or a symmetry that the file does not give."""
        allow_only(top, KEYS, "It")
        if not top:
            raise InputError(
                "It has no size, no [[obstacles]] and no [[ramps]]. See docs/field.md."
            )
        self._top, self._folder, self._units = top, folder, _text(top, "units", "m")
        self._metres = metres_in(self._units, "units")
        symmetry = _text(top, "symmetry", "mirrored" if by_constants.mirrored else "rotated")
        if symmetry not in ("rotated", "mirrored"):
            raise InputError(f'symmetry is {shown(symmetry)}, but must be "rotated" or "mirrored".')
        self._field = replace(by_constants, mirrored=symmetry == "mirrored")
        if top.keys() & {"length", "width"}:
            self._field = replace(
                self._field, length=self._size("length"), width=self._size("width")
            )

    def as_map(self, robot_height: float) -> FieldMap:
        obstacles = self._read_all("obstacles", ("corners", "clear_height"), self._shape)
        markings = self._read_all("markings", ("corners",), self._shape)
        ramps, tags = (
            self._read_all("ramps", ("height", "top", "heading"), self._ramp),
            self._tags(),
        )
        if sum(len(one.corners) for one in obstacles) > 8 * MAX_ITEMS or len(ramps) > MAX_RAMPS:
            raise InputError(
                f"It has over {8 * MAX_ITEMS:,} corners or {MAX_RAMPS} ramps. Simplify it."
            )
        shapes: list[Obstacle | Ramp] = [*obstacles, *ramps, *markings]
        places = {shape.name: shape.corners for shape in shapes}
        places |= {f"tag {tag.number}": ((tag.place[0], tag.place[1]),) for tag in tags or ()}
        return replace(
            field_map(self._field, obstacles, ramps, robot_height, markings),
            own_size=self._field,
            tags=tags,
            picture=self._picture(),
            notices=tuple(self._doubts_of_its_unit(places)),
        )

    def _size(self, key: str) -> float:
        typed = require_number(key, self._top.get(key), 0.0)
        if not SIZES[0] <= typed * self._metres <= SIZES[1]:
            fits = (
                one
                for one in ("m", "ft", "in", "cm", "mm")
                if 5.0 < typed * metres_in(one, "") < 18.0
            )
            likely = "".join(f' For {typed:g} {one}, write units = "{one}".' for one in [*fits][:1])
            raise InputError(
                f"{key} is {typed:g} {self._units}, and a field's is from {SIZES[0]:g} to "
                f"{SIZES[1]:g} m. Check its unit.{likely}"
            )
        return typed * self._metres

    def _length(
        self, name: str, value: object, least: float = -MAX_COORDINATE, most: float = MAX_COORDINATE
    ) -> float:
        """In metres, as `least` and `most` are."""
        return require_number(name, value, least / self._metres, most / self._metres) * self._metres

    def _read_all(
        self, key: str, own_keys: tuple[str, ...], read: Callable[[Table, str, str], Shape]
    ) -> list[Shape]:
        blue: list[Shape] = []
        others: list[Shape] = []
        for number, item in enumerate(as_list(self._top.get(key, []), key, 0), 1):
            where = f"{key[:-1]} {number}"
            table = as_table(item, where)
            allow_only(table, ("name", "both_halves", *BOX_KEYS, *own_keys), where)
            name = table.get("name", where)
            both = table.get("both_halves", self._top.get("both_halves", False))
            if not (isinstance(name, str) and is_name(name)):
                raise InputError(f"{where}'s name must be short, plain text in quotes.")
            if not isinstance(both, bool):
                raise InputError(f"{where}'s both_halves must be true or false.")
            (blue if both else others).append(read(table, name.strip() or where, where))
        return on_both_halves(blue, self._field) + others

    def _box(self, table: Table, where: str) -> list[float]:
        pairs = zip(BOX_KEYS, (-MAX_COORDINATE, -MAX_COORDINATE, 0.001, 0.001), strict=True)
        return [self._length(f"{where}'s {key}", table.get(key), least) for key, least in pairs]

    def _ramp(self, table: Table, name: str, where: str) -> Ramp:
        x, y, length, width = self._box(table, where)
        top = self._length(f"{where}'s top", table.get("top", 0.0), 0.0, 0.99 * length)
        heading = require_number(f"{where}'s heading", table.get("heading", 0.0), -360.0, 360.0)
        height = self._length(f"{where}'s height", table.get("height"))
        most = (length - top) / 2 * math.tan(MAX_SLOPE)
        if not 0.0 < height <= most:
            raise InputError(
                f"{where}'s height is {table['height']:g}, but must be above 0 and at most "
                f"{most / self._metres:.3g} {self._units}, which is a slope of "
                f"{math.degrees(MAX_SLOPE):.0f} degrees. A steeper one is an obstacle."
            )
        return Ramp(name, Pose(x, y, math.radians(heading)), length, width, height, top)

    def _shape(self, table: Table, name: str, where: str) -> Obstacle:
        if ("corners" in table) == any(key in table for key in BOX_KEYS):
            raise InputError(
                f"{where} needs either corners, or x, y, length and width. Give one kind."
            )
        under = self._length(f"{where}'s clear_height", table.get("clear_height", 0.0), 0.0, 5.0)
        if "corners" not in table:
            x, y, length, width = self._box(table, where)
            return box(name, x, y, length, width, under)
        corners = []
        for corner in as_list(table["corners"], f"{where}'s corners", 3):
            if not isinstance(corner, list) or len(corner) != 2:
                raise InputError(f"Each of {where}'s corners must be [x, y].")
            x, y = (self._length(f"A corner of {where}", number) for number in corner)
            corners.append((x, y))
        sides = zip(corners, [*corners[1:], corners[0]], strict=True)
        if abs(sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in sides)) < 1e-6:
            raise InputError(f"{where}'s corners enclose nothing. List them in order round it.")
        return Obstacle(name, tuple(corners), under)

    def _tags(self) -> tuple[Tag, ...] | None:
        if (given := self._top.get("tags")) is None:
            return None
        if isinstance(given, str):
            return _wpilib_layout(self._folder / given)
        tags = []
        for count, item in enumerate(as_list(given, "tags", 0), 1):
            allow_only(
                table := as_table(item, where := f"entry {count} of tags"),
                ("id", *"xyz", "heading", "pitch"),
                where,
            )
            number = int(require_number(f"The id of {where}", table.get("id"), 0, 1000))
            place = tuple(self._length(f"tag {number}'s {key}", table.get(key)) for key in "xyz")
            heading, pitch = (
                math.radians(
                    require_number(f"tag {number}'s {key}", table.get(key, usual), -360, 360)
                )
                for key, usual in (("heading", None), ("pitch", 0.0))
            )
            turn = Rotation3d(0.0, pitch, heading).getQuaternion()
            tags.append(Tag(number, place, (turn.W(), turn.X(), turn.Y(), turn.Z())))
        if len({tag.number for tag in tags}) < len(tags):
            raise InputError("Two of its tags have the same id. Give each its own.")
        return tuple(tags)

    def _picture(self) -> tuple[Path, tuple[float, ...]] | None:
        if not (name := _text(self._top, "picture", "")):
            return None
        if not name.lower().endswith((".png", ".jpg", ".jpeg")):
            raise InputError(f"picture is {shown(name)}, but must be a .png or .jpg file.")
        edges: tuple[float, ...] = 0.0, 0.0, self._field.length, self._field.width
        if "picture_box" in self._top:
            given = as_list(self._top["picture_box"], "picture_box", 1)
            edges = tuple(self._length("A number in picture_box", one) for one in given)
            if len(edges) != 4 or edges[0] >= edges[2] or edges[1] >= edges[3]:
                raise InputError("picture_box must be its [left, bottom, right, top] on the field.")
        return self._folder / name, edges

    def _doubts_of_its_unit(
        self, places: dict[str, tuple[tuple[float, float], ...]]
    ) -> Iterator[str]:
        """A notice, and no refusal, since a wall may well stand just off the field."""
        size = self._field.length, self._field.width
        for name, corners in places.items():
            x, y = (min(corner[axis] for corner in corners) for axis in (0, 1))
            if x > size[0] + 1.0 or y > size[1] + 1.0:
                yield (
                    f"'{name}' lies off the field, at ({x:g}, {y:g}) m, where the field is "
                    f'{size[0]:g} by {size[1]:g}. If the file is in inches, write units = "in" at '
                    "its top."
                )
                return
        reach = max((max(corner) for corners in places.values() for corner in corners), default=1.0)
        if reach < 0.5 and self._metres < 1.0:
            yield f"All of it lies within {reach:.2f} m of the corner. Check its units."


def _text(top: Table, key: str, usual: str) -> str:
    if not isinstance(value := top.get(key, usual), str):
        raise InputError(f"{key} is {shown(value)}, but must be text in quotes.")
    return value


def _wpilib_layout(file: Path) -> tuple[Tag, ...]:
    """It is always in metres."""
    try:
        return tuple(
            Tag(
                int(tag["ID"]),
                tuple(require_number(k, tag["pose"]["translation"][k]) for k in "xyz"),
                tuple(require_number(k, tag["pose"]["rotation"]["quaternion"][k]) for k in "WXYZ"),
            )
            for tag in json.loads(read_text(file))["tags"]
        )
    except InputError as error:
        raise InputError(f"Its tags, {file.name}: {error}") from None
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
        raise InputError(f"{file.name} is not an AprilTag layout in WPILib's JSON.") from None
