"""Eases the joins where curvature jumps, since a wheel's speed would have to jump with it.

The curve on both sides of a join is replaced by the longest quintic that meets it in position,
heading and curvature and stays close to it.
"""

import math
from typing import NamedTuple

import numpy as np

from paths.planning.course import Array, Points, running_sum
from paths.planning.curves import Knot, Span
from paths.planning.pausing import pause_point

_ALLOWED_GAP = 0.008  # m: the promise is 1 cm, and rows add a little of their own
_MIN_REACH = 0.002  # m
_REACH = np.linspace(0.0, 0.48, 49)  # of a span's parameter; the rest is for its other end
_SIDE = np.linspace(0.0, 1.0, 13)
_BLEND = np.linspace(0.0, 1.0, 49)


class Blend(NamedTuple):
    span: Span
    places: Array  # on the drawn curve, counted from the join: from below zero to above
    parameters: Array  # of `span`, beside each of those places


def is_smooth(before: Span, after: Span) -> bool:
    turn = after.start.first / before.end.first
    kink = abs(math.atan2(turn.imag, turn.real))
    return kink < 1e-7 and abs(before.end.curvature - after.start.curvature) < 1e-5


def ease(before: Span, after: Span) -> Blend | None:
    """None if no blend fits, and the robot must stop at the join."""
    behind = running_sum(np.abs(np.diff(before.points(1 - _REACH))))
    ahead = running_sum(np.abs(np.diff(after.points(_REACH))))
    reach = min(max(behind[-1], ahead[-1]), 3 * min(behind[-1], ahead[-1]), 1.5)
    while reach > _MIN_REACH:
        pause_point()
        back = float(np.interp(reach, behind, _REACH)) * _SIDE[::-1]
        on = float(np.interp(reach, ahead, _REACH)) * _SIDE[1:]
        drawn = np.concatenate((before.points(1 - back), after.points(on)))
        length = min(reach, behind[-1]) + min(reach, ahead[-1])
        span = Span(
            _even(before.knot(1 - float(back[0])), float(length)),
            _even(after.knot(float(on[-1])), float(length)),
        )
        parameters, gap = _match(drawn, span.points(_BLEND), float(length))
        if gap <= _ALLOWED_GAP:
            return Blend(span, np.concatenate((-back, on)), parameters)
        reach *= min(max(math.sqrt(0.9 * _ALLOWED_GAP / gap), 0.6), 0.9)
    return None


def _even(knot: Knot, length: float) -> Knot:
    """The same geometry, passed at an even rate of `length` for the whole parameter."""
    direction = knot.first / abs(knot.first)
    return Knot(knot.point, direction * length, 1j * direction * knot.curvature * length**2)


def _match(drawn: Points, blend: Points, drawn_length: float) -> tuple[Array, float]:
    """The blend's parameter beside each drawn point, and the widest gap between the curves."""
    chords = blend[1:] - blend[:-1]
    if (chords[1:] * chords[:-1].conj()).real.min() <= 0.0:  # it doubles back
        return _BLEND, math.inf
    if abs(np.abs(chords).sum() - drawn_length) > _ALLOWED_GAP:  # it skips a hook, or adds one
        return _BLEND, math.inf
    nearest = np.abs(drawn[:, None] - (blend[:-1] + chords / 2)).argmin(axis=1)
    local = (drawn - blend[nearest]) / chords[nearest]
    fraction = np.minimum(np.maximum(local.real, 0.0), 1.0)
    parameters = np.maximum.accumulate((nearest + fraction) / len(chords))
    parameters[0], parameters[-1] = 0.0, 1.0
    return parameters, float(np.abs((local - fraction) * chords[nearest]).max())
