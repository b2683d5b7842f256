"""A real skid-steer with true poses: Rabiee and Biswas's Clearpath Jackal, on tile."""

from dataclasses import replace

import numpy as np

from control.settings import Settings
from treadline.logs.log import Log
from treadline.logs.reading import read_log
from treadline.logs.stand_ins import with_stand_ins
from treadline.replay.replayer import replay
from treadline.scenarios.real_logs import DRIVING
from treadline.sim.run import Array
from treadline.tuning.advice import advise
from treadline.tuning.fit import fit_log
from treadline.tuning.tyre_fit import with_tyres

RUNS = 5
LIDAR_LAG = 0.055  # seconds, by which its true poses trail its wheels
WINDOW, FITTED_WINDOW = 100, 40  # rows, of 50 ms


def as_weighed(settings: Settings) -> Settings:
    """By its makers' figures."""
    sizes = replace(settings, track_width=0.376, wheelbase=0.262, wheel_diameter=0.196)
    return replace(sizes, mass=18.4, cog_ahead=0.011, cog_height=0.13, ks_turn=None)


def read_run(number: int, settings: Settings) -> Log:
    """With its wheels brought back to the lidar's time. The lidar's heading is its gyro."""
    log = read_log(DRIVING / f"jackal-{number}.csv")
    time, columns = log.columns["time"], dict(log.columns)
    for name in "left_position", "right_position":
        columns[name] = np.interp(time - LIDAR_LAG, time, columns[name])
    return with_stand_ins(replace(log, columns=columns, settings=settings), settings)


def surveyed(log: Log, settings: Settings) -> Settings:
    return advise(with_tyres(fit_log(log), log, settings), settings).tuned


def our_error(log: Log, settings: Settings) -> float:
    """The mean, in metres, at the end of each window. Each starts from the true pose."""
    poses = replay(log, settings).columns
    turned = np.exp(1j * (log.columns["gyro_angle"] - poses["heading"]))[:-WINDOW]
    ours = _over(poses["x"] + 1j * poses["y"]) * turned
    return float(np.abs(ours - _over(_truth(log))).mean())


def regression(log: Log, terms: int) -> Array:
    """The wheels' scale, and then sideways speed on ω and on v|v|ω."""
    moves = _over(_terms(log)[:, :terms], FITTED_WINDOW)
    truth = _over(_truth(log), FITTED_WINDOW)
    stacked = np.vstack([moves.real, moves.imag]), np.hstack([truth.real, truth.imag])
    return np.asarray(np.linalg.lstsq(*stacked)[0])


def plain_error(log: Log, gains: Array) -> float:
    """Of odometry by the wheels and the gyro as WPILib does it, with a regression's terms."""
    line = _terms(log)[:, : len(gains)] @ gains
    return float(np.abs(_over(line) - _over(_truth(log))).mean())


def _terms(log: Log) -> np.ndarray:
    columns = log.columns
    heading = np.unwrap(columns["gyro_angle"])
    rolled, turned = (
        np.diff(columns["left_position"] + columns["right_position"]) / 2,
        np.diff(heading),
    )
    speed = rolled / np.diff(columns["time"])
    steps = np.array([rolled, 1j * turned, 1j * speed * np.abs(speed) * turned])
    steps *= np.exp(0.5j * (heading[1:] + heading[:-1]))
    return np.vstack([np.zeros(3), np.cumsum(steps.T, axis=0)])


def _truth(log: Log) -> np.ndarray:
    times, x, y = log.sightings
    return np.asarray(np.interp(log.columns["time"], times, x + 1j * y))


def _over(line: np.ndarray, rows: int = WINDOW) -> np.ndarray:
    return np.asarray(line[rows:] - line[:-rows])
