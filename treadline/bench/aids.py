"""Chasing a piece, aiming, and holding a team's speeds."""

from dataclasses import replace
from itertools import product

import numpy as np

from control.settings import Settings
from treadline.bench.table import Table
from treadline.scenarios import on_the_move
from treadline.scenarios.commissioning import TunedRobot, fleet
from treadline.sim import pieces
from treadline.sim.conditions import CONDITIONS

NEAR_MIDDLE, OVER_PLANNED, FETCHED_SHARE = 0.1, 1.3, 0.95
AIMED, AIM_SECONDS, CROSSING = 2.0, 0.9, 3.0  # degrees, seconds and degrees
SPEEDS = (2.0, 0.0), (-1.0, 0.0), (0.0, 2.0), (1.0, 1.0), (0.3, 0.3), (-1.5, -1.5)  # m/s, rad/s
SPEED_ERROR = 0.03
CAMERA = f"{pieces.LATENCY * 1e3:.0f} ms late and {pieces.DEGREES:g} degrees noisy"


def run(settings: Settings, quick: bool) -> list[Table]:
    robots = fleet(replace(settings, pose_camera=None), 2 if quick else 10)
    return [_chases(robots, 10 if quick else 100), _aims(robots), _speeds(robots)]


def _chases(robots: list[TunedRobot], count: int) -> Table:
    table = Table(
        "Chasing a piece",
        ["Seen by", "Near and in time", "Miss, mean (cm)", "Worst", "Time, mean", "Slowest"],
        method=f"{count} pieces, up to {on_the_move.FARTHEST:g} m away and {on_the_move.WIDEST:g} "
        f"degrees aside, for {len(robots)} tuned random robots at rest. The camera is {CAMERA}. "
        f"Near is within {NEAR_MIDDLE:g} m of the intake's middle. Time is until the robot stands "
        f"on the piece's place, over a planned move there; in time is {OVER_PLANNED:g} at most.",
    )
    for camera in "limelight", "photonvision", None:
        runs = [on_the_move.fetch(robots[n % len(robots)], n, camera) for n in range(count)]
        misses, seconds, planned = np.transpose(runs)
        ratios, name = seconds / planned, camera or "a team's function"
        good = int(((misses < NEAR_MIDDLE) & (ratios <= OVER_PLANNED)).sum())
        figures = f"{misses.mean() * 100:.1f}", f"{misses.max() * 100:.1f}"
        times = f"{ratios.mean():.2f}", f"{ratios.max():.2f}"
        table.rows.append([name, f"{good} of {count}", *figures, *times])
        table.misses += [f"{name}: {good} of {count} pieces"] * (good < FETCHED_SHARE * count)
    return table


def _aims(robots: list[TunedRobot]) -> Table:
    table = Table(
        "The driver's aim",
        ["Target", "From 90° off (s)", "Slowest", "Crossing (deg)", "Worst"],
        method=f"Medians and the worst of {len(robots)} tuned random robots, turning each way. The "
        f"time is until the true aim stays within {AIMED:g} degrees for {on_the_move.STAYS:g} s. "
        f"A crossing's figure is the largest error after its first second, at "
        f"{on_the_move.CROSSING_SPEED:g} m/s and "
        f"{on_the_move.CROSSING_RANGE:g} m. What is seen is {CAMERA}, with `latency` given.",
    )
    for name, camera in ("known exactly", False), ("seen by a camera", True):
        cases = list(product(robots, (1, -1)))
        times = [on_the_move.time_to_aim(*case, AIMED, camera) for case in cases]
        errors = [on_the_move.crossing_error(*case, camera) for case in cases]
        table.rows.append(
            [name, *(f"{of(some):.2f}" for some in (times, errors) for of in (np.median, np.max))]
        )
        for some, most, unit in (times, AIM_SECONDS, "s"), (errors, CROSSING, "degrees"):
            if over := sum(one > most for one in some):
                table.misses.append(f"{name}: {over} of {len(some)} are over {most:g} {unit}")
    return table


def _speeds(robots: list[TunedRobot]) -> Table:
    table = Table(
        "drive_speeds",
        ["Robots", "Speed, worst", "Turn rate, worst", "Held by a guard", "Worst of those"],
        method=f"The true mean over the third second of {len(SPEEDS)} pairs of speeds. A worn "
        "robot has the weight, drag, grip and battery of `--condition worn`, and was tuned "
        "when new. The first two figures are for the runs that no guard held back.",
    )
    for name, some in ("as tuned", robots), ("worn", [_worn(one) for one in robots]):
        runs = np.array([on_the_move.speed_errors(a, *b) for a, b in product(some, SPEEDS)])
        errors, held = runs[:, :2], runs[:, 2] > 0.0
        free = (f"{one:.1%}" for one in errors[~held].max(axis=0, initial=0.0))
        count = f"{held.sum()} of {len(runs)}"
        table.rows.append([name, *free, count, f"{errors[held].max(initial=0.0):.0%}"])
        table.misses += [f"{name}: {errors.max():.1%} off"] * bool(errors.max() > SPEED_ERROR)
    return table


def _worn(tuned: TunedRobot) -> TunedRobot:
    new, worn = tuned.robot.condition, CONDITIONS["worn"]
    build = new.build
    assert build is not None
    back_emf, drags = build.newtons_per_volt * build.back_emf, (worn.left_drag, worn.right_drag)
    left, right = (
        drag + back_emf * (more - 1.0) for drag, more in zip(build.drag, drags, strict=True)
    )
    build = replace(
        build,
        mass=build.mass * worn.inertia,
        grip=build.grip * worn.grip,
        friction=(build.friction[0] * worn.friction, build.friction[1] * worn.friction),
        drag=(left, right),
    )
    condition = replace(
        new, build=build, battery_volts=worn.battery_volts, battery_ohms=worn.battery_ohms
    )
    return replace(tuned, robot=replace(tuned.robot, condition=condition))
