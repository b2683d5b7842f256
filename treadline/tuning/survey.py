"""A log as the odometry sees it, on an even clock: wheels, gyro, and what a camera saw."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from control.settings import LOOP_PERIOD
from treadline.logs.log import Log
from treadline.sim.run import Array
from treadline.tuning.frames import without_repeats
from treadline.tuning.motion import MOVING, breaks_in, driven_rows

SMOOTHING = 0.025  # seconds, as the robot smooths its accelerations
# Seconds in one leg, over which the gyro drifts about evenly.
MIN_LEG_TIME, MAX_LEG_TIME = 1.5, 75.0
MAX_SECONDS = 150.0  # in all; more adds little, and takes long
MAX_SILENCE = 0.2  # seconds of the gyro's, while the wheels turn, that can be bridged


@dataclass(frozen=True)
class Leg:
    time: Array  # LOOP_PERIOD apart
    positions: Array  # left and right
    speeds: Array
    accelerations: Array
    volts: Array
    heading: Array  # as the gyro told it at each time, and so late
    gyro_is_live: Array  # 1 or 0
    seen_times: Array
    seen: Array  # x and y


def legs_of(log: Log, track_width: float) -> list[Leg]:
    columns, rows = log.columns, np.flatnonzero(driven_rows(log))
    rows = rows[np.append(np.diff(columns["time"][rows]) != 0.0, True)]
    positions = np.array([columns["left_position"], columns["right_position"]])
    legs = []
    for part in np.split(rows, breaks_in(columns["time"][rows], positions[:, rows])):
        seconds = float(np.ptp(columns["time"][part]))
        for piece in (
            np.array_split(part, int(seconds / MAX_LEG_TIME) + 1) if seconds > MIN_LEG_TIME else ()
        ):
            if leg := _leg(log, piece, positions[:, piece], track_width):
                legs.append(leg)
    legs.sort(key=lambda leg: -len(leg.seen_times) - np.abs(np.diff(leg.heading)).sum())
    spent = np.cumsum([0.0] + [len(leg.time) * LOOP_PERIOD for leg in legs])
    return [leg for leg, before in zip(legs, spent, strict=False) if before < MAX_SECONDS]


def _leg(log: Log, rows: np.ndarray, raw: Array, track_width: float) -> Leg | None:
    columns = {name: values[rows] for name, values in log.columns.items()}
    logged, gyro = columns["time"], columns["gyro_angle"]
    time = np.arange(logged[0], logged[-1], LOOP_PERIOD)
    positions = np.array(
        [np.interp(time, logged, without_repeats(logged, side)[0]) for side in raw]
    )
    blur = SMOOTHING / LOOP_PERIOD
    speeds = gaussian_filter1d(
        np.gradient(positions, LOOP_PERIOD, axis=1), blur / 2, mode="nearest"
    )
    accelerations = gaussian_filter1d(
        np.gradient(speeds, LOOP_PERIOD, axis=1), blur, mode="nearest"
    )
    fresh = np.append(True, np.diff(gyro) != 0.0) & (columns.get("gyro_connected", 1.0) > 0.0)
    if np.count_nonzero(fresh) < 10 or np.abs(speeds).max() < MOVING:
        return None
    heading = np.unwrap(gyro[fresh])
    if "gyro_wheels" in columns:  # bring each reading up to its row, as the robot does
        heading += (raw[1] - raw[0] - columns["gyro_wheels"])[fresh] / track_width
    # Through a freeze, and between readings, the wheels give the heading its shape.
    by_wheels = (positions[1] - positions[0]) / track_width
    surplus = heading - np.interp(logged[fresh], time, by_wheels)
    after = np.clip(np.searchsorted(logged[fresh], time), 1, len(heading) - 1)
    silence = np.diff(logged[fresh])[after - 1]
    live = (silence < MAX_SILENCE) | (np.abs(speeds[1] - speeds[0]) < MOVING)
    seen = log.sightings[:, (log.sightings[0] > time[0]) & (log.sightings[0] < time[-1])]
    volts = np.array(
        [np.interp(time, logged, columns[f"{side}_volts"]) for side in ("left", "right")]
    )
    return Leg(
        *(time, positions, speeds, accelerations, volts),
        by_wheels + np.interp(time, logged[fresh], surplus),
        live.astype(float),
        seen[0],
        seen[1:3],
    )
