"""How near a motion takes the robot to sliding or tipping, for one instant or for many at once."""

from collections.abc import Callable
from functools import lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from control.physics.body import GRAVITY, Body

Array = NDArray[np.float64]

# Shares of what physics allows. The rest is for feedback, and for errors in weighing.
TIPPING_FRACTION = 0.75
GRIP_FRACTION = 0.85
# Of the middle tyres' grip. Past it the pivot runs to an end axle, and a slide is hard to foresee.
STEADY_FRACTION = 0.8
STEADY_ROOM = 1.3  # times what a crawl through the turn uses, on a robot that is past it anyway
# What a tolerance allows: how many times those two, and the tyres' sideways creep over their speed.
# The estimate errs by a share of that creep. These were found on two plants.
TOLERANCES = 0.02, 0.05, 0.15, 0.3
STEADY_FACTORS = 1.0, 1.2, 1.8, 2.4
MAX_CREEPS = 0.045, 0.052, 0.12, 0.25
# A robot that tips easily hops on tyres that slide, and can fall. So whatever the tolerance, its
# factor is at most the first of these, and the second for each g that would tip it.
HOPPING_BASE, HOPPING_SLOPE = 0.8, 1.7
MIN_LOAD = 0.01


class Slide(NamedTuple):
    """How much sliding a plan may ask of the tyres."""

    steadiness: float  # times the steady share of the middle tyres' grip
    creep: float  # sideways, over the robot's speed; 1 sets no limit
    grip: float = GRIP_FRACTION
    tipping: float = TIPPING_FRACTION


def usual_slide(tolerance: float | None) -> Slide:
    """For any path. `generate` finds each path's own by trial."""
    if tolerance is None:
        return Slide(1.0, 1.0)
    return Slide(
        *(float(np.interp(tolerance, TOLERANCES, y)) for y in (STEADY_FACTORS, MAX_CREEPS))
    )


class GripUse(NamedTuple):
    """Each term is at most 1 for a motion that may be asked for."""

    tipping: list[Array]
    grip: list[Array]
    tolerance: list[Array]  # the only ones that a team can lift

    def most(self) -> Array:
        return largest([*self.tipping, *self.grip, *self.tolerance])


def largest(terms: list[Array]) -> Array:
    return reduce(np.maximum, terms)


def grip_use(
    body: Body,
    speed: Array,
    turn_rate: Array,
    acceleration: Array,
    turn_acceleration: Array,
    fraction: Array,
    slide: Slide,
    size: Callable[[Any], Any] = abs,
) -> GripUse:
    """`fraction` is the motion's `sliding_fraction`.

    It is plain arithmetic, so that a solver can pass symbols, with a smooth `size` for `abs`.
    """

    def load(share: Array | float) -> Array:
        floored: Array = (share + MIN_LOAD + size(share - MIN_LOAD)) / 2
        return floored

    forward = acceleration / GRAVITY
    leftward = speed * turn_rate / GRAVITY
    twist = turn_acceleration * (body.gyration**2 / body.track / GRAVITY)
    half_base = body.wheelbase / 2
    static, rocked = body.cog_ahead / half_base, -forward * body.cog_height / half_base
    shift = leftward * (body.cog_height / body.track)
    left_load, right_load = load(0.5 - shift), load(0.5 + shift)

    def pushes(twist: Array) -> tuple[Array, Array]:
        return (forward / 2 - twist) / left_load, (forward / 2 + twist) / right_load

    def hypot(first: Array, second: Array) -> Array:
        return (first * first + second * second + 1e-6) ** 0.5

    tipping = rocked / (1.0 - static), -rocked / (1.0 + static), 2 * shift, -2 * shift
    sliding = [hypot(push, leftward) / (body.grip * slide.grip) for push in pushes(twist)]

    # A sliding end pair gives no drive, and the middle pair must hold the robot against it.
    def middle_use(lean: Array | float, push: Array, leftward: Array | float) -> Array:
        driving, middle = load(1.0 - size(lean * fraction)), load(1.0 - size(lean))
        return hypot(push / driving, (leftward + body.grip * lean * fraction) / middle) / body.grip

    lean, lever = static + rocked, body.grip * half_base / body.track * fraction
    at_a_crawl = STEADY_ROOM * middle_use(static, 2 * lever * static, 0.0)
    allowed = (STEADY_FRACTION + at_a_crawl + size(STEADY_FRACTION - at_a_crawl)) / 2
    by_balance = HOPPING_BASE + HOPPING_SLOPE * min(body.tipping_accelerations()) / GRAVITY
    allowed *= min(slide.steadiness, max(by_balance, 1.0))
    creep = [way * leftward * (body.creep / slide.creep) for way in (-1, 1) if slide.creep < 1.0]
    steady = [
        middle_use(lean, one, leftward) / allowed for one in pushes(twist + lever * size(lean))
    ]
    return GripUse([one / slide.tipping for one in tipping], sliding, steady + creep)


class SteadyLimits(NamedTuple):
    """In m/s², each with the others at nothing."""

    acceleration: float  # straight, either way
    centripetal: float  # in a curve at a steady speed
    spin_acceleration: float  # at the wheels, on the spot


@lru_cache(maxsize=16)
def steady_limits(body: Body, tolerance: float | None) -> SteadyLimits:
    """For moves, which have no planner to weigh one against another."""
    sizes = np.arange(0.1, 20.0, 0.05)
    none, whole = np.zeros(len(sizes)), np.ones(len(sizes))

    def most(*motions: tuple[Array, Array, Array, Array, Array]) -> float:
        uses = [grip_use(body, *motion, usual_slide(tolerance)).most() for motion in motions]
        over = np.append(np.max(uses, axis=0) > 1.0, True)
        return float(sizes[max(int(over.argmax()) - 1, 0)])

    return SteadyLimits(
        most(*((none, none, way * sizes, none, none) for way in (1, -1))),
        most(*((way * sizes, whole, none, none, whole) for way in (1, -1))),
        most((none, whole, none, sizes * 2 / body.track, whole)),
    )
