"""Reads a path file of any format. The format is chosen by content, and each has a module here."""

import pathlib
import re

from control.errors import InputError, Notify, require_number
from paths.files.text_file import read_text
from treadline.readers import (
    choreo,
    native,
    pathplanner,
    pathplanner_2023,
    pathplanner_auto,
    pathweaver,
    pathweaver_group,
    wpilib_json,
)
from treadline.readers.decoding import parse_json
from treadline.readers.node import Node
from treadline.readers.source import Facts, Reading, Source
from treadline.readers.table import find_header

__all__ = ["Facts", "Reading", "is_path_file", "read"]

_JSON = re.compile(r"\s*+(\{|\[\s*+[{\]]|\[\s*+\[\s*+\[)")  # TOML can start with [ or [[ too
_TOML = re.compile(r"^[ \t]*(\[\[?[ \t]*waypoints|waypoints[ \t]*=)", re.MULTILINE | re.IGNORECASE)
_BARE_NUMBERS = re.compile(r"\s*[-+.\d][-+.\deE \t]*+[,;\t][-+.,;\deE \t]*+$", re.MULTILINE)
_FORMATS = "Treadline reads its own TOML, PathPlanner, PathWeaver, Choreo and WPILib JSON."


def read(file: pathlib.Path, facts: Facts | None = None, notify: Notify | None = None) -> Reading:
    """Raises InputError. Neither that nor a notice names the file: see `messages.about`."""
    facts, notify = facts or Facts(), notify or (lambda notice: None)
    if facts.field_width is not None:
        require_number("--field-width", facts.field_width, 0.1, 100.0)
    caveats: list[str] = []
    text = read_text(file, caveats.append)
    for caveat in caveats:
        notify(caveat)
    try:
        reading = _read(Source(file, text, facts, notify))
    except InputError as error:
        raise InputError(
            " ".join([str(error), *caveats])
        ) from None  # the encoding may be the cause
    except OSError as error:
        raise InputError(f"{error.filename} cannot be read ({error.strerror}).") from None
    if facts != Facts() and not reading.uses_project and not reading.path_extension:
        notify("It says its own units and origin, so --units and --field-width were not used.")
    return reading


def is_path_file(file: pathlib.Path) -> bool:
    """Whether a file whose name gives nothing away is meant for one of the readers."""
    try:
        text = read_text(file)
    except InputError:
        return False
    return bool(
        _JSON.match(text)
        or _TOML.search(text)
        or find_header(text, ("X", "Y"))
        or pathweaver_group.is_group(file, text)
    )


def _read(source: Source) -> Reading:
    text, extension = source.text, source.file.suffix.lower()
    if not text.strip():
        raise InputError("It is empty. Save it again from its editor, or delete it.")
    if _JSON.match(text):
        return _read_json(Node(parse_json(text)), source)
    if _TOML.search(text):
        return Reading(native.parse(text))
    if find_header(text, pathweaver.COLUMNS):
        return pathweaver.read(source)
    if find_header(text, ("position", "velocity")) or _BARE_NUMBERS.match(text):
        raise InputError(
            "It is a CSV of numbers with no units, as Pathfinder and the Talon's profile tools "
            "write. Its speeds have no sign and its sides may be swapped, so it cannot be driven "
            "safely. Use the path file that it was made from."
        )
    if extension == ".toml":
        return Reading(native.parse(text))
    if find_header(text, ("X", "Y")):
        raise InputError(
            "It is a CSV with no units, and lacks PathWeaver's columns Tangent X and Tangent Y. "
            "Use the path file that it was made from, or write its waypoints as TOML."
        )
    if pathweaver_group.is_group(source.file, text):
        return pathweaver_group.read(source)
    if extension in (".json", ".traj", ".auto"):
        parse_json(text)  # says where it is broken
    raise InputError(f"line 1 starts no known kind of path file. {_FORMATS}")


def _read_json(top: Node, source: Source) -> Reading:
    if isinstance(top.value, list):
        return wpilib_json.read(top, source)
    if top["trajectory"].present or top["samples"].present:
        return choreo.read(top, source)
    if top["command"].present:
        return pathplanner_auto.read(top, source)
    if top["waypoints"].present:
        waypoints = top["waypoints"].items("waypoint")
        old = bool(waypoints) and waypoints[0]["anchorPoint"].present
        return pathplanner_2023.read(top, source) if old else pathplanner.read(top, source)
    for key, kind, fix in (
        ("lengthUnit", "PathWeaver's project file", "Name a file in its Paths folder."),
        ("holonomicMode", "PathPlanner's settings", "Name a .path or .auto file."),
        ("config", "Choreo's project file", "Name a .traj file."),
        ("slow-forward", "a characterization log", "Name a path file."),
    ):
        if top[key].present:
            raise InputError(f"It is {kind}, not a path. {fix}")
    raise InputError(f"Its JSON has no 'waypoints', 'trajectory' or 'command'. {_FORMATS}")
