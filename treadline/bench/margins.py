"""Whether the fit's margins cover the truth, on random robots with tyres."""

import numpy as np

from control.settings import Settings
from treadline.bench.commissioning import fleet
from treadline.bench.robots import Robot
from treadline.bench.table import Table
from treadline.sim.plants.matching import steady_spin

COVERAGE = 0.95
SLOW_SPIN, BRISK_SPIN = 0.45, 1.0  # m/s at the wheels
CAN_LAG = 0.008  # seconds: the fast simulator's frames, both ways, and its follower's delay


def true_model(robot: Robot) -> dict[str, float]:
    """From the robot's build, and for what its tyres do, from steady spins of the plant."""
    build, condition = robot.condition.build, robot.condition
    assert build is not None
    force, scale = 2 * build.newtons_per_volt, float(np.mean(condition.wheel_scales))
    spinning = 2 * (build.rotor_mass + build.wheel_mass)
    inertia = (build.yaw_inertia + build.mass * build.cog_ahead**2) / (build.track / 2) ** 2
    ks, kv = sum(build.friction) / force, (build.back_emf + sum(build.drag) / force) * scale
    return {
        "ks": ks,
        "kv": kv,
        "ka": (build.mass + spinning) / force * scale,
        "ks_turn": ks + steady_spin(build, SLOW_SPIN)[1],
        "kv_turn": kv,
        "ka_turn": (inertia + spinning) / force * scale,
        "track_width": steady_spin(build, BRISK_SPIN)[2] / scale / condition.gyro_scale,
        "sensor_lag": CAN_LAG + robot.timing.encoder_lag,
        "gyro_lag": condition.gyro_lag,
    }


def run(settings: Settings, quick: bool) -> list[Table]:
    robots = fleet(settings, 3 if quick else 40, first_seed=1000)
    table = Table(
        "The fit on tyres",
        ["Value", "Median error", "Median margin", "Truth within margin"],
        method=f"{len(robots)} random robots, characterized in test mode. The truth is from each "
        "robot's build. A value that the fit gives as unknown is not counted.",
    )
    truths = [true_model(robot.robot) for robot in robots]
    for name in truths[0]:
        errors, margins = (
            np.array(
                [
                    (abs(found.value - truth[name]), found.margin)
                    for robot, truth in zip(robots, truths, strict=True)
                    if (found := robot.fit.estimates.get(name))
                ]
            )
            .reshape(-1, 2)
            .T
        )
        covered = np.count_nonzero(errors <= margins)
        cells = (f"{np.median(values):.3f}" for values in (errors, margins))
        table.rows.append([name, *cells, f"{covered} of {len(errors)}"])
        if not covered or covered < COVERAGE * len(errors):
            table.misses.append(f"The margin of {name} covers the truth under {COVERAGE:.0%}")
    return [table]
