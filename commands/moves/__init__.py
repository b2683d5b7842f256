"""Moves that need no drawn path. Each function returns a command; see docs/routines.md.

Places and headings are on the blue field, and flip for red unless `flip=False`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from commands.moves.planned import drive_path, navigate
from commands.moves.points import drive_to_point, drive_to_pose, pursue
from commands.moves.straight import drive_distance
from commands.moves.turns import pivot, turn_to_heading, turn_to_point

if TYPE_CHECKING:
    from commands.moves.chasing import chase
    from commands.moves.wall import follow_wall
else:

    def __getattr__(name: str) -> object:
        """These are loaded only by a robot that uses them."""
        if (module := {"chase": "chasing", "follow_wall": "wall"}.get(name)) is None:
            raise AttributeError(f"module 'commands.moves' has no attribute '{name}'")
        return getattr(import_module(f"commands.moves.{module}"), name)


__all__ = [
    "chase",
    "drive_distance",
    "drive_path",
    "drive_to_point",
    "drive_to_pose",
    "follow_wall",
    "navigate",
    "pivot",
    "pursue",
    "turn_to_heading",
    "turn_to_point",
]
