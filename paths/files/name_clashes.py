"""Sorts out source files that the editors give one name to."""

import pathlib
from contextlib import suppress

from control.errors import InputError
from paths.files.file_names import source_name
from paths.files.text_file import read_text

PATH_SUFFIX = " (path)"  # for a path whose name an autonomous has too
CHOREO_SUFFIX = " (choreo)"  # for a trajectory whose name a drawn path has too
EXPORT_SUFFIX = ".wpilib"
EXAMPLES = "back_up", "collect", "loop", "s_curve", "slalom", "three_point_turn"


def is_autonomous(file: pathlib.Path) -> bool:
    in_groups = file.parent.name.lower() in ("groups", "autos")
    return file.suffix.lower() == ".auto" or (in_groups and file.suffix.lower() != ".toml")


def why_skipped(
    file: pathlib.Path, others: dict[str, list[pathlib.Path]], sources: pathlib.Path
) -> str | None:
    """`others` has every source, by its name in small letters."""
    name = source_name(file.name).casefold()
    clashing = [other for other in others[name] if other != file]
    if name in EXAMPLES and file == sources / f"{name}.toml" and clashing:
        return f"{clashing[0].name} has this example's name, and is used in its place."
    if is_autonomous(file) and file.suffix.lower() != ".auto" and _text(file) == "":
        return "The group names no path, so it was skipped."
    if name.endswith(EXPORT_SUFFIX):
        drawn = others.get(name.removesuffix(EXPORT_SUFFIX), [])
        if any(not is_autonomous(path) and path.suffix.lower() != ".toml" for path in drawn):
            return "It is an export of a path that is here too, so that path is used."
        if file != others[name][0] and _text(file) == _text(others[name][0]):
            return "It is a copy of another export, so it was skipped."
    return None


def _text(file: pathlib.Path) -> str | None:
    with suppress(InputError):
        return read_text(file).strip()
    return None
