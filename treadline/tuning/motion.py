"""A log's driving, on one unbroken clock with an even grid, ready to be fitted.

Rows of rest are taken out, and every test that starts from rest is given the same short lead-in. So
a log gives one answer whether it was recorded from the moment of enabling or with pauses.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from control.errors import InputError
from treadline.logs.log import Log, Mask
from treadline.sim.run import Array
from treadline.tuning.frames import MAX_FRAME_PERIOD, without_repeats

CELL = 0.005  # seconds between points of the grid
BLUR = 0.04  # seconds over which speeds are smoothed
GAP = 0.2  # seconds between rows, beyond which the motors may have stopped themselves
MAX_SPEED = 12.0  # m/s; no drivetrain does this
MOVING = 0.08  # m/s
NO_VOLTS = 0.03  # a Talon reports its output in steps of about this
STILL = 0.0005  # metres
MIN_RESET = 0.05  # metres from which a standing robot's encoders go straight to zero
LEAD_IN = np.arange(-0.3, -0.01, 0.02)  # the times of the rows of rest before a test
MAX_SECONDS = 4 * 3600

# The rows of a table of tests.
TIME, VOLTS, POSITIONS, HEADING, GYRO_WHEELS = 0, slice(1, 3), slice(3, 5), 5, 6


class Stretch(NamedTuple):
    """One unbroken test."""

    first: int  # row
    last: int
    from_rest: bool
    start: float  # the time of its first volts
    frame_period: float  # of its encoders


@dataclass(frozen=True)
class Motion:
    """Gaps and encoder resets are closed up. Pairs are (left, right), on the first axis."""

    time: Array  # of each row, from zero
    positions: Array
    fresh: Mask  # the rows at which the left encoder's reading is new
    heading: Array  # as logged, so perhaps wrapped; NaN without a gyro, and where it repeats
    wheel_difference: Array  # right position minus left, as it was when each heading arrived
    row_volts: Array
    stretches: list[Stretch]
    grid: Array
    speeds: Array  # on the grid, smoothed
    volts: Array  # on the grid, smoothed alike

    def mean_volts(self, edges: Array) -> Array:
        """Each side's mean volts between neighbouring times on the last axis of `edges`."""
        return _mean_volts(self.time, self.row_volts, edges)

    def seconds_of(self, way: float) -> float:
        """For how long it drove straight (1) or turned (-1)."""
        left, right = self.speeds
        part, whole = np.abs(right + way * left) / 2, np.maximum(np.abs(left), np.abs(right))
        # Well clear of how far a spin wanders, or a straight run curves.
        return float(np.count_nonzero((part > 1.5 * MOVING) & (part > 0.3 * whole)) * CELL)


def blur(values: Array) -> Array:
    smooth: Array = gaussian_filter1d(values, BLUR / CELL, mode="nearest")
    return smooth


def rows_to_fit(log: Log) -> Mask:
    """Characterization if there is any, or else whatever was driven with both sides' motors."""
    if tests := [span for span in log.commands if span.text == "characterization"]:
        return log.rows_of(tests)
    return driven_rows(log)


def driven_rows(log: Log) -> Mask:
    enabled = log.rows_of([span for span in log.modes if span.text != "disabled"])
    by_hand = ("wiring check", "calibration")
    return enabled & ~log.rows_of([span for span in log.commands if span.text in by_hand])


def motion_of(log: Log) -> Motion:
    table = _table(log)
    tests = [test for part in _unbroken(table) for test in _without_rests(part)]
    tests = tests or [(table[:, :2], None)]  # for the screening to name what is wrong
    blocks: list[Array] = []
    freshness, stretches, clock, rows = [], [], 0.0, 0
    for test, rest in tests:
        block, fresh, period = _cleaned(test, rest)
        block[TIME] += clock - block[TIME, 0]
        block[POSITIONS] += (blocks[-1][POSITIONS, -1:] if blocks else 0.0) - block[POSITIONS, :1]
        start = clock - (LEAD_IN[0] if rest is not None else 0.0)
        stretches.append(Stretch(rows, rows + len(fresh) - 1, rest is not None, start, period))
        blocks.append(block)
        freshness.append(fresh)
        clock, rows = np.ceil(block[TIME, -1] / CELL) * CELL + 0.1, rows + len(fresh)
    if clock > MAX_SECONDS:
        raise InputError(f"It has over {MAX_SECONDS / 3600:g} hours of driving. Use a part of it.")
    table = np.hstack(blocks)
    time, positions, volts = table[TIME], table[POSITIONS], table[VOLTS]
    edges = np.arange(-0.5, time[-1] / CELL + 1.0) * CELL
    at_edges = np.array([np.interp(edges, time, side) for side in positions])
    return Motion(
        *(time, positions, np.hstack(freshness), table[HEADING], table[GYRO_WHEELS], volts),
        stretches,
        edges[1:] - CELL / 2,
        blur(np.diff(at_edges) / CELL),
        blur(_mean_volts(time, volts, edges)),
    )


def _table(log: Log) -> Array:
    columns, used = log.columns, rows_to_fit(log)
    used[:-1] &= np.diff(columns["time"]) != 0.0  # of two rows at one time, the later one holds
    if np.count_nonzero(used) < 10:
        raise InputError(
            "There is no motion in it: the robot was hardly enabled. Characterize in test mode, "
            "and use that log."
        )
    names = "time", "left_volts", "right_volts", "left_position", "right_position", "gyro_angle"
    paired = columns.get("gyro_wheels", np.full(len(used), np.nan))
    table = np.array([*(columns[name] for name in names), paired])[:, used]
    if "battery" in columns:
        battery = columns["battery"][used]
        most = np.where(battery > 4.0, battery, np.inf)  # a Talon cannot give more than it has
        table[VOLTS] = np.clip(table[VOLTS], -most, most)
    if "gyro_connected" in columns:
        table[HEADING, columns["gyro_connected"][used] <= 0.0] = np.nan
    return table


def breaks_in(time: Array, positions: Array) -> list[int]:
    """The rows that follow a gap, or a reset of the encoders."""
    elapsed, travel = np.diff(time), np.abs(np.diff(positions)).max(axis=0)
    gaps = (elapsed < 0.0) | (elapsed > GAP)
    # A slow frame brings all the travel since the one before it.
    repeats = np.append(False, (np.diff(positions) == 0.0).any(axis=0)[:-1])
    elapsed = np.where(repeats, np.maximum(elapsed, MAX_FRAME_PERIOD / 2), elapsed)
    jumps = ~gaps & (travel > MAX_SPEED * elapsed + 0.1)
    zeroed = repeats & (np.abs(positions[:, 1:]).max(axis=0) < STILL) & (travel > MIN_RESET)
    if np.count_nonzero(jumps) > max(10, 0.02 * np.count_nonzero(travel)):
        raise InputError(
            f"Its wheels move at over {MAX_SPEED:g} m/s. Positions must be in metres, not ticks or "
            "inches: check their unit, or TICKS_PER_WHEEL_TURN and WHEEL_DIAMETER."
        )
    return [int(row) + 1 for row in np.flatnonzero(gaps | jumps | zeroed)]


def _unbroken(table: Array) -> list[Array]:
    parts = np.split(table, breaks_in(table[TIME], table[POSITIONS]), axis=1)
    return [part for part in parts if part.shape[1] >= 3]


def _without_rests(part: Array) -> list[tuple[Array, Array | None]]:
    """Each test, with where the wheels stood before it, or None if it starts on the move."""
    time, positions = part[TIME], part[POSITIONS]
    roughness = np.median(np.abs(np.diff(positions, 2)), axis=1).max()
    still = max(STILL, min(3 * float(roughness), 0.02))
    idle = np.abs(part[VOLTS]).max(axis=0) < NO_VOLTS
    resting = np.zeros(len(time), dtype=bool)
    for first, stop in _true_runs(idle):
        moved = np.abs(positions[:, first:stop] - positions[:, stop - 1 : stop]).max(axis=0) > still
        stopped = first + (np.flatnonzero(moved)[-1] + 1 if moved.any() else 0)
        # Long enough to be sure that it is no slow frame, and not the tail of a coast.
        if stopped == 0:
            resting[:stop] = True
        elif time[stop - 1] - time[stopped] > MAX_FRAME_PERIOD:
            settled = first if stopped == first else np.searchsorted(time, time[stopped] + 0.1)
            resting[settled:stop] = True
    tests: list[tuple[Array, Array | None]] = []
    for first, stop in _true_runs(~resting):
        from_rest = first > 0 or _starts_from_rest(part[:, :stop], still)
        rest = (
            np.median(positions[:, max(first - 10, 0) : first + 1], axis=1) if from_rest else None
        )
        if stop - first >= 4:
            tests.append((part[:, first:stop], rest))
    return tests


def _true_runs(mask: Mask) -> np.ndarray:
    """The start and stop of each."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _starts_from_rest(test: Array, still: float) -> bool:
    """Nothing has moved yet, or the wheels are still far from the speed that they soon have."""
    time = test[TIME] - test[TIME, 0]
    early, middle, late = (
        np.abs([np.interp(moment, time, side) - side[0] for side in test[POSITIONS]]).max()
        for moment in (0.06, 0.3, 0.5)
    )
    return bool(early < still + 0.003 or early / 0.06 < 0.6 * (late - middle) / 0.2)


def _cleaned(test: Array, rest: Array | None) -> tuple[Array, Mask, float]:
    """With its repeats smoothed over, and its lead-in."""
    block = test.copy()
    block[TIME] -= block[TIME, 0]
    time = block[TIME]
    left, fresh, period = without_repeats(time, test[POSITIONS][0])
    right, right_fresh, _ = without_repeats(time, test[POSITIONS][1])
    block[POSITIONS] = left, right
    block[HEADING, 1:][np.diff(test[HEADING]) == 0.0] = np.nan
    block[GYRO_WHEELS] = np.where(np.isnan(block[GYRO_WHEELS]), right - left, block[GYRO_WHEELS])
    stop = max(min(np.flatnonzero(fresh)[-1], np.flatnonzero(right_fresh)[-1]) + 1, 2)
    block, fresh = block[:, :stop], fresh[:stop]
    if rest is not None:
        before = np.repeat(block[:, :1], len(LEAD_IN), axis=1)
        before[TIME], before[VOLTS], before[POSITIONS] = LEAD_IN, 0.0, rest[:, None]
        before[HEADING] = np.nan
        block, fresh = np.hstack([before, block]), np.append(LEAD_IN > -0.11, fresh)
    return block, fresh, period


def _mean_volts(time: Array, volts: Array, edges: Array) -> Array:
    padded = np.concatenate([[time[0] - 10.0], time, [time[-1] + 10.0]])
    held = np.pad(volts, ((0, 0), (1, 0)), mode="edge")
    areas = np.pad(np.cumsum(held * np.diff(padded), axis=1), ((0, 0), (1, 0)))
    means: Array = np.diff([np.interp(edges, padded, area) for area in areas]) / np.diff(edges)
    return means
