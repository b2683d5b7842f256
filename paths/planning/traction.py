"""Keeps a course within the tyres' grip, and the robot on its wheels.

These limits tie speed and acceleration together in no straight line. So they are worked out at a
pace that is known to be too fast, and then hold for any slower one. That is quick and cautious.
Working them out again, ever nearer to the pace that was found, gives back what caution took.
"""

from collections.abc import Callable

import numpy as np

from control.following.sideslip import shuffling_acceleration
from control.physics.grip import Slide, grip_use, usual_slide
from control.physics.model import sliding_fraction
from control.physics.tyres import Tyres
from paths.planning.bounds import TINY, Band, Cap, rate_band
from paths.planning.course import Array, Course, changes, middles
from paths.planning.limits import NO_LIMIT
from paths.planning.pausing import pause_point

NAME = "grip and tipping"
# Quick, and thorough. The first is at most what cruising uses, so that some acceleration is left.
CRUISING_USE, HALVINGS = (0.93, 0.985), (6, 9)
TRIALS = 1.2, 1.12, 1.08, 1.05, 1.03, 1.02, 1.01  # times the last pace; found by trial
MAX_WHEEL_ACCELERATION = 16.0  # m/s² at a wheel, beyond any tyre


class Traction:
    def __init__(self, tyres: Tyres, course: Course, tolerance: float | None, slide: Slide | None):
        """With its own `slide`, it is on the laptop, and takes the time to be thorough."""
        self._slide, self._is_thorough = slide or usual_slide(tolerance), slide is not None
        self._body, self._course = tyres.body, course
        forward, turning = course.forward, course.turning
        self._forward, self._turning = middles(forward), middles(turning)
        self._bends = changes(forward) / course.steps, changes(turning) / course.steps
        self._fraction = sliding_fraction(self._forward, self._turning * course.track_width / 2)
        spinning = np.abs(self._forward) < TINY
        self._shuffling = spinning * (
            course.track_width / 2 / shuffling_acceleration(tyres, tolerance)
        )

    def allows(self, pace: Array) -> bool:
        rate = changes(pace * pace) / (2 * self._course.steps)
        return bool(self._use(_by_step(pace), rate).max() <= 1.0)

    def fastest(self, too_fast: Array, solve: Callable[[Cap, Band], Array]) -> tuple[Cap, Band]:
        """The bounds under which `solve` gives the fastest pace."""
        pace, most = _by_step(too_fast), CRUISING_USE[self._is_thorough]
        fraction = self._most(lambda part: self._use(pace * part, 0.0 * pace) / most, pace)
        cruising = pace * fraction
        best = bounds = self._bounds(cruising, pace)
        least = np.inf
        for more in (*TRIALS, 0.0) if self._is_thorough else ():
            found = solve(*bounds)
            if (seconds := self._course.durations(found + TINY).sum()) < least:
                best, least = bounds, seconds
            bounds = (
                self._bounds(np.minimum(_by_step(found) * more, cruising), pace) if more else best
            )
        return best

    def _bounds(self, pace: Array, too_fast: Array) -> tuple[Cap, Band]:
        by_step = np.where(pace < too_fast, pace, NO_LIMIT)
        cap = np.minimum(np.append(by_step, NO_LIMIT), np.append(NO_LIMIT, by_step))

        gearing = np.abs(middles(self._course.gearing)).max(axis=0) + TINY
        rates = np.array([[-MAX_WHEEL_ACCELERATION], [MAX_WHEEL_ACCELERATION]]) / gearing
        # Squared, for finer steps among the small rates that matter.
        low, high = rates * self._most(lambda part: self._use(pace, rates * part**2), rates) ** 2
        return Cap(NAME, cap), rate_band(NAME, self._course, np.ones((1, len(cap))), low, high)

    def _use(self, pace: Array, rate: Array) -> Array:
        """`rate` is the pace's own rate of change."""
        pause_point()
        squared = pace * pace
        turn_acceleration = self._turning * rate + self._bends[1] * squared
        use = grip_use(
            self._body,
            self._forward * pace,
            self._turning * pace,
            self._forward * rate + self._bends[0] * squared,
            turn_acceleration,
            self._fraction,
            self._slide,
        ).most()
        most: Array = np.maximum(use, self._shuffling * np.abs(turn_acceleration))
        return most

    def _most(self, use: Callable[[Array], Array], like: Array) -> Array:
        """The largest part, from 0 to 1, whose use is at most 1, by bisection."""
        part = np.where(use(np.ones(like.shape)) <= 1.0, 1.0, 0.0)
        for halving in range(1, (halvings := HALVINGS[self._is_thorough]) + 1):
            more = np.minimum(part + 0.5**halving, 1.0)
            part = np.where(use(more) <= 1.0, more, part)
        return np.maximum(part, 0.5**halvings)


def _by_step(pace: Array) -> Array:
    return np.maximum(pace[1:], pace[:-1])
