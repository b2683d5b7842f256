"""Does to a random robot what a team would: weigh it, characterize it, survey it, and tune."""

import math
import random
import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from wpilib.simulation import XboxControllerSim

from commands.kit import Recipe
from control.diagnostics.tape_test import RUNS
from control.settings import Settings
from paths.store import Library
from treadline.logs.log import Log
from treadline.logs.reading import read_log
from treadline.scenarios.courses import course_library
from treadline.scenarios.robots import Robot, random_robot
from treadline.sim.fast import FastSim
from treadline.sim.job import Job
from treadline.sim.testmode import hold
from treadline.tuning.advice import advise
from treadline.tuning.battery_fit import with_battery
from treadline.tuning.fit import Fit, fit_log
from treadline.tuning.tape_fit import fit_tape
from treadline.tuning.tyre_fit import with_tyres

SURVEY_SECONDS = 60.0
CAMERA_NOISE = 0.02  # metres
TAPE_ERROR, ANGLE_ERROR = 0.005, 5.0  # standard deviations, in metres and degrees

FLAGS = (
    *("left_inverted", "right_inverted", "left_follower_opposed", "right_follower_opposed"),
    *("left_encoder_reversed", "right_encoder_reversed"),
)


@dataclass(frozen=True)
class TunedRobot:
    robot: Robot
    seed: int
    settings: Settings
    fit: Fit
    plans: Library | None = None  # in place of the courses as they are drawn

    @cached_property
    def library(self) -> Library:
        return self.plans or course_library(self.settings)

    def retuned(self, settings: Settings) -> "TunedRobot":
        return replace(self, settings=settings)

    def job(self, auto: str | Recipe, follower: str = "roborio") -> Job:
        robot = self.robot
        job = Job(self.settings, self.library, auto, follower, robot.condition, truth=robot.truth)
        return replace(job, timing=robot.timing, seed=self.seed)


def fleet(
    settings: Settings,
    count: int,
    plant: str = "tyres",
    survey: bool = False,
    first_seed: int = 100,
) -> list[TunedRobot]:
    """The robots with seeds under 100 are the ones that the methods were developed on."""
    robots = []
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        for seed in range(first_seed, first_seed + count):
            robot = random_robot(settings, seed, plant)
            robot = miscalibrated(robot, seed) if survey else robot
            tuned, fit = characterized(settings, robot, Path(scratch), seed)
            if survey:
                tuned, fit = surveyed(tuned, robot, Path(scratch), seed)
            robots.append(TunedRobot(robot, seed, tuned, fit))
    return robots


def miscalibrated(robot: Robot, seed: int) -> Robot:
    """With wheels 1.5% and a gyro 0.7% out, either way."""
    rng, condition = random.Random(f"scales {seed}"), robot.condition
    wheel, (left, right) = 1 + rng.choice((-0.015, 0.015)), condition.wheel_scales
    scales = wheel * 2 * left / (left + right), wheel * 2 * right / (left + right)
    gyro = 1 + rng.choice((-0.007, 0.007))
    return replace(robot, condition=replace(condition, wheel_scales=scales, gyro_scale=gyro))


def characterized(
    settings: Settings, robot: Robot, folder: Path, seed: int
) -> tuple[Settings, Fit]:
    weighed: dict[str, Any] = robot.weighed
    settings, file = replace(settings, **weighed), folder / f"characterization-{seed}.wpilog"
    with simulate(settings, robot, seed, file) as sim:
        if faults := hold(sim, "characterize").faults:
            raise RuntimeError(f"Robot {seed}: {faults[0]}")
    return _tuned(read_log(file), settings)


def surveyed(settings: Settings, robot: Robot, folder: Path, seed: int) -> tuple[Settings, Fit]:
    return _tuned(survey_log(settings, robot, folder, seed), settings)


def survey_log(settings: Settings, robot: Robot, folder: Path, seed: int) -> Log:
    """A minute of a driver's wandering, which a camera sees 25 times a second."""
    rng, file, seen = random.Random(f"survey {seed}"), folder / f"survey-{seed}.wpilog", []
    with simulate(settings, robot, seed, file) as sim:
        pad, end = XboxControllerSim(settings.driver_port), sim.time + SURVEY_SECONDS
        while sim.time < end:
            pad.setLeftY(-rng.choice((0.0, -0.5, 0.4, 0.6, 0.6, 0.8)) * rng.uniform(0.8, 1.1))
            pad.setRightX(rng.uniform(-0.6, 0.6))
            sim.set_mode("teleop")
            for _ in range(rng.randrange(20, 50)):
                sim.run_for(0.04)
                x, y = (rng.gauss(true, CAMERA_NOISE) for true in sim.plant.pose[:2])
                seen.append((sim.time, x, y))
        pad.setLeftY(0.0)
        pad.setRightX(0.0)
    return replace(read_log(file), sightings=np.array(seen).T)


def simulate(settings: Settings, robot: Robot, seed: int = 0, log: Path | None = None) -> FastSim:
    return FastSim(
        settings, None, robot.condition, truth=robot.truth, timing=robot.timing, seed=seed, log=log
    )


def _tuned(log: Log, settings: Settings) -> tuple[Settings, Fit]:
    fit = with_battery(with_tyres(fit_log(log), log, settings), log, settings)
    return advise(fit, settings).tuned, fit


def taped(settings: Settings, tuned: TunedRobot) -> Settings:
    """What a team with no encoders gets from weighing and the tape test."""
    robot, rng, found = tuned.robot, random.Random(tuned.seed), []
    settings = replace(settings, **robot.weighed, encoders=None, active_brake=False)  # type: ignore[arg-type]
    with simulate(settings, robot) as sim:
        for tape_run in RUNS:
            start = sim.plant.pose
            hold(sim, "characterize")
            sim.run_for(1.0)
            turned = rng.gauss(math.degrees(sim.plant.heading - start.heading), ANGLE_ERROR)
            metres = rng.gauss(sim.plant.pose.distance_to(start.x, start.y), TAPE_ERROR)
            found.append(turned if tape_run.spins else metres)
    return replace(settings, **fit_tape(found[0], found[1], found[2], settings))


def fixed(settings: Settings, faults: list[str]) -> Settings:
    """The settings after a person has done as the wiring check says."""
    changes: dict[str, Any] = {}
    for name, value in re.findall(r"set (\w+) = (True|False)", " ".join(faults)):
        changes[name.lower()] = value == "True"
    return replace(settings, **changes)
