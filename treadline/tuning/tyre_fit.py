"""Adds the tyres, and what a camera shows, to a fit of the wheels."""

import math
from dataclasses import replace

import numpy as np

from control.settings import Settings
from treadline.logs.log import Log
from treadline.tuning.advice import model_changes
from treadline.tuning.estimate import Estimate
from treadline.tuning.fit import UNITS, WIND_UP, Fit
from treadline.tuning.slip_fit import SlipFit
from treadline.tuning.survey import legs_of

MIN_POSES = 100
MIN_TURNING = 2 * math.tau  # radians in all, to show the slip
MAX_CAMERA_ERROR = 0.1  # metres of usual error, beyond which it is not seeing this robot in metres
MAX_WILD = 0.4  # of the poses
# The widest margin with which each is given.
MAX_MARGINS = {"wheel_scale": 0.006, "gyro_scale": 0.004, "gyro_lag": 0.02}
PER_METRE = "kv", "ka", "kv_turn", "ka_turn", "kv_difference"
WEIGH = "Set COG_AHEAD, COG_HEIGHT and WHEELBASE first: see docs/tuning.md."


def with_tyres(fit: Fit, log: Log, settings: Settings) -> Fit:
    found, notices = dict(fit.estimates), list(fit.notices)
    if "track_width" in found:  # the log has the gyro's own angles
        found["track_width"] = _times(found["track_width"], 1 / settings.gyro_scale)
    settings = replace(settings, **fit.assumed) if fit.is_characterization else settings  # type: ignore[arg-type]
    poses = log.sightings.shape[1]
    if settings.body is None:
        notices.append(f"The robot is not weighed, so its tyres' slip is unknown. {WEIGH}")
    if 0 < poses < MIN_POSES:
        notices.append(f"It has only {poses} camera poses, so they were not used.")
    if settings.body is not None or poses >= MIN_POSES:
        slip = _fit_slip(log, found, settings, fit.is_characterization, notices)
        if settings.body is not None and not fit.is_characterization and "scrub" not in slip:
            found.pop("track_width", None)  # it has the tyres' slip in it, which the robot adds too
        found = _merged(found, slip, settings)
    return replace(fit, estimates={n: found[n] for n in UNITS if n in found}, notices=notices)


def _fit_slip(
    log: Log,
    found: dict[str, Estimate],
    settings: Settings,
    is_characterization: bool,
    notices: list[str],
) -> dict[str, Estimate]:
    weighed = settings.body is not None
    if is_characterization or not weighed:
        settings = replace(settings, **model_changes(found, settings))
    elif "track_width" in found:
        settings = replace(settings, scrub=found["track_width"].value / settings.track_width)
    if not weighed:  # a usual robot stands in, so that its slip does not pass for a wrong scale
        settings = replace(settings, cog_ahead=0.0, cog_height=0.25, wheelbase=settings.track_width)
    legs = legs_of(log, settings.model.track_width)
    if not legs or ("track_width" not in found and not log.sightings.size):
        return {}
    with_camera = sum(len(leg.seen_times) for leg in legs) >= MIN_POSES
    slip = SlipFit(legs, settings, with_camera)
    if with_camera:
        share = slip.wild_poses / sum(len(leg.seen_times) for leg in legs)
        if slip.camera_noise > MAX_CAMERA_ERROR or share > MAX_WILD:
            notices.append(
                "The camera's poses do not follow the wheels, so they were not used. They must be "
                "the robot's centre, in metres, with y to the left of x."
            )
            with_camera, slip = False, SlipFit(legs, settings, False)
        elif slip.wild_poses:
            notices.append(f"{slip.wild_poses} camera poses were wild, and were left out.")
    kept = {name: one for name, one in slip.estimates.items() if _is_news(name, one, settings)}
    turned = sum(np.abs(np.diff(leg.heading[::10])).sum() for leg in legs)
    if turned < MIN_TURNING:
        notices.append("It turns too little to show the tyres' slip, or the gyro's scale.")
        kept = {name: kept[name] for name in kept.keys() & {"wheel_scale", "scrub"}}
    elif with_camera and "gyro_scale" not in kept:
        notices.append("gyro_scale is unknown. Drive more whole turns one way, and then the other.")
    if not weighed:
        kept = {name: kept[name] for name in kept.keys() & {"wheel_scale", "gyro_scale"}}
    if is_characterization:  # a spin shows it directly
        kept.pop("scrub", None)
    elif not with_camera:  # in ordinary driving, wheels and gyro say too little of the tyres
        kept = {
            name: kept[name] for name in kept.keys() & {"scrub", "gyro_lag", "encoder_difference"}
        }
    return kept


def _is_news(name: str, found: Estimate, settings: Settings) -> bool:
    """A wide margin will do only for a value that is clearly not what its constant says."""
    if name == "tyre_creep":  # its margin is from a logarithm's
        moved = abs(math.log(found.value / settings.tyre_creep))
        return found.margin < found.value or moved > math.asinh(found.margin / found.value) / 2
    before = {"wheel_scale": 1.0, "gyro_scale": settings.gyro_scale}.get(name, found.value)
    return found.margin <= max(MAX_MARGINS.get(name, math.inf), abs(found.value - before))


def _merged(
    found: dict[str, Estimate], slip: dict[str, Estimate], settings: Settings
) -> dict[str, Estimate]:
    found = found | slip
    if "gyro_lag" in slip:  # it cannot be told cleanly from the tyres' wind-up
        value, margin = slip["gyro_lag"]
        found["gyro_lag"] = Estimate(value, math.hypot(margin, WIND_UP * 0.6))
    if "scrub" in slip:
        found["track_width"] = _times(slip["scrub"], settings.track_width)
    scale = slip["wheel_scale"].value if "wheel_scale" in slip else 1.0
    if "wheel_scale" in slip:
        found["wheel_diameter"] = _times(slip["wheel_scale"], settings.wheel_diameter)
        found |= {name: _times(found[name], 1 / scale) for name in PER_METRE if name in found}
    if "track_width" in found:
        gyro = slip["gyro_scale"].value / settings.gyro_scale if "gyro_scale" in slip else 1.0
        found["track_width"] = _times(found["track_width"], scale / gyro)
    return found


def _times(estimate: Estimate, factor: float) -> Estimate:
    return Estimate(estimate.value * factor, estimate.margin * factor)
