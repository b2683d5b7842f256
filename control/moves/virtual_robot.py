"""An ideal robot that speeds up, cruises and slows along one axis (Corrado Santoro's method).

WPILib's TrapezoidProfile has one rate for both ramps, and no jerk limit. This one is solved in
closed form, so it lands exactly whatever the time step.
"""

import math
from dataclasses import dataclass, replace

from control.errors import InputError


@dataclass(frozen=True, slots=True)
class Constraints:
    """Limits along one axis, in metres of wheel travel."""

    speed: float
    acceleration: float
    deceleration: float
    jerk: float | None = None

    def at_most(self, speed: float) -> "Constraints":
        return replace(self, speed=min(self.speed, speed))


class VirtualRobot:
    def __init__(
        self,
        distance: float,
        constraints: Constraints,
        start_speed: float = 0.0,
        end_speed: float = 0.0,
    ) -> None:
        """`distance` and `start_speed` are signed. `end_speed` is along the move."""
        self._sign = math.copysign(1.0, distance)
        self._constraints = constraints
        self._length = length = abs(distance)
        self._end_speed = end_speed
        start = start_speed * self._sign
        if not 0.0 <= end_speed <= constraints.speed:
            raise InputError(
                f"end_speed is {end_speed:g} m/s, but must be from 0 to {constraints.speed:.3g}."
            )
        if ramp_length(start, end_speed, constraints) > length + 1e-9:
            raise InputError(
                f"{length:g} m is too short to go from {start:g} to {end_speed:g} m/s. "
                "Lengthen the move, or change end_speed."
            )

        def needs(peak: float) -> float:
            return ramp_length(start, peak, constraints) + ramp_length(peak, end_speed, constraints)

        peak, low = constraints.speed, max(start, end_speed)
        if needs(peak) > length:  # too short to cruise
            high = max(peak, low)
            for _ in range(50):
                peak = (low + high) / 2
                low, high = (low, peak) if needs(peak) > length else (peak, high)
            peak = low
        cruise = max(length - needs(peak), 0.0) / peak if peak > 1e-9 else 0.0
        # Each phase: when it starts, and the position, speed, acceleration and jerk then.
        self._phases: list[tuple[float, float, float, float, float]] = []
        time, position, speed = 0.0, 0.0, start
        phases = (
            *_ramp(start, peak, constraints),
            (cruise, 0.0, 0.0),
            *_ramp(peak, end_speed, constraints),
        )
        for seconds, acceleration, jerk in phases:
            self._phases.append((time, position, speed, acceleration, jerk))
            position, speed, _ = _after(seconds, position, speed, acceleration, jerk)
            time += seconds
        self.duration = time

    def at(self, time: float) -> tuple[float, float, float]:
        """Position, speed and acceleration."""
        if time >= self.duration:
            return self._sign * self._length, self._sign * self._end_speed, 0.0
        time = max(time, 0.0)
        began, *state = next(phase for phase in reversed(self._phases) if phase[0] <= time)
        position, speed, acceleration = _after(time - began, *state)
        return self._sign * position, self._sign * speed, self._sign * acceleration


def ramp_length(start: float, end: float, constraints: Constraints) -> float:
    return (start + end) / 2 * sum(seconds for seconds, _, _ in _ramp(start, end, constraints))


def _ramp(start: float, end: float, constraints: Constraints) -> list[tuple[float, float, float]]:
    """The (seconds, acceleration, jerk) phases of one change of speed."""
    change, way = abs(end - start), math.copysign(1.0, end - start)
    most = constraints.acceleration if end > start else constraints.deceleration
    if change == 0.0:
        return []
    if constraints.jerk is None:
        return [(change / most, way * most, 0.0)]
    most = min(most, math.sqrt(change * constraints.jerk))
    easing = most / constraints.jerk
    return [
        (easing, 0.0, way * constraints.jerk),
        (max(change / most - easing, 0.0), way * most, 0.0),
        (easing, way * most, -way * constraints.jerk),
    ]


def _after(
    seconds: float, position: float, speed: float, acceleration: float, jerk: float
) -> tuple[float, float, float]:
    return (
        position + seconds * (speed + seconds * (acceleration / 2 + seconds * jerk / 6)),
        speed + seconds * (acceleration + seconds * jerk / 2),
        acceleration + seconds * jerk,
    )
