"""A stretch of path, sampled at nodes, as the wheels see it.

The planner's one unknown is the `pace` at each node: how fast the robot gets through the course's
`steps`. A wheel's speed is its `gearing` times the pace, and changes evenly between nodes.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Points = NDArray[np.complex128]  # field positions and directions, as x + iy


@dataclass(frozen=True, slots=True, eq=False)
class Course:
    places: Array  # where each node lies on the path
    points: Points
    headings: Array  # where the nose points, unwrapped
    steps: Array  # progress from each node to the next
    gearing: Array  # left and right: wheel speed at a pace of one
    positions: Array  # left and right: distance rolled since the first node
    track_width: float

    @property
    def forward(self) -> Array:
        """The centre's speed at a pace of one."""
        forward: Array = (self.gearing[0] + self.gearing[1]) / 2
        return forward

    @property
    def turning(self) -> Array:
        """The turn rate at a pace of one."""
        turning: Array = (self.gearing[1] - self.gearing[0]) / self.track_width
        return turning

    @property
    def along(self) -> Array:
        """The gearing of what a jerk limit smooths: the centre, or on the spot a wheel."""
        forward = self.forward
        return forward if forward.any() else self.gearing[1]

    def durations(self, pace: Array) -> Array:
        return 2 * self.steps / (pace[:-1] + pace[1:])


def changes(values: Array) -> Array:
    """np.diff, at a fifth of its cost on short arrays."""
    return values[..., 1:] - values[..., :-1]


def middles(values: Array) -> Array:
    return (values[..., 1:] + values[..., :-1]) / 2


def running_sum(values: Array) -> Array:
    """Cumulative sums that start with zero."""
    sums = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    values.cumsum(axis=-1, out=sums[..., 1:])
    return sums


def roll(distances: Array, headings: Array) -> Points:
    """The positions reached from the origin by arcs of these lengths between these headings."""
    points = np.zeros(len(headings), dtype=np.complex128)
    chords = distances * (1 - changes(headings) ** 2 / 24)
    (chords * np.exp(1j * middles(headings))).cumsum(out=points[1:])
    return points
