"""Looks through a routine's steps before the match."""

import math
from collections.abc import Iterator
from functools import partial

import commands2

from commands.routine import Routine
from commands.scheduling.internals import before, deadline_of, members
from commands.scheduling.names import name_of
from commands.steps.drive_runner import DriveCommand
from control.errors import InputError
from control.geometry import UNKNOWN_POSE, Pose, wrap
from subsystems.recording.activity import Activity

MAX_GAP, MAX_GAP_ANGLE = 0.05, math.radians(6)  # between two steps, before it is worth an alert

_WAITS = commands2.WaitCommand, commands2.WaitUntilCommand
_SIDE_BY_SIDE = (
    commands2.ParallelCommandGroup | commands2.ParallelRaceGroup | commands2.ParallelDeadlineGroup
)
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


def link_drives(command: commands2.Command, then_drives: bool = False) -> bool:
    """Tells each drive whether another follows it at once. Returns whether this begins with one."""
    if isinstance(command, DriveCommand):
        if then_drives:
            command.carry_on()
        return command.travels or then_drives
    inner = members(command)
    if isinstance(command, commands2.SequentialCommandGroup):
        for member in reversed(inner):
            then_drives = link_drives(member, then_drives)
        return then_drives
    if isinstance(command, _SIDE_BY_SIDE | commands2.WrapperCommand):
        # In a plain parallel, what is alongside may be a shot that waits for the robot to arrive.
        alone = not isinstance(command, commands2.ParallelCommandGroup)
        begins = [link_drives(member, then_drives and alone) for member in inner]
        return any(begins)
    return False


def find_gaps(command: commands2.Command, start: Pose | None) -> list[str]:
    """Each path that does not start where the robot will be. The path is told where that is."""
    gaps = []
    pose, origin = start or UNKNOWN_POSE, "the routine starts"
    raced, last = _raced(command), None
    for step in drive_steps(command):
        if step and step.start and last and last in raced:
            step.may_start_anywhere = True
            gaps.append(
                f"'{last.getName()}' can be cut short, and the robot then first drives to the "
                f"start of '{step.getName()}'"
            )
        last = step
        if step and step.start:
            gap, angle = (
                pose.distance_to(*step.start[:2]),
                abs(wrap(step.start.heading - pose.heading)),
            )
            parts = [f"{gap * 100:.0f} cm"] * (gap > MAX_GAP)
            parts += [f"{math.degrees(angle):.0f} degrees"] * (angle > MAX_GAP_ANGLE)
            if parts:
                step.arrives_from = pose
                gaps.append(f"'{step.getName()}' starts {' and '.join(parts)} from where {origin}")
        pose, origin = (
            (step.predict(pose), f"'{step.getName()}' ends") if step else (UNKNOWN_POSE, "")
        )
    return gaps


def _raced(command: commands2.Command) -> set[commands2.Command]:
    """The steps that something beside them can end early."""
    raced = set()
    for group in descendants(command):
        if isinstance(group, commands2.ParallelRaceGroup | commands2.ParallelDeadlineGroup):
            others = [one for one in members(group) if one is not deadline_of(group)]
            raced |= {
                step for one in others if len(members(group)) > 1 for step in descendants(one)
            }
    return raced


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
