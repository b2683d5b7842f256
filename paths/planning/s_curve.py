"""The fastest pace under a jerk limit as well.

Jerk ties each node to both neighbours, so passes no longer find the answer. This minimises the
time by a primal-dual interior-point method in the squared pace, where the limits are nearly
linear. Each limit touches at most three nodes in a row, so a Newton step takes linear time.
"""

from collections.abc import Sequence

import numpy as np

from paths.planning.bounds import Band
from paths.planning.course import Array, Course, Mask, changes
from paths.planning.pausing import pause_point

_MAX_ROUNDS = 300
_CLOSE_ENOUGH = 3e-4  # of the duration
_END_REWARD = 200.0  # seconds that reaching a start or end speed is worth


def smooth_pace(course: Course, top: Array, bands: Sequence[Band], jerk: Array) -> Array:
    """`top` is the fastest pace with no jerk limit. Its moving ends are kept if they can be."""
    problem = _Problem(course, top, bands, jerk)
    squares = 0.5 * top * top
    values, slopes = problem.limits(squares)
    slack = np.maximum(np.abs(values), 0.3)
    prices = 0.1 * course.durations(top).sum() / slack.size / slack
    # The reward starts small and grows, because all at once it would jam the search.
    reward = float(prices[-1, 0]) if problem.moving_ends.any() else _END_REWARD
    centring = 0.5
    for _ in range(_MAX_ROUNDS):
        duration, gradient, matrix = problem.time(squares)
        gap = float((slack * prices).sum())
        if reward < _END_REWARD:
            centring = 1.0
        elif gap < _CLOSE_ENOUGH * duration and values.max() < 1e-3:
            break
        target = max(centring * gap, 0.2 * _CLOSE_ENOUGH * duration) / slack.size
        weights = prices / slack
        pull = target / slack + weights * (values + slack)
        gradient += _gather((slopes * pull).sum(axis=1)) - reward * problem.moving_ends
        _add_curvature(matrix, slopes, weights)
        move = _solve(matrix, -gradient, problem.free)
        pause_point()
        slack_move = -(values + slack) - (slopes * _neighbours(move)[:, None]).sum(axis=0)
        price_move = target / slack - prices - weights * slack_move
        fraction = min(
            _fraction(slack, slack_move, 0.99), _fraction(squares + ~problem.free, move, 0.7)
        )
        price_fraction = _fraction(prices, price_move, 0.99)
        squares = squares + fraction * move
        prices = prices + price_fraction * price_move
        values, slopes = problem.limits(squares)
        slack = slack + fraction * slack_move
        slack = np.where(values < -0.5 * slack, -values, slack)
        reward = min(reward * (1 + 7 * min(fraction, price_fraction) ** 2), _END_REWARD)
        centring = min(max((1 - min(fraction, price_fraction)) ** 2, 0.1), 0.8)
    while problem.limits(squares)[0].max() > 5e-3:  # slower is always legal
        squares = squares * 0.98
    return np.sqrt(squares)


class _Problem:
    """Slopes are by the squared pace of the node before, the node itself and the node after."""

    def __init__(self, course: Course, top: Array, bands: Sequence[Band], jerk: Array) -> None:
        self._course, self._along, self._jerk = course, course.along, jerk
        self.free = top > 0.0
        self._per_top = 1 / np.where(self.free, top * top, 1.0)
        gain, drag, loss, low, high = (
            np.concatenate([band[column] for band in bands]) for column in range(1, 6)
        )
        sides = np.array([high, low])
        self._gain, self._drag, self._loss = (
            (table / sides).reshape(-1, len(top) - 1) for table in (gain, drag, loss)
        )
        self.moving_ends = np.zeros(len(top))  # the slope of the share of its speed that each has
        for end in (0, -1):
            if np.abs(course.gearing[:, end]).max() * top[end] > 1e-6:
                self.moving_ends[end] = self._per_top[end]
        # A moving end has no time before it in which to ramp, so it gets almost no acceleration.
        self._jerk = np.where(self.moving_ends > 0.0, 0.02 * jerk, jerk)
        self._scale = 1 / (self._jerk * _either_side(course.durations(top), edge=True).min(axis=0))
        self._scale = np.minimum(self._scale, 1e3)

    def time(self, squares: Array) -> tuple[float, Array, Array]:
        """The duration, its gradient, and its curvature as a diagonal and two beside it."""
        pause_point()
        pace, half = self._pace(squares)
        total = pace[:-1] + pace[1:]
        durations = 2 * self._course.steps / total
        first, second = durations / total, 2 * durations / (total * total)
        falling = _either_side(first).sum(axis=0)
        matrix = np.zeros((3, len(pace)))
        matrix[0] = half * half * (_either_side(second).sum(axis=0) + 2 * half * falling)
        matrix[1, :-1] = second * half[:-1] * half[1:]
        return float(durations.sum()), -falling * half, matrix

    def limits(self, squares: Array) -> tuple[Array, Array]:
        """Values that must stay below zero, a row for each limit, and their slopes."""
        pause_point()
        pace, half = self._pace(squares)
        bands = len(self._gain)
        values = np.full((bands + 5, len(pace)), -1.0)
        slopes = np.zeros((3, *values.shape))
        values[:bands, 1:] += (
            self._gain * squares[1:] + self._drag * pace[1:] - self._loss * squares[:-1]
        )
        slopes[0, :bands, 1:] = -self._loss
        slopes[1, :bands, 1:] = self._gain + self._drag * half[1:]
        values[bands] += squares * self._per_top
        slopes[1, bands] = self._per_top

        # The acceleration may change at a node by the jerk times the shorter step beside it.
        total = pace[:-1] + pace[1:]
        durations = 2 * self._course.steps / total
        rates = changes(self._along * pace) / durations
        by_start = _either_side((rates / total - self._along[:-1] / durations) * half[:-1])
        by_end = _either_side((rates / total + self._along[1:] / durations) * half[1:])
        before, after = _either_side(rates)
        corner_slopes = np.array([-by_start[0], by_start[1] - by_end[0], by_end[1]])
        allowed = self._jerk * _either_side(durations, edge=True)
        shrink = self._jerk * _either_side(durations / total, edge=True)
        allowed_slopes = np.zeros((3, 2, len(pace)))
        halves = _neighbours(half)
        allowed_slopes[:2, 0], allowed_slopes[1:, 1] = (
            -shrink[0] * halves[:2],
            -shrink[1] * halves[1:],
        )
        allowed_slopes[:, 0, 0], allowed_slopes[:, 1, -1] = (
            allowed_slopes[:, 1, 0],
            allowed_slopes[:, 0, -1],
        )
        for rows, sign in ((slice(-4, -2), 1.0), (slice(-2, None), -1.0)):
            values[rows] = (sign * (after - before) - allowed) * self._scale
            slopes[:, rows] = (sign * corner_slopes[:, None] - allowed_slopes) * self._scale
        return values, slopes

    def _pace(self, squares: Array) -> tuple[Array, Array]:
        """The pace, and its slope by the squared pace."""
        pace = np.sqrt(squares)
        return pace, self.free / (2 * pace + 1e-100)


def _either_side(steps: Array, edge: bool = False) -> Array:
    """For each node, the value of the step before it and of the step after it."""
    sides = np.zeros((2, len(steps) + 1))
    sides[0, 1:] = sides[1, :-1] = steps
    if edge:
        sides[0, 0], sides[1, -1] = steps[0], steps[-1]
    return sides


def _neighbours(nodes: Array) -> Array:
    stencil = np.zeros((3, len(nodes)))
    stencil[0, 1:], stencil[1], stencil[2, :-1] = nodes[:-1], nodes, nodes[1:]
    return stencil


def _gather(stencil: Array) -> Array:
    nodes: Array = stencil[1].copy()
    nodes[:-1] += stencil[0, 1:]
    nodes[1:] += stencil[2, :-1]
    return nodes


def _add_curvature(matrix: Array, slopes: Array, weights: Array) -> None:
    before, here, after = weighted = slopes * weights
    matrix[0] += _gather((weighted * slopes).sum(axis=1))
    matrix[1, :-1] += (before * slopes[1]).sum(axis=0)[1:] + (here * slopes[2]).sum(axis=0)[:-1]
    matrix[2, :-2] += (after * slopes[0]).sum(axis=0)[1:-1]


def _fraction(values: Array, moves: Array, most: float) -> float:
    """How much of a move keeps every value above 1 - `most` of what it was."""
    return most / max(float((-moves / values).max()), most)


def _solve(matrix: Array, right: Array, free: Mask) -> Array:
    """Solves a symmetric five-diagonal system by elimination. numpy has no banded solver."""
    pause_point()
    matrix[0, ~free] = 1e100
    eliminated = []
    d1 = d2 = carry_near = r1 = r2 = 0.0
    for diagonal, near, far, value in zip(*matrix.tolist(), right.tolist(), strict=True):
        pivot = max(diagonal - d1, 1e-13 * diagonal)
        near, value = near - carry_near, value - r1
        a, b = near / pivot, far / pivot
        d1, d2, carry_near = d2 + a * near, b * far, a * far
        r1, r2 = r2 + a * value, b * value
        eliminated.append((value / pivot, a, b))
    solution = []
    x1 = x2 = 0.0
    for value, a, b in reversed(eliminated):
        x1, x2 = value - a * x1 - b * x2, x1
        solution.append(x1)
    return np.where(free, solution[::-1], 0.0)
