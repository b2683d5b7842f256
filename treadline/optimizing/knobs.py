"""What may be changed in a native path file, and the file or path that a change gives."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import tomlkit
from tomlkit.items import InlineTable

from control.geometry import Point
from paths.path import Path, Turn, default_tangent
from treadline.readers import native
from treadline.readers.decoding import parse_toml
from treadline.readers.native_waypoints import CURVES, read_waypoints
from treadline.readers.node import Node

Edits = dict[tuple[int, str], Any]  # the new value for a waypoint's index and key
Setting = tuple[float | None, ...]  # one for each knob; None leaves the file's value alone

_GUIDES = ("guide_in", "guide_out")


@dataclass(frozen=True, slots=True)
class Knob:
    """Set to s, it multiplies a length by e to the s, or turns a heading by s radians."""

    waypoint: int
    key: Literal["tangent", "guide_in", "guide_out", "heading"]


class Knobs:
    def __init__(self, text: str) -> None:
        self.path = native.parse(text)
        self._text, self._unit = text, native.length_unit(text)
        self._top = Node(parse_toml(text))
        self._tables: list[dict[str, Any]] = [
            {key: table[key].value for key in table.key_names()}
            for table in self._top["waypoints"].items("waypoint")
        ]
        self.all: list[Knob] = []
        for index, table in enumerate(self._tables):
            if self._tangents(index):
                self.all.append(Knob(index, "tangent"))
            self.all += [Knob(index, key) for key in ("guide_in", "guide_out") if key in table]
            if self.path.waypoints[index].free_heading:
                self.all.append(Knob(index, "heading"))

    def edits(self, setting: Setting) -> Edits:
        """Values are rounded as they will be written, so the file gives the time that was found."""
        edits: Edits = {}
        turned = {knob: by for knob, by in zip(self.all, setting, strict=True) if by is not None}
        for index, table in enumerate(self._tables):
            if (by := turned.get(Knob(index, "tangent"))) is not None:
                lengths = self._tangents(index)
                usual = math.prod(lengths) ** (1 / len(lengths))
                edits[index, "tangent"] = float(f"{usual * math.exp(by):.4g}")
            degrees = round(math.degrees(turned.get(Knob(index, "heading"), 0.0)), 2)
            if degrees and "heading" in table:
                edits[index, "heading"] = round(table["heading"] + degrees, 6)
            if degrees and "turn" in (following := [*self._tables, {}][index + 1]):
                # So that it ends as before.
                edits[index + 1, "turn"] = round(following["turn"] - degrees, 6)
            for knob in (Knob(index, "guide_in"), Knob(index, "guide_out")):
                if knob.key in table and (degrees or knob in turned):
                    edits[index, knob.key] = self._guide(knob, turned.get(knob, 0.0), degrees)
        return edits

    def path_with(self, edits: Edits) -> Path:
        tables = [dict(table) for table in self._tables]
        for (index, key), value in edits.items():
            tables[index][key] = value
        waypoints, pieces = read_waypoints(
            Node(tables).items("waypoint"),
            self._unit,
            self._top["curve"].choice(CURVES, "quintic"),
            self._top["reversed"].flag(),
        )
        return replace(self.path, waypoints=waypoints, pieces=pieces)

    def text_with(self, edits: Edits) -> str:
        """The file with these values changed, and its comments and layout as they were."""
        document = tomlkit.parse(self._text)
        tables: Any = document[_spelling(document, "waypoints")]
        for (index, key), value in edits.items():
            table = tables[index]
            if key in self._tables[index] or isinstance(table, InlineTable):
                table[_spelling(table, key)] = value
            else:  # tomlkit would put it below any comment that introduces the next table
                trivia = table.item(list(table)[-1]).trivia
                trivia.trail = f"\n{trivia.indent}{key} = {value}{trivia.trail}"
        return document.as_string()

    def was(self, index: int, key: str) -> Any:
        return self._tables[index].get(key)

    def _tangents(self, index: int) -> list[float]:
        """The lengths, in the file's unit, on each side where `tangent` shapes the curve."""
        table, lengths = self._tables[index], []
        for piece, guide in zip((index - 1, index), _GUIDES, strict=True):
            drawn = 0 <= piece < len(self.path.pieces)
            if drawn and not isinstance(self.path.pieces[piece], Turn) and guide not in table:
                usual = default_tangent(self._position(piece), self._position(piece + 1))
                lengths.append(table.get("tangent", usual))
        return lengths

    def _position(self, index: int) -> Point:
        waypoint = self.path.waypoints[index]
        return waypoint.x / self._unit, waypoint.y / self._unit

    def _guide(self, knob: Knob, stretch: float, degrees: float) -> list[float]:
        anchor = complex(*self._position(knob.waypoint))
        handle = complex(*self._tables[knob.waypoint][knob.key]) - anchor
        guide = anchor + handle * math.e ** complex(stretch, math.radians(degrees))
        return [round(guide.real, 6), round(guide.imag, 6)]


def _spelling(table: Any, key: str) -> str:
    """The key as the file has it, since any letter case is accepted."""
    return next((str(name) for name in table if name.lower() == key), key)
