"""How near a motion takes the robot to sliding or tipping, for one instant or for many at once."""

from functools import lru_cache
from typing import NamedTuple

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


class GripUse(NamedTuple):
    """Each is at most 1 for a motion that may be asked for."""

    tipping: Array
    grip: Array
    tolerance: Array  # the only one that a team can lift

    def most(self) -> Array:
        use: Array = np.maximum(np.maximum(self.tipping, self.grip), self.tolerance)
        return use


def grip_use(
    body: Body,
    speed: Array,
    turn_rate: Array,
    acceleration: Array,
    turn_acceleration: Array,
    fraction: Array,
    tolerance: float | None,
) -> GripUse:
    """`fraction` is the motion's `sliding_fraction`."""
    forward = acceleration / GRAVITY
    leftward = speed * turn_rate / GRAVITY
    twist = turn_acceleration * (body.gyration**2 / body.track / GRAVITY)
    half_base = body.wheelbase / 2
    lean = (body.cog_ahead - forward * body.cog_height) / half_base
    shift = leftward * (body.cog_height / body.track)
    left_load, right_load = np.maximum(0.5 - shift, MIN_LOAD), np.maximum(0.5 + shift, MIN_LOAD)

    def hardest_push(twist: Array) -> Array:
        left, right = (forward / 2 - twist) / left_load, (forward / 2 + twist) / right_load
        push: Array = np.maximum(np.abs(left), np.abs(right))
        return push

    static = body.cog_ahead / half_base
    room = np.where(lean > static, 1.0 - static, -1.0 - static)
    tipping = np.maximum((lean - static) / room, 2 * np.abs(shift)) / TIPPING_FRACTION
    sliding = np.hypot(hardest_push(twist), leftward) / (body.grip * GRIP_FRACTION)

    # A sliding end pair gives no drive, and the middle pair must hold the robot against it.
    def middle_use(lean: Array, push: Array, leftward: Array) -> Array:
        middle = np.maximum(1.0 - np.abs(lean), MIN_LOAD)
        driving = np.maximum(1.0 - np.abs(lean * fraction), MIN_LOAD)
        use: Array = np.hypot(push / driving, (leftward + body.grip * lean * fraction) / middle)
        return use / body.grip

    lever = body.grip * half_base / body.track * fraction
    at_a_crawl = middle_use(np.asarray(static), 2 * lever * static, np.zeros(1))
    steady = middle_use(lean, hardest_push(twist + lever * np.abs(lean)), leftward)
    steady /= np.maximum(STEADY_FRACTION, STEADY_ROOM * at_a_crawl)
    if tolerance is not None:
        by_balance = HOPPING_BASE + HOPPING_SLOPE * min(body.tipping_accelerations()) / GRAVITY
        steady /= min(float(np.interp(tolerance, TOLERANCES, STEADY_FACTORS)), max(by_balance, 1.0))
        creep = body.creep * np.abs(leftward)
        steady = np.maximum(steady, creep / np.interp(tolerance, TOLERANCES, MAX_CREEPS))
    return GripUse(tipping, sliding, steady)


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
        uses = [grip_use(body, *motion, tolerance).most() for motion in motions]
        over = np.append(np.max(uses, axis=0) > 1.0, True)
        return float(sizes[max(int(over.argmax()) - 1, 0)])

    return SteadyLimits(
        most(*((none, none, way * sizes, none, none) for way in (1, -1))),
        most(*((way * sizes, whole, none, none, whole) for way in (1, -1))),
        most((none, whole, none, sizes * 2 / body.track, whole)),
    )
