"""Speeds and volts for a CSV that has none."""

from dataclasses import replace

import numpy as np

from control.settings import Settings
from treadline.logs.log import Columns, Log
from treadline.sim.run import Array
from treadline.tuning.frames import without_repeats
from treadline.tuning.motion import breaks_in

SIDES = "left", "right"
HALF_SPAN = 0.03  # seconds each side of a row, over which a rate is taken


def with_stand_ins(log: Log, settings: Settings) -> Log:
    columns = with_speeds(log.columns)
    if any(f"{side}_volts" in log.lacks for side in SIDES):
        speeds = np.array([columns[f"{side}_velocity"] for side in SIDES])
        rows = zip(speeds.T.tolist(), _rates(columns, speeds).T.tolist(), strict=True)
        volts = np.array([settings.model.volts(*speed, *rate) for speed, rate in rows])
        columns |= {"left_volts": volts[:, 0], "right_volts": volts[:, 1]}
    return replace(log, columns=columns)


def with_speeds(columns: Columns) -> Columns:
    if all(f"{side}_velocity" in columns for side in SIDES):
        return dict(columns)
    left, right = _rates(columns, _positions(columns))
    return columns | {"left_velocity": left, "right_velocity": right}


def _positions(columns: Columns) -> Array:
    return np.array([columns[f"{side}_position"] for side in SIDES])


def _rates(columns: Columns, pair: Array) -> Array:
    """Within each stretch that has no gap or reset."""
    rates = np.zeros_like(pair)
    breaks = breaks_in(columns["time"], _positions(columns))
    for rows in np.split(np.arange(pair.shape[1]), breaks):
        time = columns["time"][rows]
        for side in (0, 1) if len(rows) > 2 else ():
            values, fresh, _ = without_repeats(time, pair[side, rows])
            # After its last new reading, the rate stays as it was.
            later = np.minimum(time + HALF_SPAN, time[fresh][-1])
            earlier = np.maximum(later - 2 * HALF_SPAN, time[0])
            before, after = np.interp([earlier, later], time, values)
            rates[side, rows] = (after - before) / np.maximum(later - earlier, HALF_SPAN)
    return rates
