"""Where Treadline calls the team's commands/autos.py and commands/bindings.py."""

import importlib
import importlib.util

from commands import autos
from commands.kit import Kit, Recipe


def team_recipes() -> list[Recipe]:
    return [value for value in vars(autos).values() if isinstance(value, Recipe)]


def bind_team_buttons(kit: Kit) -> None:
    """A mistake here fails the pit test. On the robot it must not cost the driver the match."""
    if importlib.util.find_spec("commands.bindings") is None:
        return
    try:
        bind = getattr(importlib.import_module("commands.bindings"), "bind_buttons", None)
        if bind is not None:
            kit.unknown_names.clear()
            bind(kit)
            for name in kit.unknown_names:
                kit.named(name)  # which refuses it
    except Exception as error:
        kit.drivetrain.alerts.show_exception("the rest of commands/bindings.py", error)
