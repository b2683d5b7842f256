"""Fits the slip model, and with a camera the sensors' scales, by dead reckoning through a log.

The wheels, less their slip, must turn the robot as the gyro says. If a camera saw the robot, they
must also carry it along the line that the camera saw. Each value starts from what is usual, or from
constants.py, and moves only as far as the log gives it reason to.
"""

import math
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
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
MIN_CAMERA_NOISE = 0.01  # metres
# A window's errors are alike from one pose to the next, so its many poses count as this many.
POSES_A_WINDOW = 25

# Each value's standard deviation before the log is seen. Grip and creep are logarithms.
PRIORS = {
    "tyre_creep": 0.9,  # from near-rigid tyres to deep carpet
    "tyre_grip": 0.2,  # teams report 1.0 to 1.8
    "gyro_lag": 0.03,
    "scrub": 0.01,  # of itself
    "backlash": 0.004,  # metres
    "wind_up": 0.001,  # metres for each volt that pushes the robot
    "encoder_difference": 0.01,
}
CAMERA_PRIORS = {
    "cog_ahead": 0.01,
    "cog_height": 0.07,  # of itself
    "wheel_scale": 0.03,
    "gyro_scale": 0.02,
    "camera_lag": 0.05,
}
USUAL_GRIP, USUAL_CREEP = 1.15, 0.06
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
        steps = np.zeros(len(self._priors))
        for attempt in range(3):
            self._reweight(steps, lenient=attempt == 0)
            result = least_squares(self._residuals, steps, self._jacobian, max_nfev=5, ftol=1e-3)
            steps = result.x
        self.wild_poses = sum(int(np.count_nonzero(~kept)) for kept in self._kept)
        self.estimates = self._estimates(steps, result.jac, result.fun)

    def _values(self, steps: Array) -> dict[str, float]:
        """From standard deviations away from the prior, to values."""
        settings = self._settings
        moved = dict.fromkeys(CAMERA_PRIORS, 0.0) | dict(
            zip(self._priors, (steps * list(self._priors.values())).tolist(), strict=True)
        )
        creep, grip = USUAL_CREEP, USUAL_GRIP
        if self._with_camera:  # a survey comes after characterization
            creep, grip = settings.tyre_creep, settings.tyre_grip
        ahead, half_base = settings.cog_ahead or 0.0, 0.45 * (settings.wheelbase or 0.0)
        return moved | {
            "tyre_creep": clamp(creep * math.exp(moved["tyre_creep"]), 0.002, 0.6),
            "tyre_grip": clamp(grip * math.exp(moved["tyre_grip"]), 0.3, 2.5),
            "gyro_lag": USUAL_GYRO_LAG + moved["gyro_lag"],
            "scrub": settings.scrub * (1.0 + moved["scrub"]),
            "cog_ahead": clamp(ahead + moved["cog_ahead"], -half_base, half_base),
            "cog_height": (settings.cog_height or 0.0) * math.exp(moved["cog_height"]),
            "wheel_scale": 1.0 + moved["wheel_scale"],
            "gyro_scale": settings.gyro_scale + moved["gyro_scale"],
        }

    def _tyres(self, values: dict[str, float]) -> Tyres:
        names = "tyre_creep", "tyre_grip", "cog_ahead", "cog_height"
        changes: dict[str, Any] = {name: values[name] for name in names}
        tyres = tyres_of(replace(self._settings, **changes))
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
                moves = np.diff(left + right) / 2 * values["wheel_scale"] + 1j * np.diff(sideways)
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
        return np.concatenate([*parts, steps, self._agreement_with_the_spin(steps)])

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

    def _jacobian(self, steps: Array) -> Array:
        here, nudges = self._residuals(steps), 0.05 * np.eye(len(steps))
        return np.array([(self._residuals(steps + nudge) - here) / 0.05 for nudge in nudges]).T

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
                np.abs(error) < OUTLIER_GATE * usual * (1 + lenient) for error in camera_errors
            ]
            camera_errors = self._errors(steps)[1]
        self.camera_noise = usual

    def _estimates(self, steps: Array, jacobian: Array, residuals: Array) -> dict[str, Estimate]:
        known = len(steps) + 2
        parts = np.array_split(np.arange(len(residuals) - known), 20)
        information = np.array([jacobian[rows].T @ jacobian[rows] for rows in parts])
        scores = np.array([jacobian[rows].T @ residuals[rows] for rows in parts])
        prior = jacobian[-known:].T @ jacobian[-known:]
        by_noise = 2 * np.sqrt(np.diag(np.linalg.inv(jacobian.T @ jacobian)))
        widths = np.hypot(by_noise, margins(information, scores, prior))
        values, low, high = (self._values(steps + way * widths) for way in (0, -1, 1))
        return {name: Estimate(values[name], (high[name] - low[name]) / 2) for name in self._priors}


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
