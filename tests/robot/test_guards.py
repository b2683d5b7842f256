"""Every way of driving passes the same guards, and the driver can switch them off."""

import math
from dataclasses import replace

import numpy as np
import pytest
from ntcore import NetworkTableInstance
from wpilib.drive import DifferentialDrive
from wpimath import applyDeadband
from wpimath.kinematics import ChassisSpeeds

from commands.driver_aids import assists_off
from control.estimation.tilt import Tilt
from control.guards.balance import BalanceGuard
from tests.robot.helpers import FOLLOWERS, LIBRARY, ROBOT, begin, finish
from treadline.logs.reading import read_log
from treadline.scenarios.courses import course_library
from treadline.sim import driver_station
from treadline.sim.conditions import Condition
from treadline.sim.fast import FastSim, run_fast
from treadline.sim.job import Job
from treadline.sim.testmode import hold
from treadline.speed.limits import lifted
from treadline.tuning.gyro_tilt import gyro_tilt_changes

TIRED = Condition(battery_volts=12.0, battery_ohms=0.025)
FULL_AHEAD = {
    "arcade": lambda drive: drive.arcade_drive(1, 0),
    "tank": lambda drive: drive.tank_drive(1, 1),
    "curvature": lambda drive: drive.curvature_drive(1, 0, False),
    "speeds": lambda drive: drive.drive_speeds(ChassisSpeeds(4, 0, 0)),
    "volts": lambda drive: drive.set_volts(12, 12),
}


def run_own(sim, action, seconds, mode="teleop"):
    drive, speeds = sim.drivetrain, []
    sim.set_mode(mode)
    sim.loop()
    drive.runEnd(lambda: action(drive), drive.stop).schedule()
    for _ in range(round(seconds * 50)):
        sim.loop()
        speeds.append(sim.plant.forward)
    return np.array(speeds)


@pytest.mark.parametrize("call", FULL_AHEAD)
def test_all_but_set_volts_keep_a_tall_robot_up_and_powered(call):
    with FastSim(replace(ROBOT, cog_height=0.8), LIBRARY, TIRED) as sim:
        speeds = run_own(sim, FULL_AHEAD[call], 1.5)
        is_gentle = (speeds[5:] - speeds[:-5]).max() / 0.1 < 0.33 / 0.8 * 9.81
        assert (is_gentle and "brownout" not in sim.drivetrain.alerts.raised) == (call != "volts")
        assert call == "volts" or speeds[-1] > 2.5


@pytest.mark.parametrize(("first", "second"), [(0.5, 0.3), (-0.7, 0.4), (0.01, -0.6), (3, -1)])
def test_the_mixers_are_wpilibs(simulate, first, second):
    drive = simulate().drivetrain
    drive.assists.hold_off(True)
    sticks = [applyDeadband(one, 0.02) for one in (first, second)]
    for ours, theirs, more, option in (
        (drive.arcade_drive, DifferentialDrive.arcadeDriveIK, (), True),
        (drive.arcade_drive, DifferentialDrive.arcadeDriveIK, (False,), False),
        (drive.tank_drive, DifferentialDrive.tankDriveIK, (), True),
        (drive.curvature_drive, DifferentialDrive.curvatureDriveIK, (True,), True),
    ):
        ours(first, second, *more)
        wheels = theirs(*sticks, option)
        assert drive.volts == pytest.approx((12 * wheels.left, 12 * wheels.right))
    drive.arcade_drive(math.nan, 0)
    assert drive.volts == (0, 0)


@pytest.mark.parametrize(("speed", "rate"), [(1.5, 0.0), (-1.0, 1.0), (0.0, -2.0), (2.0, 0.8)])
def test_drive_speeds_holds_them_on_a_worn_robot(simulate, speed, rate):
    sim = simulate("worn")
    run_own(sim, lambda drive: drive.drive_speeds(ChassisSpeeds(speed, 0, rate)), 3)
    assert (sim.plant.forward, sim.plant.turn_rate) == pytest.approx((speed, rate), 0.04, 0.05)
    measured = sim.drivetrain.speeds
    assert (measured.vx, measured.omega) == pytest.approx((speed, rate), 0.03, 0.05)


@pytest.mark.parametrize(("mode", "pushes"), [("teleop", True), ("autonomous", False)])
def test_only_a_driver_may_push(simulate, mode, pushes):
    sim = simulate()
    sim.plant.held = True
    run_own(sim, FULL_AHEAD["arcade"], 1.0, mode)
    assert (sim.drivetrain.volts[0] > 5) == pushes
    shown = NetworkTableInstance.getDefault().getEntry("/Treadline/Guard").getString("")
    assert shown == ("battery" if pushes else "contact")


@pytest.mark.parametrize("by", ["chooser", "button"])
def test_with_the_assists_off_the_mixer_drives_the_motors_at_once(simulate, pad, by):
    sim = simulate(cog_height=0.8)
    sim.container.kit.driver.button("a").whileTrue(assists_off(sim.drivetrain))
    pad.setLeftY(-1)
    for off in False, True, False:
        pad.setAButton(off and by == "button")
        driver_station.choose("Assists", "off" if off and by == "chooser" else "on")
        pad.setLeftY(1 if not off and sim.drivetrain.volts[0] > 0 else -1)
        sim.set_mode("teleop")
        sim.run_for(0.06)
        assert (abs(sim.drivetrain.volts[0]) == 12) == off
        assert ("assists" in sim.drivetrain.alerts.active) == off


@pytest.mark.parametrize("follower", FOLLOWERS)
def test_raised_limits_do_not_brown_out_and_the_time_is_put_down_to_the_guard(follower):
    bold = lifted(replace(ROBOT, cog_height=0.15, tolerance=0.3))
    run = run_fast(Job(bold, course_library(bold), "lane change", follower, TIRED))
    assert (run.failure, run.alerts) == (None, {})
    assert run.columns["brownout_cut"].max() > 1
    assert "the battery guard" in [cause for *_, cause in run.breakdown]


def test_a_robot_that_stays_past_its_tipping_angle_is_not_driven_away(simulate):
    sim = simulate(cog_ahead=0.11, cog_height=0.5, gyro_tilt=(0, 0))
    sim.set_mode("teleop")
    sim.plant.pitch, volts = 0.2, []
    sim.loop()
    sim.drivetrain.odometry.tilt.update_pitch_axis(1.0)
    sim.plant.pitch = 0.6
    for _ in range(150):
        sim.loop()
        volts.append(sim.drivetrain.volts[0])
    assert max(volts[:10]) > 1.0 and not any(volts[-20:])


@pytest.mark.parametrize("disabled_first", [True, False])
def test_counts_past_24_bits_are_zeroed_or_not_streamed(simulate, disabled_first):
    sim = simulate()
    begin(sim, "lane change", "talon") if not disabled_first else sim.set_mode("disabled")
    for side in 0, 1:
        sim.chassis.shift_encoder(side, 9_000_000)
    sim.run_for(0.5)
    assert (sim.drivetrain.snapshot.left_position < 10) == disabled_first
    begin(sim, "lane change", "talon")
    sim.run_for(1.0)
    assert sim.drive.leaders[0].command[0] == disabled_first
    finish(sim)
    assert sim.plant.pose.distance_to(7, 4) < 0.06


def test_test_mode_measures_the_gyros_tilt_for_tune(tmp_path):
    truth = replace(ROBOT, gyro_tilt=(25.0, -3.0))
    with FastSim(ROBOT, truth=truth, log=tmp_path / "a.wpilog") as sim:
        assert hold(sim, "characterize").faults == []
    log = read_log(tmp_path / "a.wpilog")
    assert gyro_tilt_changes(log, ROBOT) == {"GYRO_TILT": (25.0, -3.0)}
    assert gyro_tilt_changes(log, truth) == {}


def test_a_wheel_that_creeps_the_other_way_does_not_keep_a_tall_robot_from_turning():
    tall = replace(ROBOT, cog_ahead=0.1, cog_height=0.35, ks_turn=2.4)
    guard = BalanceGuard(tall, Tilt(None))
    guard._wheels.speeds = 0.02, 0.0
    assert guard.limit((-12.0, 12.0))[1] > tall.ks_turn + 1
