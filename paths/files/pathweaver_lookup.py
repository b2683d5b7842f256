"""Finds the pathweaver.json that a source is read by, since a change to it stales the profile."""

import json
import os
import pathlib
from collections.abc import Iterator

from paths.files.file_names import child, entries
from paths.files.text_file import read_text

FILE_NAME = "pathweaver.json"
_REPOSITORY_SIGNS = ("robot.py", "build.gradle", ".git")
_CROWDED = 200  # a folder with more entries is no robot project, and is slow to search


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
        keys = {key.casefold(): value for key, value in json.loads(read_text(project)).items()}
        setting = (keys.get("outputdir") or "").strip().replace("\\", "/")
    except (ValueError, AttributeError, RecursionError):
        return False
    target = pathlib.Path(os.path.normpath(project.parent / (setting or "../src/main/deploy")))
    return target in (folder, folder.parent)
