"""Finds a project's path files."""

import os
import pathlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from control.errors import InputError, printable
from paths.files.file_names import EXTENSIONS, is_name, source_name
from paths.files.name_clashes import CHOREO_SUFFIX, PATH_SUFFIX, is_autonomous, why_skipped

SOURCES = "paths/sources"
_EDITOR_FOLDERS = {"deploy/pathplanner": (".path", ".auto"), "deploy/choreo": (".traj",)}
_NEVER_A_PATH = re.compile(
    r"pathweaver\.json|settings\.json|navgrid\.json|.*\.chor"  # the editors' own settings
    r"|\.ds_store|thumbs\.db|desktop\.ini|\.git.*|\.keep|\._.*"  # what systems leave behind
    r"|~\$.*|\.~lock.*|\.?#.*#|\.#.*|.*~|.*\.(swp|swo|tmp|bak|orig)"  # backups and locks
    r"|readme(\.txt)?|.*\.(md|png|jpe?g|svg|pdf)",
    re.IGNORECASE,
)


@dataclass(slots=True)
class Sources:
    files: dict[str, pathlib.Path] = field(default_factory=dict)  # by name
    refused: dict[str, str] = field(default_factory=dict)  # a message for each unusable name
    skipped: list[pathlib.Path] = field(default_factory=list)  # in paths/sources, but no path
    set_aside: dict[pathlib.Path, str] = field(default_factory=dict)  # and why


def find_sources(root: pathlib.Path, is_path_file: Callable[[pathlib.Path], bool]) -> Sources:
    """`is_path_file` decides for a file whose extension gives nothing away.

    Raises InputError if a folder cannot be listed, so that its files do not seem deleted.
    """
    sources = Sources()
    found: list[pathlib.Path] = []
    for file in _walk(root / SOURCES):
        is_source = file.suffix.lower() in EXTENSIONS or is_path_file(file)
        (found if is_source else sources.skipped).append(file)
    for folder, extensions in _EDITOR_FOLDERS.items():
        found += [file for file in _walk(root / folder) if file.suffix.lower() in extensions]
    clashing: dict[str, list[pathlib.Path]] = {}
    for file in found:
        clashing.setdefault(source_name(file.name).casefold(), []).append(file)
    for file in found:
        if reason := why_skipped(file, clashing, root / SOURCES):
            sources.set_aside[file] = reason
    for some in clashing.values():
        files = sorted((file for file in some if file not in sources.set_aside), key=is_autonomous)
        kinds = [file.suffix.lower() for file in files]
        if kinds.count(".traj") == kinds.count(".path") == 1:
            traced = files.pop(kinds.index(".traj"))
            if is_name(name := source_name(traced.name) + CHOREO_SUFFIX):
                sources.files[name] = traced
        names = [source_name(file.name) for file in files]
        if [*map(is_autonomous, files)] == [False, True] and is_name(names[0] + PATH_SUFFIX):
            sources.files |= {names[0] + PATH_SUFFIX: files[0], names[1]: files[1]}
            continue
        if not files:
            continue
        if len(files) == 1 and is_name(names[0]):
            sources.files[names[0]] = files[0]
            continue
        listed = " and ".join(label(file, root) for file in files)
        if len(files) > 1:
            message = (
                f"{listed} have the same name, and the dashboard can list only one. Rename one."
            )
        else:
            message = f"{listed}: its name is too long or has control characters. Rename it."
        sources.refused.update(dict.fromkeys(names, message))
    return sources


def label(file: pathlib.Path, root: pathlib.Path) -> str:
    """A project's file as messages name it."""
    return printable(file.relative_to(root).as_posix())


def _walk(top: pathlib.Path) -> Iterator[pathlib.Path]:
    def refuse(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):
            raise InputError(printable(f"{error.filename} cannot be listed ({error.strerror})."))

    for folder, subfolders, names in os.walk(top, onerror=refuse):
        subfolders[:] = sorted(n for n in subfolders if not n.startswith((".", "__")))
        for name in sorted(names):
            if not _NEVER_A_PATH.fullmatch(name):
                yield pathlib.Path(folder, name)
