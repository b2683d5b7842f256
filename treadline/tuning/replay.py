"""Replays a log's volts through trial models, in short windows and all at once.

Comparing positions needs no derivative of a noisy encoder. Each window starts afresh, so one bump
spoils one window; its lead-in lets the model forget the roughly known speed that it starts from.
"""

import numpy as np

from treadline.sim.run import Array
from treadline.tuning.motion import CELL, MOVING, Motion

PARAMETERS = ("ks", "kv", "ka", "kv_turn", "ka_turn", "kv_difference", "sensor_lag")
WINDOW = 1.0  # seconds compared
LEAD_IN = 1.0  # seconds replayed before them
MOST_WINDOWS = 300
_STEPS = round((LEAD_IN + WINDOW) / CELL) + 1


class Replay:
    def __init__(self, motion: Motion, hold: float) -> None:
        """`hold` is how firmly a wheel with under kS resists being dragged by the other side."""
        self._motion, self._hold = motion, hold
        windows = _most_telling(motion, _windows(motion))
        self.count = len(windows)
        if not windows:
            return
        starts, firsts, stops, at_rest = (np.array(part) for part in zip(*windows, strict=True))
        self._edges = starts[:, None] + np.arange(_STEPS + 1) * CELL
        speeds = np.array([np.interp(starts, motion.grid, side) for side in motion.speeds])
        self._first_speeds = np.where(at_rest | (np.abs(speeds) < 0.02), 0.0, speeds)
        self.rows = np.concatenate([np.arange(a, b) for a, b in zip(firsts, stops, strict=True)])
        self.sizes = stops - firsts
        self.offsets = np.cumsum(self.sizes) - self.sizes  # of each window in `rows`
        self._window = np.repeat(np.arange(self.count), self.sizes)
        steps = (motion.time[self.rows] - starts[self._window]) / CELL
        self._step = steps.astype(int)
        self._share = steps - self._step
        self.measured = self._centred(motion.positions[:, self.rows])

    def errors(self, models: Array) -> Array:
        """Metres, by side, model and row. Each row of `models` holds PARAMETERS."""
        travel, _ = self._drive(models)
        return self._centred(self._at_rows(travel)) - self.measured[:, None, :]

    def window_errors(self, model: Array) -> Array:
        """Each window's root-mean-square error."""
        return np.sqrt(self.window_means((self.errors(model[None, :]) ** 2).mean(axis=(0, 1))))

    def speeds(self, model: Array) -> Array:
        """By side and row."""
        return self._at_rows(self._drive(model[None, :])[1])[:, 0]

    def window_means(self, values: Array) -> Array:
        means: Array = np.add.reduceat(values, self.offsets, axis=-1) / self.sizes
        return means

    def _centred(self, values: Array) -> Array:
        return values - np.repeat(self.window_means(values), self.sizes, axis=-1)

    def _at_rows(self, values: Array) -> Array:
        by_side = np.moveaxis(values, 0, -1)
        before, after = (by_side[:, :, self._window, self._step + k] for k in (0, 1))
        between: Array = before + (after - before) * self._share
        return between

    def _drive(self, models: Array) -> tuple[Array, Array]:
        """Travel and speed, by step, side, model and window: control.model, run forward."""
        ks, kv, ka, kv_turn, ka_turn, difference, _ = models.T[:, :, None]
        lags, which = np.unique(models[:, -1], return_inverse=True)
        late = self._motion.mean_volts(self._edges - lags[:, None, None])
        volts = np.ascontiguousarray(np.moveaxis(late, -1, 0))
        # Half a step's back-EMF in the inertia makes this the trapezoid rule.
        forward, turn = CELL / (ka + kv * CELL / 2), CELL / (ka_turn + kv_turn * CELL / 2)
        own_gain, cross_gain = (forward + turn) / 2, (forward - turn) / 2
        coupling = cross_gain / own_gain
        own_drag = (kv + kv_turn) / 2 + np.array([-difference, difference]) / 2
        cross_drag = (kv - kv_turn) / 2

        speeds = np.empty((_STEPS + 1, 2, len(models), self.count))
        speeds[0] = self._first_speeds[:, None, :]
        friction = np.zeros_like(speeds[0])
        for step in range(_STEPS):
            speed, push = speeds[step], volts[step][:, which]
            spare = push - own_drag * speed - cross_drag * speed[::-1]
            # Friction is what would stop each wheel, up to kS, or more to start or reverse it.
            starting = ks + self._hold * np.maximum(ks - np.abs(push), 0.0)
            most, least = np.where(speed > 0.0, ks, starting), -np.where(speed < 0.0, ks, starting)
            stopping = speed / own_gain + spare + coupling * spare[::-1]
            for _ in range(3):  # each wheel's friction bears on the other wheel too
                wanted = stopping - coupling * friction[::-1]
                friction = np.maximum(np.minimum(wanted, most), least)
            speeds[step + 1] = (wanted - friction) * own_gain
        return (np.cumsum(speeds, axis=0) - speeds / 2) * CELL, speeds


Window = tuple[float, int, int, bool]  # when its replay starts, its rows, and if from rest


def _windows(motion: Motion) -> list[Window]:
    time, windows = motion.time, []
    moving = np.abs(motion.speeds).max(axis=0) > MOVING
    for first, last in motion.stretches:
        began, soon = time[first], min(int(np.searchsorted(time, time[first] + 0.019)), last)
        moved = np.abs(motion.positions[:, soon] - motion.positions[:, first]).max()
        at_rest = bool(moved < 0.003 + 0.1 * (time[soon] - began))
        # A stretch that begins on the move has no speed to start from until a little later.
        origin = began if at_rest else began + 0.1
        for opens in np.arange(origin if at_rest else origin + LEAD_IN / 2, time[last], WINDOW):
            closes = min(opens + WINDOW, time[last])
            a, b = np.searchsorted(time, (opens, closes)).tolist()
            if b - a >= 4 and moving[int(opens / CELL) : int(closes / CELL)].any():
                start = max(float(opens) - LEAD_IN, origin)
                windows.append((start, a, b, at_rest and start == origin))
    return windows


def _most_telling(motion: Motion, windows: list[Window]) -> list[Window]:
    """Of a long log: an even sample, and the windows with most change, straight and turning."""
    if len(windows) <= MOST_WINDOWS:
        return windows
    chosen = set(np.linspace(0, len(windows) - 1, MOST_WINDOWS * 2 // 3).astype(int).tolist())
    cells = (motion.time[[row for _, a, b, _ in windows for row in (a, b)]] / CELL).astype(int)
    left, right = motion.speeds
    for speed in right + left, right - left:
        change = (np.maximum.reduceat(speed, cells) - np.minimum.reduceat(speed, cells))[::2]
        chosen.update(np.argsort(change)[-MOST_WINDOWS // 6 :].tolist())
    return [windows[index] for index in sorted(chosen)]
