"""Slammed and random sticks in MuJoCo, where a robot can really fall over."""

from dataclasses import replace

from control.settings import Settings
from treadline.bench.ridge import on_the_ridge
from treadline.bench.table import Table
from treadline.scenarios.robots import unweighed
from treadline.scenarios.sticks import NO_RATES, SLAMS, possible, ride, tall_robot

HEIGHTS = 0.15, 0.3, 0.45, 0.6, 0.8
MAX_TILT, MIN_FRACTION = 5.0, 0.7


def run(settings: Settings, quick: bool) -> list[Table]:
    count, seconds = (1, 8.0) if quick else (5, 30.0)
    settings = replace(settings, **NO_RATES)
    table = Table(
        "Tipping, in MuJoCo",
        [
            *("Centre of gravity (m)", "Worst tilt (deg)"),
            *("Least share of the possible acceleration", "Not weighed: tilt"),
        ],
        method=f"{count} random robots at each height, weighed 4% wrong, under {len(SLAMS)} slams "
        f"and {seconds:g} s of random sticks in three mixers, with no rate limits. The possible "
        "acceleration is where the robot would tip, slip or run out of volts; it must be held for "
        "0.1 s, each way. The last column is one robot with no COG_HEIGHT, which only its gyro "
        "protects.",
    )
    for row, height in enumerate(HEIGHTS):
        robots = [tall_robot(settings, height, 100 + row * count + n) for n in range(count)]
        rides = [ride(r, s, n, seconds) for n, (r, s) in enumerate(robots)]
        share = min(
            got / most
            for (robot, _), found in zip(robots, rides, strict=True)
            if (build := robot.condition.build)
            for got, most in zip(
                (found.forward, found.backward), possible(build, 12.0), strict=True
            )
        )
        tilt = max(found.tilt for found in rides)
        bare = ride(robots[0][0], unweighed(robots[0][1]), 0, seconds).tilt
        cells = f"{tilt:.1f}", f"{share:.0%}", "falls" if bare > 50 else f"{bare:.1f}"
        table.rows.append([f"{height:g}", *cells])
        if tilt > MAX_TILT or share < MIN_FRACTION:
            table.misses.append(f"At {height:g} m it tilts over 5 degrees, or is too timid")
    return [table, on_the_ridge(settings, 4 if quick else 100)]
