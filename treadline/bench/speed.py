"""The headline: time over the least that physics allows, and the error beside it."""

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from control.settings import Settings
from paths.store import Library
from treadline.bench.ltv import best_ltv
from treadline.bench.table import Table
from treadline.profiles.planning import USUAL_CORRIDOR, Plan
from treadline.profiles.retiming import plan_any
from treadline.scenarios.commissioning import TunedRobot, fleet
from treadline.scenarios.courses import COURSES
from treadline.scenarios.least_time import Rules, choreo_limits, least_time, limits_of, physics
from treadline.scenarios.robots import unweighed
from treadline.sim.fast import run_fast
from treadline.sim.run import Array, Run
from treadline.speed.limits import lifted

FIGURES = ["Time, mean", "Time, slowest run", "End, mean (cm)", "End, worst"]
TARGETS = {0.05: (1.3, 1.55, 4.0, 10.0), 0.15: (1.2, 1.4, 7.0, 18.0)}
OVER_OPTIMAL, PLANNING_SECONDS = 1.03, 5.0  # at most
CAMERA_NOISE = 0.005  # of the mean time, between two sets of runs that differ in nothing else

Plans = list[dict[str, Plan]]  # for each robot, by the course


def run(settings: Settings, quick: bool) -> list[Table]:
    settings, count = replace(settings, pose_camera=None, corridor=None), 2 if quick else 16
    table = Table(
        "Time over the bound, and error",
        ["Plant", "TOLERANCE", "Way", *FIGURES, "From the path", "Tilt (deg)", "Stopped"],
        method=f"{count} random robots ({count // 2} in MuJoCo) on five paths. Each is weighed 4% "
        f"wrong, characterized, and tuned with --raise-limits. CORRIDOR is {USUAL_CORRIDOR:g}, but "
        "for the drawn line. Time is until the robot is at rest, over the least that optimal "
        "control finds for its true build in that corridor. The peer is the quickest line under "
        "Choreo's limits, followed by WPILib's odometry and LTVUnicycleController with our "
        "feedforward, at the best of six tunings on the first three robots.",
    )
    slowest = 0.0
    for plant, number in ("tyres", count), ("mujoco", count // 2):
        robots = [one.retuned(lifted(one.settings)) for one in fleet(settings, number, plant)]
        bounds = np.array([_seconds(physics(one.robot.condition)) for one in robots]).ravel()
        raced, drawn = _plans(robots, USUAL_CORRIDOR), _plans(robots, None)
        slowest = max(slowest, *(_timed(plan) for plans in raced for plan in plans.values()))
        for tolerance, targets in TARGETS.items():
            racing = _with(robots, raced, tolerance)
            for follower in "talon", "roborio":
                runs = _drive(racing, follower)
                figures = _add(table, (plant, tolerance, follower), runs, bounds)
                for name, value, target in zip(FIGURES, figures, targets, strict=True):
                    if value > target and plant == "tyres":
                        table.misses.append(f"{follower} at {tolerance}: {name} is {value:.2f}")
                if any("tipped over" in (one.failure or "") for one in runs):
                    table.misses.append(f"{follower} at {tolerance}: a robot fell")
            seeing = [one.retuned(replace(one.settings, pose_camera="limelight")) for one in racing]
            labels = plant, tolerance, "roborio, camera"
            if _add(table, labels, _drive(seeing), bounds)[0] > figures[0] + CAMERA_NOISE:
                table.misses.append(f"{plant} at {tolerance}: a camera makes it slower")
            labels = plant, tolerance, "roborio, drawn line"
            _add(table, labels, _drive(_with(robots, drawn, tolerance)), bounds)
        peer = [one for _, one in best_ltv([_by_choreo(one) for one in robots])]
        _add(table, (plant, "", "Choreo's limits, LTV"), peer, bounds)
    table.method += f" The slowest path took {slowest:.1f} s to plan, on one core."
    table.misses += [f"A path took {slowest:.1f} s to plan"] * (slowest > PLANNING_SECONDS)
    return [table, _at_the_shipped_limits(settings)]


def _at_the_shipped_limits(settings: Settings) -> Table:
    table = Table(
        "The racing line at the project's own limits (s)",
        ["Path", "As drawn", "Racing line", "Optimal control", "Over that"],
        method="Optimal control has the same corridor and limits, and wheels that cannot slip.",
    )
    for (name, path), least in zip(COURSES.items(), _seconds(limits_of(settings)), strict=True):
        plan = Plan(path, replace(settings, corridor=USUAL_CORRIDOR))
        times = plan.drawn.profile.duration, plan.quickest().profile.duration, least
        table.rows.append([name, *(f"{one:.2f}" for one in times), f"{times[1] / least - 1:.1%}"])
        table.misses += [f"{name} is over 3% slower"] * (times[1] > OVER_OPTIMAL * least)
    return table


def _add(table: Table, labels: Sequence[object], runs: Sequence[Run], bounds: Array) -> list[float]:
    ratios = np.array([one.time_to_rest for one in runs]) / bounds
    ends = np.array([one.end_error for one in runs]) * 100
    figures = [ratios.mean(), ratios.max(), ends.mean(), ends.max()]
    cells = [f"{value:.{digits}f}" for value, digits in zip(figures, (2, 2, 1, 1), strict=True)]
    strayed = max(one.worst_off_path for one in runs) * 100
    tilt = max(np.hypot(one.columns["pitch"], one.columns["roll"]).max() for one in runs)
    stopped = f"{sum(bool(one.failure) for one in runs)} of {len(runs)}"
    table.rows.append(
        [*map(str, labels), *cells, f"{strayed:.0f}", f"{np.degrees(tilt):.0f}", stopped]
    )
    return figures


def _seconds(rules: Rules) -> list[float]:
    return [least_time(path, USUAL_CORRIDOR, rules).samples[-1].time for path in COURSES.values()]


def _plans(robots: Sequence[TunedRobot], corridor: float | None) -> Plans:
    each = (replace(robot.settings, corridor=corridor) for robot in robots)
    return [{name: Plan(path, settings) for name, path in COURSES.items()} for settings in each]


def _timed(plan: Plan) -> float:
    began = time.process_time()
    plan.quickest()
    return time.process_time() - began


def _with(robots: Sequence[TunedRobot], plans: Plans, tolerance: float) -> list[TunedRobot]:
    return [
        replace(
            robot,
            settings=robot.settings.with_tolerance(tolerance),
            plans=Library({name: plan.quickest(tolerance).profile for name, plan in own.items()}),
        )
        for robot, own in zip(robots, plans, strict=True)
    ]


def _by_choreo(robot: TunedRobot) -> TunedRobot:
    limits = dict.fromkeys(
        ("max_velocity", "max_acceleration", "max_voltage", "max_centripetal"), 99.0
    )
    free = replace(unweighed(robot.settings), battery_ohms=None, **limits)  # type: ignore[arg-type]
    rules = choreo_limits(robot.settings)
    timed = {name: least_time(path, USUAL_CORRIDOR, rules) for name, path in COURSES.items()}
    return replace(robot, plans=Library({name: plan_any(one, free) for name, one in timed.items()}))


def _drive(robots: Sequence[TunedRobot], follower: str = "roborio") -> list[Run]:
    return [run_fast(robot.job(name, follower)) for robot, name in product(robots, COURSES)]
