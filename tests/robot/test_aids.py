"""The aids that steer, and what a team's mechanisms may ask of the drivetrain."""

import math
from dataclasses import replace

import pytest
from wpilib.interfaces import GenericHID
from wpimath.geometry import Pose2d, Rotation2d, Translation2d
from wpimath.kinematics import ChassisSpeeds

from commands.driver_aids import aim_at, snap_to, steer_to
from commands.zones import in_zone, past_line
from control.errors import InputError
from control.geometry import wrap
from tests.robot.helpers import ROBOT
from treadline.scrimmage.match import Match, event
from treadline.scrimmage.robots import entrant_for
from treadline.sim.fast import FastSim


def enabled(sim, red=False):
    sim.plant.place(sim.plant.pose._replace(x=0.0, y=0.0, heading=0.0))
    sim.run_for(0.2)
    sim.drivetrain.reset_pose(Pose2d())
    sim.set_mode("teleop", red)
    sim.loop()
    return sim, sim.drivetrain


def degrees_off(sim, heading):
    return abs(math.degrees(wrap(sim.plant.heading - heading)))


def hold(sim, speeds, seconds):
    sim.drivetrain.run(lambda: sim.drivetrain.drive_speeds(speeds)).schedule()
    sim.run_for(seconds)


@pytest.mark.parametrize("backward", [False, True])
def test_an_aim_is_on_target_only_once_it_truly_is(simulate, pad, backward):
    sim, drive = enabled(simulate())
    aim, began = aim_at(drive, lambda: (0.0, 3.0), backward=backward), sim.time
    aim.schedule()
    while not aim.on_target():
        sim.loop()
        assert sim.time < began + 1.2
    assert degrees_off(sim, math.pi / 2 + math.pi * backward) < 2.5
    aim.cancel()
    sim.run_for(0.1)
    assert not aim.on_target()


@pytest.mark.parametrize("seed", [22, 27, 30])
def test_a_held_aim_does_not_shake_a_robot_with_quick_sensors(pad, seed):
    one = entrant_for(Match(seed, True, [event("other robot", seed=seed)]), ROBOT)
    tuned = replace(one.settings, sensor_lag=0.008)
    with FastSim(tuned, None, one.condition, truth=one.truth, timing=one.timing) as sim:
        aim_at(enabled(sim)[1], lambda: (30.0, 5.0)).schedule()
        sim.run_for(1.5)
        for _ in range(25):
            sim.loop()
            assert abs(sim.plant.turn_rate) < 0.1


@pytest.mark.parametrize("latency", [0.0, 0.15])
def test_an_aim_keeps_up_with_a_crossing_target(simulate, pad, latency):
    sim, drive = enabled(simulate())
    began = sim.time
    aim_at(drive, lambda: (3.0, 2.0 * (sim.time - began - latency)), latency=latency).schedule()
    sim.run_for(1.2)
    assert degrees_off(sim, sim.plant.pose.bearing_to(3.0, 2.0 * (sim.time - began))) < 2.0


@pytest.mark.parametrize("target", [lambda: None, lambda: (math.nan, 1.0), lambda: 1 / 0])
def test_with_nothing_to_aim_at_the_driver_steers(simulate, pad, target):
    sim, drive = enabled(simulate())
    (aim := aim_at(drive, target)).schedule()
    pad.setRightX(0.6)
    pad.notifyNewData()
    sim.run_for(0.6)
    assert sim.plant.heading < -0.5 and not aim.on_target()


@pytest.mark.parametrize("red", [False, True])
def test_a_snap_flips_and_yields_to_the_turn_stick(simulate, pad, red):
    sim, drive = enabled(simulate(), red)
    (snap := snap_to(drive, 90)).schedule()
    sim.run_for(1.2)
    assert snap.on_target() and degrees_off(sim, math.pi / 2 + math.pi * red) < 2.0
    pad.setRightX(0.6)
    pad.notifyNewData()
    sim.run_for(0.1)
    assert not snap.isScheduled()


def test_steering_to_a_piece_takes_it_in_and_then_lets_go(simulate, pad):
    sim, drive = enabled(simulate(piece_camera="limelight"))
    sim.pieces.set_out(0, [(2.8, 1.0)])
    steer_to(drive, sim.container.kit.pieces.nearest).schedule()
    pad.setLeftY(-0.5)
    pad.notifyNewData()
    sim.run_for(3.5)
    assert len(sim.pieces.misses) == 1 and sim.pieces.misses[0] < 0.1
    assert sim.plant.x > 4.0 and degrees_off(sim, 0.35) < 15  # it did not turn back for it


def test_the_triggers_can_be_the_throttle(simulate, pad):
    sim, drive = enabled(simulate(throttle_axis="triggers"))
    for left, right, way in (0.0, 0.6, 1), (0.8, 0.2, -1):
        pad.setLeftTriggerAxis(left)
        pad.setRightTriggerAxis(right)
        pad.notifyNewData()
        sim.run_for(0.8)
        assert way * drive.speeds.vx > 1.0
        assert sim.container.kit.driver.axis("right trigger") == pytest.approx(right)


def test_a_click_can_rumble_and_a_disable_stops_that(simulate, pad):
    sim, _ = enabled(simulate())
    driver = sim.container.kit.driver
    driver.button("right stick").onTrue(driver.rumble(None, 0.5))
    sim.loop()
    pad.setRightStickButton(True)
    pad.notifyNewData()
    sim.run_for(0.1)
    assert pad.getRumble(GenericHID.RumbleType.kLeftRumble) == pytest.approx(0.5, abs=0.01)
    sim.set_mode("disabled")
    assert pad.getRumble(GenericHID.RumbleType.kLeftRumble) == 0


@pytest.mark.parametrize("condition", ["nominal", "worn"])
def test_both_speeds_are_held_and_told_in_both_frames(simulate, pad, condition):
    sim, drive = enabled(simulate(condition))
    hold(sim, ChassisSpeeds(1.5, 0.0, 1.0), 2.0)
    heading, began = sim.plant.heading, sim.time
    sim.run_for(1.0)
    assert (sim.plant.heading - heading) / (sim.time - began) == pytest.approx(1.0, rel=0.02)
    assert math.hypot(*sim.plant.velocity) == pytest.approx(1.5, rel=0.03)
    assert math.dist((drive.field_speeds.vx, drive.field_speeds.vy), sim.plant.velocity) < 0.15


def test_the_pose_at_a_past_time(simulate, pad):
    sim, drive = enabled(simulate())
    reset_at = sim.time - 0.02
    hold(sim, ChassisSpeeds(1.5, 0.0, 0.5), 1.0)
    then, pose = sim.time, sim.true_pose
    assert drive.pose_at(reset_at - 0.1) is None
    sim.run_for(1.9)
    assert drive.pose_at(then).translation().distance(pose.translation()) < 0.02
    step = drive.pose_at(then + 0.01).translation().distance(drive.pose_at(then).translation())
    assert step == pytest.approx(0.015, abs=0.003)
    assert [drive.pose_at(one) for one in (then - 0.2, sim.time + 1.0, math.nan)] == [None] * 3


def test_one_part_of_the_pose_can_be_reset(simulate, pad):
    sim, drive = enabled(simulate())
    drive.reset_translation(Translation2d(3.0, 2.0))
    drive.reset_rotation(Rotation2d(1.0))
    drive.reset_translation(Translation2d(math.nan, 0.0))
    sim.run_for(0.2)
    assert drive.state.pose == pytest.approx((3.0, 2.0, 1.0), abs=0.005)


@pytest.mark.parametrize("red", [False, True])
def test_zones_and_a_teams_poses_flip(simulate, pad, red):
    sim = simulate()
    drive = sim.drivetrain
    zone, line = in_zone(drive, (4.0, 0.0), (-1.0, 3.0)), past_line(drive, 3.0)
    assert not zone()  # the pose is not known
    sim.set_mode("teleop", red)
    expected = (13.541, 6.069) if red else (3.0, 2.0)
    assert drive.for_alliance(Translation2d(3.0, 2.0)) == Translation2d(*expected)
    found = []
    for x in 2.0, 3.5, 4.02, 4.1, 4.02:
        drive.reset_pose(drive.for_alliance(Pose2d(x, 1.0, 0.0)))
        found.append((zone(), line()))
    assert found == [(True, False), (True, True), (True, True), (False, True), (False, True)]
    with pytest.raises(InputError, match="no area"):
        in_zone(drive, (1, 1), (1, 2))
