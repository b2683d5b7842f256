"""Teleop beside WPILib's arcade drive, on the same chassis."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from control.settings import Settings
from treadline.bench.table import Table
from treadline.scenarios.feel import Feel, after_a_bump, feel
from treadline.scenarios.robots import Robot
from treadline.scenarios.sticks import low_robots
from treadline.sim.conditions import Condition, Timing

PLANTS: tuple[Literal["tyres", "mujoco"], ...] = "tyres", "mujoco"
# Each figure's title, and the least and the most that it may be of arcade's.
FIGURES = {
    "first_second": ("Distance in the first second (m)", 0.85, math.inf),
    "stopping": ("Stopping distance (m)", 0.0, 1.15),
    "spin": ("Spin through 90° (s)", 0.0, 1.25),
    "turn_travel": ("Travel in a 90° turn at full speed (m)", 0.0, 1.25),
    "overrun": ("Turn after the stick is released (deg)", 0.0, 1.0),
    "peak_overrun": ("The farthest of that (deg)", 0.0, math.inf),
    "tap": ("A 0.1 s tap (deg)", 0.5, math.inf),
    "drift": ("Off straight after 2 s (deg)", 0.0, math.inf),
    "nudge": ("A second at a tenth of the stick (m)", 0.0, math.inf),
}
RUN_UPS, MAX_AFTER_BUMP = (0.7, 1.3, 1.9), 1.15


def run(settings: Settings, quick: bool) -> list[Table]:
    count, tables = 2 if quick else 12, []
    for plant in PLANTS:
        own = Robot(settings, Condition(plant=plant), Timing(), {}), settings
        low = [
            (replace(robot, condition=replace(robot.condition, plant=plant)), constants)
            for robot, constants in low_robots(settings, count)
        ]
        table = Table(
            f"Teleop beside arcade drive: {plant}",
            ["", "Low robots", "Arcade", "Worst, over arcade's", "Your robot", "Arcade"],
            method=f"Means for {count} random robots that are too low to tip, weighed 4% wrong, "
            "with this project's feel and a healthy battery. Arcade is WPILib's arcadeDriveIK with "
            "squared inputs. The bump has two 15° ramps, and is met at full stick from "
            f"{RUN_UPS[0]} to {RUN_UPS[-1]} m before it; those rows are the worst, over the same "
            "robot's figure on the flat.",
        )
        pairs = [(feel(s, robot), feel(s, robot, arcade=True)) for robot, s in [*low, own]]
        _compare(table, pairs[:-1], pairs[-1])
        _add_bumps(table, [*low, own])
        tables.append(table)
    return tables


def _compare(table: Table, pairs: list[tuple[Feel, Feel]], own: tuple[Feel, Feel]) -> None:
    for name, (title, least, most) in FIGURES.items():
        ours, theirs = ([abs(getattr(pair[side], name)) for pair in pairs] for side in (0, 1))
        ratios = [a / b for a, b in zip(ours, theirs, strict=True) if b > 1e-3]
        worst = (min if least else max)(ratios) if least or most < math.inf else None
        means = (f"{sum(some) / len(some):.2f}" for some in (ours, theirs))
        yours = (f"{abs(getattr(one, name)):.2f}" for one in own)
        table.rows.append([title, *means, "-" if worst is None else f"{worst:.2f}", *yours])
        if worst is not None and not least <= worst <= most:
            table.misses.append(f"{table.title}: {title} is {worst:.2f} times arcade's")
    ours_out, theirs_out = (sum(pair[side].browned_out for pair in pairs) for side in (0, 1))
    yours = (str(int(one.browned_out)) for one in own)
    table.rows.append(["Robots that browned out", str(ours_out), str(theirs_out), "-", *yours])
    if ours_out:
        table.misses.append(f"{table.title}: {ours_out} browned out")


def _add_bumps(table: Table, robots: list[tuple[Robot, Settings]]) -> None:
    """The last robot is the project's own."""
    ours, theirs = (
        np.max([[after_a_bump(s, r, far, arcade) for far in RUN_UPS] for r, s in robots], axis=1)
        for arcade in (False, True)
    )
    for index, title in enumerate(("Stopping after a bump", "A 90° turn after a bump")):
        worst = ours[:-1, index].max()
        cells = worst, theirs[:-1, index].max(), None, ours[-1, index], theirs[-1, index]
        table.rows.append([title, *("-" if cell is None else f"{cell:.2f}" for cell in cells)])
        if worst > MAX_AFTER_BUMP:
            table.misses.append(f"{table.title}: {title} is {worst:.2f} times the flat's")
