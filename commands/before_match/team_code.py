"""Where Treadline calls the team's commands/autos.py and commands/bindings.py."""

import importlib
import importlib.util
from contextlib import suppress
from dataclasses import replace

from commands import autos
from commands.driver_aids import aim_at
from commands.kit import Kit, Recipe
from commands.scheduling.containment import Part
from control.errors import InputError


def team_recipes() -> list[Recipe]:
    found = {name: one for name, one in vars(autos).items() if isinstance(one, Recipe)}
    return [replace(one, name=one.name or name) for name, one in found.items()]


def bind_team_buttons(kit: Kit) -> None:
    """A mistake here fails the pit test. On the robot it must not cost the driver the match."""

    def bind_buttons() -> None:
        found = importlib.util.find_spec("commands.bindings")
        bind = getattr(found and importlib.import_module(found.name), "bind_buttons", None)
        if bind is not None:
            kit.unknown_names.clear()
            bind(kit)
            for name in kit.unknown_names:
                kit.named(name)  # which refuses it

    Part("the rest of commands/bindings.py").run(bind_buttons)
    settings = kit.drivetrain.settings
    if settings.built_in_aim and settings.aim_point and "right bumper" not in kit.driver.bound:
        with suppress(InputError):  # the team has a default command of its own
            kit.driver.button("right bumper").whileTrue(aim_at(kit.drivetrain, *settings.aim_point))
