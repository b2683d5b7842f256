"""The planner beside the optimum, WPILib's TrajectoryGenerator and toppra."""

import time
import timeit
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np
from numpy.typing import NDArray

from control.geometry import Pose
from control.settings import LOOP_PERIOD, Settings
from paths.background import BackgroundPlanner
from paths.checker import check, integration_error, limit_use
from paths.path import Path, Quintic, through
from paths.planner import plan
from paths.planning.polyline import Polyline
from treadline.bench.planning_peers import pathplanner_job, toppra_job, wpilib_job, wpilib_use
from treadline.bench.table import Table
from treadline.scenarios.planning_optimum import optimum
from treadline.scenarios.planning_paths import example_paths, plain_version, random_path

_JERK = 10.0  # m/s³, for the S-curve figures
_SLOWDOWNS = 1, 17, 50  # Python starts 10 to 17 times slower on a roboRIO; its loop may be worse


def run(settings: Settings, quick: bool) -> list[Table]:
    settings = replace(settings, max_jerk=None, extra_limits=())
    repeats = 3 if quick else 9
    examples = example_paths()
    randoms = [random_path(seed) for seed in range(5 if quick else 50)]
    groups = {name: [plain] for name, path in examples.items() if (plain := plain_version(path))}
    groups[f"{len(randoms)} random"] = randoms
    return [
        *_beside_peers(groups, settings, repeats),
        _rows({"Examples": list(examples.values()), f"{len(randoms)} random": randoms}, settings),
        _scaling(settings, repeats),
        _on_the_robot(settings, repeats),
    ]


def _compare(path: Path, settings: Settings, repeats: int) -> list[float]:
    """Three durations over the optimum, WPILib's use of two limits, and four planning times.

    A peer that is not installed gives NaN.
    """
    best = optimum(path, settings)
    ours, wpilib = partial(plan, path, settings), wpilib_job(path, settings)
    toppra_gap, toppra = float("nan"), toppra_job(path, settings)
    if toppra:
        wheels_only = replace(
            settings,
            max_voltage=1e3,
            max_centripetal=1e3,
            max_deceleration=None,
            max_turn_rate=None,
        )
        if trajectory := toppra():
            toppra_gap = trajectory.duration / optimum(path, wheels_only) - 1
    jobs = [ours, toppra, wpilib, pathplanner_job(path, settings)]
    measured = iter(_milliseconds([job for job in jobs if job], repeats))
    times = [next(measured) if job else float("nan") for job in jobs]
    plain = plan(path, replace(settings, cog_ahead=None, cog_height=None))  # the optimum's limits
    gaps = plain.duration / best - 1, toppra_gap, wpilib().totalTime() / best - 1
    return [*gaps, *wpilib_use(wpilib(), settings), *times]


def _beside_peers(groups: dict[str, list[Path]], settings: Settings, repeats: int) -> list[Table]:
    quality = Table(
        "Duration beside the optimum",
        ["Path", "Treadline", "toppra", "WPILib", "WPILib's wheel acceleration", "WPILib's volts"],
        method=(
            "The optimum is a separate integration at 5,000 points a piece. It knows no grip or "
            "tipping, so here Treadline plans without them too. toppra limits only "
            "wheel speed and acceleration, and is set beside the optimum for those. WPILib is "
            "quicker by passing the limits; its use of two is shown. Examples are taken as plain "
            "quintics from rest to rest. A group shows its range, or its worst."
        ),
    )
    speed = Table(
        "Planning time",
        [
            "Path",
            "Treadline, ms",
            "toppra, ms",
            "WPILib, ms",
            "PathPlanner, ms",
            "Treadline / toppra",
        ],
        method=(
            f"The best of {repeats} runs, taking turns. Treadline's covers geometry, every limit "
            "and the 10 ms rows. toppra's covers its spline, default grid and solver, but neither "
            "the wheels' geometry nor rows. WPILib's generator is native code. "
            "PathPlanner's is robotpy-pathplannerlib's path and trajectory, on cubics through the "
            "same waypoints."
        ),
    )
    for name, paths in groups.items():
        results = np.array([_compare(path, settings, repeats) for path in paths]).T
        gaps, uses, times = np.split(results, [3, 5])
        ratios = times[0] / times[1]
        cells = [_range(column, "+.2%") for column in gaps]
        quality.rows.append([name, *cells, *(f"{column.max():.0%}" for column in uses)])
        speed.rows.append([name, *(_range(column, ".2f") for column in (*times, ratios))])
        if np.abs(gaps[0]).max() > 0.015:
            quality.misses.append(f"{name}: the duration is over 1.5% from the optimum.")
        if ratios.max() > 1.0:
            speed.misses.append(f"{name}: planning is slower than toppra.")
    if np.isnan(ratios).all():
        speed.method += " toppra is not installed, so it was not run: pip install toppra."
    return [quality, speed]


def _rows(groups: dict[str, list[Path]], settings: Settings) -> Table:
    table = Table(
        "The 10 ms rows",
        ["Paths", "Limit use", "Jerk use", "Off a quintic, mm", "Off the goal, mm", "Plan, ms"],
        method=(
            "The worst row of any path, by the checker, from both the columns and their "
            "differences. The goal is compared with the integral of the wheel speeds. S-curves "
            f"have a jerk limit of {_JERK:g} m/s³. The planning time is the median path's."
        ),
    )
    for name, paths in groups.items():
        for title, robot in ((name, settings), (f"{name}, S-curve", _with_jerk(settings))):
            use, jerk, off_curve, off_goal, times = [], [], [0.0], [], []
            for path in paths:
                profile = plan(path, robot)
                table.misses += [f"{title}: {fault}" for fault in check(profile, robot, path)]
                shares = limit_use(profile, robot, path)
                jerk += [shares.pop("jerk").max()] if "jerk" in shares else []
                use.append(max(share.max() for share in shares.values()))
                if all(isinstance(piece, Quintic) for piece in path.pieces):
                    off_curve.append(Polyline(path).match(profile)[0].max() * 1000)
                off_goal.append(integration_error(profile, robot)[0][-1] * 1000)
                times += _milliseconds([partial(plan, path, robot)], 1)
            figures = (f"{figure:.2f}" for figure in (max(off_curve), max(off_goal), median(times)))
            table.rows.append(
                [title, f"{max(use):.1%}", f"{max(jerk):.1%}" if jerk else "-", *figures]
            )
    return table


def _scaling(settings: Settings, repeats: int) -> Table:
    table = Table(
        "Ten times the length",
        ["Path", "Duration, s", "Plan, ms", "Peak memory, kB"],
        method=(
            f"A weave of 3 m pieces. The best of {repeats} runs; memory is by tracemalloc. "
            "Ten times the length may cost at most 13 times as much."
        ),
    )
    for kind, robot in (("", settings), (", S-curve", _with_jerk(settings))):
        costs = []
        for pieces in (3, 30):
            job = partial(plan, through([(3 * n, n % 2, 0) for n in range(pieces + 1)]), robot)
            [milliseconds] = _milliseconds([job], repeats)
            tracemalloc.start()
            duration = job().duration
            kilobytes = tracemalloc.get_traced_memory()[1] / 1000
            tracemalloc.stop()
            costs.append(np.array([milliseconds, kilobytes]))
            table.rows.append(
                [
                    f"{pieces} pieces{kind}",
                    f"{duration:.1f}",
                    f"{milliseconds:.1f}",
                    f"{kilobytes:.0f}",
                ]
            )
        if (costs[1] > 13 * costs[0]).any():
            table.misses.append(f"Time or memory grows faster than length{kind}.")
    return table


def _on_the_robot(settings: Settings, repeats: int) -> Table:
    table = Table(
        "Planning between control loops",
        ["Plan", "Computer", "Polls", "Longest poll, ms"],
        method=(
            f"From 1 m/s through two goals, 6 m in all; the best of {repeats} runs. A slower "
            "computer is imitated by dividing each poll's 5 ms turn by its slowdown, "
            "and multiplying its measured time. No roboRIO was measured."
        ),
    )
    for kind, robot in (("Usual", settings), ("S-curve", _with_jerk(settings))):
        for slowdown in _SLOWDOWNS:
            computer = f"{slowdown} times slower" if slowdown > 1 else "this one"
            runs = [_polls(robot, 0.005 / slowdown) for _ in range(repeats)]
            longest = min(max(polls) for polls in runs) * slowdown
            count = min(len(polls) for polls in runs)
            table.rows.append([kind, computer, f"{count:.0f}", f"{longest * 1000:.1f}"])
            if longest > LOOP_PERIOD:
                table.misses.append(f"{kind}, {computer}: a poll takes longer than a loop.")
    return table


def _polls(settings: Settings, turn: float) -> list[float]:
    planner = BackgroundPlanner(settings, turn)
    planner.start(Pose(1.0, 1.0, 0.0), 1.0, [(4.0, 2.0, 30.0), (6.5, 3.5, 0.0)])
    polls, profile = [], None
    while profile is None:
        started = time.perf_counter()
        profile = planner.poll()
        polls.append(time.perf_counter() - started)
    return polls


def _with_jerk(settings: Settings) -> Settings:
    return replace(settings, max_jerk=_JERK)


def _milliseconds(jobs: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """The jobs take turns, so that a busy moment falls on all of them alike."""
    times = [[timeit.timeit(job, number=1) for job in jobs] for _ in range(repeats)]
    return [1000 * min(column) for column in zip(*times, strict=True)]


def _range(values: NDArray[np.float64], style: str) -> str:
    if np.isnan(values).all():
        return "not run"
    low, high = f"{np.nanmin(values):{style}}", f"{np.nanmax(values):{style}}"
    return low if low == high else f"{low} to {high}"
