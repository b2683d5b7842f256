"""Optimizes one file's text, and checks the result as `generate` will."""

import os
import pathlib
from dataclasses import dataclass

from control.errors import InputError
from control.profile import WheelProfile
from control.settings import Settings
from paths.checker import check
from paths.files.text_file import read_text
from paths.path import Path
from paths.planner import plan
from treadline.files import save_text
from treadline.optimizing.knobs import Knobs
from treadline.optimizing.search import Corridor, Progress, Search
from treadline.readers import native, read
from treadline.readers.decoding import parse_toml


@dataclass(frozen=True, slots=True)
class Optimized:
    """If nothing faster was found, `text` is the file's own and there are no `changes`."""

    path: Path
    text: str
    before: WheelProfile
    after: WheelProfile
    widest_gap: float
    changes: list[str]


def read_native(file: pathlib.Path) -> str:
    read(file)  # a broken file gets its own reader's message
    text = read_text(file)
    try:
        parse_toml(text)
    except InputError:
        raise InputError(
            "Only Treadline's own TOML paths can be optimized. Reshape this one in its editor, or "
            "write its waypoints as TOML (docs/formats.md)."
        ) from None
    return text


def optimize_text(text: str, settings: Settings, corridor: float, progress: Progress) -> Optimized:
    knobs = Knobs(text)
    before = plan(knobs.path, settings)
    edits = knobs.edits(Search(knobs, settings, corridor, progress).run()) if knobs.all else {}
    new_text = knobs.text_with(edits)
    path = native.parse(new_text)
    after = plan(path, settings)
    if after.duration >= before.duration or check(after, settings, path):
        return Optimized(knobs.path, text, before, before, 0.0, [])
    changes = [
        f"waypoint {index + 1}: {key} = {value} "
        + ("(new)" if (was := knobs.was(index, key)) is None else f"(was {was})")
        for (index, key), value in sorted(edits.items())
    ]
    gap = float(Corridor(knobs.path).gaps(path).max())
    return Optimized(path, new_text, before, after, gap, changes)


def save(file: pathlib.Path, text: str) -> None:
    """Replaces the file in one step, keeping its line ends and permissions."""
    if not os.access(file, os.W_OK):
        raise InputError("It is read-only. Allow writing to it, or copy the changes by hand.")
    save_text(file, text)
