"""Watches each path and move: what it was asked for, where in whose code, and how it ended.

What was asked is read from the call itself, so that the judges need not take the robot's word for
its goal.
"""

import inspect
import sys
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from types import FrameType
from typing import Any
from unittest.mock import patch

from commands import moves
from commands.driver_station.alliance import is_red, side_for
from commands.follow import FollowProfile
from commands.routine import running_routine
from commands.steps.drive_runner import DriveCommand
from control.errors import TEAM_MODULES
from control.geometry import FieldSide
from control.outcome import Outcome
from control.profile import WheelProfile
from treadline.sim.run import Array


@dataclass
class Step:
    name: str
    move: str  # the function of `moves` that made it, or "follow", or "" for a team's own
    asked: dict[str, Any]  # that function's arguments
    where: str  # the team's file and line, if it is theirs
    side: FieldSide
    tolerance: float
    profile: WheelProfile | None  # on the field, for its alliance
    first: int  # rows of the trace
    resumes: bool = False
    last: int = -1
    outcome: Outcome | None = None
    markers: list[tuple[int, str]] = field(default_factory=list)
    routes: list[tuple[int, Array]] = field(default_factory=list)  # as the dashboard drew them

    @property
    def rows(self) -> slice:
        return slice(self.first, self.last + 1)

    @property
    def arrived(self) -> bool:
        return self.outcome is Outcome.SETTLED

    def __str__(self) -> str:
        return f"'{self.name}'{f' ({self.where})' * bool(self.where)}"


class StepWatch:
    """Changes DriveCommand until `cleanup` unwinds. `row` gives the trace's present row."""

    def __init__(self, cleanup: ExitStack, row: Callable[[], int]) -> None:
        self.steps: list[Step] = []
        self._row = row
        for name, note in ("__init__", _made), ("initialize", self._began), ("end", self._ended):
            cleanup.enter_context(patch.object(DriveCommand, name, _noting(name, note)))

    @property
    def running(self) -> Step | None:
        return self.steps[-1] if self.steps and self.steps[-1].outcome is None else None

    def marker_began(self, name: str) -> None:
        if self.steps:
            self.steps[-1].markers.append((self._row(), name))

    def _began(self, command: DriveCommand) -> None:
        if (routine := running_routine(command.drivetrain)) and routine.is_going_on and self.steps:
            self.steps[-1].outcome = None  # the same step goes on, after a lost link
            return
        is_mirrored = bool(routine and routine.is_mirrored)
        side = side_for(command.drivetrain, is_red(), command.flip, is_mirrored)
        profile = command.profile_for(side) if isinstance(command, FollowProfile) else None
        move, asked, where = vars(command)["_asked"]
        what = command.getName(), "follow" if profile else move, asked, where
        tolerance, resumes = command.settings.tolerance or 0.0, getattr(command, "resumes", False)
        self.steps.append(Step(*what, side, tolerance, profile, self._row(), resumes))

    def _ended(self, command: DriveCommand) -> None:
        if step := self.running:
            step.last, step.outcome = self._row(), command.outcome or Outcome.INTERRUPTED


def _noting(name: str, note: Callable[[DriveCommand], None]) -> Callable[..., None]:
    method = getattr(DriveCommand, name)

    def noted(command: DriveCommand, *values: object, **named: object) -> None:
        note(command)
        method(command, *values, **named)

    return noted


def _made(command: DriveCommand) -> None:
    move, asked, where = "", dict[str, Any](), ""
    frame: FrameType | None = sys._getframe()
    while frame is not None and not where:
        module, name = frame.f_globals.get("__name__", ""), frame.f_code.co_name
        if module.startswith("commands.moves") and name in moves.__all__:
            names, _, more, values = inspect.getargvalues(frame)
            move, asked = name, {key: values[key] for key in names} | values.get(more or "", {})
        elif module in TEAM_MODULES:
            where = f"{module.replace('.', '/')}.py, line {frame.f_lineno}"
        frame = frame.f_back
    vars(command)["_asked"] = move, asked, where
