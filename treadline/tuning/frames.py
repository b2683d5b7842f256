"""Finds the rows with fresh readings. A log that is faster than its CAN frames repeats old ones."""

import numpy as np

from treadline.logs.log import Mask
from treadline.sim.run import Array

MAX_FRAME_PERIOD = 0.3  # seconds; Phoenix's slowest status frame is 255 ms
CLEAR_STEP = 0.004  # metres in one row; no wheel goes from that to a standstill and back


def frame_period(time: Array, values: Array) -> float:
    """Seconds between changes while it moves fast, or 0 if it hardly changes."""
    changed = np.flatnonzero(np.diff(values)) + 1
    gaps = np.diff(time[changed])
    sizes = np.abs(np.diff(values[changed]))
    gaps = gaps[(gaps <= MAX_FRAME_PERIOD) & (sizes >= np.median(sizes))] if len(gaps) else gaps
    return float(np.median(gaps)) if len(gaps) >= 3 else 0.0


def fresh_rows(time: Array, values: Array, period: float) -> Mask:
    """Each change, and a row a frame while it truly stands still."""
    fresh = np.append(True, np.diff(values) != 0.0)
    changes = np.append(time[fresh], time[-1] + period / 2)
    run = np.cumsum(fresh) - 1
    since, until = time - changes[run], changes[run + 1] - time
    standing = (since + until > 2.5 * period) & (until >= 0.9 * period)
    tick = np.floor(since / max(period, 1e-6))
    chosen: Mask = fresh | (standing & np.append(True, np.diff(tick) != 0.0))
    return chosen


def without_repeats(time: Array, values: Array) -> tuple[Array, Mask, float]:
    """The values as they were between frames too, the fresh rows, and the frames' period."""
    period = frame_period(time, values)
    if period < 1.5 * np.median(np.diff(time)):
        # Rows as slow as the frames still miss one now and then, as the two clocks beat.
        steps = np.abs(np.diff(values, prepend=values[0], append=values[-1]))
        fresh = ~(
            (steps[:-1] == 0.0) & (steps[1:] > CLEAR_STEP) & (np.roll(steps[:-1], 1) > CLEAR_STEP)
        )
        fresh[0] = True
    else:
        fresh = fresh_rows(time, values, period)
    return np.interp(time, time[fresh], values[fresh]), fresh, period
