"""Other teams' motors, encoders and gyros."""

from dataclasses import replace

import pytest

from commands import moves
from tests.robot.helpers import TYRE_LIBRARY, WEIGHED, on_tyres
from treadline.scenarios.commissioning import TunedRobot, taped
from treadline.scenarios.robots import random_robot, true_model
from treadline.sim.conditions import NO_SLIP
from treadline.sim.fast import FastSim
from treadline.sim.testmode import hold

ONE = {"left_follower_id": None, "right_follower_id": None}
THREE = {"left_follower_id": (2, 7), "right_follower_id": (4, 8), "follower_type": "victor"}
SENSORS = [("roborio", "adxrs450"), ("talon", None), (None, "navx"), (None, None)]


@pytest.mark.parametrize(("encoders", "gyro"), SENSORS)
def test_every_set_of_sensors_drives_a_path_and_a_move_with_no_alert(encoders, gyro):
    def steps(kit):
        return [kit.follow("lane change"), moves.drive_to_pose(kit.drivetrain, 8.5, 4.5, 30)]

    run = on_tyres(steps, settings=replace(WEIGHED, encoders=encoders, gyro=gyro), start=None)
    assert (run.failure, run.alerts) == (None, {})
    assert run.end_error < (0.06 if encoders and gyro else 0.4 if encoders or gyro else 1.2)


@pytest.mark.parametrize("encoders", ["roborio", None])
def test_talon_explains_that_it_needs_the_encoders_on_the_talons(encoders):
    run = on_tyres("reversed", "talon", replace(WEIGHED, encoders=encoders))
    assert run.failure is None
    assert "encoders on the Talons" in run.alerts["follower"]
    gentle = run.duration > 1.5 * TYRE_LIBRARY.profiles["reversed"].duration
    assert gentle == (encoders is None)


def test_with_no_encoders_an_upside_down_gyro_is_no_runaway():
    blind = replace(WEIGHED, encoders=None)
    run = on_tyres("hook", settings=blind, truth=replace(blind, gyro_upside_down=True))
    assert "GYRO_UPSIDE_DOWN" in run.alerts["gyro disagrees"]
    assert abs(run.columns["true_heading"]).max() < 2


def wiring_faults(settings, **truly):
    with FastSim(settings, None, NO_SLIP["nominal"], truth=replace(settings, **truly)) as sim:
        check = hold(sim, "wiring_check")
        assert check.finished
        assert sim.plant.pose.distance_to(0, 0) < 0.6
        return " ".join(check.faults)


@pytest.mark.parametrize(
    ("motors", "encoders", "gyro"),
    [
        (ONE, "roborio", "pigeon"),
        (THREE, "roborio", None),
        (THREE, None, "pigeon"),
        (ONE, None, None),
    ],
)
def test_the_wiring_check_finds_what_its_sensors_can(motors, encoders, gyro):
    settings = replace(WEIGHED, encoders=encoders, gyro=gyro, **motors)
    assert wiring_faults(settings) == ""
    if encoders:
        assert "RIGHT_ENCODER_REVERSED = True" in wiring_faults(
            settings, right_encoder_reversed=True
        )
    if gyro:
        assert "LEFT_INVERTED = True" in wiring_faults(settings, left_inverted=True)
    if motors is THREE and (encoders or gyro):
        said = wiring_faults(settings, left_follower_opposed=(False, True))
        assert "LEFT_FOLLOWER_OPPOSED = (False, True)" in said


def test_the_tape_test_finds_ks_and_kv():
    robot = random_robot(WEIGHED, 2)
    found, true = taped(WEIGHED, TunedRobot(robot, 2, WEIGHED, None)), true_model(robot)
    assert found.kv == pytest.approx(true["kv"], rel=0.04)
    assert (found.ks, found.ks_turn) == pytest.approx((true["ks"], true["ks_turn"]), abs=0.15)
