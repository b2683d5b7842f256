"""Applies a team's own limit objects to a course."""

from collections.abc import Sequence

import numpy as np

from paths.planning.bounds import Band, Cap, rate_band, speed_cap
from paths.planning.course import Array, Course, middles
from paths.planning.limits import CustomLimit, Spot
from paths.planning.pausing import pause_point
from paths.planning.timing import fastest_pace

STEP = 0.01  # m between nodes: such a limit can change anywhere, without warning


class CustomBounds:
    def __init__(self, limits: Sequence[CustomLimit], course: Course) -> None:
        self._limits, self._course = limits, course
        self._ranged = [limit for limit in limits if limit.limits_acceleration]
        self._gearing = np.abs(course.forward)
        curvatures = course.turning / np.maximum(self._gearing, 1e-9)
        columns = (course.points.real, course.points.imag, course.headings, curvatures)
        self._spots = [Spot(*spot) for spot in np.array(columns).T.tolist()]

    def caps(self) -> list[Cap]:
        caps = []
        for limit in self._limits:
            speeds = np.empty(len(self._spots))
            for node, spot in enumerate(self._spots):
                pause_point()
                speeds[node] = limit.max_speed(spot)
            lowest = speeds.copy()  # the edge of a slow area may lie anywhere between two nodes
            lowest[1:] = np.minimum(lowest[1:], speeds[:-1])
            lowest[:-1] = np.minimum(lowest[:-1], speeds[1:])
            caps.append(speed_cap(limit.name, self._gearing, lowest))
        return caps

    def fastest_pace(self, cap: Array, bands: Sequence[Band]) -> Array:
        """Takes turns with the built-in limits at lowering the pace, until both are content."""
        pace = fastest_pace(cap, bands)
        for _ in range(30 if self._ranged else 0):
            lowered = pace.tolist()
            steps = range(len(lowered) - 1)
            for step in steps:
                self._lower(lowered, step, step + 1)
            for step in reversed(steps):
                self._lower(lowered, step, step)
            if np.allclose(lowered, pace, rtol=1e-5, atol=0.0):
                break
            pace = fastest_pace(np.array(lowered), bands)
        return pace

    def bands(self, pace: Array) -> list[Band]:
        """The ranges frozen at this pace, for an S-curve, which is nowhere faster."""
        speeds = middles(self._gearing * pace).tolist()
        bands = []
        for limit in self._ranged:
            low, high = np.array([self._range(limit, *both) for both in enumerate(speeds)]).T
            low, high = np.minimum(low, -1e-3), np.maximum(high, 1e-3)
            bands.append(rate_band(limit.name, self._course, self._gearing[None], low, high))
        return bands

    def _range(self, limit: CustomLimit, step: int, speed: float) -> tuple[float, float]:
        pause_point()
        low, high = limit.acceleration_range(self._spots[step], speed)
        next_low, next_high = limit.acceleration_range(self._spots[step + 1], speed)
        return max(low, next_low), min(high, next_high)

    def _lower(self, pace: list[float], step: int, node: int) -> None:
        """Lowers one end of a step, by bisection, until it is not too far above the other."""
        gearing = self._gearing[step : step + 2].tolist()
        length = 2 * float(self._course.steps[step])

        def fits() -> bool:
            start, end = gearing[0] * pace[step], gearing[1] * pace[step + 1]
            rate = (end - start) * (pace[step] + pace[step + 1]) / length
            ranges = [self._range(limit, step, max(start, end)) for limit in self._ranged]
            return all(rate <= high if node > step else rate >= low for low, high in ranges)

        if fits():
            return
        slow, fast = 0.0, pace[node]
        for _ in range(20):
            pace[node] = (slow + fast) / 2
            slow, fast = (pace[node], fast) if fits() else (slow, pace[node])
        pace[node] = slow
