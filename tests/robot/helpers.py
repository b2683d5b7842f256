import random
from dataclasses import replace
from itertools import cycle, islice

from commands.kit import Recipe
from tests.reference import REFERENCE, SHIPPED
from treadline.scenarios.courses import course_library
from treadline.sim import driver_station
from treadline.sim.conditions import CONDITIONS, NO_SLIP
from treadline.sim.fast import run_fast
from treadline.sim.job import Job

ROBOT = replace(SHIPPED, FIELD=None)  # most tests drive from the origin, so on an open floor
LIBRARY, REFERENCE_LIBRARY = course_library(ROBOT), course_library(REFERENCE)
FOLLOWERS = ["roborio", "talon"]


def drive(auto, follower="roborio", condition="nominal", settings=ROBOT, library=LIBRARY, **more):
    """`auto` is a path's name, or a function from a kit to steps, run from the origin."""
    if callable(auto):
        auto = Recipe("trial", auto, more.pop("start", (0, 0, 0)))
    return run_fast(
        Job(settings, library, auto, follower, CONDITIONS.get(condition, condition), **more)
    )


def drive_reference(
    auto,
    follower="roborio",
    condition="nominal",
    settings=REFERENCE,
    library=REFERENCE_LIBRARY,
    **more,
):
    """On wheels that cannot slip, where a controller can be held to millimetres."""
    return drive(auto, follower, NO_SLIP[condition], settings, library, **more)


def begin(sim, auto, follower="roborio", red=False, start=(0, 0, 0)):
    if callable(auto):
        sim.container.autos.add(Recipe("trial", auto, start))
        auto = "trial"
    driver_station.choose("Auto", auto)
    driver_station.choose("Follower", follower)
    sim.set_mode("autonomous", red)


def finish(sim, within=20.0):
    """Runs until the autonomous has ended, and returns how long that took."""
    began = sim.time
    while sim.container.routine.isScheduled():
        assert sim.time < began + within
        sim.loop()
    return sim.time - began


def motors(sim):
    return sim.plant.left_volts, sim.plant.right_volts


def reference_with(**changes):
    return replace(REFERENCE, **changes)


WEIGHED = reference_with(mass=55.0, cog_ahead=0.03, cog_height=0.25, wheelbase=0.6, ks_turn=1.4)
LIVELY = replace(
    WEIGHED,
    **dict.fromkeys(("speed_up_rate", "slow_down_rate", "turn_up_rate")),
    drive_assist=True,
    turn_overrun=3.0,
    built_in_aim=False,
)
TYRE_LIBRARY = course_library(WEIGHED)


def on_tyres(auto, follower="roborio", settings=WEIGHED, library=TYRE_LIBRARY, **more):
    if callable(auto):
        auto = Recipe("trial", auto, more.pop("start", (0, 0, 0)))
    return run_fast(Job(settings, library, auto, follower, **more))


def mixed(count, *options):
    """That many cases in place of the whole product: seeded, and with every option in them."""
    rng = random.Random(0)
    columns = [rng.sample(some := [*islice(cycle(each), count)], len(some)) for each in options]
    return list(zip(*columns, strict=True))
