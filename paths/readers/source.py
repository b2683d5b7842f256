"""What every reader is given, and what it gives back."""

import pathlib
import unicodedata
from dataclasses import dataclass

from control.script import Step
from paths.path import AnyPath, TimedPath
from paths.readers.messages import Notify

EXTENSIONS = (".toml", ".path", ".auto", ".traj", ".json", ".csv")


@dataclass(frozen=True, slots=True)
class Facts:
    """What a user can tell us that PathWeaver's and WPILib's files leave out."""

    units: str | None = None
    field_width: float | None = None  # metres


@dataclass(frozen=True, slots=True)
class Source:
    file: pathlib.Path
    text: str
    facts: Facts
    notify: Notify


@dataclass(frozen=True, slots=True)
class Reading:
    content: AnyPath | Step  # a Step is an autonomous, which names other files' paths
    splits: tuple[TimedPath, ...] = ()  # a Choreo trajectory's pieces, if it has several
    path_extension: str = ""  # of the files that an autonomous names
    uses_project: bool = False  # a pathweaver.json decides how it is read, or would if one came


def source_name(file_name: str) -> str:
    """The name on the dashboard. Only a known extension is cut, as names have dots of their own."""
    stem, dot, extension = file_name.rpartition(".")
    known = stem and (dot + extension).lower() in (*EXTENSIONS, ".txt")
    return unicodedata.normalize("NFC", stem if known else file_name)  # macOS splits accents off


def entries(folder: pathlib.Path) -> list[pathlib.Path]:
    """What a folder holds, or nothing if it cannot be listed."""
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def child(folder: pathlib.Path, name: str) -> pathlib.Path | None:
    """A folder's entry in any letter case. It is picked from a listing, so no name can escape."""
    wanted = unicodedata.normalize("NFC", name).casefold()
    return next(
        (
            entry
            for entry in entries(folder)
            if unicodedata.normalize("NFC", entry.name).casefold() == wanted
        ),
        None,
    )
