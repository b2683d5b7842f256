"""Looks through a routine's steps before the match."""

from collections.abc import Iterator
from functools import partial

import commands2

from commands.routine import Routine
from commands.scheduling.internals import before, members
from commands.scheduling.names import name_of
from commands.steps.drive_runner import DriveCommand
from control.errors import InputError
from subsystems.recording.activity import Activity

_WAITS = commands2.WaitCommand, commands2.WaitUntilCommand
_SCHEDULED_APART = commands2.ProxyCommand, commands2.ScheduleCommand


def descendants(command: commands2.Command) -> list[commands2.Command]:
    """The command and all that it holds, each once."""
    found = [command]
    for one in found:
        found += [member for member in members(one) if member not in found]
    return found


def drive_steps(
    command: commands2.Command, *outer: commands2.Command
) -> Iterator[DriveCommand | None]:
    """The moves inside a command, in order. None stands for a branch that could end anywhere."""
    if isinstance(command, DriveCommand):
        yield command
        return
    inner = [member for member in members(command) if member not in (command, *outer)]
    steps = [step for member in inner for step in drive_steps(member, command, *outer)]
    if not isinstance(command, commands2.ConditionalCommand | commands2.SelectCommand):
        yield from steps
    elif steps:
        yield None


def refuse_proxies(steps: commands2.Command, drivetrain: commands2.Subsystem) -> None:
    """A step that goes to the scheduler by itself, and needs what its routine has, cancels it."""
    taken = {drivetrain, *steps.getRequirements()}
    for command in descendants(steps):
        for member in members(command) if isinstance(command, _SCHEDULED_APART) else ():
            if taken & member.getRequirements():
                raise InputError(
                    f"'{member.getName()}' is scheduled on its own, as by asProxy(), and would "
                    "cancel the routine, which has the same subsystem. Make it a plain step."
                )


def watch_steps(routine: Routine, steps: commands2.Command, log: Activity) -> None:
    """Has each wait and mechanism's step log when it runs, and take its subsystems from any
    marker's command that has run on."""
    for command in descendants(steps):
        if not (isinstance(command, DriveCommand) or members(command)):
            needs = command.getRequirements()
            before(command, "initialize", partial(routine.running_on.make_way_for, needs))
    for command in _other_steps(steps):
        before(command, "initialize", partial(log.begin, name_of(command)))
        before(command, "end", partial(log.end, name_of(command)))


def _other_steps(
    command: commands2.Command, *outer: commands2.Command
) -> Iterator[commands2.Command]:
    """Those that do not drive, each as large as a team would think of it."""
    inner = [member for member in members(command) if member not in (command, *outer)]
    if isinstance(command, commands2.ParallelRaceGroup):  # `until` and `withTimeout` add these
        inner = [member for member in inner if not isinstance(member, _WAITS)]
    is_a_list = inner and command.getName() == type(command).__name__
    if is_a_list or any(True for _ in drive_steps(command)):
        for member in inner:
            yield from _other_steps(member, command, *outer)
    else:
        yield command
