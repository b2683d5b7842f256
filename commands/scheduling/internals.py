"""The only file that reaches into commands2 and WPILib, for what they have no public way to do.

- A group does not list its members, which the checks before a match need.
- Nothing tells when a group starts a member, which the log and the markers need.
- The scheduler does not list its subsystems or commands, which must all be stopped between modes.
- A robot's hooks have no listeners, and a team's override need not call super().
- Nothing catches an exception in a command, a subsystem or a trigger, and one ends the program.
"""

from collections.abc import Callable

import commands2
from commands2.button import Trigger


def all_subsystems() -> list[commands2.Subsystem]:
    return list(commands2.CommandScheduler.getInstance()._subsystems)


def scheduled_commands() -> list[commands2.Command]:
    return list(commands2.CommandScheduler.getInstance()._scheduledCommands)


def members(command: commands2.Command) -> list[commands2.Command]:
    """Every group keeps them as attributes, and a proxy keeps its own in a closure."""
    found: list[object] = []
    if isinstance(command, commands2.ProxyCommand):
        found += _enclosed(command._supplier)
    for value in vars(command).values():
        if isinstance(value, dict):
            found += [*value, *value.values()]
        else:
            found += value if isinstance(value, list | tuple | set) else [value]
    return list(dict.fromkeys(item for item in found if isinstance(item, commands2.Command)))


def deadline_of(group: commands2.Command) -> object:
    return getattr(group, "_deadline", None)


def wrap_method(owner: object, name: str, wrapper: Callable[..., object]) -> None:
    """From now on, `wrapper(method, *arguments)` is called in that method's place."""
    method = getattr(owner, name)
    setattr(owner, name, lambda *arguments, **named: wrapper(method, *arguments, **named))


def before(owner: object, name: str, action: Callable[[], object]) -> None:
    def wrapper(method: Callable[..., object], *arguments: object, **named: object) -> object:
        action()
        return method(*arguments, **named)

    wrap_method(owner, name, wrapper)


def is_first_wrapping(owner: object) -> bool:
    """True once for each object, which may be scheduled or registered many times."""
    first, vars(owner)["_treadline_wrapped"] = "_treadline_wrapped" not in vars(owner), True
    return first


def wrap_scheduling(wrapper: Callable[[Callable[..., None], commands2.Command], None]) -> None:
    wrap_method(commands2.CommandScheduler.getInstance(), "_schedule", wrapper)


def wrap_triggers(wrapper: Callable[[Callable[[], None], list[commands2.Command]], bool]) -> None:
    """`wrapper(poll, commands)` polls each binding made from now on, and says if that worked."""

    def add_binding(trigger: Trigger, body: Callable[[bool, bool], None]) -> None:
        commands = [one for one in _enclosed(body) if isinstance(one, commands2.Command)]
        last: list[bool] = []

        def poll() -> None:
            before, last[:] = last[:], [trigger._condition()]
            if before:
                body(before[0], last[0])

        def guarded_poll() -> None:
            if not wrapper(poll, commands):
                last.clear()  # so a condition that recovers is no fresh press

        guarded_poll()
        trigger._loop.bind(guarded_poll)

    Trigger._add_binding = add_binding  # type: ignore[method-assign, assignment]


def _enclosed(function: object) -> list[object]:
    return [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]
