"""pathweaver.json: the only place that has a PathWeaver path's units and field."""

import pathlib
import re
from dataclasses import dataclass

from paths.files.pathweaver_lookup import FILE_NAME
from paths.files.text_file import read_text
from paths.files.units import FOOT, metres_in
from paths.path import Limits
from treadline.readers.decoding import parse_json
from treadline.readers.messages import about
from treadline.readers.node import Node
from treadline.readers.source import Facts

_FIELD_WIDTHS_IN_FEET = {
    **dict.fromkeys(("barrel racing path", "bounce path", "slalom path"), 15.0),
    **dict.fromkeys(("galactic search a", "galactic search b"), 15.0),
    **dict.fromkeys(("power up", "destination deep space", "rapid react"), 27.0),
    "infinite recharge": 26.9375,
    "charged up": 26.2916,
    "crescendo": 26.9375,
    "reefscape": 26.417,
}


@dataclass(frozen=True, slots=True)
class Project:
    unit: float  # metres in one length unit
    export_unit: float
    game: str
    field_width: float | None  # metres
    limits: Limits
    from_2019: bool


def read_project(file: pathlib.Path, facts: Facts) -> Project:
    """The project, with the user's facts in place of its own."""
    told = metres_in(facts.units, "--units") if facts.units else None
    with about(FILE_NAME):
        top = Node(parse_json(read_text(file)))
        unit = told or metres_in(top["lengthUnit"].text() or "m", "lengthUnit")
        in_metres = "meter" in top["exportUnit"].text().lower()
        game = top["gameName"].text()
        words = re.findall(r"[a-z]+", game.lower())
        feet = _FIELD_WIDTHS_IN_FEET.get(" ".join(w for w in words if w not in ("first", "frc")))
        width = facts.field_width or top["fieldWidth"].positive() or (feet and feet * FOOT)
        # Zero is what an empty box in the editor leaves.
        speed = top["maxVelocity"].number(0.0, default=0.0) * unit
        acceleration = top["maxAcceleration"].number(0.0, default=0.0) * unit
        return Project(
            unit,
            told or (1.0 if in_metres else unit),
            game,
            width,
            # WPILib holds the outer wheel to the speed, and the centre to the acceleration.
            Limits(velocity=speed or None, centre_acceleration=acceleration or None),
            top["timeStep"].present or top["maxJerk"].present,
        )
