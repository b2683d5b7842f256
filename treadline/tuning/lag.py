"""Whether the fitted lag can be believed.

In a step from rest, wheels that slip make the lag look short or negative, and a robot that has only
just been enabled, or a current limit, makes it look long. When the wheels first stir bounds it.
"""

import numpy as np

from treadline.tuning.estimate import Estimate
from treadline.tuning.motion import Motion

STEP = 2.0  # volts in one row
MIN_TRAVEL = 0.001  # metres
BREAKAWAY_TIME = 0.03  # seconds in which any step moves the wheels that far
MAX_USUAL_LAG = 0.045  # seconds; teams' logs show 15 to 40 ms, and 80 ms just after enabling
MAX_LAG_MARGIN = 0.015  # seconds


def plausible_range(motion: Motion) -> tuple[float, float]:
    onsets = []
    for first, last, from_rest, start, period in motion.stretches:
        row = int(np.searchsorted(motion.time, start - 1e-6))
        if from_rest and period < 0.05 and np.abs(motion.row_volts[:, row : row + 3]).max() > STEP:
            travel = np.abs(motion.positions[:, row:last] - motion.positions[:, first, None])
            still = np.flatnonzero(travel.max(axis=0) < MIN_TRAVEL)
            if len(still) and still[-1] == len(still) - 1:  # or noise hides the moment
                onsets.append(motion.time[row + still[-1] + 1] - start)
    if not onsets or np.median(np.abs(np.diff(motion.positions, 2))) > MIN_TRAVEL / 4:
        return 0.0, np.inf
    return max(min(onsets) - BREAKAWAY_TIME, 0.0), float(max(onsets))


def why_doubtful(motion: Motion, lag: Estimate) -> str | None:
    low, high = plausible_range(motion)
    if lag.margin > MAX_LAG_MARGIN:
        return "it has too few sharp steps, or the wheels slip in them"
    if not low - lag.margin <= lag.value <= high:
        return (
            f"the steps' shape suggests {lag.value * 1000:.0f} ms, which is not when the wheels "
            "first stir, as when they slip or the current is limited"
        )
    if lag.value > MAX_USUAL_LAG and not _steps_on_the_move(motion):
        return "its only steps may begin at the moment of enabling, which adds a delay of its own"
    return None


def _steps_on_the_move(motion: Motion) -> bool:
    for stretch in motion.stretches:
        rows = slice(np.searchsorted(motion.time, stretch.start + 0.3), stretch.last - 10)
        if (np.abs(np.diff(motion.row_volts[:, rows])) > STEP).any():
            return True
    return False
