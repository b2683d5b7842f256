"""How quickly the scrimmage plays, and how quickly it shrinks a failure."""

import time
from collections.abc import Callable
from dataclasses import replace
from unittest.mock import patch

from control.settings import Settings
from treadline.bench.table import Table
from treadline.scenarios.courses import COURSES, course_library
from treadline.scrimmage.draw import draw_match
from treadline.scrimmage.match import Scope
from treadline.scrimmage.referee import referee
from treadline.scrimmage.robots import Program
from treadline.scrimmage.rules import Rule
from treadline.scrimmage.shrinking import Shrinker
from treadline.sim.fast_drive import FastDrive

SPEED, SHRINKING = 25.0, 60.0  # the targets: simulated seconds in each second, and seconds
GRUDGE_SPEED = -2.0  # m/s, past which the planted fault sets in


def run(settings: Settings, quick: bool) -> list[Table]:
    count, settings = 5 if quick else 20, replace(settings, FIELD="2026")
    program = Program(settings, course_library(settings))
    table = Table(
        "The scrimmage",
        ["Figure", "Value"],
        method=f"{count} whole matches of each kind on one core, one in five in MuJoCo, with the "
        "drawing, the judging and every run that a match is compared with. For shrinking, a fault "
        "is planted: a robot that has once reversed at 2 m/s gets half its volts from then on.",
    )
    for name, wide in ("A project's own matches", False), ("Wide matches", True):
        began, scope = time.perf_counter(), Scope(wide)
        matches = (draw_match(seed, scope, settings, list(COURSES)) for seed in range(count))
        speed = sum(referee(one, program).seconds for one in matches) / (
            time.perf_counter() - began
        )
        table.rows.append([f"{name}: simulated seconds in each second", f"{speed:.0f}"])
        table.misses += [f"{name} run at {speed:.0f} times real time"] * (speed < SPEED)
    shrinks = [_shrink(seed, program) for seed in range(count // 2)]
    seconds, before, after = map(max, zip(*filter(None, shrinks), strict=True))
    table.rows.append(["Shrinking a failure, slowest (s)", f"{seconds:.0f}"])
    table.rows.append(["Events in it, most: before and after", f"{before:.0f}, {after:.0f}"])
    table.misses += [f"A failure took {seconds:.0f} s to shrink"] * (seconds > SHRINKING)
    return [table]


def _shrink(seed: int, program: Program) -> tuple[float, float, float] | None:
    """The seconds that it took, and the events before and after."""
    with patch.object(FastDrive, "set_volts", _with_a_grudge(FastDrive.set_volts)):
        score = referee(draw_match(seed, Scope(), program.settings, list(COURSES)), program)
        if not (findings := [one for one in score.findings if one.rule is Rule.GOES]):
            return None
        began = time.perf_counter()
        shrunk, _ = Shrinker(
            score, findings[-1], lambda one: referee(one, program, only=Rule.GOES)
        ).shrink()
        return time.perf_counter() - began, score.match.size, shrunk.match.size


def _with_a_grudge(set_volts: Callable[..., None]) -> Callable[..., None]:
    def faulty(drive: FastDrive, left: float, right: float) -> None:
        if drive.chassis.plant.left_velocity < GRUDGE_SPEED:
            vars(drive)["share"] = 0.5
        set_volts(drive, *(volts * vars(drive).get("share", 1.0) for volts in (left, right)))

    return faulty
