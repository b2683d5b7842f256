import math

import numpy as np
import pytest
from wpilib.simulation import stepTimingAsync
from wpimath.geometry import Pose2d

from paths.path import through
from paths.planner import plan
from paths.store import Library
from tests.reference import REFERENCE
from tests.robot.helpers import (
    FOLLOWERS,
    LIBRARY,
    begin,
    drive,
    drive_reference,
    finish,
    motors,
    reference_with,
)
from treadline.scenarios.courses import course_library
from treadline.sim.conditions import Timing

pytestmark = pytest.mark.parametrize("follower", FOLLOWERS)


@pytest.mark.parametrize(
    ("condition", "name"), [("nominal", "reversed"), ("worn", "full loop"), ("flat", "reversed")]
)
def test_it_stays_on_the_path(follower, condition, name):
    run = drive_reference(name, follower, condition)
    assert (run.failure, run.alerts) == (None, {})
    assert run.end_error < 0.015
    assert run.worst_off_path < 0.025
    assert run.heading_error < 1
    assert condition == "flat" or run.duration < 1.1 * run.planned_duration


def test_a_flat_battery_arrives_later_on_the_same_line(follower):
    run = drive_reference("hook", follower, "flat")
    assert run.duration > 1.05 * run.planned_duration
    assert run.worst_off_path < 0.025


def test_wheels_alone_are_exact_until_the_robot_scrubs(follower):
    alone = reference_with(pose_feedback=False)
    assert drive_reference("hook", follower, "nominal", alone).end_error < 0.02
    assert drive_reference("hook", follower, "worn", alone).end_error > 0.2


def test_a_reversed_path_has_the_error_of_its_forward_twin(follower):
    poses = [(0, 0, 0), (3, 1.5, 40), (6, 2, 0)]
    backward = through([(x, y, degrees + 180) for x, y, degrees in poses], reversed=True)
    library = Library({"on": plan(through(poses), REFERENCE), "back": plan(backward, REFERENCE)})

    def means(name):
        runs = [drive_reference(name, follower, library=library, seed=seed) for seed in range(6)]
        return np.mean([(r.end_error, r.worst_off_path, r.duration / 100) for r in runs], axis=0)

    assert means("back") == pytest.approx(means("on"), abs=0.003)


def test_a_quite_different_robot(follower):
    other = reference_with(
        left_inverted=True,
        right_inverted=False,
        right_encoder_reversed=True,
        left_follower_opposed=True,
        gyro_upside_down=True,
        ticks_per_wheel_turn=1440,
        wheel_diameter=0.1016,
        track_width=0.5,
        scrub=1.3,
        ks=0.6,
        kv=2.0,
        ka=0.25,
        kv_turn=2.6,
        ka_turn=0.15,
        kv_difference=0.1,
        max_velocity=4.0,
    )
    run = drive_reference("weave", follower, "worn", other, course_library(other))
    assert (run.failure, run.alerts) == (None, {})
    assert run.worst_off_path < 0.03


def test_a_profile_longer_than_the_talons_buffers(follower):
    slow = reference_with(max_velocity=0.7)
    run = drive("reversed", follower, "worn", slow, course_library(slow))
    assert run.duration > 8
    assert run.worst_off_path < 0.025


def test_a_run_does_not_depend_on_how_long_the_robot_has_been_on(follower):
    first = drive("weave", follower, "flat").columns["true_x"]
    for seconds in 0.137, 29.57:
        stepTimingAsync(seconds)
        assert drive("weave", follower, "flat").columns["true_x"] == pytest.approx(first, abs=1e-4)


@pytest.mark.parametrize("how", ["cancel", "disable"])
def test_once_stopped_it_stays_stopped(simulate, follower, how):
    sim = simulate()
    begin(sim, "hook", follower)
    sim.run_for(1)
    if how == "cancel":
        sim.container.routine.cancel()
    else:
        sim.set_mode("disabled")
    for mode in "disabled", "teleop":
        sim.run_for(0.02)
        for _ in range(50):
            sim.loop()
            assert motors(sim) == (0, 0)
        sim.set_mode(mode)
    assert not any(talon.buffer or talon.queued for talon in sim.drive.leaders)


def test_after_a_cancel_no_old_point_runs(simulate, follower):
    sim = simulate()
    begin(sim, "hook", follower)
    sim.run_for(2)
    sim.set_mode("disabled")
    sim.run_for(1)
    begin(sim, "reversed", follower)
    for _ in range(50):
        sim.loop()
        assert max(motors(sim)) <= 0.01
    finish(sim)
    assert sim.plant.pose.distance_to(2, 2) < 0.015


def test_the_follower_chooser_decides_who_runs_the_points(simulate, follower):
    sim = simulate()
    begin(sim, "hook", follower)
    sim.run_for(1)
    for talon in sim.drive.leaders:
        streaming, volts = talon.command
        assert streaming == (len(talon.buffer) > 5) == (follower == "talon")
        assert (abs(volts) < 2) == streaming  # only a trim; the points carry the rest


def test_it_rides_through_a_60_ms_stall(follower):
    run = drive("full loop", follower, "worn", stalls=((1.0, 0.06), (2.5, 0.06), (2.6, 0.06)))
    assert np.diff(run.columns["time"]).max() > 0.075
    assert (run.failure, run.alerts) == (None, {})
    assert run.worst_off_path < 0.025


def test_it_keeps_to_its_path_when_every_loop_takes_40_ms(follower):
    run = drive_reference("lane change", follower, "worn", timing=Timing(loop_period=0.04))
    assert (run.failure, run.alerts) == (None, {})
    assert max(run.end_error, run.worst_off_path) < 0.03


def test_resetting_the_pose_with_late_encoders_makes_no_jump(simulate, follower):
    sim = simulate(timing=Timing(encoder_lag=0.02))
    begin(sim, "lane change", follower)
    finish(sim)
    sim.run_for(0.5)
    sim.drivetrain.reset_pose(Pose2d(1, 2, math.pi / 2))
    sim.run_for(0.2)
    assert sim.drivetrain.state.pose == pytest.approx((1, 2, math.pi / 2), abs=0.002)


def test_vision_brings_it_back_after_a_slide_that_no_other_sensor_sees(simulate, follower):
    sim = simulate()
    begin(sim, "hook", follower)
    sim.run_for(0.5)
    sim.plant.knock(leftward=0.2)
    while sim.container.routine.isScheduled():
        seen, when = sim.plant.pose.to_wpilib(), sim.time
        sim.run_for(0.1)
        assert sim.drivetrain.add_vision_pose(seen, when, metres=0.05)
    assert sim.plant.pose.distance_to(6, 4) < 0.03


@pytest.mark.parametrize("sure", [True, False])
def test_a_path_that_ends_far_aside_has_missed_unless_it_can_plan_a_way(simulate, follower, sure):
    sim = simulate()
    begin(sim, "lane change", follower)
    sim.run_for(LIBRARY.profiles["lane change"].duration - 0.15)
    pose = sim.drivetrain.pose
    sim.drivetrain.reset_pose(Pose2d(pose.x, pose.y + 0.7, pose.rotation()))  # too far to try again
    if not sure:
        sim.drivetrain.odometry.estimator.reset(sim.drivetrain.state.pose, 0.3, None)
    finish(sim)
    if sure:
        assert sim.container.routine.failure is None
        assert sim.drivetrain.state.pose.distance_to(7, 4) < 0.02
    else:
        assert "missed its goal" in sim.container.routine.failure
