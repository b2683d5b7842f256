"""The moves, wall following and the interlock."""

import random
from dataclasses import replace
from itertools import cycle, islice, product

import numpy as np

from control.moves.wall import WallSide
from control.settings import Settings
from treadline.bench.table import Table
from treadline.scenarios import goals
from treadline.scenarios.commissioning import fleet
from treadline.scenarios.mechanisms import SETTLED_FROM, mash_buttons, wall_error, wall_job
from treadline.sim.calmest import drive_in_real_time
from treadline.sim.fast import run_fast

CM, DEGREES, WALL_CM = 5.0, 2.0, 2.0
PLANNED = {"drive_to_point": "drive_to_point, planned", "drive_to_pose": "drive_path"}
MAX_TIME_RATIO = 1.2


def run(settings: Settings, quick: bool) -> list[Table]:
    settings = replace(settings, pose_camera=None)
    return [_moves(settings, quick), _walls(settings, quick), _interlock(settings, quick)]


def _moves(settings: Settings, quick: bool) -> Table:
    robots, count = fleet(settings, 2 if quick else 10), 10 if quick else 100
    table = Table(
        "Moves on tyres",
        [
            "Move",
            "End, mean (cm)",
            "Worst",
            "Worst heading (deg)",
            "Time (s)",
            "Circled",
            "Did not arrive",
        ],
        method=f"The true pose after the same {count} seeded goals for each move, from 2 cm to 6 m "
        f"away and many straight beside or behind, on {len(robots)} characterized random robots. "
        f"Circling is over {goals.CIRCLING:g} degrees of turning.",
    )
    times: dict[str, list[float]] = {}
    for kind in goals.KINDS:
        scores, times[kind] = [], []
        for seed in range(count):
            goal = goals.random_goal(random.Random(seed))
            result = run_fast(robots[seed % len(robots)].job(goals.recipe(kind, goal)))
            times[kind].append(result.duration)
            scores.append(goals.score(result, goal[:2] if "tracking" in kind else None))
        distance, angle = np.max([(s.distance, s.angle) for s in scores], axis=0)
        circled, failed = sum(s.circled for s in scores), sum(not s.arrived for s in scores)
        figures = (
            float(np.mean([s.distance for s in scores])),
            distance,
            angle,
            float(np.mean(times[kind])),
        )
        table.rows.append([kind, *map(_shown, figures), str(circled), str(failed)])
        if distance > CM or angle > DEGREES or circled or failed:
            table.misses.append(f"{kind}: over {CM:g} cm or {DEGREES:g} degrees, circled or failed")
    for steered, planned in PLANNED.items():
        ratio = np.mean(times[steered]) / np.mean(times[planned])
        if ratio > MAX_TIME_RATIO:
            table.misses.append(f"{steered} takes {ratio:.2f} times as long as {planned}")
    return table


def _walls(settings: Settings, quick: bool) -> Table:
    count = 4 if quick else 100
    table = Table(
        "Wall following on the worn robot",
        ["Side", "Median (cm)", "Worst (cm)", "Vendors' (cm)"],
        method=f"The true distance from the wanted line, at its largest between {SETTLED_FROM:g} "
        f"and 8 m, across 70 cm gaps, in {count} seeded runs a side that start 20 cm and 10 "
        "degrees off. One range reading in twenty is wild. The last column is a run in real time.",
    )
    sides: tuple[WallSide, ...] = ("left", "right", "both")
    for side in sides:
        starts = islice(cycle(product((0.2, -0.2), (10.0, -10.0))), count)
        jobs = [wall_job(settings, side, *start, seed) for seed, start in enumerate(starts)]
        errors = [wall_error(run_fast(job)) for job in jobs]
        real = np.nan if quick else wall_error(drive_in_real_time(jobs[0]))
        table.rows.append(
            [side, _shown(float(np.median(errors))), _shown(max(errors)), _shown(real)]
        )
        if max(errors) > WALL_CM or real > WALL_CM:
            table.misses.append(f"following the {side} wall strays over {WALL_CM:g} cm")
    return table


def _interlock(settings: Settings, quick: bool) -> Table:
    seconds = 120 if quick else 3600
    mechanism = mash_buttons(settings, seconds, seed=1)
    unprimed = mechanism.taking_in_unprimed
    misses = ["the intake ran while the catapult was unprimed"] if unprimed else []
    if not (mechanism.shots and mechanism.taking_in):
        misses.append("the buttons never fired or took in, so the interlock was not tried")
    return Table(
        "The catapult under random buttons",
        ["Shots", "Taking in (s)", "Of that, unprimed (s)"],
        [[str(mechanism.shots), f"{mechanism.taking_in:.0f}", f"{unprimed:.3f}"]],
        f"{seconds} s in the fast simulator, judged by the simulated cam and not by the switch.",
        misses,
    )


def _shown(value: float) -> str:
    return "-" if np.isnan(value) else f"{value:.2f}"
