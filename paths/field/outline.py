"""The robot's outline over its bumpers."""

import json
import pathlib
from contextlib import suppress
from typing import NamedTuple

from control.errors import require_number
from control.settings import Settings
from paths.field.field_file import PROJECT
from paths.files.text_file import read_text

EDITOR_SETTINGS = "deploy/pathplanner/settings.json"


class Outline(NamedTuple):
    """As x + iy in the robot's own frame."""

    half: complex  # of its length and width
    centre: complex = 0j

    @property
    def radius(self) -> float:
        """To its farthest corner."""
        return abs(self.half + complex(abs(self.centre.real), abs(self.centre.imag)))


def outline_of(settings: Settings, root: pathlib.Path = PROJECT) -> Outline:
    half = complex(settings.bumper_length, settings.bumper_width) / 2
    if settings.bumper_offset is not None:
        return Outline(half, complex(*settings.bumper_offset))
    with suppress(ValueError, AttributeError, RecursionError):  # most projects have no such file
        editor = json.loads(read_text(root / EDITOR_SETTINGS))
        x, y = (require_number(k, editor.get(f"bumperOffset{k}", 0.0), -1.0, 1.0) for k in "XY")
        return Outline(half, complex(x, y))
    return Outline(half)
