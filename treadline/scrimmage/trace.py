"""What happened in a match, a row for each loop. The judges see only this."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from control.geometry import Pose
from control.settings import LOOP_PERIOD
from treadline.scrimmage.floor import Flags, Floor
from treadline.scrimmage.match import Event, Match
from treadline.scrimmage.robots import Entrant
from treadline.scrimmage.rules import Finding, Rule, Score
from treadline.scrimmage.steps import Step
from treadline.sim.plants.base import Plant
from treadline.sim.run import Array

BEFORE, AUTONOMOUS, BETWEEN, TELEOP, AFTER = range(5)  # the phases of a match
TOUCH = 0.01  # metres from something solid that count as against it
FALLEN = 1.0  # radians


class Row(NamedTuple):
    time: float
    phase: int
    play: int  # its place in the match's teleop
    enabled: bool
    # The plant.
    x: float
    y: float
    heading: float
    x_speed: float
    y_speed: float
    turn_rate: float
    tilt: float
    browned_out: bool
    push_forward: float
    push_leftward: float
    push_twist: float
    held: bool
    # The driver.
    throttle: float
    turn: float
    pressing: bool
    aided: bool  # by slow mode, an aim or another mixer
    unguarded: bool  # with the assists off
    taken: bool  # a command other than the default one has the drivetrain
    # What the robot logs.
    left_volts: float
    right_volts: float
    believed_x: float
    believed_y: float
    believed_heading: float
    std_dev: float
    heading_std_dev: float
    off_its_route: bool  # it is joining, trying again or recovering
    # What each sensor reads more than the truth.
    left_lie: float
    right_lie: float
    gyro_lie: float
    pictured: bool  # a camera has just seen a tag
    clear_picture: bool  # and two or more, near enough to show a lie


class Alert(NamedTuple):
    row: int
    key: str
    text: str


@dataclass
class Mistake:
    """An exception that the stand-in team's code raised, and what the motors then did."""

    site: str
    first: int  # the row at which it first raised
    outputs: list[tuple[float, float]] = field(default_factory=list)  # its motor's, a bystander's


@dataclass
class Trace:
    match: Match
    entrant: Entrant
    floor: Floor
    rows: list[Row] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    alerts: list[Alert] = field(default_factory=list)  # each time that one came up
    showing: dict[int, list[str]] = field(default_factory=dict)  # at each checkpoint
    mishaps: list[tuple[int, Event]] = field(default_factory=list)  # from the row that each began
    mistakes: list[Mistake] = field(default_factory=list)
    takers: dict[int, str] = field(default_factory=dict)  # commands that took the drivetrain
    checkpoints: dict[int, Callable[[], Plant]] = field(default_factory=dict)
    exceptions: list[str] = field(default_factory=list)  # that the robot caught
    crash: str | None = None  # one that it did not
    start: Pose | None = None  # of its autonomous
    failure: str | None = None  # of that
    finished: bool = False  # it ran to its end before the buzzer
    at_rest: int = 0  # the row at which it has stopped after either
    has_shipped_feel: bool = True

    @cached_property
    def _table(self) -> Array:
        return np.array(self.rows, dtype=float).T

    def column(self, name: str) -> Array:
        column: Array = self._table[Row._fields.index(name)]
        return column

    def flags(self, name: str) -> Flags:
        return np.asarray(self.column(name) != 0.0)

    def during(self, phase: int) -> Flags:
        return np.asarray(self.column("phase") == phase)

    @cached_property
    def poses(self) -> Array:
        return np.column_stack([self.column(name) for name in ("x", "y", "heading")])

    def pose(self, row: int) -> Pose:
        return Pose(*self.poses[row].tolist())

    @cached_property
    def speed(self) -> Array:
        """Along its nose."""
        x, y, heading = map(self.column, ("x_speed", "y_speed", "heading"))
        return np.asarray(x * np.cos(heading) + y * np.sin(heading))

    @cached_property
    def pushed(self) -> Flags:
        names = "push_forward", "push_leftward", "push_twist", "held"
        return np.asarray(np.any([self.flags(name) for name in names], axis=0))

    @cached_property
    def touching(self) -> Flags:
        return self.floor.touching(self.poses, TOUCH) & ~self.during(BEFORE)

    @cached_property
    def uneven(self) -> Flags:
        return self.floor.uneven(self.poses) & ~self.during(BEFORE)

    @cached_property
    def late(self) -> Flags:
        """Loops that came late, or with the robot disabled."""
        gaps = np.diff(self.column("time"), prepend=self.rows[0].time)
        return np.asarray(gaps > 1.75 * LOOP_PERIOD) | ~self.flags("enabled")

    def happened(self, *kinds: str, until: int | None = None) -> list[Event]:
        last = len(self.rows) if until is None else until
        return [event for row, event in self.mishaps if event["kind"] in kinds and row <= last]

    def travel(self, rows: slice) -> float:
        return float(np.hypot(*np.diff(self.poses[rows, :2], axis=0).T).sum())

    def when(self, row: int) -> str:
        phase = self.rows[row].phase
        began = next(one.time for one in self.rows if one.phase == phase)
        names = {AUTONOMOUS: "into autonomous", TELEOP: "into teleop", BEFORE: "after switching on"}
        return f"{self.rows[row].time - began:.1f} s {names.get(phase, 'after the buzzer')}"


class Judge:
    """Keeps the score of one trace."""

    def __init__(self, trace: Trace, score: Score, replay: Callable[[Match], Trace]) -> None:
        """`replay` plays another match, to compare this one with."""
        self.trace, self.score, self.replay = trace, score, replay
        self.settings = trace.entrant.settings

    def check(self, rule: Rule, holds: object, symptom: str, row: int, text: str) -> bool:
        """Put a rule to the test once. Returns whether it held."""
        self.score.tried[rule] += 1
        if not holds:
            at = self.trace.rows[row]
            play = at.play if at.phase >= TELEOP else None
            self.score.findings.append(Finding(rule, symptom, self.trace.when(row), text, play))
        return bool(holds)


def loops(seconds: float) -> int:
    return round(seconds / LOOP_PERIOD)


def stretches(flags: Flags) -> Iterator[tuple[int, int]]:
    """The first row of each run of True, and the row after its last."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return zip(edges[::2], edges[1::2], strict=True)


def lingering(flags: Flags, seconds: float) -> Flags:
    """True for that long after, too."""
    return np.asarray(np.convolve(flags, np.ones(loops(seconds) + 1))[: len(flags)] > 0.5)
