"""The model from the tape test's three measurements. kA hardly changes them, so it is kept."""

import math
from dataclasses import replace
from typing import Any

from scipy.optimize import brentq, least_squares

from control.diagnostics.tape_test import RUNS, TapeRun
from control.errors import InputError, require_number
from control.physics.wheel_model import WheelModel
from control.settings import LOOP_PERIOD, Settings
from treadline.tuning.advice import holdable_limits
from treadline.tuning.wheel_fit import USUAL_KV_RATIO

STEPS = 10  # of the model in each loop
STOPPING_TIME = 1.5  # seconds
MAX_MISFIT = 0.01  # metres
MAX_TURNING_FRICTION = 3.0  # volts


def fit_tape(first: float, second: float, degrees: float, settings: Settings) -> dict[str, Any]:
    """The settings that change. The top speed is only ever lowered."""
    metres = [require_number("A distance", value, 0.02, 8.0) for value in (first, second)]
    radians = math.radians(abs(require_number("The angle", degrees, -2000.0, 2000.0)))

    def residuals(values: list[float]) -> list[float]:
        trial = replace(settings, ks=values[0], kv=values[1], ks_difference=0.0, kv_difference=0.0)
        return [_travel(run, trial) - wanted for run, wanted in zip(RUNS, metres, strict=False)]

    found = least_squares(residuals, [1.0, 3.0], bounds=([0.0, 0.5], [2.45, 30.0]), diff_step=0.01)
    if max(map(abs, found.fun)) > MAX_MISFIT:
        raise InputError(
            f"No drivetrain goes {first:g} m in the first run and {second:g} m in the second. Give "
            "them in metres and in that order, and measure again on carpet."
        )
    ks, kv = (round(float(value), 3) for value in found.x)
    changes: dict[str, Any] = {"ks": ks, "kv": kv, "kv_turn": round(kv * USUAL_KV_RATIO, 3)}

    def excess(friction: float) -> float:
        trial = replace(settings, ks_turn=ks + friction, **changes)
        return _travel(RUNS[2], trial) * 2 / settings.model.track_width - radians

    if excess(0.0) < -0.1 * radians or excess(MAX_TURNING_FRICTION) > 0.0:
        raise InputError(
            f"A robot that drives so cannot turn {degrees:g} degrees in the third run. Count whole "
            "turns too, and check TRACK_WIDTH."
        )
    friction = 0.0 if excess(0.0) <= 0.0 else brentq(excess, 0.0, MAX_TURNING_FRICTION, xtol=1e-3)
    changes["ks_turn"] = round(ks + friction, 3)
    fastest = holdable_limits(replace(settings, **changes))["max_velocity"]
    return changes | {"max_velocity": min(settings.max_velocity, fastest)}


def _travel(run: TapeRun, settings: Settings) -> float:
    """The right wheel's."""
    wheels, step = WheelModel(settings.model), LOOP_PERIOD / STEPS
    times = (
        index // STEPS * LOOP_PERIOD for index in range(round((run.seconds + STOPPING_TIME) / step))
    )
    return sum(wheels.step(run.volts(time), step)[1] for time in times) * step
