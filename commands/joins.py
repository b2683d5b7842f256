"""Checks before the match that each path of a routine starts where the robot will be."""

import math
from collections.abc import Iterator

import commands2

from commands.drive_command import UNKNOWN, DriveCommand
from control.geometry import Pose, wrap

GAP = 0.05  # metres
ANGLE = math.radians(6)


def drive_steps(
    command: commands2.Command, *outer: commands2.Command
) -> Iterator[DriveCommand | None]:
    """The moves inside a command, in order. None stands for a branch that could end anywhere."""
    if isinstance(command, DriveCommand):
        yield command
        return
    members = [member for member in _members(command) if member not in (command, *outer)]
    steps = [step for member in members for step in drive_steps(member, command, *outer)]
    if not isinstance(command, commands2.ConditionalCommand | commands2.SelectCommand):
        yield from steps
    elif steps:
        yield None


def _members(command: commands2.Command) -> list[commands2.Command]:
    """commands2 has no way to list a group's members, but every group keeps them as attributes."""
    found: list[object] = []
    for value in vars(command).values():
        if isinstance(value, dict):
            found += [*value, *value.values()]
        else:
            found += value if isinstance(value, list | tuple | set) else [value]
    return list(dict.fromkeys(item for item in found if isinstance(item, commands2.Command)))


def first_pose(command: commands2.Command) -> Pose | None:
    first = next(drive_steps(command), None)
    return first.start_pose() if first else None


def find_gaps(command: commands2.Command, start: Pose | None) -> list[str]:
    gaps = []
    pose, before = start or UNKNOWN, "the routine starts"
    for step in drive_steps(command):
        if step is None:
            pose = UNKNOWN
            continue
        if (needed := step.start_pose()) is not None:
            gap = pose.distance_to(needed.x, needed.y)
            angle = abs(wrap(needed.heading - pose.heading))
            parts = [f"{gap * 100:.0f} cm"] * (gap > GAP)
            parts += [f"{math.degrees(angle):.0f} degrees"] * (angle > ANGLE)
            if parts:
                gaps.append(f"'{step.getName()}' starts {' and '.join(parts)} from where {before}")
        pose, before = step.end_pose(pose), f"'{step.getName()}' ends"
    return gaps
