"""One generated file: a JSON header that says what it was made from, then a profile's rows."""

import hashlib
import json
import pathlib
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from control.errors import InputError
from control.physics.grip import Slide
from control.profile import Reference, WheelProfile
from control.script import Marker, Step
from paths.files.checksum import read_checked
from paths.files.staleness import Origin
from paths.files.text_file import read_text

EXTENSION = ".profile"
CSV_HEADER = ",".join(("t", *Reference._fields))

DECIMALS = 6
_PLAIN_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)$)[a-z0-9_]{1,60}")  # not Windows' own


@dataclass(frozen=True, slots=True)
class ProfileFile:
    name: str
    content: WheelProfile | Step
    origin: Origin | None = None  # None if no file of the project made it
    planner: str | None = None  # the release that planned it
    notices: tuple[str, ...] = ()  # which that gave


def file_name(name: str) -> str:
    """A name that deploy uploads and that every system keeps apart from all others."""
    if _PLAIN_NAME.fullmatch(name):
        return name + EXTENSION
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    readable = "_".join(re.findall(r"[a-z0-9]+", letters))[:40] or "path"
    digest = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()
    return f"{readable}-{digest[:8]}{EXTENSION}"


def read_profile_file(file: pathlib.Path) -> ProfileFile:
    """Raises InputError, which does not name the file."""
    top, _, table = read_checked(file).partition("\n\n")
    try:
        header = json.loads(top)
        name = str(header["name"])
        origin = Origin(**header["origin"]) if header["origin"] else None
        if "script" in header:
            return ProfileFile(name, _step(header["script"]), origin)
        notices = tuple(map(str, header.get("notices", ())))
        return ProfileFile(name, _profile(table, header), origin, header.get("planner"), notices)
    except (ValueError, TypeError, LookupError, RecursionError):
        raise InputError("It is damaged: it does not hold a profile.") from None


def claimed_name(file: pathlib.Path) -> str | None:
    """The name in a generated file, even a damaged one. None for any other file."""
    with suppress(ValueError):
        if found := re.search(r'^ "name": (".*"),$', read_text(file), re.MULTILINE):
            name = str(json.loads(found[1]))
            if file_name(name) == file.name:
                return name
    return None


def _profile(table: str, header: dict[str, Any]) -> WheelProfile:
    title, _, lines = table.partition("\n")
    # Every number has the same decimals. Without its point it is whole, and parses far faster.
    digits = lines.encode().replace(b"\n", b",").translate(None, b".")
    wholes = np.fromstring(digits, dtype=np.int64, sep=",")
    rows = wholes.reshape(-1, 1 + len(Reference._fields))[:, 1:] / 10**DECIMALS
    if title != CSV_HEADER or len(rows) < 2:
        raise ValueError
    markers, slide = tuple(map(_marker, header["markers"])), header.get("slide")
    return WheelProfile(rows, markers, header.get("tolerance"), slide and Slide(*slide))


def _marker(data: dict[str, Any]) -> Marker:
    step = _step(data["step"]) if data["step"] else None
    return Marker(
        data["name"],
        data["start"],
        data["end"],
        step,
        data.get("optional", False),
        data.get("run_on", False),
    )


def _step(data: dict[str, Any]) -> Step:
    children = tuple(map(_step, data["children"]))
    return Step(
        data["kind"], data["name"], data["seconds"], children, data.get("keeps_pose", False)
    )
