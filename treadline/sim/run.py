"""What happened in one simulated autonomous, judged by the plant's true pose."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from control.geometry import Pose, wrap
from treadline.collisions import Collision
from treadline.logs.timeline import Timed, Timeline

MAX_LOOP_GAP = 0.05  # seconds between loops, past which a real-time run says little of the robot
AT_REST = 0.05  # m/s
Array = NDArray[np.float64]


@dataclass(frozen=True)
class Run:
    name: str
    failure: str | None  # None if it ran to its end
    duration: float  # seconds
    planned_duration: float  # of its paths and timed moves; NaN if a step has no plan
    goal: Pose  # of its last move; NaN where that leaves it open
    end: Pose  # the true pose, once at rest
    routes: list[Array]  # the (x, y) lines that it meant to follow
    alerts: dict[str, str]
    # One value a loop: the telemetry record's fields; true_x, true_y, true_heading,
    # true_left_velocity, true_right_velocity, true_left_volts and true_right_volts; and off_path.
    columns: dict[str, Array]
    tallies: dict[str, str] = field(default_factory=dict)  # of the mechanisms, such as shots
    notices: list[str] = field(default_factory=list)
    collisions: list[Collision] = field(default_factory=list)  # with the obstacles of FIELD
    timeline: Timeline = field(default_factory=Timeline)
    sightings: Array = field(default_factory=lambda: np.empty((5, 0)))  # as in a LoggedRun
    exceptions: list[str] = field(default_factory=list)  # that the robot caught, and drove on
    breakdown: Timed = ()  # what each stretch of its time went on
    advice: str = ""  # on what would make it faster

    @property
    def hits(self) -> list[Collision]:
        return [collision for collision in self.collisions if collision.is_hit]

    @property
    def time_to_rest(self) -> float:
        """It lets go a little before it has stopped."""
        columns = self.columns
        speeds = np.abs([columns["true_left_velocity"], columns["true_right_velocity"]]).max(axis=0)
        moving = columns["time"][speeds > AT_REST] - columns["time"][0]
        return float(moving.max(initial=self.duration))

    @property
    def end_error(self) -> float:
        return self.end.distance_to(self.goal.x, self.goal.y)

    @property
    def heading_error(self) -> float:
        """Degrees."""
        return abs(math.degrees(wrap(self.end.heading - self.goal.heading)))

    @property
    def knows_its_error(self) -> bool:
        """Whether it ends within two of the robot's own standard deviations of its estimate."""
        last = {name: float(values[-1]) for name, values in self.columns.items()}
        error = math.hypot(last["x"] - last["true_x"], last["y"] - last["true_y"])
        return error < 2 * last["position_std_dev"]

    def longest_gap(self, planned_stalls: int = 0) -> float:
        """The most seconds between two loops. In real time, it shows how busy the computer was."""
        return float(np.sort(np.diff(self.columns["time"]))[-1 - planned_stalls])

    @property
    def worst_off_path(self) -> float:
        known = self.columns["off_path"][~np.isnan(self.columns["off_path"])]
        return float(known.max()) if known.size else math.nan


def distances_to_line(points: Array, line: Array) -> Array:
    """Each point's distance from the nearest part of a polyline."""
    starts, spans = line[:-1], np.diff(line, axis=0)
    lengths = np.maximum((spans**2).sum(axis=1), 1e-18)
    distances = np.empty(len(points))
    for first in range(0, len(points), 256):  # in blocks, so that memory stays small
        offsets = points[first : first + 256, None, :] - starts
        shares = np.clip((offsets * spans).sum(axis=2) / lengths, 0.0, 1.0)
        squares = ((offsets - shares[..., None] * spans) ** 2).sum(axis=2)
        distances[first : first + 256] = np.sqrt(squares.min(axis=1))
    return distances
