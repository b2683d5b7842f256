"""The only file that reaches into commands2 and WPILib, for what they have no public way to do.

- A group does not list its members, which the checks before a match need.
- Nothing tells when a group starts a member, or which are running, which the log, the markers and
  a lost link need.
- The scheduler does not list its subsystems or commands, which must all be stopped between modes.
- A robot's hooks have no listeners, and a team's override need not call super().
- Nothing catches an exception in a command, a subsystem or a trigger, and one ends the program.
- Nothing tells which command set a motor, and so which motors to stop when it raises.
- A group silently drops whatever is no command, such as a function that was not called.
"""

import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import commands2
from commands2.button import Trigger
from wpilib.event import BooleanEvent, EventLoop

from control.errors import InputError, shown

_GROUPS = (
    *(commands2.SequentialCommandGroup, commands2.ParallelCommandGroup),
    *(commands2.ParallelRaceGroup, commands2.ParallelDeadlineGroup),
)
_BIND, _POLL, _IF_HIGH = EventLoop.bind, EventLoop.poll, BooleanEvent.ifHigh
_RUN_ONCE = commands2.cmd.runOnce

Runner = Callable[..., Any]  # calls its first argument with the others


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


def running_members(command: commands2.Command) -> list[commands2.Command] | None:
    """None for all but commands2's own groups and wrappers."""
    match command:
        case commands2.SequentialCommandGroup():
            return command._commands[command._currentCommandIndex :][:1]
        case commands2.ParallelCommandGroup() | commands2.ParallelDeadlineGroup():
            return [member for member, is_running in command._commands.items() if is_running]
        case commands2.ParallelRaceGroup():
            return list(command._commands)
        case commands2.RepeatCommand():
            return [] if command._ended else [command._command]
        case commands2.WrapperCommand():
            return [command._command]
        case commands2.ConditionalCommand():
            return [command.selectedCommand] if command.selectedCommand else []
        case commands2.SelectCommand():
            return [command._selectedCommand]
    return None


def deadline_of(group: commands2.Command) -> object:
    return getattr(group, "_deadline", None)


def wrap_method(owner: object, name: str, wrapper: Callable[..., object]) -> None:
    """From now on, `wrapper(method, *arguments)` is called in that method's place."""
    setattr(owner, name, partial(wrapper, getattr(owner, name)))


def before(owner: object, name: str, action: Callable[[], object]) -> None:
    def wrapper(method: Callable[..., object], *arguments: object, **named: object) -> object:
        action()
        return method(*arguments, **named)

    wrap_method(owner, name, wrapper)


def before_each_call(kind: type, name: str, action: Callable[[object], None]) -> None:
    """`action(instance)` comes first, if that class has that method."""

    def wrapper(self: object, *arguments: object, **named: object) -> object:
        action(self)
        return method(self, *arguments, **named)

    method: Any = getattr(kind, name, None)
    if method is not None:
        # By this name pybind11 tells an override that calls its base, and does not call it again.
        wrapper.__code__ = wrapper.__code__.replace(co_name=name)
        setattr(kind, name, wrapper)


def is_first_wrapping(owner: object) -> bool:
    """True once for each object, which may be scheduled or registered many times."""
    first, vars(owner)["_treadline_wrapped"] = "_treadline_wrapped" not in vars(owner), True
    return first


def wrap_scheduling(wrapper: Callable[[Callable[..., None], commands2.Command], None]) -> None:
    wrap_method(commands2.CommandScheduler.getInstance(), "_schedule", wrapper)


def wrap_event_loops(new_runner: Callable[[], Runner]) -> None:
    """Each callback that is bound from now on gets its own runner, and each poll a common one."""
    run_poll = new_runner()
    wrappers: list[tuple[type, str, Callable[..., object]]] = [
        (EventLoop, "bind", lambda loop, action: _BIND(loop, partial(new_runner(), action))),
        (BooleanEvent, "ifHigh", lambda it, action: _IF_HIGH(it, partial(new_runner(), action))),
        (EventLoop, "poll", lambda loop: run_poll(_POLL, loop)),
    ]
    for kind, name, wrapper in wrappers:
        setattr(kind, name, wrapper)


def wrap_triggers(new_runner: Callable[[list[commands2.Command]], Runner]) -> None:
    """Each binding made from now on is polled by a runner for its commands."""

    def add_binding(trigger: Trigger, body: Callable[[bool, bool], None]) -> None:
        bound = [one for one in _enclosed(body) if one is not trigger]
        commands = [require_command(one, "What is bound to this trigger") for one in bound]
        last: bool | None = None

        def poll() -> None:
            nonlocal last
            before, last = last, None  # so a condition that recovers is no fresh press
            now = bool(trigger._condition())
            if before is not None and now != before:
                body(before, now)
            last = now

        guarded_poll = partial(new_runner(commands), poll)
        guarded_poll()
        _BIND(trigger._loop, guarded_poll)

    Trigger._add_binding = add_binding  # type: ignore[method-assign, assignment]


def require_command(given: object, what: str) -> commands2.Command:
    if isinstance(given, commands2.Command):
        return given
    if callable(given):
        raise InputError(f"{what}, {getattr(given, '__name__', given)}, is a function: add ().")
    raise InputError(
        f"{what} is {shown(given)}, and no command. Check that its function returns one, or wrap "
        "the call, as in cmd.runOnce(lambda: ...)."
    )


def refuse_what_is_no_command() -> None:
    def checked(*given: object) -> tuple[commands2.Command, ...]:
        steps = enumerate(_flattened(given), 1)
        return tuple(require_command(step, f"Step {number}") for number, step in steps)

    for group in _GROUPS:
        vars(sys.modules[group.__module__])["flatten_args_commands"] = checked


def wrap_run_once(wrapper: Callable[..., commands2.Command]) -> None:
    """A subsystem's own `runOnce` calls this one too."""
    commands2.cmd.runOnce = partial(wrapper, _RUN_ONCE)


def functions_in(command: commands2.Command) -> list[object]:
    """Those that it was given to run."""
    return [value for value in vars(command).values() if callable(value)]


def _flattened(given: Iterable[object]) -> Iterator[object]:
    for one in given:
        is_many = isinstance(one, Iterable) and not isinstance(one, str)
        yield from _flattened(one) if is_many else [one]  # type: ignore[arg-type]


def _enclosed(function: object) -> list[object]:
    return [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]
