"""The wiring check, against a plant that is miswired in each way."""

import math
from dataclasses import replace

import pytest

from control.diagnostics.wiring_faults import Response, find_faults
from tests.reference import REFERENCE
from tests.tuning.support import TIRED
from treadline.scenarios.commissioning import FLAGS, fixed
from treadline.scenarios.robots import random_robot
from treadline.sim.conditions import NO_SLIP
from treadline.sim.fast import FastSim
from treadline.sim.testmode import hold, holding

MOTORS = [motor.name for motor in REFERENCE.motors]


def faults_with(miswire=lambda sim: None, truth=REFERENCE, settings=REFERENCE, fastest=0.8):
    """Whatever is wrong, the check must finish, stay slow and near, and leave the motors off."""
    with FastSim(settings, None, NO_SLIP["nominal"], truth=truth) as sim:
        miswire(sim)
        plant = sim.plant
        for check in holding(sim, "wiring_check", 20.0):
            assert math.hypot(plant.x, plant.y) < 0.3, check.getName()
            assert max(abs(plant.left_velocity), abs(plant.right_velocity)) < fastest
        assert check.finished
        sim.run_for(0.1)
        assert (plant.left_volts, plant.right_volts) == (0.0, 0.0)
        assert set(check.faults) <= set(sim.container.alerts.active.values())
        return check.faults


@pytest.mark.parametrize("truth", [REFERENCE, TIRED, replace(TIRED, ks=2.2, ka=1.2)])
def test_a_sound_robot_passes_before_it_is_tuned(truth):
    assert faults_with(truth=truth) == []


@pytest.mark.parametrize("flag", [*FLAGS, "gyro_upside_down"])
def test_it_names_the_one_wrong_line(flag):
    right = not getattr(REFERENCE, flag)
    (fault,) = faults_with(truth=replace(REFERENCE, **{flag: right}))
    assert f"set {flag.upper()} = {right}" in fault


@pytest.mark.parametrize("motor", [0, 3])
def test_its_advice_fixes_a_motor_with_crossed_wires(motor):
    def cross(sim):
        sim.chassis.motor_signs[motor] *= -1

    settings = fixed(REFERENCE, faults_with(cross))
    assert settings != REFERENCE
    assert faults_with(cross, settings=settings) == []
    with FastSim(settings, truth=REFERENCE) as sim:
        cross(sim)
        hold(sim, "characterize", 4.0)
        assert sim.plant.x > 0.5


@pytest.mark.parametrize("motor", MOTORS)
def test_a_missing_talon(motor):
    (fault,) = faults_with(lambda sim: sim.drive.unplugged.add(motor))
    assert f"{motor.upper().replace(' ', '_')}_ID = {MOTORS.index(motor) + 1}" in fault


@pytest.mark.parametrize(
    ("miswire", "said"),
    [
        (lambda sim: sim.chassis.scale_encoder(0, 0.0), "left encoder is dead"),
        (lambda sim: sim.chassis.scale_encoder(1, 0.0), "right encoder is dead"),
        (lambda sim: sim.chassis.scale_encoder(1, -1.0), "RIGHT_ENCODER_REVERSED = True"),
        (lambda sim: setattr(sim.chassis, "encoders_swapped", True), "other side"),
        (lambda sim: setattr(sim.chassis, "gyro_connected", False), "gyro is absent"),
        (lambda sim: setattr(sim.chassis.gyro, "stuck", True), "gyro saw no turn"),
    ],
)
def test_a_faulty_sensor(miswire, said):
    (fault,) = faults_with(miswire)
    assert said in fault


def test_with_no_sensor_at_all_it_still_only_pulses():
    def unplug(sim):
        sim.chassis.gyro_connected = False
        for side in 0, 1:
            sim.chassis.scale_encoder(side, 0.0)

    assert len(faults_with(unplug, fastest=1.2)) == 3  # only their time limit ends the pulses


@pytest.mark.parametrize("ticks", [1440, 16384])
def test_a_wrong_tick_count(ticks):
    (fault,) = faults_with(truth=replace(REFERENCE, ticks_per_wheel_turn=ticks))
    assert "TICKS_PER_WHEEL_TURN" in fault


def test_followers_on_the_wrong_side_or_without_a_motor():
    left, right = Response(0.06, 0.01, -0.07), Response(0.01, 0.06, 0.07)
    crossed = find_faults(dict(zip(MOTORS, (left, right, right, left), strict=True)), True, TIRED)
    assert "LEFT_FOLLOWER_ID" in crossed[0]
    assert "RIGHT_FOLLOWER_ID" in crossed[1]
    still = Response(0.0, 0.0, 0.0)
    (fault,) = find_faults(dict(zip(MOTORS, (left, left, right, still), strict=True)), True, TIRED)
    assert "right follower motor moved nothing" in fault


@pytest.mark.parametrize("seed", range(2))
def test_on_tyres_it_passes_a_sound_robot_and_names_a_reversed_encoder(seed):
    robot = random_robot(REFERENCE, seed)
    for reversed_ in False, True:
        truth = replace(robot.truth, left_encoder_reversed=reversed_)
        with FastSim(REFERENCE, None, robot.condition, truth=truth, timing=robot.timing) as sim:
            faults = hold(sim, "wiring_check").faults
            assert math.hypot(sim.plant.x, sim.plant.y) < 0.5
        assert len(faults) == reversed_
        assert fixed(REFERENCE, faults).left_encoder_reversed == reversed_
