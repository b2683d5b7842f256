"""Finds the path file that a user means."""

import os
import pathlib

from control.errors import InputError, printable, suggest
from paths.files.discovery import find_sources
from paths.files.file_names import source_name
from treadline.readers import is_path_file


def find_file(typed: pathlib.Path, root: pathlib.Path) -> pathlib.Path:
    """The file that a user typed, or else the project's source of that name."""
    if os.path.lexists(typed) or len(typed.parts) != 1:
        return typed
    sources, name = find_sources(root, is_path_file), source_name(typed.name)
    if name in sources.refused:
        raise InputError(sources.refused[name])
    if name not in sources.files or typed.name not in (name, sources.files[name].name):
        raise InputError(
            f"{printable(typed.name)}: There is no such file here, and no such path in the "
            f"project. {suggest(name, sources.files)}"
        )
    return sources.files[name]
