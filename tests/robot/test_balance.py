"""Never tipping."""

import math
from dataclasses import replace

import numpy as np
import pytest

from commands import moves
from control.guards.tipping_limits import TippingLimits
from tests.robot.helpers import LIVELY, TYRE_LIBRARY, WEIGHED, begin, finish
from treadline.scenarios import sticks
from treadline.scenarios.feel import after_a_bump, driving
from treadline.scenarios.robots import Robot, unweighed
from treadline.sim.conditions import Condition, Timing
from treadline.sim.fast import FastSim

BOLD = replace(WEIGHED, **sticks.NO_RATES)


def accelerations(sim, loops):
    speeds = []
    for _ in range(loops):
        sim.loop()
        speeds.append(sim.plant.forward)
    return (np.array(speeds[5:]) - speeds[:-5]) / 0.1


def test_a_tall_robot_stays_level_and_brisk_in_mujoco_and_falls_if_it_is_not_weighed():
    pytest.importorskip("mujoco")
    robot, settings = sticks.tall_robot(WEIGHED, 0.8, 8)
    ride = sticks.ride(robot, replace(settings, **sticks.NO_RATES), 0, 3)
    forward, backward = sticks.possible(robot.condition.build, 12.0)
    assert ride.tilt < 5
    assert min(ride.forward / forward, ride.backward / backward) > 0.7
    assert sticks.ride(robot, unweighed(settings), 0, 0).tilt > 5


def test_a_raised_elevator_lowers_the_limit_and_the_teams_rates_lower_it_further(pad):
    def hardest(settings, height):
        with FastSim(settings) as sim:
            sim.drivetrain.set_cog_height(height)
            pad.setLeftY(-1)
            sim.set_mode("teleop")
            return accelerations(sim, 50).max()

    tips_at = 0.33 / 0.9 * 9.81
    assert 0.7 * tips_at < hardest(BOLD, 0.9) < tips_at < hardest(BOLD, None) / 2
    assert hardest(replace(BOLD, speed_up_rate=0.3), 0.9) < 1.4
    assert hardest(BOLD, math.nan) == hardest(BOLD, None)


@pytest.mark.parametrize(
    "auto", ["lane change", lambda kit: moves.drive_to_point(kit.drivetrain, 7, 4)]
)
def test_a_raised_elevator_slows_paths_and_moves(auto):
    with FastSim(WEIGHED, TYRE_LIBRARY) as sim:
        sim.drivetrain.set_cog_height(1.4)
        sim.run_for(0.04)
        begin(sim, auto)
        assert np.abs(accelerations(sim, 500)).max() < 0.27 / 1.4 * 9.81
        finish(sim)
        assert sim.plant.pose.distance_to(7, 4) < 0.06


def test_a_wrong_model_cannot_keep_a_tall_robot_from_stopping(pad):
    tall = replace(BOLD, cog_height=1.2)
    with FastSim(tall, truth=replace(WEIGHED, kv=1.8, ks=0.3)) as sim:
        for stick in -1, 0:
            pad.setLeftY(stick)
            sim.set_mode("teleop")
            sim.run_for(3.5)
        assert sim.drivetrain.volts == (0, 0)


@pytest.mark.parametrize(("tilts_at", "eases"), [(0.2, True), (1.8, False), (-1, False)])
def test_it_eases_off_when_it_lifts_under_acceleration_but_not_for_a_ramp(pad, tilts_at, eases):
    with FastSim(unweighed(WEIGHED)) as sim:
        sim.plant.pitch = 0.25 * (tilts_at < 0)  # it may stand on one
        sim.run_for(1)
        pad.setLeftY(-1)
        sim.set_mode("teleop")
        sim.run_for(max(tilts_at, 0))
        for _ in range(25):
            sim.plant.pitch += 0.012 * (tilts_at > 0)
            sim.loop()
        assert (sim.drivetrain.volts[0] < 8) == eases
        sim.run_for(4)
        assert sim.drivetrain.volts == (12, 12)


def test_after_it_has_lifted_it_bears_no_grudge(pad):
    def start(lifts):
        with FastSim(BOLD) as sim:
            for stick, loops, tilt in (-1, 8, 0.01 * lifts), (-1, 8, -0.01 * lifts), (0, 60, 0):
                pad.setLeftY(stick)
                sim.set_mode("teleop")
                for _ in range(loops):
                    sim.plant.pitch += tilt
                    sim.loop()
            pad.setLeftY(-1)
            sim.set_mode("teleop")
            return accelerations(sim, 30).max()

    assert start(lifts=True) > 0.9 * start(lifts=False)


@pytest.mark.parametrize("run_up", [0.7, 1.9])
def test_a_bump_takes_neither_the_brakes_nor_the_steering(run_up):
    pytest.importorskip("mujoco")
    robot = Robot(LIVELY, Condition(plant="mujoco"), Timing(), {})
    assert max(after_a_bump(LIVELY, robot, run_up)) < 1.15


def test_a_lift_cuts_only_the_acceleration_that_caused_it():
    with driving(LIVELY, Robot(LIVELY, Condition(), Timing(), {})) as driver:
        for tilt in [0.01] * 8 + [-0.01] * 8:
            driver.plant.pitch += tilt
            driver.hold(1.0, 0.0, 0.02)
        forward, *others = driver.sim.drivetrain.guards.balance.reflex.limits
        assert forward < 9 and others == [math.inf, math.inf]


def test_after_a_collision_a_tall_robot_backs_off_at_once():
    tall = replace(LIVELY, cog_height=0.7)
    with driving(tall, Robot(tall, Condition(), Timing(), {})) as driver:
        driver.hold(1.0, 0.0, 2.0)
        driver.plant.blocked = True
        for tilt in [0.02] * 3 + [-0.02] * 3:
            driver.plant.pitch += tilt
            driver.hold(1.0, 0.0, 0.02)
        driver.plant.blocked = False
        driver.hold(-1.0, 0.0, 0.25)
        assert driver.plant.forward < 0
        assert driver.sim.drivetrain.guards.balance.reflex.limits == [math.inf] * 3


def test_after_a_hung_loop_a_tall_robot_launches_no_harder():
    tall = replace(LIVELY, cog_height=0.7)
    with driving(tall, Robot(tall, Condition(), Timing(), {})) as driver:
        driver.hold(1.0, 0.0, 0.02)
        from_rest = driver.sim.drivetrain.volts[0]
        driver.hold(1.0, 0.0, 1.0)
        driver.sim.loop(1.5)
        assert abs(driver.plant.forward) < 0.05
        assert driver.sim.drivetrain.volts[0] == pytest.approx(from_rest, abs=0.3)


def test_a_robot_near_its_tipping_angle_may_not_brake_hard_enough_to_stay_there():
    limits = TippingLimits(replace(LIVELY, cog_ahead=0.0, cog_height=0.6), None)
    tipping = math.atan(LIVELY.wheelbase / 2 / 0.6)
    for margin in np.radians([0.5, 2, 5]):
        lean = tipping - margin
        assert 0 < limits.on_slope(lean, lean)[1] < 9.81 * math.tan(margin)


def test_wheels_that_run_ahead_in_a_wheelie_do_not_pass_for_a_slope():
    tall = replace(LIVELY, cog_height=0.45, gyro_tilt=(0, 0))
    with driving(tall, Robot(replace(tall, ka=tall.ka / 2), Condition(), Timing(), {})) as driver:
        for loop in range(20):
            driver.sim.chassis.gyro.cart_tilt = complex(0.015 * loop)
            driver.hold(1.0, 0.0, 0.02)
        assert (driver.sim.drivetrain.odometry.tilt.pitch or 0.0) <= 0.0


def test_a_pivot_about_a_standing_wheel_does_not_wind_up():
    tall, sideways = replace(LIVELY, cog_height=0.8), []
    with driving(tall, Robot(tall, Condition(), Timing(), {})) as driver:
        drivetrain, plant = driver.sim.drivetrain, driver.plant
        drivetrain.run(lambda: drivetrain.tank_drive(0.0, 1.0)).schedule()
        driver.hold(0.0, 0.0, 4.0, lambda: sideways.append(plant.forward * plant.turn_rate))
    assert 0.5 < max(sideways) < 0.8 * tall.body.tipping_accelerations()[2]
