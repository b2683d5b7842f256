"""Fits the slip model, and with a camera the sensors' scales, by dead reckoning through a log.

The wheels, less their slip, must turn the robot as the gyro says. If a camera saw the robot, they
must also carry it along the line that the camera saw. A first fit, with each value held
near its constant by a prior, finds which values the log itself pins down. A second fits those with
their priors loosened, and leaves the others as they are.
"""

import math
from dataclasses import replace
from functools import lru_cache, partial
from itertools import compress
from typing import Any

import numpy as np
from scipy.ndimage import median_filter
from scipy.optimize import least_squares

from control.estimation.odometry import USUAL_GYRO_LAG
from control.geometry import clamp
from control.physics.slip import SlipModel
from control.physics.tyres import Tyres, tyres_of
from control.settings import LOOP_PERIOD, Settings
from treadline.sim.run import Array
from treadline.tuning.estimate import Estimate, margins
from treadline.tuning.survey import Leg

SPAN = 12  # loops over which the wheels' turn is compared with the gyro's
SIGHTING_WINDOW = 4.0  # seconds over which dead reckoning is compared with the camera
OUTLIER_GATE = 4.0  # times the camera's usual error, beyond which a pose is left out
NEIGHBOURS, MAX_MODEL_ERROR = 9, 0.5  # poses that one is compared with; and metres
MIN_CAMERA_NOISE = 0.01  # metres
# A window's errors are alike from one pose to the next, so its many poses count as this many.
POSES_A_WINDOW = 25

# Each value's standard deviation before the log is seen. Grip and creep are logarithms.
PRIORS = {
    "tyre_creep": 0.9,  # from near-rigid tyres to deep carpet
    "tyre_grip": 0.2,  # teams report 1.0 to 1.8
    "gyro_lag": 0.03,
    "scrub": 0.15,  # of itself
    "backlash": 0.004,  # metres
    "wind_up": 0.001,  # metres for each volt that pushes the robot
    "encoder_difference": 0.01,
}
CAMERA_PRIORS = {
    "cog_ahead": 0.01,
    "cog_height": 0.07,  # of itself
    "pivot_offset": 0.05,
    "wheel_scale": 0.03,
    "gyro_scale": 0.02,
    "camera_lag": 0.02,  # its poses are meant to be timed already
}
# These act only on the log's own readings, or another fit gives them. They are never held.
NUISANCES = "backlash", "wind_up", "camera_lag", "gyro_lag", "scrub", "encoder_difference"
MAX_DOUBT = 0.6  # of its prior's standard deviation, that is left of a value that the log pins down
LOOSENED = 0.3  # of its weight, that such a value's prior then keeps
# With no camera, creep shows only where the tyres push hardest, and so are softer than on a path.
# Its prior then gets this weight. Found by trial with suite `speed`, in both plants.
UNSEEN_CREEP = 1.6
TAPE_ERROR = 0.02  # of the track; with wide treads, the tape's track is not quite the true one
FRICTION_ERROR = 0.1, 0.1  # volts, and a share of the turning friction
DRIFT_STIFFNESS = 5.0  # (camera noise / a gyro's drift of a degree a minute)², for POSES_A_WINDOW
CORRELATION_FACTOR = 3.0  # the root of how many spans err alike, since the model is what errs
ROLLING = 0.05  # m/s
LIGHT_PUSH = 0.3  # volts that take up the backlash


class SlipFit:
    def __init__(self, legs: list[Leg], settings: Settings, with_camera: bool) -> None:
        """`settings` have a body, and the wheel model and SCRUB that this log shows."""
        self._legs, self._settings, self._with_camera = legs, settings, with_camera
        self._priors = PRIORS | (CAMERA_PRIORS if with_camera else {})
        self._slips = lru_cache(maxsize=8)(self._slips_with)
        self._turn_noise, self.camera_noise = 0.005, 0.03
        self._kept = [np.ones(len(leg.seen_times), dtype=bool) for leg in legs]
        self._turn_weights: Array | float = 1.0
        self._prior_weights, steps = np.ones(len(self._priors)), np.zeros(len(self._priors))
        every = np.ones(len(steps), dtype=bool)
        for lenient in True, False:
            self._reweight(steps, lenient)
            steps, jacobian, residuals = self._solve(steps, every)
        widths = _widths(jacobian, residuals, len(steps) + 2)[1]
        pinned = self._pinned(steps, jacobian, residuals)
        self._reweight(steps, lenient=False)
        self._prior_weights[pinned] = LOOSENED
        if not with_camera:
            self._prior_weights[list(self._priors).index("tyre_creep")] = UNSEEN_CREEP
        free = pinned | np.isin(list(self._priors), NUISANCES)
        steps = self._solve(steps * free, free)[0]
        self.wild_poses = sum(int(np.count_nonzero(~kept)) for kept in self._kept)
        values, low, high = (self._values(steps + way * widths) for way in (0, -1, 1))
        self.estimates = {
            name: Estimate(values[name], (high[name] - low[name]) / 2)
            for name in compress(self._priors, pinned)
        }

    def _pinned(self, steps: Array, jacobian: Array, residuals: Array) -> np.ndarray:
        """The vaguest is held first, since that may settle another which does much the same."""
        free = np.ones(len(steps), dtype=bool)
        can_hold = ~np.isin(list(self._priors), NUISANCES)
        while True:
            by_noise, widths = _widths(jacobian[:, free], residuals, len(steps) + 2)
            doubt = np.full(len(steps), np.inf)
            # A poor model gives wide margins, yet a value far from its prior still counts.
            doubt[free] = np.maximum(by_noise, widths / np.maximum(np.abs(steps[free]), 1.0)) / 2
            vaguest = np.argmax(np.where(free & can_hold, doubt, -1.0))
            if doubt[vaguest] < MAX_DOUBT or not (free & can_hold).any():
                return doubt < MAX_DOUBT
            free[vaguest] = False

    def _solve(self, start: Array, free: np.ndarray) -> tuple[Array, Array, Array]:
        """The steps, the Jacobian and the residuals. Those that are not free stay at nothing."""
        spread = np.eye(len(start))[free]

        def residuals(steps: Array) -> Array:
            return self._residuals(steps @ spread)

        def jacobian(steps: Array) -> Array:
            here, nudges = residuals(steps), 0.05 * np.eye(len(steps))
            return np.array([(residuals(steps + nudge) - here) / 0.05 for nudge in nudges]).T

        result = least_squares(residuals, start[free], jacobian, max_nfev=5, ftol=1e-3)
        return result.x @ spread, result.jac, result.fun

    def _values(self, steps: Array) -> dict[str, float]:
        """From standard deviations away from the prior, to values."""
        settings = self._settings
        moved = dict.fromkeys(CAMERA_PRIORS, 0.0) | dict(
            zip(self._priors, (steps * list(self._priors.values())).tolist(), strict=True)
        )
        ahead, half_base = settings.cog_ahead or 0.0, 0.45 * (settings.wheelbase or 0.0)
        return moved | {
            "tyre_creep": clamp(settings.tyre_creep * math.exp(moved["tyre_creep"]), 0.002, 0.6),
            "tyre_grip": clamp(settings.tyre_grip * math.exp(moved["tyre_grip"]), 0.3, 2.5),
            "gyro_lag": USUAL_GYRO_LAG + moved["gyro_lag"],
            "scrub": settings.scrub * (1.0 + moved["scrub"]),
            "cog_ahead": clamp(ahead + moved["cog_ahead"], -half_base, half_base),
            "cog_height": (settings.cog_height or 0.0) * math.exp(moved["cog_height"]),
            "pivot_offset": clamp(settings.pivot_offset + moved["pivot_offset"], -0.5, 0.5),
            "wheel_scale": 1.0 + moved["wheel_scale"],
            "gyro_scale": settings.gyro_scale + moved["gyro_scale"],
        }

    def _tyres(self, values: dict[str, float]) -> Tyres:
        names = "tyre_creep", "tyre_grip", "cog_ahead", "cog_height"
        changes: dict[str, Any] = {name: values[name] for name in names}
        tyres = tyres_of(replace(self._settings, pivot_offset=0.0, **changes))
        assert tyres is not None
        return tyres

    def _slips_with(self, tyres: Tyres) -> list[Array]:
        """For each leg: sideways, left and right, as running totals in metres."""
        totals = []
        for leg in self._legs:
            step = partial(
                tyres.new_model().step_by_wheels, track=tyres.rolling_track, elapsed=LOOP_PERIOD
            )
            rows = zip(leg.speeds.T.tolist(), leg.accelerations.T.tolist(), strict=True)
            found = (step(speeds, accelerations) for speeds, accelerations in rows)
            slips = np.array([(slip.sideways, slip.left, slip.right) for slip in found]).T
            totals.append((np.cumsum(slips, axis=1) - slips / 2) * LOOP_PERIOD)
        return totals

    def _errors(self, steps: Array) -> tuple[Array, list[Array]]:
        """Radians in each span, and for each leg, x + iy metres at each pose."""
        values, model = self._values(steps), self._settings.model
        tyres, half = self._tyres(values), values["encoder_difference"] / 2
        rolling = tyres.rolling_track + (values["scrub"] - self._settings.scrub) * tyres.body.track
        turns, camera_errors = [], []
        for leg, (sideways, *slips), kept in zip(
            self._legs, self._slips(tyres), self._kept, strict=True
        ):
            volts = leg.volts - model.kv * leg.speeds - model.ks * np.tanh(leg.speeds / ROLLING)
            slack = values["backlash"] * np.tanh(volts / LIGHT_PUSH) + values["wind_up"] * volts
            left, right = leg.positions * [[1 - half], [1 + half]] - slips - slack
            gyro = np.interp(leg.time + values["gyro_lag"], leg.time, leg.heading)
            # SCRUB is found on the gyro's old scale here, and moved to the new one afterward.
            surplus = (right - left) / rolling - gyro * self._settings.gyro_scale
            live = np.minimum.reduceat(leg.gyro_is_live, np.arange(0, len(gyro), SPAN))
            turns.append((np.diff(surplus[::SPAN]) * live[:-1])[:-1])
            if self._with_camera:
                heading = gyro * values["gyro_scale"]
                aside = np.diff(sideways - values["pivot_offset"] * heading)
                moves = np.diff(left + right) / 2 * values["wheel_scale"] + 1j * aside
                camera_errors.append(
                    _camera_errors(leg, moves, heading, values["camera_lag"], kept)
                )
        return np.concatenate(turns), camera_errors

    def _residuals(self, steps: Array) -> Array:
        turns, camera_errors = self._errors(steps)
        parts = [turns * self._turn_weights / self._turn_noise / CORRELATION_FACTOR]
        for leg, error, kept in zip(self._legs, camera_errors, self._kept, strict=False):
            per_window = kept.sum() * SIGHTING_WINDOW / max(np.ptp(leg.time), 1.0)
            weight = math.sqrt(min(POSES_A_WINDOW / max(per_window, 1), 1))
            scaled = error * kept / self.camera_noise * weight
            parts.append(np.column_stack([scaled.real, scaled.imag]).ravel())
        priors = steps * self._prior_weights
        return np.concatenate([*parts, priors, self._agreement_with_the_spin(steps)])

    def _agreement_with_the_spin(self, steps: Array) -> list[float]:
        tyres = self._tyres(self._values(steps))
        friction = SlipModel(tyres.body).steady_spin().scrub_force * tyres.volts_per_force
        allowed = FRICTION_ERROR[0] + FRICTION_ERROR[1] * tyres.spin_volts
        errors = (
            (friction - tyres.spin_volts) / allowed,
            (tyres.rolling_track / tyres.body.track - 1) / TAPE_ERROR,
        )
        # Omni wheels, or a wrong tape, make these far out, and must then not drag the rest along.
        return [math.asinh(error) for error in errors]

    def _reweight(self, steps: Array, lenient: bool) -> None:
        turns, camera_errors = self._errors(steps)
        self._turn_noise = max(float(np.percentile(np.abs(turns), 85)), 0.002)
        self._turn_weights = 1.0 / np.sqrt(1.0 + (turns / self._turn_noise / 3) ** 2)
        if not camera_errors:
            return
        for _ in range(4):  # a wild pose also pulls its window's other poses, until it is left out
            sizes = np.concatenate(
                [np.abs(error)[kept] for error, kept in zip(camera_errors, self._kept, strict=True)]
            )
            usual = max(float(np.median(sizes)), MIN_CAMERA_NOISE)
            self._kept = [
                (np.abs(error) < OUTLIER_GATE * usual * (1 + lenient)) | _is_smooth(error, usual)
                for error in camera_errors
            ]
            camera_errors = self._errors(steps)[1]
        self.camera_noise = usual


def _is_smooth(error: Array, usual: float) -> np.ndarray:
    """An error that creeps up is the model's, and is what the fit must learn from."""
    if len(error) < 3:
        return np.zeros(len(error), dtype=bool)
    around = median_filter(error.real, NEIGHBOURS) + 1j * median_filter(error.imag, NEIGHBOURS)
    return np.asarray((np.abs(error - around) < usual) & (np.abs(error) < MAX_MODEL_ERROR))


def _widths(jacobian: Array, residuals: Array, known: int) -> tuple[Array, Array]:
    """95% margins, in the priors' standard deviations: from noise alone, and in all.

    The last `known` residuals are not the log's.
    """
    parts = np.array_split(np.arange(len(residuals) - known), 20)
    information = np.array([jacobian[rows].T @ jacobian[rows] for rows in parts])
    scores = np.array([jacobian[rows].T @ residuals[rows] for rows in parts])
    prior = jacobian[-known:].T @ jacobian[-known:]
    by_noise = 2 * np.sqrt(np.diag(np.linalg.inv(jacobian.T @ jacobian)))
    return by_noise, np.hypot(by_noise, margins(information, scores, prior))


def _camera_errors(
    leg: Leg, moves: Array, heading: Array, camera_lag: float, kept: np.ndarray
) -> Array:
    """The camera's poses less the dead-reckoned ones, once the gyro's zero and drift are found and
    each window is given its own start."""
    if kept.sum() < 3:
        return np.full(len(kept), 1e3 + 0j)
    times, seen = leg.seen_times - camera_lag, leg.seen[0] + 1j * leg.seen[1]
    window = ((leg.seen_times - leg.time[0]) / SIGHTING_WINDOW).astype(int)
    counts = np.maximum(np.bincount(window, kept), 1)

    def centred(points: Array) -> Array:
        sums = np.bincount(window, points.real * kept) + 1j * np.bincount(
            window, points.imag * kept
        )
        return np.asarray(points - (sums / counts)[window])

    steps = moves * np.exp(0.5j * (heading[1:] + heading[:-1]))
    age = (leg.time[1:] - leg.time.mean()) / 60
    line, drifted = (
        centred(np.interp(times, leg.time, np.append(0.0, np.cumsum(part))))
        for part in (steps, steps * age)
    )
    seen = centred(seen)
    zero = np.exp(1j * np.angle(np.vdot(line[kept], seen[kept])))
    error, by_drift = seen / zero - line, 1j * drifted
    drift = np.vdot(by_drift[kept], error[kept]).real / (
        np.vdot(by_drift[kept], by_drift[kept]).real + DRIFT_STIFFNESS
    )
    return np.asarray(error - drift * by_drift)
