"""Joins an autonomous to the paths that it names. A name is only ever matched, never opened."""

import pathlib
from collections.abc import Collection
from dataclasses import replace

from control.errors import InputError, suggest
from control.script import Step, walk
from paths.files.file_names import child, entries, source_name
from paths.files.name_clashes import CHOREO_SUFFIX, EXPORT_SUFFIX, PATH_SUFFIX


def path_names(script: Step) -> list[str]:
    """In driving order."""
    return [step.name for step in walk(script) if step.kind == "path"]


def link(script: Step, known: Collection[str], choreo: bool = False) -> Step:
    """The script with each path's name spelled as in `known`. `choreo` prefers a trajectory."""
    by_folded = {name.casefold(): name for name in known}

    def linked(step: Step) -> Step:
        if step.kind != "path":
            return replace(step, children=tuple(map(linked, step.children)))
        name = _path_called(step.name, by_folded, choreo)
        if name is None:
            raise InputError(
                f"It drives the path '{step.name}', and no usable path has that name. "
                f"{suggest(step.name, known)} Add or fix that path, or choose another."
            )
        return replace(step, name=name)

    return linked(script)


def _path_called(name: str, paths: dict[str, str], choreo: bool) -> str | None:
    """Which of `paths`, by their names in small letters, a routine means by `name`."""
    folded = name.casefold()
    # "name.0" is the first piece of a Choreo trajectory, which may be all of it.
    plainer = folded.removesuffix(".0"), folded.removesuffix(EXPORT_SUFFIX)
    tried = [base + suffix for base in (folded, *plainer) for suffix in ("", PATH_SUFFIX)]
    stem, _, piece = folded.rpartition(".")
    traced = [folded + CHOREO_SUFFIX, f"{stem}{CHOREO_SUFFIX}.{piece}", plainer[0] + CHOREO_SUFFIX]
    tried = traced + tried if choreo else tried + traced
    return next((paths[key] for key in tried if key in paths), None)


def path_files_near(script_file: pathlib.Path, extension: str) -> dict[str, pathlib.Path]:
    """By name, the files in the folder where the editor keeps paths, and beside the autonomous."""
    folder = script_file.resolve().parent
    if extension == ".traj":
        usual = child(folder.parent.parent, "choreo") or child(folder.parent, "choreo")
    else:
        usual = child(folder.parent, "paths")
    files = {}
    for file in [*entries(folder), *(entries(usual) if usual else [])]:
        name = source_name(file.name)
        bare = extension == ".path" and len(name) == len(file.name)  # PathWeaver needs no extension
        if (bare or file.suffix.lower() in (extension, ".toml")) and file.is_file():
            files[name] = file
    return {name: file for name, file in files.items() if file != folder / script_file.name}
