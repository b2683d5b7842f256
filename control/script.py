"""What a path file asks the robot to do besides driving, as plain data."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

MAX_BEFORE_END = 20.0  # seconds or metres, chosen: more is a mistake in the unit
StepKind = Literal["path", "named", "wait", "sequential", "parallel", "race", "deadline"]


@dataclass(frozen=True, slots=True)
class Step:
    """One node of an autonomous drawn in an editor. A deadline ends with its first child."""

    kind: StepKind
    name: str = ""  # of a path or a named command
    seconds: float = 0.0  # of a wait
    children: tuple["Step", ...] = ()  # of a group
    keeps_pose: bool = False  # of a whole autonomous: a pose that is known is not set to its start


@dataclass(frozen=True, slots=True)
class Marker:
    """Starts a command when the robot's progress passes `start`: a place or a profile's time."""

    name: str
    start: float
    end: float | None = None  # a range: the command is cancelled here
    step: Step | None = None  # what to run; without it, the command called `name`
    optional: bool = False  # an editor's bare event, for which there need be no command
    run_on: bool = False  # its command goes on after the path has ended


@dataclass(frozen=True, slots=True)
class EndMarker(Marker):
    """One that is so far before the path's end. Its `start` is known once the path is timed."""

    seconds: float = 0.0
    metres: float = 0.0


def walk(step: Step) -> Iterator[Step]:
    """A step and all that it holds, in order."""
    yield step
    for child in step.children:
        yield from walk(child)
