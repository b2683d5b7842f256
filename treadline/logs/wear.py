"""What one match shows of the battery and the wheels."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from control.settings import Settings
from treadline.logs.log import Columns, Log
from treadline.logs.timeline import Span
from treadline.tuning.battery_fit import fit_battery

WINDOW = 25  # loops, over which the gyro's lag no longer matters
MIN_STRAIGHT, MAX_DOUBT = 15.0, 0.0015  # metres in all; and a standard deviation of the share
STRAIGHT, SLIP = 0.15, 0.004  # the wheels' difference over their travel; and metres of it


class Wear(NamedTuple):
    """Each is NaN if the match does not show it."""

    volts: float  # at rest
    ohms: float
    lowest: float  # volts
    wheels: float  # the share by which the right ones are larger than the left


def wear_in(log: Log, spans: list[Span]) -> Wear:
    rows, settings = log.rows_of(spans), log.settings
    columns = {name: values[rows] for name, values in log.columns.items()}
    battery = columns["battery"][columns["battery"] > 1.0]
    line = fit_battery(replace(log, modes=spans), settings.kv, settings) if settings else {}
    volts, ohms = (
        line[key].value if line else math.nan for key in ("battery_volts", "battery_ohms")
    )
    wheels = (
        _wheels(columns, settings) if settings and settings.encoders and settings.gyro else math.nan
    )
    return Wear(volts, ohms, battery.min() if battery.size else math.nan, wheels)


def _wheels(columns: Columns, settings: Settings) -> float:
    """Where the gyro says that it drove straight, the smaller wheel counts more."""
    names = "left_position", "right_position", "gyro_angle", "gyro_wheels"
    if not columns.keys() >= {*names}:
        return math.nan
    left, right, turn, counted = (np.diff(columns[name][::WINDOW]) for name in names)
    travel, turning = (left + right) / 2, turn * settings.model.track_width
    used = np.abs(turning) + np.abs(counted) < 2 * STRAIGHT * np.abs(travel)
    if "blocked" in columns:  # its wheels may spin then, and just before that is noticed
        held = np.diff(np.cumsum(columns["blocked"])[::WINDOW])
        used &= np.convolve(held, np.ones(3), "same")[: len(used)] == 0.0 if len(held) else True
    if np.abs(travel[used]).sum() < MIN_STRAIGHT:
        return math.nan
    terms, counted = np.column_stack([-travel, turning])[used], counted[used]
    fit = least_squares(lambda x: terms @ x - counted, [0.0, 1.0], loss="cauchy", f_scale=SLIP)
    doubt = 1.5 * np.median(np.abs(terms @ fit.x - counted)) / np.linalg.norm(travel[used])
    return float(fit.x[0]) if doubt < MAX_DOUBT else math.nan
