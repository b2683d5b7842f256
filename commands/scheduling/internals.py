"""The only file that reaches into commands2 and WPILib, for what they have no public way to do.

- A group does not list its members, which the checks before a match need.
- Nothing tells when a group starts a member, which the log and the markers need.
- The scheduler does not list its subsystems, which must all be stopped between modes.
- A robot's hooks have no listeners, and a team's override need not call super().
"""

from collections.abc import Callable

import commands2


def all_subsystems() -> list[commands2.Subsystem]:
    return list(commands2.CommandScheduler.getInstance()._subsystems)


def members(command: commands2.Command) -> list[commands2.Command]:
    """Every group keeps them as attributes, and a proxy keeps its own in a closure."""
    found: list[object] = []
    if isinstance(command, commands2.ProxyCommand):
        found += [
            cell.cell_contents for cell in getattr(command._supplier, "__closure__", ()) or ()
        ]
    for value in vars(command).values():
        if isinstance(value, dict):
            found += [*value, *value.values()]
        else:
            found += value if isinstance(value, list | tuple | set) else [value]
    return list(dict.fromkeys(item for item in found if isinstance(item, commands2.Command)))


def wrap_method(owner: object, name: str, wrapper: Callable[..., object]) -> None:
    """From now on, `wrapper(method, *arguments)` is called in that method's place."""
    method = getattr(owner, name)
    setattr(owner, name, lambda *arguments, **named: wrapper(method, *arguments, **named))


def before(owner: object, name: str, action: Callable[[], object]) -> None:
    def wrapper(method: Callable[..., object], *arguments: object, **named: object) -> object:
        action()
        return method(*arguments, **named)

    wrap_method(owner, name, wrapper)
