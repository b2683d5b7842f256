"""Replays a log's volts through trial models, in short windows and all at once.

Comparing positions needs no derivative of a noisy encoder. Each window starts afresh, so one bump
spoils one window; its lead-in lets the model forget the roughly known speed that it starts from.
"""

from typing import NamedTuple

import numpy as np

from control.physics.model import sliding_fraction
from treadline.sim.run import Array
from treadline.tuning.lag import STEP
from treadline.tuning.motion import CELL, MOVING, Motion

PARAMETERS = (
    *("ks", "kv", "ka", "ks_turn", "kv_turn", "ka_turn"),
    *("ks_difference", "kv_difference", "sensor_lag"),
)
WINDOW = 1.0  # seconds compared
LEAD_IN = 1.0  # seconds replayed before them
MAX_WINDOWS = 300
PURE = 0.25  # the most of one kind of motion, over the other, in a straight run or a spin
FEW_ARCS = 0.3  # of the windows; then the straight runs and spins suffice, and fit better alone
STEP_SECONDS, MIN_STEP_SECONDS = 2.5, 0.8
MAX_STEPS = 20
ENOUGH_WINDOWS = 12  # windows of each kind, which suffice however many curves there are


class Window(NamedTuple):
    start: float  # of its replay
    first: int  # row
    stop: int
    from_rest: bool
    stretch: int
    kind: str  # "straight", "spin" or "arc"


class Replay:
    def __init__(self, motion: Motion, windows: list[Window], hold: float) -> None:
        """`hold` is how firmly a wheel with under kS resists being dragged by the other side."""
        self._motion, self.windows, self.hold = motion, windows, hold
        self.count = len(windows)
        starts = np.array([window.start for window in windows])
        rows = [first + np.flatnonzero(motion.fresh[first:stop]) for _, first, stop, *_ in windows]
        self.rows, self.sizes = np.concatenate(rows), np.array([len(part) for part in rows])
        self.offsets = np.cumsum(self.sizes) - self.sizes  # of each window in `rows`
        self._window = np.repeat(np.arange(self.count), self.sizes)
        steps = (motion.time[self.rows] - starts[self._window]) / CELL
        self._step = steps.astype(int)
        self._share = steps - self._step
        self._edges = starts[:, None] + np.arange(self._step.max() + 2) * CELL
        speeds = np.array([np.interp(starts, motion.grid, side) for side in motion.speeds])
        from_rest = np.array([window.from_rest for window in windows])
        self._first_speeds = np.where(from_rest | (np.abs(speeds) < 0.02), 0.0, speeds)
        self._spinning = np.array([window.kind == "spin" for window in windows])[self._window]
        self.measured = self._centred(motion.positions[:, self.rows])

    def errors(self, models: Array) -> Array:
        """Metres, by side, model and row. Each row of `models` holds PARAMETERS."""
        errors = self._centred(self.travel(models)) - self.measured[:, None, :]
        # A robot that spins about a point off its centre creeps, which is no fault of either side.
        return np.asarray(errors - errors.mean(axis=0) * self._spinning)

    def window_errors(self, model: Array) -> Array:
        """Each window's root-mean-square error."""
        return np.sqrt(self.window_means((self.errors(model[None, :]) ** 2).mean(axis=(0, 1))))

    def travel(self, models: Array) -> Array:
        """By side, model and row, since each window's start."""
        speeds = self._drive(models)
        return self._at_rows((np.cumsum(speeds, axis=0) - speeds / 2) * CELL)

    def speeds(self, model: Array) -> Array:
        """By side and row."""
        return self._at_rows(self._drive(model[None, :]))[:, 0]

    @property
    def has_arcs(self) -> bool:
        return any(window.kind == "arc" for window in self.windows)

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

    def _drive(self, models: Array) -> Array:
        """Speeds by step, side, model and window: control.model, run forward."""
        mean_ks, kv, ka, ks_turn, kv_turn, ka_turn, ks_gap, kv_gap, _ = models.T[:, :, None]
        ks, turning_friction = mean_ks + np.array([-ks_gap, ks_gap]) / 2, ks_turn - mean_ks
        lags, which = np.unique(models[:, -1], return_inverse=True)
        late = self._motion.mean_volts(self._edges - lags[:, None, None])
        volts = np.ascontiguousarray(np.moveaxis(late, -1, 0))
        # Half a step's back-EMF in the inertia makes this the trapezoid rule.
        forward, turn = CELL / (ka + kv * CELL / 2), CELL / (ka_turn + kv_turn * CELL / 2)
        own_gain, cross_gain = (forward + turn) / 2, (forward - turn) / 2
        coupling = cross_gain / own_gain
        own_drag = (kv + kv_turn) / 2 + np.array([-kv_gap, kv_gap]) / 2
        cross_drag = (kv - kv_turn) / 2
        speeds = np.empty((len(volts) + 1, 2, len(models), self.count))
        speeds[0] = self._first_speeds[:, None, :]
        friction = np.zeros_like(speeds[0])
        for step, all_volts in enumerate(volts):
            speed, push = speeds[step], all_volts[:, which]
            spare = push - own_drag * speed - cross_drag * speed[::-1]
            # Turning friction is what would stop the turn, up to its share for this curve.
            turning = (speed[1] - speed[0] + (spare[1] - spare[0]) * turn) / 2
            scrub = turning_friction * sliding_fraction((speed[0] + speed[1]) / 2, turning)
            most = np.abs(turning) / turn
            scrub = np.maximum(np.minimum(scrub, most), -most)
            spare[0] += scrub
            spare[1] -= scrub
            # A wheel's friction is what would stop it, up to kS, or more to start or reverse it.
            starting = ks + self.hold * np.maximum(ks - np.abs(push), 0.0)
            most, least = np.where(speed > 0.0, ks, starting), -np.where(speed < 0.0, ks, starting)
            stopping = speed / own_gain + spare + coupling * spare[::-1]
            for _ in range(3):  # each wheel's friction bears on the other wheel too
                wanted = stopping - coupling * friction[::-1]
                friction = np.maximum(np.minimum(wanted, most), least)
            speeds[step + 1] = (wanted - friction) * own_gain
        return speeds


def windows_of(motion: Motion) -> list[Window]:
    time, windows = motion.time, []
    moving = np.abs(motion.speeds).max(axis=0) > MOVING
    for index, (first, last, from_rest, start, _) in enumerate(motion.stretches):
        # A stretch that begins on the move has no speed to start from until a little later.
        origin = start - 0.11 if from_rest else time[first] + 0.1
        for opens in np.arange(origin if from_rest else origin + LEAD_IN / 2, time[last], WINDOW):
            closes = min(opens + WINDOW, time[last])
            a, b = np.searchsorted(time, (opens, closes)).tolist()
            if (
                motion.fresh[a:b].sum() >= 3
                and moving[int(opens / CELL) : int(closes / CELL)].any()
            ):
                begins = max(float(opens) - LEAD_IN, origin)
                at_rest = from_rest and begins < origin + 1e-6
                windows.append(
                    Window(begins, a, b, at_rest, index, kind_of(motion, begins, closes))
                )
    windows += steps_in(motion)[:MAX_STEPS]
    pure = [window for window in windows if window.kind != "arc"]
    straight = sum(window.kind == "straight" for window in pure)
    fewer = min(straight, len(pure) - straight)
    if fewer >= ENOUGH_WINDOWS or (fewer and len(pure) > (1 - FEW_ARCS) * len(windows)):
        windows = pure
    return _most_informative(motion, windows)


def kind_of(motion: Motion, start: float, end: float) -> str:
    left, right = motion.speeds[:, int(start / CELL) : int(end / CELL) + 1]
    left_volts, right_volts = motion.volts[:, int(start / CELL) : int(end / CELL) + 1]
    forward, turn = np.abs(right + left).sum(), np.abs(right - left).sum()
    steered = np.abs(right_volts - left_volts).sum() > PURE * np.abs(right_volts + left_volts).sum()
    if forward < PURE * turn:
        return "spin"
    return "straight" if turn < PURE * forward and not steered else "arc"


def _most_informative(motion: Motion, windows: list[Window]) -> list[Window]:
    """Of a long log: an even sample, and the windows with most change, straight and turning."""
    if len(windows) <= MAX_WINDOWS:
        return windows
    chosen = set(np.linspace(0, len(windows) - 1, MAX_WINDOWS * 2 // 3).astype(int).tolist())
    rows = [row for window in windows for row in (window.first, window.stop)]
    cells = (motion.time[rows] / CELL).astype(int)
    left, right = motion.speeds
    for speed in right + left, right - left:
        change = (np.maximum.reduceat(speed, cells) - np.minimum.reduceat(speed, cells))[::2]
        chosen.update(np.argsort(change)[-MAX_WINDOWS // 6 :].tolist())
    return [windows[index] for index in sorted(chosen)]


def steps_in(motion: Motion) -> list[Window]:
    """One long window for each step from rest. It ties kA to how far the robot gets in the end."""
    steps = []
    for index, (_, last, from_rest, start, _) in enumerate(motion.stretches):
        end = min(start + STEP_SECONDS, motion.time[last])
        first, early, stop = np.searchsorted(
            motion.time, (start - 0.11, start + 0.15, end)
        ).tolist()
        stepped = np.abs(motion.row_volts[:, first:early]).max(initial=0.0) > 0.9 * STEP
        if from_rest and stepped and end - start > MIN_STEP_SECONDS:
            steps.append(
                Window(start - 0.11, first, stop, True, index, kind_of(motion, start, end))
            )
    return [step for step in steps if step.kind != "arc"]
