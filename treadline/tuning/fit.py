"""The whole fit. A value that the log does not pin down is left out, with the reason."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from control.errors import InputError
from treadline.logs.csv_log import require_columns
from treadline.logs.log import Log
from treadline.tuning.estimate import Estimate
from treadline.tuning.held_out import Prediction
from treadline.tuning.lag import MAX_LAG_MARGIN
from treadline.tuning.motion import Motion, motion_of
from treadline.tuning.replay import PARAMETERS
from treadline.tuning.screening import screen
from treadline.tuning.track_fit import NoTrackWidth, TrackFit, fit_encoder_difference, fit_track
from treadline.tuning.wheel_fit import USUAL_KV_RATIO, WheelFit, fit_wheels

UNITS = {
    "ks": "V",
    "kv": "V per m/s",
    "ka": "V per m/s²",
    "ks_turn": "V",
    "kv_turn": "V per m/s",
    "ka_turn": "V per m/s²",
    "track_width": "m",
    "ks_difference": "V",
    "kv_difference": "V per m/s",
    "encoder_difference": "",
    "sensor_lag": "s",
    "gyro_lag": "s",
    "tyre_grip": "",
    "tyre_creep": "",
    "pivot_offset": "m",
    "cog_ahead": "m",
    "cog_height": "m",
    "wheel_diameter": "m",
    "gyro_scale": "",
    "battery_volts": "V",
    "battery_ohms": "ohms",
}
# The widest margin with which a value is still given: a share of it, or else an amount.
_MAX_MARGINS = {
    "ks": (0.3, 0.25),
    "kv": (0.1, 0.0),
    "ka": (0.6, 0.0),
    "ks_turn": (0.3, 0.35),
    "kv_turn": (0.11, 0.0),
    "ka_turn": (0.6, 0.0),
    "track_width": (0.05, 0.0),
    "ks_difference": (0.0, 0.3),
    "kv_difference": (0.0, 0.2),
    "encoder_difference": (0.0, 0.02),
    "sensor_lag": (0.0, MAX_LAG_MARGIN),
    "gyro_lag": (0.0, MAX_LAG_MARGIN),
}
_EXTRAS = {"ks_difference", "kv_difference", "encoder_difference", "sensor_lag", "gyro_lag"}
_AGAIN = "Characterize in test mode until it says that it is done."
SLOW_FRAME = 0.05  # seconds
# These allowances, and the shares below, are the worst seen on the benchmark's robots with tyres.
LINE_ERROR = 1.3
CLEAR_FRICTION = 0.1  # volts of turning friction that show that the robot is on real tyres
WIND_UP = 0.016  # seconds by which backlash and tread let the encoders move early


@dataclass(frozen=True)
class Fit:
    estimates: dict[str, Estimate]  # by the names in UNITS
    notices: list[str]
    motion: Motion
    wheels: WheelFit | None  # None for a survey that has no volts
    track: TrackFit | None
    predictions: Sequence[Prediction] = ()  # of steps that were left out in turn
    assumed: Mapping[str, float] = field(default_factory=dict)  # which the estimates rest on

    @property
    def is_characterization(self) -> bool:
        """Straight runs and spins, which show the model far better than curves do."""
        return self.wheels is not None and not self.wheels.replay.has_arcs


def fit_log(log: Log) -> Fit:
    is_survey = log.sightings.size > 0
    require_columns(log, optional=("left_volts", "right_volts") if is_survey else ())
    motion = motion_of(log)
    if log.lacks:
        fit = fit_turning(motion)
        fit.notices.append("It has no volts, so the motors' model is left as it is.")
        return fit
    screen(motion)
    slow = _slow_frames(motion)
    try:
        fit = _fit_motion(motion, has_camera=is_survey)
    except InputError as error:
        raise InputError(f"{slow} {error}" if slow else str(error)) from None
    if slow:
        fit.notices.append(slow)
    return fit


def fit_turning(motion: Motion) -> Fit:
    """Only what the wheels and the gyro show."""
    try:
        track = fit_track(motion)
    except NoTrackWidth as reason:
        return Fit({}, [f"track_width is unknown: {reason}."], motion, None, None)
    found = {"track_width": track.width, "gyro_lag": track.gyro_lag}
    sure = {name: estimate for name, estimate in found.items() if _is_sure(name, estimate)}
    return Fit(sure, [], motion, None, track)


def _fit_motion(motion: Motion, has_camera: bool) -> Fit:
    wheels = fit_wheels(motion, has_camera)
    found, notices, track = dict(wheels.estimates), [], None
    if "kv" not in found:
        notices.append(
            f"There is no straight driving in it, so ks, kv and ka are unknown. {_AGAIN}"
        )
    if "kv_turn" not in found:
        notices.append(
            "There is no turning in it, so ks_turn, kv_turn, ka_turn and track_width are unknown. "
            + _AGAIN
        )
    else:
        try:
            track = fit_track(motion)
            found |= {"track_width": track.width, "gyro_lag": track.gyro_lag}
            if difference := fit_encoder_difference(motion, track.width.value):
                found["encoder_difference"] = difference
        except NoTrackWidth as reason:
            notices.append(f"track_width is unknown: {reason}. Run the wiring check on the floor.")
    if wheels.lag_doubt:
        found.pop("sensor_lag", None)
    elif found["sensor_lag"].value < 0.0:  # within its margin of none at all
        found["sensor_lag"] = found["sensor_lag"]._replace(value=0.0)

    vague = [name for name, estimate in found.items() if not _is_sure(name, estimate)]
    estimates = {name: found[name] for name in UNITS if name in found and name not in vague}
    has_model = {"ks", "kv"} <= estimates.keys() or {"ks_turn", "kv_turn"} <= estimates.keys()
    if not (has_model or has_camera):
        raise InputError(
            "Its motion is too short, too uneven or all at one speed, so kS and kV cannot be told "
            f"apart. {_AGAIN}"
        )
    for name in "kv", "kv_turn":
        if name in estimates and not 0.5 <= estimates[name].value <= 30.0:
            raise InputError(
                f"It gives {name} = {estimates[name].value:.2f}, which no drivetrain has. Check "
                "that positions are in metres, or TICKS_PER_WHEEL_TURN and WHEEL_DIAMETER."
            )
    estimates = _allowing_for_tyres(estimates, motion, wheels)
    borrowed = wheels.borrowed_kv_turn and "kv_turn" in estimates
    assumed = {"kv_turn": estimates.pop("kv_turn").value} if borrowed else {}
    fit = Fit(estimates, notices, motion, wheels, track, assumed=assumed)
    if has_camera and wheels.replay.has_arcs:
        return fit  # a survey is not for the wheels' model
    if vague := [name for name in vague if name not in _EXTRAS]:
        notices.append(
            f"It has too few steps and turns, or too much noise, to pin down {', '.join(vague)}. "
            + _AGAIN
        )
    if wheels.outliers:
        notices.append(
            f"{wheels.outliers} of its {wheels.replay.count} seconds of motion fit badly, as after "
            "a bump or wheel slip, and count for little."
        )
    if wheels.borrowed_kv_turn:
        notices.append(
            "Its spins cannot tell ks_turn from kv_turn, as when they are all at one voltage. So "
            f"kv_turn is unknown, and taken to be {USUAL_KV_RATIO:g} times kv, as on real robots. "
            + _AGAIN
        )
    if wheels.lag_doubt:
        notices.append(f"sensor_lag is unknown: {wheels.lag_doubt}. The gains allow for more lag.")
    return fit


def _allowing_for_tyres(
    estimates: dict[str, Estimate], motion: Motion, wheels: WheelFit
) -> dict[str, Estimate]:
    """Widens the margins for what tyres do that a fit absorbs, and so cannot see as a misfit."""
    model = dict(zip(PARAMETERS, wheels.model.tolist(), strict=True))
    friction = max(model["ks_turn"] - model["ks"], 0.0)
    speed = max(float(np.abs(motion.speeds[1] - motion.speeds[0]).max()) / 2, 0.5)
    # Turning friction grows with the square of the speed, and a straight line is fitted to that.
    rise = min(LINE_ERROR * abs(model["kv_turn"] - model["kv"]), friction / speed)
    on_tyres = min(friction / CLEAR_FRICTION, 1.0)
    allowances = {
        "ks_turn": rise * speed * 0.7,
        "kv_turn": rise + on_tyres * 0.015 * model["kv"],
        "ka_turn": on_tyres * (0.35 + 0.2 * friction) * model["ka_turn"],
        "ka": on_tyres * 0.065 * model["ka"],
        "kv": on_tyres * 0.005 * model["kv"],
        "track_width": 0.02 * rise + 0.008 * friction + 0.004 * on_tyres,
        "sensor_lag": on_tyres * WIND_UP,
        "gyro_lag": on_tyres * WIND_UP / 2,
    }
    return {
        name: Estimate(value, math.hypot(margin, allowances.get(name, 0.0)))
        for name, (value, margin) in estimates.items()
    }


def _slow_frames(motion: Motion) -> str | None:
    period = max(stretch.frame_period for stretch in motion.stretches)
    if period < max(SLOW_FRAME, 1.5 * float(np.median(np.diff(motion.time)))):
        return None
    return (
        f"Its encoders update too slowly: only every {period * 1000:.0f} ms in places. Set the "
        "status frame that carries their position to 20 ms or less, and record again."
    )


def _is_sure(name: str, estimate: Estimate) -> bool:
    share, amount = _MAX_MARGINS[name]
    return estimate.margin <= max(share * estimate.value, amount)
