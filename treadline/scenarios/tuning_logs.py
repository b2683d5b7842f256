"""Random robots, and logs of them as another program would write them."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from control.settings import Settings
from treadline.logs.csv_log import COLUMNS
from treadline.sim.conditions import Condition
from treadline.sim.plants.no_slip import NoSlipPlant
from treadline.sim.run import Array

STEP = 0.001  # seconds
Driving = Callable[[float], tuple[float, float]]  # each side's volts at a time
TARGETS = {"ks": 0.05, "kv": 0.02, "ka": 0.1, "kv_turn": 0.02, "ka_turn": 0.1, "track_width": 0.01}


def random_robot(base: Settings, rng: random.Random) -> Settings:
    """Wider than the range that teams have published."""
    kv, ka = rng.uniform(1.8, 4.2), rng.uniform(0.2, 0.9)
    return replace(
        base,
        ks=rng.uniform(0.5, 1.6),
        kv=kv,
        ka=ka,
        kv_turn=kv * rng.uniform(0.95, 1.35),
        ka_turn=ka * rng.uniform(0.4, 1.3),
        kv_difference=kv * rng.uniform(-0.05, 0.05),
        scrub=rng.uniform(1.0, 1.35),
    )


@dataclass(frozen=True)
class Sensors:
    row_period: float = 0.02
    jitter: float = 0.0  # as a share of the period
    encoder_lag: float = 0.02
    gyro_lag: float = 0.035
    encoder_noise: float = 0.0005  # metres
    tick: float = 0.0005  # metres
    gyro_noise: float = 0.002  # radians


def random_sensors(rng: random.Random) -> Sensors:
    return Sensors(
        row_period=rng.choice((0.005, 0.01, 0.02)),
        jitter=rng.choice((0.0, 0.4)),
        encoder_lag=rng.uniform(0.0, 0.05),
        gyro_lag=rng.uniform(0.0, 0.06),
        encoder_noise=rng.uniform(0.0, 0.002),
        tick=rng.uniform(0.0001, 0.0014),
        gyro_noise=rng.uniform(0.0, 0.005),
    )


def ramps_and_steps(time: float) -> tuple[float, float]:
    """Forty seconds: a ramp and a step each way, straight and then turning."""
    test, since = divmod(time % 40.0, 5.0)
    volts = 1.5 * since * (since < 4.0) if test % 4 < 2 else 6.0 * (1.0 < since < 3.0)
    volts *= -1.0 if test % 2 else 1.0
    return (volts if test < 4 else -volts), volts


def wandering(rng: random.Random, seconds: float) -> Driving:
    """Each side's volts jump about on their own, with pivots and stops."""
    levels = [
        [rng.uniform(-8.0, 8.0) * (rng.random() > 0.2) for _ in range(int(seconds * 2) + 2)]
        for _ in range(2)
    ]
    return lambda time: (levels[0][int(time / 0.7)], levels[1][int(time / 1.1)])


def record(truth: Settings, driving: Driving, seconds: float, sensors: Sensors, seed: int) -> Array:
    """Rows of the CSV's columns, with a heading that wraps."""
    rng = np.random.default_rng(seed)
    plant = NoSlipPlant(truth.model, Condition(battery_ohms=0.0))
    rows, history = [], [(0.0, 0.0, 0.0)]
    while (now := (len(history) - 1) * STEP) < seconds:
        volts = driving(now)
        rows.append((now, *volts))
        period = sensors.row_period * (1.0 + sensors.jitter * rng.uniform(-1.0, 1.0))
        for _ in range(round(period / STEP)):
            plant.step(*volts, STEP)
            history.append((plant.left_position, plant.right_position, plant.turned))
    table, clock = np.array(rows), np.arange(len(history)) * STEP
    lags = sensors.encoder_lag, sensors.encoder_lag, sensors.gyro_lag
    noises = sensors.encoder_noise, sensors.encoder_noise, sensors.gyro_noise
    left, right, heading = (
        np.interp(table[:, 0] - lag, clock, values) + rng.normal(0.0, noise, len(table))
        for values, lag, noise in zip(np.array(history).T, lags, noises, strict=True)
    )
    wheels = np.round(np.array([left, right]) / sensors.tick) * sensors.tick
    return np.column_stack([table, *wheels, (heading + math.pi) % math.tau - math.pi])


def write_csv(file: Path, rows: Array) -> Path:
    np.savetxt(file, rows, fmt="%.6f", delimiter=",", header=",".join(COLUMNS), comments="")
    return file
