"""Slammed and random sticks in MuJoCo, where a robot can really fall over."""

import math
import random
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from wpilib.simulation import XboxControllerSim

from control.body import GRAVITY
from control.settings import LOOP_PERIOD, Settings
from treadline.bench.commissioning import simulate
from treadline.bench.margins import true_model
from treadline.bench.robots import Robot, random_robot, unweighed
from treadline.bench.table import Table
from treadline.sim import driver_station
from treadline.sim.plants.build import Build
from treadline.sim.plants.motors import Motors

HEIGHTS = 0.15, 0.3, 0.45, 0.6, 0.8
MOST_TILT, LEAST_SHARE = 5.0, 0.7
MIXERS = "curvatherp", "arcade", "tank"
SLAMS = (1, 0), (-1, 0), (1, 0), (0, 0), (1, 0), (1, 1), (1, -1), (-1, 1), (0, 1), (1, 0), (0, 0)
SLAM_TIME = 1.6  # seconds each
AVERAGING = 5  # loops over which an acceleration must hold
NO_RATES: dict[str, Any] = {"speed_up_rate": 1000.0, "slow_down_rate": 1000.0}


@dataclass(frozen=True)
class Ride:
    tilt: float  # degrees at most
    forward: float  # m/s² at most
    backward: float


def tall_robot(settings: Settings, height: float, seed: int) -> tuple[Robot, Settings]:
    """And its constants: the true model, and a weighing that is 4% out."""
    robot = random_robot(settings, seed, "mujoco")
    build = robot.condition.build
    assert build is not None
    model: dict[str, Any] = true_model(robot)
    model["scrub"] = model.pop("track_width") / settings.track_width
    model |= robot.weighed | {"cog_height": robot.weighed["cog_height"] * height / build.cog_height}
    condition = replace(robot.condition, build=replace(build, cog_height=height))
    return replace(robot, condition=condition), replace(settings, **model)


def ride(robot: Robot, settings: Settings, seed: int, random_seconds: float) -> Ride:
    rng, tilts, speeds = random.Random(seed), [0.0], []
    sticks: list[tuple[float, float, float]] = [(*slam, SLAM_TIME) for slam in SLAMS]
    for _ in range(round(random_seconds / 0.8)):
        throttle, turn = (rng.choice((-1.0, 0.0, 1.0, rng.uniform(-1, 1))) for _ in range(2))
        sticks.append((throttle, turn, rng.uniform(0.1, 1.5)))
    with simulate(settings, robot) as sim:
        pad, plant = XboxControllerSim(settings.driver_port), sim.plant
        for index, (throttle, turn, seconds) in enumerate(sticks):
            mixer = MIXERS[seed % 2 if index < len(SLAMS) else index // 8 % 3]
            driver_station.choose("Mixer", mixer)
            pad.setLeftY(-throttle)
            pad.setRightX(turn)
            pad.setRightY(-turn)
            sim.set_mode("teleop")
            for _ in range(round(seconds / LOOP_PERIOD)):
                sim.loop()
                tilts.append(math.acos(math.cos(plant.pitch) * math.cos(plant.roll)))
                if index < 4:  # the straight ones
                    x, y = plant.velocity
                    speeds.append(
                        (sim.time, x * math.cos(plant.heading) + y * math.sin(plant.heading))
                    )
            if tilts[-1] > 1.0:
                break
        for move in pad.setLeftY, pad.setRightX, pad.setRightY:
            move(0.0)
    times, values = np.array(speeds).T
    rates = (values[AVERAGING:] - values[:-AVERAGING]) / (times[AVERAGING:] - times[:-AVERAGING])
    return Ride(math.degrees(max(tilts)), rates.max(), -rates.min())


def possible(build: Build, battery: float) -> tuple[float, float]:
    """Forward and backward: where it would tip, slip, or run out of volts from rest."""
    motors = Motors(build)
    force = [motors.force(battery, 0.0, battery, 0.02) for _ in range(20)][-1]
    mass = build.mass + 2 * (build.rotor_mass + build.wheel_mass)
    most = min(build.grip * GRAVITY, (2 * force - sum(build.friction)) / mass)
    forward, backward = (
        min((build.wheelbase / 2 + way * build.cog_ahead) / build.cog_height * GRAVITY, most)
        for way in (1, -1)
    )
    return forward, backward


def run(settings: Settings, quick: bool) -> list[Table]:
    count, seconds = (1, 8.0) if quick else (5, 30.0)
    table = Table(
        "Tipping, in MuJoCo",
        [
            *("Centre of gravity (m)", "Worst tilt (deg)", "At the default rates"),
            *("Least share of the possible acceleration", "Not weighed: tilt"),
        ],
        method=f"{count} random robots at each height, weighed 4% wrong, under {len(SLAMS)} slams "
        f"and {seconds:g} s of random sticks in three mixers. The rates are lifted, but for the "
        "third column. The possible acceleration is where the robot would tip, slip or run out of "
        "volts; it must be held for 0.1 s, each way. The last column is one robot with no "
        "COG_HEIGHT, at the default rates, which only its gyro protects.",
    )
    for row, height in enumerate(HEIGHTS):
        robots = [tall_robot(settings, height, 100 + row * count + n) for n in range(count)]
        free = [ride(r, replace(s, **NO_RATES), n, seconds) for n, (r, s) in enumerate(robots)]
        usual = [ride(r, s, n, seconds) for n, (r, s) in enumerate(robots)]
        share = min(
            got / most
            for (robot, _), found in zip(robots, free, strict=True)
            if (build := robot.condition.build)
            for got, most in zip(
                (found.forward, found.backward), possible(build, 12.0), strict=True
            )
        )
        tilts = [max(found.tilt for found in rides) for rides in (free, usual)]
        bare = ride(robots[0][0], unweighed(robots[0][1]), 0, seconds).tilt
        cells = [*(f"{tilt:.1f}" for tilt in tilts), f"{share:.0%}"]
        table.rows.append([f"{height:g}", *cells, "falls" if bare > 50 else f"{bare:.1f}"])
        if max(tilts) > MOST_TILT or share < LEAST_SHARE:
            table.misses.append(f"At {height:g} m it tilts over 5 degrees, or is too timid")
    return [table]
