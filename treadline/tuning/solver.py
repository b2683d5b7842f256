"""Least squares on a replay: the best model for some weights on its windows, and its margins."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.optimize import least_squares

from treadline.sim.run import Array
from treadline.tuning.estimate import margins
from treadline.tuning.replay import PARAMETERS, Replay

# In the order of PARAMETERS.
LOWER_BOUNDS = np.array([0.0, 0.1, 0.01, 0.0, 0.1, 0.01, -2.0, -5.0, -0.05])
UPPER_BOUNDS = np.array([8.0, 50.0, 10.0, 10.0, 50.0, 10.0, 2.0, 5.0, 0.25])
TYPICAL = np.array([1.0, 3.0, 0.5, 1.0, 3.0, 0.5, 1.0, 1.0, 0.05])

MIN_NOISE = 0.0003  # metres; no encoder is trusted to less
OUTLIER = 4.0  # times the usual error, beyond which a window counts for less and less
STEP_ALLOWANCE = 0.003  # metres more for each m/s that the speed changes: tyres wind up and creep


@dataclass(frozen=True)
class Ties:
    """Which parameters are fitted. Each other one is a fitted one times a factor, or a number."""

    tied: Mapping[str, tuple[str, float] | float]

    @property
    def free(self) -> list[int]:
        return [index for index, name in enumerate(PARAMETERS) if name not in self.tied]

    def models(self, values: Array) -> Array:
        """From rows of the free parameters to rows of all."""
        models = np.zeros((*values.shape[:-1], len(PARAMETERS)))
        models[..., self.free] = values
        for name, tie in self.tied.items():
            source = (
                models[..., PARAMETERS.index(tie[0])] * tie[1] if isinstance(tie, tuple) else tie
            )
            models[..., PARAMETERS.index(name)] = source
        return models


def solve(replay: Replay, ties: Ties, model: Array, weights: Array, rounds: int = 25) -> Array:
    free, scale = ties.free, _row_weights(replay, weights) / MIN_NOISE

    def residuals(values: Array) -> Array:
        return np.ravel(replay.errors(ties.models(values[None, :]))[:, 0] * scale)

    def jacobian(values: Array) -> Array:
        return np.hstack(tuple(_errors_and_derivatives(replay, ties, values)[1] * scale)).T

    result = least_squares(
        residuals,
        np.clip(model[free], LOWER_BOUNDS[free] + 1e-6, UPPER_BOUNDS[free] - 1e-6),
        jacobian,
        (LOWER_BOUNDS[free], UPPER_BOUNDS[free]),
        x_scale=TYPICAL[free],
        ftol=1e-4,
        xtol=1e-5,
        max_nfev=rounds,
    )
    return ties.models(result.x)


def solve_robustly(replay: Replay, ties: Ties, model: Array, weights: Array) -> tuple[Array, Array]:
    """The model, and each window's weight: one that fits far worse than its kind counts little."""
    kinds = np.array([window.kind for window in replay.windows])
    allowed = weights > 0.0
    for attempt in range(4):
        sizes, before = replay.window_errors(model), weights
        usual = np.array([np.median(sizes[kinds == kind]) for kind in kinds])
        speeds = replay.speeds(model).T
        change = np.maximum.reduceat(speeds, replay.offsets) - np.minimum.reduceat(
            speeds, replay.offsets
        )
        bearable = OUTLIER * np.maximum(usual, MIN_NOISE) + STEP_ALLOWANCE * change.max(axis=1)
        weights = allowed * np.minimum(bearable / (sizes + 1e-12), 1.0) ** 4
        if attempt and np.abs(weights - before).max() < 0.1:
            break
        model = solve(replay, ties, model, weights)
    return model, weights


def margins_of(replay: Replay, ties: Ties, model: Array, weights: Array) -> dict[str, float]:
    """For the free parameters: from noise, from disagreement between windows, and from misfit."""
    free, scale = ties.free, _row_weights(replay, weights)
    errors, derivatives = _errors_and_derivatives(replay, ties, model[free])
    errors, derivatives = errors * scale, derivatives * scale
    noise = max(float(np.median(replay.window_errors(model))), MIN_NOISE)
    # What is left of the errors once noise is averaged out is what the model cannot follow.
    smooth = uniform_filter1d(errors, 9, axis=1)
    misfits = np.maximum(smooth**2 - (errors - smooth) ** 2 / 8, 0.0).sum(axis=0)
    information, scores = [], []
    for offset, size in zip(replay.offsets, replay.sizes, strict=True):
        part = np.hstack(tuple(derivatives[:, :, offset : offset + size]))
        information.append(part @ part.T)
        scores.append(part @ errors[:, offset : offset + size].ravel())
    # What a log does not show at all gets a huge margin, in place of a singular matrix.
    prior = np.diag((noise / (10 * TYPICAL[free])) ** 2)
    covariance = np.linalg.inv(sum(information) + prior)
    by_noise = 2 * noise * np.sqrt(np.diag(covariance))
    pulls = np.linalg.norm(covariance @ derivatives, axis=0)  # of each row on each value
    biases = np.add.reduceat(pulls * np.sqrt(misfits), replay.offsets, axis=1)
    # Straight runs and spins all miss in the same way. Each curve of ordinary driving has its own.
    alike = np.array([window.kind != "arc" for window in replay.windows])
    by_misfit = np.hypot(biases @ alike, np.linalg.norm(biases * ~alike, axis=1))
    by_windows = margins(np.array(information), np.array(scores), prior)
    total = np.sqrt(by_noise**2 + by_windows**2 + by_misfit**2)
    at_a_bound = (model[free] <= LOWER_BOUNDS[free] + 1e-4) | (
        model[free] >= UPPER_BOUNDS[free] - 1e-4
    )
    total[at_a_bound & (LOWER_BOUNDS[free] != 0.0)] = np.inf  # friction may well be zero
    return {PARAMETERS[index]: float(margin) for index, margin in zip(free, total, strict=True)}


def _row_weights(replay: Replay, weights: Array) -> Array:
    return np.repeat(np.sqrt(weights), replay.sizes)


def _errors_and_derivatives(replay: Replay, ties: Ties, values: Array) -> tuple[Array, Array]:
    """The errors by side and row, and their derivatives by side, parameter and row."""
    nudges = 4e-3 * TYPICAL[ties.free]  # wide, since friction makes the errors a little rough
    errors = replay.errors(ties.models(np.vstack([values, values + np.diag(nudges)])))
    return errors[:, 0], (errors[:, 1:] - errors[:, :1]) / nudges[:, None]
