"""Fits the battery's sag: its volts against the amps that the model says the motors drew.

Measured amps would be truer. The planner has only the model's, so with these its errors cancel.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.stats import linregress

from control.physics.model import MOTOR_OHMS
from control.settings import Settings
from treadline.logs.log import Log
from treadline.tuning.estimate import Estimate
from treadline.tuning.fit import Fit
from treadline.tuning.motion import breaks_in, rows_to_fit

BLUR = 0.08  # seconds, over which late readings no longer matter
MIN_AMPS = 30.0  # between the least and the most, for a sag to show
OHMS = 0.004, 0.06  # from better than new to ruined; anything else is not a battery's reading
CHARGED = 12.2, 12.8  # volts: a match starts on a charged one, whatever the test ran on
USUAL_OHMS = 0.018  # the middle of teams' logs


def with_battery(fit: Fit, log: Log, settings: Settings) -> Fit:
    if "kv" not in fit.estimates or not (
        found := fit_battery(log, fit.estimates["kv"].value, settings)
    ):
        return fit
    volts = found["battery_volts"].value
    notices = [
        f"Its battery rested at {volts:.1f} V. Plans assume a charged one, of {CHARGED[0]:g} V."
    ] * bool(volts < CHARGED[0] - 0.3)
    return replace(fit, estimates=fit.estimates | found, notices=fit.notices + notices)


def fit_battery(log: Log, kv: float, settings: Settings) -> dict[str, Estimate]:
    """Its volts at rest and its ohms, or nothing if the log does not show them."""
    if "battery" not in log.columns:
        return {}
    rows = {name: values[rows_to_fit(log)] for name, values in log.columns.items()}
    positions = np.array([rows["left_position"], rows["right_position"]])
    volts = np.array([rows["left_volts"], rows["right_volts"]])
    parts = []
    for part in np.split(np.arange(len(rows["time"])), breaks_in(rows["time"], positions)):
        time, bus = rows["time"][part], rows["battery"][part]
        if len(part) < 20 or not bus.min() > 4.0:
            continue
        period = np.ptp(time) / (len(time) - 1)
        applied = np.clip(volts[:, part], -bus, bus)
        back_emf = kv * np.gradient(positions[:, part], period, axis=1)
        watts = gaussian_filter1d(applied * (applied - back_emf) / MOTOR_OHMS, BLUR / period)
        bus = gaussian_filter1d(bus, BLUR / period)
        amps = len(settings.motors) * np.maximum(watts, 0.0).mean(axis=0) / bus
        parts.append(np.array([amps, bus])[:, :: max(round(2 * BLUR / period), 1)])
    amps, bus = np.hstack(parts) if parts else np.zeros((2, 1))
    if np.ptp(amps) < MIN_AMPS or not OHMS[0] < -(line := linregress(amps, bus)).slope < OHMS[1]:
        return {}
    return {
        "battery_volts": Estimate(float(line.intercept), 2 * float(line.intercept_stderr)),
        "battery_ohms": Estimate(-float(line.slope), 2 * float(line.stderr)),
    }
