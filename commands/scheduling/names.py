"""A name for the log that a team would know, where a command has only commands2's class name."""

import commands2

from commands.scheduling.internals import functions_in, members

WAIT = "wait"


def name_of(command: commands2.Command, *outer: commands2.Command) -> str:
    name, kind = command.getName(), type(command)
    if not (name.startswith(kind.__name__) and kind.__module__.startswith("commands2")):
        return name
    if isinstance(command, commands2.WaitCommand | commands2.WaitUntilCommand):
        return WAIT
    inner = [one for one in members(command) if one not in (command, *outer)]
    names = [name_of(one, command, *outer) for one in inner] or _methods_of(command)
    names = names or sorted(one.getName() for one in command.getRequirements()) or [name]
    return ", ".join(dict.fromkeys(one for one in names if one != WAIT)) or WAIT


def _methods_of(command: commands2.Command) -> list[str]:
    """A lambda that was made in Grabber.grab is called `Grabber.grab.<locals>.<lambda>`."""
    for function in functions_in(command):
        name = getattr(function, "__qualname__", "").partition(".<locals>")[0]
        if "." in name and not (function.__module__ or "").startswith("commands2"):
            return [name]
    return []
