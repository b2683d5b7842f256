"""Teleop with the shipped feel: the assists, the aim and the battery guard."""

import math
from dataclasses import replace

import pytest
from commands2 import cmd
from wpimath.geometry import Pose2d

from commands import bindings
from tests.robot.helpers import LIVELY
from treadline.scenarios.feel import driving, feel
from treadline.scenarios.robots import Robot
from treadline.sim.conditions import CONDITIONS, Condition, Timing

LOW = replace(LIVELY, cog_height=0.16)
NOMINAL, WORN = (Robot(LOW, CONDITIONS[name], Timing(), {}) for name in ("nominal", "worn"))


def test_a_low_robot_keeps_up_with_arcade_and_does_what_it_cannot():
    ours, arcade = feel(LOW, WORN), feel(LOW, WORN, arcade=True)
    assert ours.first_second > 0.85 * arcade.first_second
    assert ours.stopping < 1.15 * arcade.stopping
    assert ours.spin < 1.25 * arcade.spin
    assert ours.turn_travel < 1.25 * arcade.turn_travel
    assert abs(ours.overrun) < 12 < 25 < arcade.overrun
    assert ours.tap > arcade.tap / 2
    assert ours.drift < 1 < 5 < arcade.drift
    assert ours.nudge > 0.03 > arcade.nudge
    assert arcade.browned_out and not ours.browned_out


def test_a_small_stick_moves_a_worn_robot_nearly_as_far():
    def nudge(robot, **changes):
        with driving(replace(LOW, **changes), robot) as driver:
            driver.hold(0.2, 0.0, 1.0)
            return driver.travel

    assert nudge(WORN) > 0.8 * nudge(NOMINAL) > 0.1
    assert nudge(WORN, drive_assist=False) < 0.75 * nudge(NOMINAL, drive_assist=False)


def test_without_turn_overrun_it_never_comes_back():
    with driving(replace(LOW, turn_overrun=None), NOMINAL) as driver:
        driver.quarter_turn(0.0)
        driver.hold(0.0, 0.0, 1.5)
        assert driver.plant.heading < driver.rightmost + math.radians(2)


def test_turning_has_its_own_rate_and_is_let_go_at_once():
    with driving(replace(LOW, turn_up_rate=1.0, drive_assist=False), NOMINAL) as driver:
        driver.hold(0.0, 1.0, 0.4)
        assert driver.sim.drivetrain.volts == pytest.approx((4.8, -4.8), abs=0.1)
        driver.hold(0.0, 0.0, 0.02)
        assert driver.sim.drivetrain.volts == (0, 0)
        driver.hold(0.4, 0.0, 0.02)
        assert min(driver.sim.drivetrain.volts) > 4


FAULTS = {
    "dead encoder": lambda chassis: chassis.scale_encoder(0, 0.0),
    "reversed encoder": lambda chassis: chassis.scale_encoder(1, -1.0),
    "frozen gyro": lambda chassis: setattr(chassis.gyro, "stuck", True),
    "lost gyro": lambda chassis: setattr(chassis, "gyro_connected", False),
}
HARDWARE = {
    "no encoders": {"encoders": None},
    "no gyro": {"gyro": None},
    "neither": {"encoders": None, "gyro": None},
    "backward gyro": {"gyro_upside_down": True},
}


@pytest.mark.parametrize("case", [*FAULTS, *HARDWARE])
def test_it_still_drives_turns_and_stops(case):
    with driving(replace(LIVELY, **HARDWARE.get(case, {})), NOMINAL) as driver:
        plant = driver.plant
        FAULTS.get(case, id)(driver.sim.chassis)
        driver.hold(0.1, 0.0, 1.0)
        assert 0.02 < plant.x < 0.5
        driver.hold(0.8, 0.0, 1.5)
        assert plant.x > 2.5 and abs(plant.heading) < 0.5
        assert driver.stop() < 1.0
        assert driver.quarter_turn(0.0)[0] < 0.6
        released = plant.heading
        driver.hold(0.0, 0.0, 2.0)
        assert abs(plant.heading - released) < math.radians(70)
        assert driver.sim.drivetrain.volts == (0, 0)


def test_a_flat_battery_still_drives():
    flat = replace(NOMINAL, condition=Condition(battery_volts=10.5, battery_ohms=0.032))
    with driving(LOW, flat) as driver:
        driver.hold(1.0, 0.0, 2.0)
        assert driver.travel > 3.5


def aim(driver, pad, seconds=1.5, throttle=0.0):
    pad.setRightBumperButton(True)
    driver.hold(throttle, 0.0, seconds)
    return math.degrees(driver.plant.heading)


def test_with_no_known_pose_the_aim_is_an_alert_and_no_turn(pad):
    with driving(LOW, NOMINAL) as driver:
        assert aim(driver, pad) == 0
        assert "cannot aim" in driver.sim.container.alerts.active["aim"]
        driver.sim.drivetrain.reset_pose(Pose2d())
        assert aim(driver, pad) == pytest.approx(41, abs=2)
        assert not driver.sim.container.alerts.active


def test_aiming_in_slow_mode_makes_no_surge(pad):
    with driving(LOW, NOMINAL) as driver:
        driver.sim.drivetrain.reset_pose(Pose2d())
        pad.setLeftBumperButton(True)
        driver.hold(1.0, 0.0, 0.5)
        for _ in range(30):
            heading = aim(driver, pad, 0.02, throttle=1.0)
            assert max(driver.sim.drivetrain.volts) < 4.81
        assert heading > 20


@pytest.mark.parametrize(
    ("changes", "button", "aims"),
    [
        ({}, "a", False),
        ({"built_in_aim": True}, "a", True),
        ({"built_in_aim": True}, "right bumper", False),
        ({"built_in_aim": True, "aim_point": None}, "a", False),
    ],
)
def test_only_an_older_project_aims_with_no_binding(pad, monkeypatch, changes, button, aims):
    monkeypatch.setattr(
        bindings, "bind_buttons", lambda kit: kit.driver.button(button).onTrue(cmd.none())
    )
    with driving(replace(LOW, **changes), NOMINAL) as driver:
        driver.sim.drivetrain.reset_pose(Pose2d())
        assert (aim(driver, pad) > 20) == aims


def test_an_overrun_that_full_throttle_kept_is_not_taken_back_when_that_is_let_go():
    low = replace(LOW, ks_turn=3.5)
    with driving(low, Robot(low, Condition(), Timing(), {})) as driver:
        driver.hold(0.0, 1.0, 0.7)
        driver.hold(1.0, 0.0, 0.5)
        heading = driver.plant.heading
        driver.hold(0.0, 0.0, 1.0)
        assert abs(driver.plant.heading - heading) < math.radians(8)
