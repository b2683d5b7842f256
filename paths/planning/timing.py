"""The fastest pace that caps and bands allow.

The pace at a node is the least of its cap, what can be reached from behind, and what can be shed
ahead. One pass each way finds it, once the caps also say where the bands contradict each other.
"""

from collections.abc import Sequence
from math import sqrt

import numpy as np

from paths.planning.bounds import TINY, Band
from paths.planning.course import Array, Mask
from paths.planning.pausing import pause_point

_NEVER = 1e30  # a bound that cannot bind


def fastest_pace(cap: Array, bands: Sequence[Band]) -> Array:
    gain, drag, loss, low, high = (
        np.concatenate([band[column] for band in bands]) for column in range(1, 6)
    )
    pause_point()
    cap = cap.copy()

    # Where a wheel changes direction, a higher pace at either end of the step uses more of the
    # band. Such a step gets a cap instead.
    turning = gain * loss <= TINY * (gain * gain + loss * loss)
    if turning.any():
        steps = turning.nonzero()[1]
        square, linear = (gain - loss)[turning], drag[turning]
        top = np.minimum(
            _first_root(np.maximum(square, 0.0), linear, high[turning]),
            _first_root(np.maximum(-square, 0.0), -linear, -low[turning]),
        )
        np.minimum.at(cap, steps, top)
        np.minimum.at(cap, steps + 1, top)
        gain[turning], drag[turning], loss[turning] = 1.0, 0.0, 1.0
        low[turning], high[turning] = -_NEVER, _NEVER

    # Now each band says: f - rise <= start² <= f + fall, with f = square * end² + linear * end.
    pause_point()
    square, linear = gain / loss, drag / loss
    high, low = high / loss, low / loss
    rise, fall = np.maximum(high, low), -np.minimum(high, low)
    clash = _first_root(square[:, None] - square, linear[:, None] - linear, rise[:, None] + fall)
    cap[1:] = np.minimum(cap[1:], clash.min(axis=(0, 1)))
    if linear.min() < 0.0:
        cap[1:] = np.minimum(cap[1:], _first_root(-square, -linear, fall).min(axis=0))

    pause_point()
    pace = _speed_up(cap, square, linear, rise)
    pause_point()
    pace = _slow_down(pace, square, linear, fall)
    pause_point()
    return pace


def _speed_up(cap: Array, square: Array, linear: Array, rise: Array) -> Array:
    """Lowers each node to what can be reached from the one before."""
    offset = linear / (2 * square)
    base, scale = rise / square + offset * offset, 1 / square
    may_bind = np.sqrt(base) - offset < cap[1:]
    pace = cap.tolist()
    for step, a, b, c in _by_step(may_bind, base, scale, offset):
        start = pace[step]
        reached = sqrt(a + b * start * start) - c
        if reached < pace[step + 1]:
            pace[step + 1] = reached
    return np.array(pace)


def _slow_down(cap: Array, square: Array, linear: Array, fall: Array) -> Array:
    """Lowers each node to what can be shed before the one after."""
    may_bind = fall + np.minimum(linear, 0.0) * cap[1:] < cap[:-1] * cap[:-1]
    pace = cap.tolist()
    for step, a, b, c in reversed(_by_step(may_bind, square, linear, fall)):
        end, start = pace[step + 1], pace[step]
        allowed = (a * end + b) * end + c
        if allowed < start * start:
            pace[step] = sqrt(allowed) if allowed > 0.0 else 0.0
    return np.array(pace)


def _by_step(chosen: Mask, *tables: Array) -> list[tuple[int, float, float, float]]:
    """The chosen entries in order of step, as plain numbers, which loop far faster than numpy's."""
    steps = chosen.T.nonzero()[0].tolist()
    return list(zip(steps, *(table.T[chosen.T].tolist() for table in tables), strict=True))


def _first_root(square: Array, linear: Array, room: Array) -> Array:
    """The lowest positive p at which square * p² + linear * p reaches `room`, or a huge number."""
    discriminant = linear * linear + 4 * square * room
    divisor = np.where(discriminant > 0.0, linear + np.sqrt(np.abs(discriminant)), 0.0)
    return 2 * room / np.maximum(divisor, 1 / _NEVER)
