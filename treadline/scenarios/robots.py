"""Random robots, built from data sheets over the ranges that teams' chassis span."""

import math
import random
from dataclasses import dataclass, replace

import numpy as np

from control.settings import Settings
from treadline.sim.conditions import Condition, Timing, random_timing
from treadline.sim.plants.build import Build, cim_drive
from treadline.sim.plants.matching import steady_spin

WEIGHING_ERROR = 0.04
SLOW_SPIN, BRISK_SPIN = 0.45, 1.0  # m/s at the wheels
CAN_LAG = 0.01  # seconds: the fast simulator's frames, both ways, and its follower's delay


@dataclass(frozen=True)
class Robot:
    """What is true of it. The program is told only what a team could measure."""

    truth: Settings  # for its wiring and its sensors' scales
    condition: Condition
    timing: Timing
    weighed: dict[str, float]  # the four constants, each 4% out


def random_robot(settings: Settings, seed: int, plant: str = "tyres") -> Robot:
    rng, radius = random.Random(f"robot {seed}"), settings.wheel_diameter / 2
    mass, wheelbase, track = rng.uniform(40, 65), rng.uniform(0.5, 0.7), settings.track_width
    drive = cim_drive(rng.uniform(9.0, 11.5) * radius / 0.0762, radius)
    friction = rng.uniform(0.6, 1.3) * drive["newtons_per_volt"]
    drag = drive["newtons_per_volt"] * drive["back_emf"]
    build = Build(
        mass=mass,
        cog_ahead=rng.uniform(-0.10, 0.12),
        cog_height=rng.uniform(0.15, 0.5),
        wheelbase=wheelbase,
        track=track,
        yaw_inertia=mass * ((wheelbase + 0.15) ** 2 + track**2) / 12 * rng.uniform(0.8, 1.3),
        wheel_radius=radius,
        grip=rng.uniform(0.9, 1.4),
        creep=math.exp(rng.uniform(math.log(0.03), math.log(0.2))),
        softness=rng.random(),
        newtons_per_volt=drive["newtons_per_volt"],
        back_emf=drive["back_emf"],
        rotor_mass=drive["rotor_mass"],
        wheel_mass=1.8,
        backlash=math.radians(rng.uniform(0.5, 2.0)) * radius,
        friction=(friction * rng.uniform(0.92, 1.08), friction * rng.uniform(0.92, 1.08)),
        drag=(drag * rng.uniform(0.0, 0.04), drag * rng.uniform(0.0, 0.04)),
    )
    build = replace(build, load_sensitivity=rng.random(), pile=max(rng.uniform(-0.1, 0.12), 0.0))
    wheels = rng.uniform(0.998, 1.002)  # what the guided push and spin leave
    condition = Condition(
        battery_volts=rng.uniform(12.2, 12.8),
        battery_ohms=rng.uniform(0.014, 0.022),
        plant="mujoco" if plant == "mujoco" else "tyres",
        build=build,
        wheel_scales=(wheels * rng.uniform(0.997, 1.003), wheels * rng.uniform(0.997, 1.003)),
        gyro_scale=rng.uniform(0.999, 1.001),
        gyro_lag=rng.uniform(0.008, 0.035),
        gyro_freezes=rng.uniform(0.0, 0.1),
    )
    weighed = {
        name: getattr(build, name) * (1 + rng.choice((-1, 1)) * WEIGHING_ERROR)
        for name in ("mass", "cog_ahead", "cog_height", "wheelbase")
    }
    truth = replace(settings, gyro_lag=0.0, gyro_scale=1.0, encoder_difference=0.0)
    return Robot(truth, condition, random_timing(rng, condition), weighed)


def unweighed(settings: Settings) -> Settings:
    """As release 1.0's constants.py leaves them: no slide and no turning friction are expected."""
    return replace(settings, cog_ahead=None, cog_height=None, ks_turn=None, gyro_lag=None)


def on_reference_hardware(settings: Settings) -> Settings:
    """The suites work the reference robot's sticks and sensors, on an open floor."""
    sticks = replace(settings, controller="xbox", throttle_axis="left y", turn_axis="right x")
    return replace(sticks, encoders="talon", gyro="navx", operator_controller=None, FIELD=None)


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
