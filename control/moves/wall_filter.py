"""Distance and angle to one wall: dead-reckoned, and pulled slowly toward two range sensors."""

import math
from collections import deque
from statistics import median

from control.estimation.kalman_filter import KalmanFilter

DISTANCE, ANGLE = range(2)
RANGE_NOISE = 0.015  # metres
GATE = 3.5  # standard deviations; a reading farther out is a stray or a gap
ANGLE_DRIFT = 0.015  # radians after one metre: walls are not straight either
DISTANCE_DRIFT = 0.006  # metres after one metre
FIRST_READINGS = 7  # whose medians find the wall
OUT_OF_SIGHT = 0.3  # metres of disbelieving both sensors
MAX_UNSEEN = 2.5  # metres of that, after which the wall is sought afresh
MAX_SLOPE = 0.7  # tan 35°; a steeper pair of readings is an edge, or no wall


class WallFilter:
    """A Kalman filter. `angle` is positive when the nose points away from the wall."""

    def __init__(self, spacing: float, side_offset: float) -> None:
        self._levers = spacing / 2, -spacing / 2  # front and rear, ahead of the robot's centre
        self._side_offset = side_offset
        self._recent: deque[tuple[float, float]] = deque(maxlen=FIRST_READINGS)
        self.found = False
        self._filter = KalmanFilter([0.0, 0.0], [0.0, 0.0])
        self._unseen = 0.0

    @property
    def distance(self) -> float:
        """From the robot's centre."""
        return self._filter.x[DISTANCE]

    @property
    def angle(self) -> float:
        return self._filter.x[ANGLE]

    @property
    def angle_variance(self) -> float:
        return self._filter.variance(ANGLE)

    @property
    def in_sight(self) -> bool:
        return self.found and self._unseen < OUT_OF_SIGHT

    def update(self, travel: float, turn_away: float, front: float, rear: float) -> None:
        """A range is infinite when nothing is in reach."""
        kalman, metres = self._filter, abs(travel)
        kalman.x[DISTANCE] += travel * math.sin(self.angle + turn_away / 2)
        kalman.x[ANGLE] += turn_away
        kalman.F[DISTANCE, ANGLE] = travel
        kalman.Q[DISTANCE, DISTANCE] = DISTANCE_DRIFT**2 * metres
        kalman.Q[ANGLE, ANGLE] = ANGLE_DRIFT**2 * metres
        kalman.predict()
        self._unseen += metres
        self._recent.append((front, rear))
        if len(self._recent) == FIRST_READINGS and (not self.found or self._unseen > MAX_UNSEEN):
            self._seek(*(median(readings) for readings in zip(*self._recent, strict=True)))
        for lever, reading in zip(self._levers, (front, rear), strict=True) if self.found else ():
            seen = (reading + self._side_offset) * math.cos(self.angle)
            innovation = seen - self.distance - lever * math.sin(self.angle)
            kalman.H[:] = 1.0, lever
            PHt, S = kalman.expect(RANGE_NOISE**2)
            if innovation * innovation < GATE**2 * S:
                kalman.update(PHt, S, innovation)
                self._unseen = 0.0

    def _seek(self, front: float, rear: float) -> None:
        spacing = 2 * self._levers[0]
        if abs(front - rear) < MAX_SLOPE * spacing:
            self.found, self._unseen, angle = True, 0.0, math.atan2(front - rear, spacing)
            distance = ((front + rear) / 2 + self._side_offset) * math.cos(angle)
            self._filter = KalmanFilter([distance, angle], [RANGE_NOISE, 2 * RANGE_NOISE / spacing])
