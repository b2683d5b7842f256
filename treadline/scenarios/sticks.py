"""Drivers who slam the sticks."""

import itertools
import math
import random
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from wpilib.simulation import XboxControllerSim

from control.physics.body import GRAVITY
from control.settings import FULL_VOLTS, LOOP_PERIOD, Settings
from treadline.scenarios.commissioning import simulate
from treadline.scenarios.robots import Robot, random_robot, true_model
from treadline.sim import driver_station
from treadline.sim.fast import FastSim
from treadline.sim.plants.build import Build
from treadline.sim.plants.motors import Motors

MIXERS = "curvatherp", "arcade", "tank"
SLAMS = (1, 0), (-1, 0), (1, 0), (0, 0), (1, 0), (1, 1), (1, -1), (-1, 1), (0, 1), (1, 0), (0, 0)
SLAM_TIME = 1.6  # seconds each
AVERAGING = 5  # loops over which an acceleration must hold
NO_RATES: dict[str, Any] = dict.fromkeys(("speed_up_rate", "slow_down_rate", "turn_up_rate"))


@dataclass
class Extremes:
    speeding_up: float = 0.0  # full outputs a second, at a wheel
    slowing: float = 0.0
    acceleration: float = 0.0  # m/s² of the true robot, along its nose


def slam_sticks(settings: Settings, mixer: str, seconds: float, seed: int = 0) -> Extremes:
    rng, worst = random.Random(seed), Extremes()
    with FastSim(settings, seed=seed) as sim:
        pad = XboxControllerSim(settings.driver_port)
        driver_station.choose("Mixer", mixer)
        for index in range(round(seconds / LOOP_PERIOD)):
            if index == 0 or rng.random() < 0.04:
                for move in pad.setLeftY, pad.setRightX, pad.setRightY:
                    move(rng.choice((-1.0, 0.0, 1.0, rng.uniform(-1, 1))))
                sim.set_mode("teleop")
            volts, speed = sim.drivetrain.volts, sim.plant.left_velocity + sim.plant.right_velocity
            sim.loop()
            elapsed = sim.drivetrain.state.elapsed
            change = sim.plant.left_velocity + sim.plant.right_velocity - speed
            worst.acceleration = max(worst.acceleration, abs(change) / 2 / elapsed)
            for before, after in zip(volts, sim.drivetrain.volts, strict=True):
                rate = abs(after - before) / FULL_VOLTS / elapsed
                if before * after >= 0.0 and abs(after) > abs(before):
                    worst.speeding_up = max(worst.speeding_up, rate)
                else:
                    worst.slowing = max(worst.slowing, rate)
        for move in pad.setLeftY, pad.setRightX, pad.setRightY:
            move(0.0)
    return worst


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


def low_robots(settings: Settings, count: int) -> list[tuple[Robot, Settings]]:
    """Those whose tyres would slide before they tipped, any way."""
    found = []
    for seed in itertools.count(100):
        height = random.Random(f"low {seed}").uniform(0.15, 0.25)
        robot, constants = tall_robot(settings, height, seed)
        build = robot.condition.build
        assert build is not None
        if min(build.wheelbase / 2 - abs(build.cog_ahead), build.track / 2) > build.grip * height:
            found.append((robot, constants))
        if len(found) == count:
            break
    return found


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
