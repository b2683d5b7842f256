"""Drives a profile on the fitted plant, with the robot's own estimator and tracker.

It leaves out the commands, the guards and the noise, so a second of driving takes about 10 ms.
"""

import math
from collections import deque
from dataclasses import replace
from typing import NamedTuple

from control.estimation.odometry import Odometry
from control.following.tracker import Tracker
from control.profile import WheelProfile
from control.settings import LOOP_PERIOD, Settings
from control.state import Snapshot
from treadline.sim.conditions import Condition
from treadline.sim.plants.matching import STEP, build_for
from treadline.sim.plants.tyres import TyrePlant
from treadline.sim.run import AT_REST

OVERRUN = 2.0  # times the plan, after which a robot has surely lost its way


class Trial(NamedTuple):
    seconds: float  # until it is at rest, or at a moving end
    error: float  # metres from the goal then


def drive(profile: WheelProfile, settings: Settings, condition: Condition) -> Trial:
    """On a level floor, and with both encoders."""
    plant, start = TyrePlant(build_for(settings, condition), condition), profile.start
    plant.place(start.pose)
    plant.set_rolling(start.left_velocity, start.right_velocity)
    # The sensors' lag is split between the volts going out and the readings coming back.
    lag = max(round(settings.sensor_lag / STEP / 2), 1)
    gyro_lag = lag + max(round((settings.gyro_lag or 0.0) / STEP), 0)
    sent, seen = deque([(0.0, 0.0)] * lag, lag), deque([_readings(plant)] * gyro_lag, gyro_lag)

    def read(time: float) -> Snapshot:
        left, right, left_speed, right_speed, _ = seen[-lag]
        return Snapshot(
            *(time, left, right, left_speed, right_speed, seen[0][4], right - left),
            gyro_connected=settings.gyro is not None,
            battery=plant.bus_volts,
            left_amps=plant.left_amps,
            right_amps=plant.right_amps,
            acceleration=math.hypot(plant.acceleration, plant.sideways_acceleration),
        )

    odometry = Odometry(replace(settings, encoder_difference=0.0, gyro_scale=1.0), read(0.0))
    odometry.reset(start.pose)
    tracker, time = Tracker(profile, settings, odometry.state), 0.0
    while time < OVERRUN * profile.duration + 1.0 and odometry.checks.allows_feedback:
        volts = (0.0, 0.0) if tracker.finished else tracker.step(odometry.state).volts
        speed = max(abs(plant.left_velocity), abs(plant.right_velocity))
        if tracker.finished and (profile.end.is_moving or speed < AT_REST):
            ahead, aside = profile.end.pose.offset_to(plant.x, plant.y)
            return Trial(time, math.hypot(ahead * (not profile.end.is_moving), aside))
        for _ in range(round(LOOP_PERIOD / STEP)):
            plant.step(*sent[0], STEP)
            sent.append((0.0, 0.0) if tracker.finished else volts)
            seen.append(_readings(plant))
        time += LOOP_PERIOD
        odometry.update(read(time), volts)
    return Trial(math.inf, math.inf)


def _readings(plant: TyrePlant) -> tuple[float, float, float, float, float]:
    positions = plant.left_position, plant.right_position
    return *positions, plant.left_velocity, plant.right_velocity, plant.turned
