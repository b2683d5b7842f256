"""What another robot does to this one, as events of a Job. They need a plant with tyres."""

import math
import random
from collections.abc import Callable
from functools import partial

from wpilib.simulation import XboxControllerSim

from control.physics.body import GRAVITY
from treadline.sim.chassis import Chassis
from treadline.sim.fast import FastSim

Event = tuple[float, Callable[[Chassis], object]]
SHOVE_TIME = 0.2  # seconds
SENSOR_ALERTS = {"left encoder", "right encoder", "gyro frozen", "gyro backward"}


def held(when: float, seconds: float) -> tuple[Event, ...]:
    """By its frame, with the tyres free to spin."""
    return (when, partial(_hold, True)), (when + seconds, partial(_hold, False))


def pushed(
    when: float, seconds: float, forward: float, leftward: float, lever: float = 0.0
) -> tuple[Event, ...]:
    """The forces are in times the tyres' grip. They turn it as if `lever` metres off centre."""
    force = forward, leftward, lever * math.hypot(forward, leftward)
    return (when, partial(_push, force)), (when + seconds, partial(_push, (0.0, 0.0, 0.0)))


def shoved_aside(when: float, metres: float, grip: float) -> tuple[Event, ...]:
    """With the force that slides a standing robot that far, to its left."""
    excess = math.sqrt(0.25 + 2 * abs(metres) / (grip * GRAVITY * SHOVE_TIME**2)) - 0.5
    return pushed(when, SHOVE_TIME, 0.0, math.copysign(1.0 + excess, metres))


def random_contact(rng: random.Random, when: float) -> tuple[Event, ...]:
    """A snag, a hit from any side, or a pushing match. It is over within a second."""
    kind, way = rng.randrange(3), rng.uniform(0.0, math.tau)
    if kind == 0:
        return held(when, rng.uniform(0.1, 0.6))
    seconds, force = (
        (rng.uniform(0.05, 0.2), rng.uniform(1.0, 2.5))
        if kind == 1
        else (rng.uniform(0.3, 1.0), rng.uniform(0.3, 1.1))
    )
    return pushed(
        when, seconds, force * math.cos(way), force * math.sin(way), rng.uniform(-0.3, 0.3)
    )


def _hold(on: bool, chassis: Chassis) -> None:
    chassis.plant.held = on


def _push(force: tuple[float, float, float], chassis: Chassis) -> None:
    build = getattr(chassis.plant, "build", None)
    if build is None:
        raise TypeError("Contact needs a plant with tyres.")
    grip = build.grip * build.mass * GRAVITY
    chassis.plant.push = force[0] * grip, force[1] * grip, force[2] * grip


def drive_under_defence(sim: FastSim, rng: random.Random, seconds: float) -> set[str]:
    """Returns the alerts raised within `seconds`. It drives on until the last contact is over."""
    pad, end = XboxControllerSim(sim.drivetrain.settings.driver_port), sim.time + seconds
    events: list[Event] = []
    in_time: set[str] = set()
    while sim.time < end or events:
        if not events:
            events += random_contact(rng, sim.time + rng.uniform(0.5, 3.5))
        if sim.time >= events[0][0]:
            events.pop(0)[1](sim.chassis)
        if rng.random() < 0.03:
            for move in pad.setLeftY, pad.setRightX:
                move(rng.choice((-1.0, 0.0, 1.0, rng.uniform(-1, 1), rng.uniform(-1, 1))))
            sim.set_mode("teleop")
        sim.loop()
        if sim.time <= end:
            in_time.update(sim.container.alerts.raised)
    pad.setLeftY(0.0)
    pad.setRightX(0.0)
    return in_time
