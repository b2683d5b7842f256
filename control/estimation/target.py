"""Where a target is and how it moves, from sightings that are noisy, late, missing or of another.

It is a Kalman filter for a steady velocity. A camera tells a bearing far better than a range.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Self

import numpy as np

from control.estimation.kalman_filter import KalmanFilter
from control.geometry import Point, Pose

Target = Callable[[], Point | None]  # a team's function: (x, y) on the field as it is

# Found by trial with suite `aids`. The first five are standard deviations.
LEAST_NOISE = 0.01  # metres
BEARING_NOISE, RANGE_NOISE = 0.035, 0.06  # metres for each metre, and for each metre squared
FIRST_SPEED, SPEED_DRIFT = 1.0, 0.2  # m/s, and the same after a second
GATE = 4.0  # standard deviations, past which a sighting is of something else
CLEAR_SPEED = 2.5  # standard deviations, under which it is taken to stand still
SWITCH_TIME = 0.2  # seconds of seeing only something else, after which that is the target
BLIND_RANGE = 0.6  # metres before the intake, within which a camera may lose it or jump to another
MAX_PLACE = 1e3  # metres


class MovingPoint(tuple[float, float]):
    """An (x, y) that has been filtered already, and knows its velocity."""

    velocity: Point

    def __new__(cls, place: Point, velocity: Point) -> Self:
        point = super().__new__(cls, place)
        point.velocity = velocity
        return point


def as_place(given: object) -> Point | None:
    """None for anything but a finite place. A Translation2d or a Pose2d will do."""
    if isinstance(given, MovingPoint):
        return given
    with suppress(TypeError, ValueError, OverflowError):
        x, y = map(float, (given.x, given.y) if hasattr(given, "x") else given)  # type: ignore[attr-defined, call-overload]
        if abs(x) < MAX_PLACE and abs(y) < MAX_PLACE:
            return x, y
    return None


class TargetTracker:
    def __init__(self) -> None:
        self._filter: KalmanFilter | None = None
        self._time = self.last_seen = -math.inf
        self._last: Point | None = None
        self._velocity = 0.0, 0.0

    def at(self, time: float) -> MovingPoint | None:
        """None until it has been seen."""
        if self._filter is None:
            return None
        (x, y, *_), (x_speed, y_speed), since = self._filter.x, self._velocity, time - self._time
        return MovingPoint((x + x_speed * since, y + y_speed * since), self._velocity)

    def see(self, place: Point, time: float, camera: Pose, may_switch: bool = True) -> bool:
        """Whether it was taken for the target."""
        if place == self._last and self._filter and time < self._time + SWITCH_TIME / 2:
            self.last_seen = time  # the same picture again
            return True
        noise, kalman = _noise(place, camera), self._filter
        if kalman is not None:
            self._predict(kalman, time)
            innovation = np.subtract(place, kalman.x[:2])
            if not kalman.update_within(GATE, np.eye(2, 4), innovation, noise):
                if not (may_switch and time > self.last_seen + SWITCH_TIME):
                    return False
                kalman = None
        if kalman is None:
            kalman = self._filter = KalmanFilter([*place, 0.0, 0.0], [0.0, 0.0] + [FIRST_SPEED] * 2)
            kalman.P[:2, :2] = noise
        self._time, self.last_seen, self._last = time, time, place
        if isinstance(place, MovingPoint):
            kalman.x, self._velocity = [*place, *place.velocity], place.velocity
        else:
            self._velocity = _clear_velocity(kalman)
        return True

    def _predict(self, kalman: KalmanFilter, time: float) -> None:
        elapsed, state = max(time - self._time, 0.0), kalman.x
        self._time = max(time, self._time)
        state[:2] = state[0] + state[2] * elapsed, state[1] + state[3] * elapsed
        kalman.F[0, 2] = kalman.F[1, 3] = elapsed
        kalman.Q[2, 2] = kalman.Q[3, 3] = SPEED_DRIFT**2 * elapsed
        kalman.predict()


def _noise(place: Point, camera: Pose) -> np.ndarray:
    metres, bearing = camera.distance_to(*place), camera.bearing_to(*place)
    along, across = LEAST_NOISE + RANGE_NOISE * metres**2, LEAST_NOISE + BEARING_NOISE * metres
    cos, sin = math.cos(bearing), math.sin(bearing)
    axes = np.array([[cos * along, -sin * across], [sin * along, cos * across]])
    return np.asarray(axes.dot(axes.T))


def _clear_velocity(kalman: KalmanFilter) -> Point:
    """Each part that stands clear of its doubt, so that noise leads no robot astray."""
    variances, axes = np.linalg.eigh(kalman.P[2:, 2:])
    parts = axes.T.dot(kalman.x[2:])
    x, y = axes.dot(parts * parts**4 / (parts**4 + (CLEAR_SPEED**2 * variances) ** 2)).tolist()
    return x, y
