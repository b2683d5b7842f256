"""Trials of wall following and of the catapult's interlock."""

import math
import random
from dataclasses import replace
from functools import partial

import commands2
import numpy as np
from wpilib.simulation import DriverStationSim, XboxControllerSim

from commands import moves
from commands.kit import Kit, Recipe
from control.moves.wall import WallSide
from control.settings import Settings
from paths.store import Library
from subsystems.simulated.catapult import CatapultSim
from treadline.sim.conditions import CONDITIONS
from treadline.sim.fast import FastSim
from treadline.sim.job import Job
from treadline.sim.run import Run

LINE = 0.9  # metres: y of the line to hold, midway between the walls below
WALLS = ((-2, 0, 4, 0), (4.7, 0, 12, 0), (-2, 1.8, 5.5, 1.8), (6.2, 1.8, 12, 1.8))
SETTLED_FROM = 3.0  # metres along the wall


def wall_job(settings: Settings, side: WallSide, offset: float, degrees: float, seed: int) -> Job:
    fitted = replace(
        settings,
        range_sensors=True,
        range_channels=(0, 1, 2, 3),
        range_side_offset=0.35,
        simulated_walls=WALLS,
    )
    auto = Recipe("wall", partial(_follow, side), start=(0.0, LINE + offset, degrees))
    return Job(fitted, Library(), auto, condition=CONDITIONS["worn"], seed=seed)


def wall_error(run: Run) -> float:
    """The farthest from the line after SETTLED_FROM, gaps included, in cm."""
    if run.failure:  # or one that gave up before the gaps would score well
        return math.inf
    settled = run.columns["true_x"] > SETTLED_FROM
    return float(np.abs(run.columns["true_y"][settled] - LINE).max() * 100)


def mash_buttons(settings: Settings, seconds: float, seed: int) -> CatapultSim:
    """Press the operator's buttons at random, with a disable now and then."""
    rng = random.Random(seed)
    settings = replace(settings, catapult=True)
    with FastSim(settings, seed=seed) as sim:
        pad = XboxControllerSim(settings.operator_port)
        sim.set_mode("teleop")
        end = sim.time + seconds
        while sim.time < end:
            for button in range(1, 7):
                pad.setRawButton(button, rng.random() < (0.08 if button in (2, 4) else 0.4))
            sim.set_mode("disabled" if rng.random() < 0.03 else "teleop")
            sim.run_for(rng.choice((0.02, 0.06, 0.3, 1.2)))
        DriverStationSim.setJoystickButtons(settings.operator_port, 0)
        return sim.container.kit.catapult.sim


def _follow(side: WallSide, kit: Kit) -> commands2.Command:
    return moves.follow_wall(kit.drivetrain, kit.range_sensors, 8.0, side=side, clearance=LINE)
