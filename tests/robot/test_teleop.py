import math

import pytest
from wpilib.simulation import DriverStationSim
from wpimath.geometry import Pose2d

from control.driver.mixers import mixers_by_name
from control.geometry import wrap
from tests.reference import REFERENCE
from tests.robot.helpers import begin, motors, reference_with
from treadline.scenarios.sticks import slam_sticks
from treadline.sim import driver_station


def push(sim, pad, throttle=0.0, turn=0.0):
    pad.setLeftY(-throttle)
    pad.setRightX(turn)
    sim.set_mode("teleop")


def test_forward_is_forward_and_right_is_clockwise(simulate, pad):
    sim = simulate()
    push(sim, pad, 0.6, 0.3)
    sim.run_for(1)
    assert sim.plant.x > 0.5
    assert sim.plant.heading < -0.3
    assert sim.drivetrain.state.pose == pytest.approx(sim.plant.pose, abs=0.03)


def test_the_dashboard_picks_the_mixer_and_the_curve(simulate, pad):
    sim = simulate(dead_zone=0.0)
    driver_station.choose("Mixer", "tank")
    driver_station.choose("Curve", "two-speed")
    pad.setRightY(0.5)
    push(sim, pad, 0.75)
    sim.run_for(1)
    assert sim.drivetrain.volts == pytest.approx((0.625 * 12, -0.25 * 12))


@pytest.mark.parametrize("mixer", mixers_by_name(0.1, 0.6))
def test_the_limit_holds_at_the_wheels(mixer):
    worst = slam_sticks(reference_with(speed_up_rate=1.0, slow_down_rate=4.0), mixer, 8)
    assert worst.speeding_up == pytest.approx(1.0, abs=1e-3)
    assert 1.5 < worst.slowing <= 4.001


def test_changing_the_mixer_on_the_move_makes_no_jump(simulate_reference, pad):
    sim = simulate_reference()
    push(sim, pad, 0.9, 0.9)
    sim.run_for(1.5)
    before = sim.drivetrain.volts
    driver_station.choose("Mixer", "tank")
    sim.set_mode("teleop")
    sim.loop()
    assert sim.drivetrain.volts == pytest.approx(before, abs=0.75)


def test_a_disable_buys_no_jump(simulate_reference, pad):
    sim = simulate_reference()
    push(sim, pad, 1.0)
    sim.run_for(1.5)
    sim.set_mode("disabled")
    sim.run_for(1)
    assert motors(sim) == (0, 0)
    sim.set_mode("teleop")
    sim.run_for(0.04)
    assert 0 < sim.drivetrain.volts[0] < 0.8


def test_it_takes_over_from_autonomous_at_the_robots_speed(simulate, pad):
    sim = simulate()
    begin(sim, "hook")
    sim.run_for(1.6)
    push(sim, pad, 0.8)
    sim.run_for(0.1)
    assert min(sim.drivetrain.volts) > 8


def test_sticks_do_nothing_in_autonomous(simulate, pad):
    sim = simulate()
    pad.setLeftY(-1)
    begin(sim, "do nothing")
    sim.run_for(1)
    assert sim.plant.pose == (0, 0, 0)


def test_an_unplugged_controller_stops_the_robot_and_plugging_it_in_mends_that(simulate, pad):
    sim = simulate()
    push(sim, pad, 1.0)
    sim.run_for(1)
    pad.setAxisCount(0), pad.setButtonCount(0), pad.setPOVCount(0)
    DriverStationSim.notifyNewData()
    sim.run_for(0.6)
    assert motors(sim) == (0, 0)
    assert "USB slot 0" in sim.container.alerts.active["controller"]
    pad.setAxisCount(6), pad.setButtonCount(10)
    push(sim, pad, 1.0)
    sim.run_for(1)
    assert min(motors(sim)) > 10
    assert not sim.container.alerts.active


@pytest.mark.parametrize(("brake", "least", "most"), [(False, 14, 16), (True, 0, 4)])
def test_the_active_brake_turns_back_after_a_knock(simulate, pad, brake, least, most):
    sim = simulate(active_brake=brake)
    push(sim, pad)
    sim.run_for(0.3)
    sim.plant.knock(math.radians(15))
    sim.run_for(2)
    assert least <= abs(math.degrees(sim.plant.heading)) <= most


def test_the_active_brake_holds_position_and_heading_but_never_pulls_back(simulate, pad):
    sim = simulate("worn", active_brake=True)
    push(sim, pad, 0.7)
    sim.run_for(3)
    assert abs(sim.plant.heading) < 0.05  # the worn robot would curve by half a radian
    push(sim, pad)
    farthest = 0.0
    for _ in range(100):
        sim.loop()
        farthest = max(farthest, sim.plant.x)
    assert sim.plant.x > farthest - 0.01
    sim.plant.left_velocity = sim.plant.right_velocity = 1.2  # a shove
    sim.run_for(2)
    assert sim.plant.x == pytest.approx(farthest, abs=0.04)


@pytest.mark.parametrize(("red", "throttle"), [(False, 0.0), (False, 0.25), (True, 0.0)])
def test_the_bumper_aims_while_the_driver_keeps_the_throttle(simulate, pad, red, throttle):
    sim = simulate("worn", aim_point=(1.0, 6.0))
    sim.drivetrain.reset_pose(Pose2d())
    sim.set_mode("teleop", red)
    sim.loop()
    pad.setLeftY(-throttle)
    pad.setRightX(1.0)
    pad.setRightBumperButton(True)
    sim.set_mode("teleop", red)
    sim.run_for(3)
    x, y = (REFERENCE.field_length - 1, REFERENCE.field_width - 6) if red else (1, 6)
    assert abs(wrap(sim.plant.pose.bearing_to(x, y) - sim.plant.heading)) < math.radians(2)
    assert (sim.plant.left_velocity > 0.2) == (throttle > 0)


def test_the_active_brake_lets_go_of_a_miswired_robot(simulate_reference, pad):
    sim = simulate_reference(active_brake=True, truth=reference_with(right_inverted=False))
    push(sim, pad)
    sim.run_for(0.3)
    sim.plant.knock(math.radians(6))
    sim.run_for(6)
    assert sim.plant.pose.distance_to(0, 0) < 0.5
    assert sim.plant.left_velocity == sim.plant.right_velocity == 0


def test_a_pose_reset_does_not_turn_the_robot_under_the_active_brake(simulate, pad):
    sim = simulate(active_brake=True)
    push(sim, pad)
    sim.run_for(0.3)
    sim.drivetrain.reset_pose(Pose2d(1, 1, 1.0))
    sim.run_for(1)
    assert sim.plant.heading == 0


def test_a_late_loop_buys_no_jump(simulate_reference, pad):
    sim = simulate_reference()
    push(sim, pad, 1.0)
    sim.run_for(0.1)
    before = sim.drivetrain.volts[0]
    sim.loop(stall=0.15)
    assert 0 < sim.drivetrain.volts[0] - before < REFERENCE.speed_up_rate * 12 * 0.07


@pytest.mark.parametrize(("asked", "given"), [((math.nan, 3), (0, 0)), ((50, -50), (12, -12))])
def test_a_teams_own_volts_are_made_safe(simulate, asked, given):
    drivetrain = simulate().drivetrain
    drivetrain.set_volts(*asked)
    assert drivetrain.volts == given


def test_after_a_hung_loop_it_starts_again_from_the_robots_speed(simulate_reference, pad):
    sim = simulate_reference()
    push(sim, pad, 1.0)
    sim.run_for(1.5)
    sim.loop(stall=1.5)
    assert max(sim.drivetrain.volts) < 1.5
