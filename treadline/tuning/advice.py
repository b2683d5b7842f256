"""What follows from a fit: new constants, the gains that they give, and limits that hold."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from control.diagnostics.relay import Oscillation, measure_oscillation
from control.errors import InputError
from control.following.gains import PID, derive_gains, talon_units
from control.geometry import clamp
from control.physics.grip import steady_limits
from control.settings import Settings, read_settings
from treadline.logs.log import Log
from treadline.speed.limits import still_to_measure
from treadline.tuning.battery_fit import CHARGED
from treadline.tuning.estimate import Estimate
from treadline.tuning.fit import Fit
from treadline.tuning.replay import PARAMETERS

GRIP = 5.0  # m/s², about half of what treads hold on carpet; no log shows where they let go
TALON_PERIOD = 0.001  # seconds
UNKNOWN_LAG_MARGIN = 0.03  # seconds; with the usual SENSOR_LAG, the top of what teams' logs show
DIFFERENCES = "ks_difference", "kv_difference", "encoder_difference"
DIGITS = {"wheel_diameter": 5, "gyro_scale": 4, "encoder_difference": 4, "gyro_lag": 4}
DIGITS |= {"battery_volts": 1, "battery_ohms": 4}
SIGNIFICANT_MARGINS = 2.5  # margins
APPLIED_LAG = 0.008, 0.15  # seconds; no round trip over the CAN bus is quicker than the first


@dataclass(frozen=True)
class Advice:
    changes: dict[str, object]  # by the constant's name; only those that differ
    tuned: Settings
    limits: dict[str, float]  # the most that the robot can hold, by the setting's name
    notices: list[str]
    speed: str = ""  # how much faster it could go


def model_changes(estimates: Mapping[str, Estimate], settings: Settings) -> dict[str, Any]:
    """The settings that these estimates give."""
    values = {name: round(found.value, DIGITS.get(name, 3)) for name, found in estimates.items()}
    if values.pop("track_width", None):
        values["scrub"] = round(estimates["track_width"].value / settings.track_width, 3)
    for name in DIFFERENCES:  # one that may well be nothing is left at nothing
        if name in values and abs(values[name]) < estimates[name].margin:
            values[name] = 0.0
    if (gyro := estimates.get("gyro_scale")) and abs(
        gyro.value - settings.gyro_scale
    ) < gyro.margin:
        del values["gyro_scale"]
    if "battery_volts" in values:
        values["battery_volts"] = clamp(values["battery_volts"], *CHARGED)
    if "sensor_lag" in values:
        values["sensor_lag"] = clamp(values["sensor_lag"], *APPLIED_LAG)
    return values


def advise(fit: Fit | None, settings: Settings, oscillation: Oscillation | None = None) -> Advice:
    estimates = fit.estimates if fit else {}
    values = model_changes(estimates, settings)
    if fit and "ks_turn" in values:
        values |= {name: round(value, 3) for name, value in fit.assumed.items()}
    if "wheel_diameter" in values:  # what is not fitted afresh must still move to the new metres
        scale = values["wheel_diameter"] / settings.wheel_diameter
        for name in "kv", "ka", "kv_turn", "ka_turn":
            values.setdefault(name, round(getattr(settings, name) / scale, 3))
    if fit and not fit.is_characterization:
        _keep_what_agrees(values, estimates, settings)
    if fit and "sensor_lag" not in estimates and fit.is_characterization:
        values["lag_margin"] = max(settings.lag_margin, UNKNOWN_LAG_MARGIN)
    if oscillation is not None:
        gains = oscillation.gains
        values["wheel_pid"] = round(gains.kp, 1), round(gains.ki, 1), round(gains.kd, 2)
    notices = []
    for name, value in tuple(values.items()):
        if refusal := _refusal(replace(settings, **{name: value})):
            del values[name]
            notices.append(
                f"{name.upper()} is not changed, since the robot would refuse it ({refusal}) "
                "Check TRACK_WIDTH, WHEEL_DIAMETER and TICKS_PER_WHEEL_TURN."
            )
    if oscillation is None and settings.wheel_pid is not None:
        notices.append("WHEEL_PID replaces the model's gains. Set it to None to use them.")
    limits = holdable_limits(replace(settings, **values))
    # Only ever lowered: a team may have good reasons of its own for a low limit.
    # A weighed robot's planner finds the acceleration that holds at each place.
    for name in "max_velocity", *["max_acceleration"] * (settings.body is None):
        values[name] = min(getattr(settings, name), limits[name])
    return Advice(changed_constants(values, settings), replace(settings, **values), limits, notices)


def changed_constants(values: Mapping[str, object], settings: Settings) -> dict[str, object]:
    return {name.upper(): new for name, new in values.items() if new != getattr(settings, name)}


def _keep_what_agrees(
    values: dict[str, Any], estimates: Mapping[str, Estimate], settings: Settings
) -> None:
    """Ordinary driving must not undo a characterization that it cannot tell from its own fit."""
    scale = values.get("wheel_diameter", settings.wheel_diameter) / settings.wheel_diameter
    if (track := estimates.get("track_width")) and (
        abs(track.value - settings.model.track_width * scale) <= track.margin
    ):
        values["scrub"] = round(settings.scrub * scale, 3)
    before = {
        name: round(value / (scale if name.startswith(("kv", "ka")) else 1.0), 3)
        for name in PARAMETERS
        if name in estimates and (value := getattr(settings, name)) is not None
    }
    if all(
        abs(value - estimates[name].value) <= SIGNIFICANT_MARGINS * estimates[name].margin
        for name, value in before.items()
    ):
        values |= before


def holdable_limits(settings: Settings) -> dict[str, float]:
    """Within MAX_VOLTAGE, on the slower side. The acceleration holds up to half of top speed."""
    spare, drag = settings.max_voltage - settings.ks, abs(settings.kv_difference) / 2
    turning = settings.max_voltage - settings.model.most_friction
    turn_rate = 2 * turning / (settings.kv_turn + drag) / settings.model.track_width
    limits = {
        "max_velocity": min(spare / (settings.kv + drag), 10.0),
        "max_acceleration": min(spare / 2 / settings.ka, GRIP),
        "max_turn_rate": math.degrees(turn_rate),
    }
    if (body := settings.body) and not still_to_measure(settings):
        steady = steady_limits(body, settings.tolerance)
        limits["max_acceleration"] = min(spare / 2 / settings.ka, steady.acceleration)
        limits["max_centripetal"] = steady.centripetal
    return {name: max(math.floor(limit * 100) / 100, 0.05) for name, limit in limits.items()}


def all_gains(settings: Settings) -> dict[str, dict[str, float]]:
    """Every feedback gain of the robot, and the wheels' gains as a Talon would take them."""
    gains = derive_gains(settings)

    def on_talon(pid: PID) -> dict[str, float]:
        per_period = pid.kp, pid.ki * TALON_PERIOD, pid.kd / TALON_PERIOD
        units = (talon_units(gain, settings) for gain in per_period)
        return dict(zip(("kp", "ki", "kd"), units, strict=True))

    return {
        "forward": {"kp": gains.forward.kp, "ki": gains.forward.ki, "kd": gains.forward.kd},
        "turn": {"kp": gains.turn.kp, "ki": gains.turn.ki, "kd": gains.turn.kd},
        "pose": {"approach": gains.approach, "lateral": gains.lateral},
        "talon": {
            "kp": talon_units(gains.talon_kp, settings),
            "kf": talon_units(settings.kv * 10, settings),  # its speeds are per 100 ms
        },
        "forward_in_talon_units": on_talon(gains.forward),
        "turn_in_talon_units": on_talon(gains.turn),
    }


def oscillation_in(log: Log) -> Oscillation:
    """From the log's longest relay test. A CSV must be one relay test and nothing else."""
    tests = [span for span in log.commands if span.text == "relay test"]
    tests += [span for span in log.modes if span.text == "recording"]
    if not tests:
        raise InputError(
            "It has no relay test, which Ziegler-Nichols needs. Hold Y in test mode until the "
            "test ends, and use that log."
        )
    rows = log.during(max(tests, key=log.seconds))
    travel = (rows["left_position"] + rows["right_position"]) / 2
    return measure_oscillation(rows["time"], travel, (rows["left_volts"] + rows["right_volts"]) / 2)


def _refusal(settings: Settings) -> str | None:
    try:
        read_settings(
            {item.name.upper(): getattr(settings, item.name) for item in fields(settings)}
        )
    except InputError as error:
        return str(error)
    return None
