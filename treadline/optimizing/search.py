"""Searches the knobs for the fastest path that stays in its corridor."""

import contextlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.spatial import KDTree

from control.errors import InputError
from control.settings import Settings
from paths.field.field_file import load_field
from paths.path import Bezier, Path, Turn
from paths.planner import fastest_time
from paths.planning.polyline import Polyline
from treadline.collisions import Bumpers
from treadline.optimizing.knobs import Knobs, Setting

Progress = Callable[[float, float], None]  # the share done, and the best time so far

_REACH = 1.5  # of a knob: lengths change up to 4.5 times, and headings by 86 degrees
_PIECES_PLANNED = 8000  # the most work for one search, however long the path is
_TRIALS_PER_KNOB = 150
_CLEARANCE = 0.1  # m
_MIN_GAIN = 5e-4  # s


class Trial(NamedTuple):
    seconds: float
    room: NDArray[np.float64]  # for each piece: metres left to the corridor's edge


class Corridor:
    """Measures both ways between a path and the drawn one, so no loop can be cut off or added."""

    def __init__(self, drawn: Path) -> None:
        self._pieces = _piece_points(drawn)
        self._trees = [KDTree(points) for points in self._pieces]

    def gaps(self, path: Path) -> NDArray[np.float64]:
        """The widest gap on each piece."""
        pieces = zip(_piece_points(path), self._pieces, self._trees, strict=True)
        return np.array(
            [
                max(tree.query(new[::5])[0].max(), KDTree(new).query(old[::5])[0].max())
                for new, old, tree in pieces
            ]
        )


class _Spent(Exception):
    """The search has used all its trials."""


class Search:
    def __init__(self, knobs: Knobs, settings: Settings, width: float, progress: Progress) -> None:
        self._knobs, self._settings, self._progress = knobs, settings, progress
        self._corridor = Corridor(knobs.path)
        # The robot drives a little off a curve, and more so at an eased join.
        eased = any(isinstance(piece, Bezier) for piece in knobs.path.pieces)
        self._width = width - min(0.01 if eased else 0.002, width / 2)
        field = load_field(settings)
        self._bumpers = Bumpers(field, settings) if field else None
        # It may come nearer to an obstacle than it was drawn, but only so near.
        self._least_gaps = np.minimum(self._gaps(knobs.path), _CLEARANCE)
        self._budget = min(
            _TRIALS_PER_KNOB * len(knobs.all), _PIECES_PLANNED // len(knobs.path.pieces)
        )
        self._trials: dict[Setting, Trial] = {}
        self._best: Setting = (None,) * len(knobs.all)
        self._drawn_time = self._best_time = fastest_time(knobs.path, settings)

    def run(self) -> Setting:
        """Gradients find the valley, and single steps then get over the corners in the time."""
        with contextlib.suppress(_Spent):
            for step in (0.04, 0.01):
                self._descend(step)
            self._step_each_knob()
        self._budget += len(self._best)
        self._undo_needless()
        self._progress(1.0, self._best_time)
        return self._best

    def _descend(self, step: float) -> None:
        count = len(self._best)
        minimize(
            lambda setting: self._try(tuple(setting.tolist())).seconds,
            [by or 0.0 for by in self._best],
            method="SLSQP",
            bounds=[(-_REACH, _REACH)] * count,
            constraints={
                "type": "ineq",
                "fun": lambda setting: 10 * (self._try(tuple(setting.tolist())).room - 5e-4),
            },
            options={"eps": step, "ftol": 1e-4, "maxiter": max(self._budget // (4 * count), 2)},
        )

    def _step_each_knob(self) -> None:
        step = 0.32
        while step > 0.004:
            before = self._best_time
            for index in range(len(self._best)):
                for change in (step, -step):
                    if abs(by := (self._best[index] or 0.0) + change) <= _REACH:
                        self._try(self._best_with(index, by))
            if self._best_time > before - _MIN_GAIN:
                step /= 2

    def _undo_needless(self) -> None:
        """Leaves out each change that gains nothing, to keep the file's diff small."""
        limit = self._best_time + _MIN_GAIN
        for index in range(len(self._best)):
            trial = self._try(setting := self._best_with(index, None))
            if trial.seconds <= limit and trial.room.min() >= 0.0:
                self._best, self._best_time = setting, trial.seconds

    def _gaps(self, path: Path) -> NDArray[np.float64]:
        """From the bumpers to the nearest obstacle, on each piece. A turn has no say."""
        gaps = np.full(len(path.pieces), np.inf)
        for index, line in enumerate(Polyline(path).pieces if self._bumpers else ()):
            if self._bumpers and not isinstance(path.pieces[index], Turn):
                poses = np.column_stack([line.real, line.imag, np.angle(np.gradient(line))])
                gaps[index] = self._bumpers.gap(poses[np.linspace(0, len(line) - 1, 60, dtype=int)])
        return gaps

    def _best_with(self, index: int, by: float | None) -> Setting:
        return (*self._best[:index], by, *self._best[index + 1 :])

    def _try(self, setting: Setting) -> Trial:
        if setting in self._trials:
            return self._trials[setting]
        if len(self._trials) >= self._budget:
            raise _Spent
        try:
            path = self._knobs.path_with(self._knobs.edits(setting))
            room = self._width - self._corridor.gaps(path)
            if self._bumpers:
                clear = np.where(
                    self._least_gaps > 0.0, self._gaps(path) - self._least_gaps + 1e-3, np.inf
                )
                room = np.minimum(room, clear)
            trial = Trial(fastest_time(path, self._settings), room)
        except InputError:  # a cusp, or a start or end speed that this shape cannot meet
            trial = Trial(2 * self._drawn_time, np.zeros(len(self._knobs.path.pieces)))
        self._trials[setting] = trial
        if trial.seconds < self._best_time and trial.room.min() >= 0.0:
            self._best, self._best_time = setting, trial.seconds
        self._progress(len(self._trials) / self._budget, self._best_time)
        return trial


def _piece_points(path: Path) -> list[NDArray[np.float64]]:
    return [np.column_stack((piece.real, piece.imag)) for piece in Polyline(path).pieces]
