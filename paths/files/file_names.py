"""The names of path files, which must mean the same on every system."""

import pathlib
import unicodedata

EXTENSIONS = (".toml", ".path", ".auto", ".traj", ".json", ".csv")
MAX_NAME = 200  # characters


def is_name(text: str) -> bool:
    """Whether a dashboard and a terminal can show this text as it is."""
    return len(text) <= MAX_NAME and not any(
        unicodedata.category(char) in ("Cc", "Cs") for char in text
    )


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
