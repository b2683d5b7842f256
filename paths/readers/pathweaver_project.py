"""pathweaver.json: the only place that has a PathWeaver path's units and field."""

import os
import pathlib
import re
from collections.abc import Iterator
from dataclasses import dataclass

from control.errors import InputError
from paths.path import Limits
from paths.readers.decoding import parse_json, read_text
from paths.readers.messages import about
from paths.readers.node import Node
from paths.readers.source import Facts, child, entries
from paths.readers.units import FOOT, metres_in

FILE_NAME = "pathweaver.json"
_FIELD_WIDTHS_IN_FEET = {
    **dict.fromkeys(("barrel racing path", "bounce path", "slalom path"), 15.0),
    **dict.fromkeys(("galactic search a", "galactic search b"), 15.0),
    **dict.fromkeys(("power up", "destination deep space", "rapid react"), 27.0),
    "infinite recharge": 26.9375,
    "charged up": 26.2916,
    "crescendo": 26.9375,
    "reefscape": 26.417,
}
_REPOSITORY_SIGNS = ("robot.py", "build.gradle", ".git")
_CROWDED = 200  # a folder with more entries is no robot project, and is slow to search


@dataclass(frozen=True, slots=True)
class Project:
    unit: float  # metres in one length unit
    export_unit: float
    game: str
    field_width: float | None  # metres
    limits: Limits
    from_2019: bool


def read_project(file: pathlib.Path, facts: Facts) -> Project:
    """The project, with the user's facts in place of its own."""
    told = metres_in(facts.units, "--units") if facts.units else None
    with about(FILE_NAME):
        top = Node(parse_json(read_text(file)))
        unit = told or metres_in(top["lengthUnit"].text() or "m", "lengthUnit")
        in_metres = "meter" in top["exportUnit"].text().lower()
        game = top["gameName"].text()
        words = re.findall(r"[a-z]+", game.lower())
        feet = _FIELD_WIDTHS_IN_FEET.get(" ".join(w for w in words if w not in ("first", "frc")))
        width = facts.field_width or top["fieldWidth"].positive() or (feet and feet * FOOT)
        # Zero is what an empty box in the editor leaves.
        speed = top["maxVelocity"].number(0.0, default=0.0) * unit
        acceleration = top["maxAcceleration"].number(0.0, default=0.0) * unit
        return Project(
            unit,
            told or (1.0 if in_metres else unit),
            game,
            width,
            Limits(velocity=speed or None, acceleration=acceleration or None),
            top["timeStep"].present or top["maxJerk"].present,
        )


def find_project(file: pathlib.Path) -> pathlib.Path | None:
    """The project of a path or an export: beside it, one folder up, or one that exports to it."""
    folders = pathlib.Path(os.path.abspath(file)).parents  # noqa: PTH100 (links stay as named)
    for folder in folders[:2]:
        if (found := child(folder, FILE_NAME)) and found.is_file():
            return found
    if file.name.lower().endswith(".wpilib.json") and folders[0].name in ("output", "paths"):
        for folder in folders[1:5]:  # from src/main/deploy/output up to its repository
            for project in _projects_under(folder):
                if _exports_to(project, folders[0]):
                    return project
            if any((folder / sign).exists() for sign in _REPOSITORY_SIGNS):
                break
    return None


def _projects_under(folder: pathlib.Path) -> Iterator[pathlib.Path]:
    listed = entries(folder) + entries(folder / "PathWeaver")  # teams keep one for each course
    inside = [entry for entry in listed if not entry.name.startswith(".")]
    for home in [folder, *(inside if len(inside) < _CROWDED else [])]:
        for project in (home / FILE_NAME, home / "PathWeaver" / FILE_NAME):
            if os.path.isfile(project):  # noqa: PTH113 (Path.is_file raises in a closed folder)
                yield project


def _exports_to(project: pathlib.Path, folder: pathlib.Path) -> bool:
    """The project's outputDir is only compared, never opened."""
    try:
        setting = Node(parse_json(read_text(project)))["outputDir"].text().replace("\\", "/")
    except InputError:
        return False
    target = pathlib.Path(os.path.normpath(project.parent / (setting or "../src/main/deploy")))
    return target in (folder, folder.parent)
