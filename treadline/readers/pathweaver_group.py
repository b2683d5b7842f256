"""PathWeaver's groups: the names of path files in driving order, one a line."""

import pathlib

from control.errors import InputError
from control.script import Step
from paths.files.file_names import child, source_name
from treadline.readers.bounds import check_count
from treadline.readers.decoding import check_length
from treadline.readers.node import Node
from treadline.readers.source import Reading, Source


def is_group(file: pathlib.Path, text: str) -> bool:
    """A group has no header, so it is known by its folder, or by naming a file beside it."""
    folder = file.absolute().parent
    if folder.name.lower() in ("groups", "autos") and file.suffix.lower() != ".toml":
        return True
    first = text.lstrip()[:1000].partition("\n")[0].strip()
    return bool(first) and child(folder, first) is not None


def read(source: Source) -> Reading:
    check_length(source.text)
    numbered = enumerate(map(str.strip, source.text.split("\n")), 1)
    lines = [Node(line, f"line {number}") for number, line in numbered if line]
    check_count(len(lines), "path")
    if not lines:
        raise InputError("The group names no path. Add some in PathWeaver, or delete it.")

    steps = tuple(Step("path", source_name(line.text())) for line in lines)
    return Reading(Step("sequential", children=steps), path_extension=".path")
