"""A timed motion of both wheels and of the pose that they produce."""

import dataclasses
import math
import struct
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from control.geometry import Field, Pose
from control.physics.grip import Slide
from control.script import EndMarker, Marker
from control.state import STOPPED_SPEED

ROW_PERIOD = 0.01  # seconds between a profile's rows
FACING_AWAY = 0.3  # metres that this counts for, in finding the nearest row; chosen
_TWO_ROWS = struct.Struct("18d")  # reads them for a loop more cheaply than numpy's slicing
_ROW_BYTES = _TWO_ROWS.size // 2


class Reference(NamedTuple):
    """Where the robot should be at one instant. Wheel values are signed; heading is unwrapped."""

    x: float
    y: float
    heading: float
    left_position: float
    left_velocity: float
    left_acceleration: float
    right_position: float
    right_velocity: float
    right_acceleration: float

    @property
    def pose(self) -> Pose:
        return Pose(self.x, self.y, self.heading)

    @property
    def speed(self) -> float:
        return (self.left_velocity + self.right_velocity) / 2.0

    @property
    def is_moving(self) -> bool:
        return max(abs(self.left_velocity), abs(self.right_velocity)) > STOPPED_SPEED


@dataclass(frozen=True, slots=True, eq=False)
class WheelProfile:
    """Two or more rows, ROW_PERIOD apart, whose columns are the fields of Reference."""

    rows: NDArray[np.float64]
    markers: tuple[Marker, ...] = ()
    tolerance: float | None = None  # its path's own, if that has one
    slide: Slide | None = None  # that it was planned for, if not the usual one
    _bytes: memoryview = dataclasses.field(init=False, repr=False)  # slow to ask numpy for

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", np.ascontiguousarray(self.rows, dtype=np.float64))
        object.__setattr__(self, "_bytes", self.rows.data)

    def __reduce__(self) -> tuple[object, ...]:
        """No memoryview can be pickled."""
        return WheelProfile, (self.rows, self.markers, self.tolerance, self.slide)

    @property
    def duration(self) -> float:
        return (len(self.rows) - 1) * ROW_PERIOD

    @property
    def times(self) -> NDArray[np.float64]:
        return np.arange(len(self.rows), dtype=np.float64) * ROW_PERIOD

    @property
    def start(self) -> Reference:
        return Reference(*self.rows[0].tolist())

    @property
    def end(self) -> Reference:
        return Reference(*self.rows[-1].tolist())

    def column(self, name: str) -> NDArray[np.float64]:
        return self.rows[:, Reference._fields.index(name)]

    def sample(self, time: float) -> Reference:
        """The reference at any time, interpolated, and held at the ends."""
        place = time / ROW_PERIOD
        if place <= 0.0:
            return self.start
        index = int(place)
        if index >= len(self.rows) - 1:
            return self.end
        share = float(place - index)
        both = _TWO_ROWS.unpack_from(self._bytes, index * _ROW_BYTES)
        # Written out, since the loop samples three times, and a comprehension costs twice as much.
        a, b, c, d, e, f, g, h, i, a2, b2, c2, d2, e2, f2, g2, h2, i2 = both
        values = (
            a + share * (a2 - a),
            b + share * (b2 - b),
            c + share * (c2 - c),
            d + share * (d2 - d),
            e + share * (e2 - e),
            f + share * (f2 - f),
            g + share * (g2 - g),
            h + share * (h2 - h),
            i + share * (i2 - i),
        )
        return tuple.__new__(Reference, values)

    def time_nearest(self, pose: Pose, first: float = 0.0, last: float = math.inf) -> float:
        """Between those times. Where it passes twice, the heading decides."""
        skipped = min(math.ceil(first / ROW_PERIOD - 1e-6), len(self.rows) - 1)
        rows = self.rows[skipped : max(int(min(last, self.duration) / ROW_PERIOD), skipped) + 1]
        gaps = np.hypot(rows[:, 0] - pose.x, rows[:, 1] - pose.y)
        gaps += FACING_AWAY / 2 * (1.0 - np.cos(rows[:, 2] - pose.heading))
        return (skipped + int(gaps.argmin())) * ROW_PERIOD

    def time_after(self, time: float, metres: float) -> float:
        """When the robot's centre has gone so far on from that time, or back if negative."""
        steps = np.hypot(np.diff(self.rows[:, 0]), np.diff(self.rows[:, 1]))
        travel = np.append(0.0, np.cumsum(steps))
        wanted = np.interp(time, self.times, travel) + metres
        return min(int(travel.searchsorted(wanted - 1e-9)), len(travel) - 1) * ROW_PERIOD

    def timed(self, marker: EndMarker) -> Marker:
        """One that is farther from the end than the start is, starts with the path."""
        time = self.time_after(self.duration, -marker.metres) if marker.metres else self.duration
        return Marker(marker.name, max(time - marker.seconds, 0.0), run_on=marker.run_on)

    def flipped(self, field: Field) -> "WheelProfile":
        """The red alliance's version. A mirror swaps the wheels; a rotation does not."""
        rows = self.rows.copy()
        rows[:, 0] = field.length - rows[:, 0]
        if field.mirrored:
            rows[:, 2] = np.pi - rows[:, 2]
            rows[:, 3:6], rows[:, 6:9] = self.rows[:, 6:9], self.rows[:, 3:6]
        else:
            rows[:, 1] = field.width - rows[:, 1]
            rows[:, 2] += np.pi
        return WheelProfile(rows, self.markers, self.tolerance, self.slide)
