from dataclasses import replace

import pytest

from control.driver.active_brake import MAX_ERROR, ActiveBrake
from control.driver.aiming import bearing_of
from control.following.feedback import MAX_CORRECTION, MAX_INTEGRAL, PositionLoop
from control.following.gains import PID, derive_gains
from control.following.governor import HEADROOM, Governor, desaturate
from control.geometry import Pose
from control.state import DriveState
from tests.reference import REFERENCE


def standing(at=0.0):
    return DriveState(0.0, 0.02, Pose(at, 0, 0), at, at, 0.0, 0.0, 0.66, 12.0, 0.0)


def test_a_large_error_is_never_met_at_full_power_however_long_it_lasts():
    loop = PositionLoop(PID(100, 300, 0))
    volts = [loop.step(1.0, 0.0, 0.02, False) for _ in range(500)]
    assert volts[0] == pytest.approx(MAX_CORRECTION, abs=0.1)
    assert volts[-1] == MAX_CORRECTION + MAX_INTEGRAL


def test_the_governor_slows_before_the_robot_falls_behind_if_the_volts_run_short():
    governor = Governor()
    volts = governor.govern((10.0, 11.0), (1.0, 1.0), available=10.0, behind=0.0, wheel_speed=2.0)
    assert governor.change < 0
    assert max(volts) == pytest.approx(10.0 - HEADROOM)


def test_steering_comes_before_speed():
    assert desaturate(forward=11.0, turn=2.0, available=10.0) == (6.0, 10.0)


def test_the_talons_own_loop_is_no_stiffer_than_the_motors_can_damp():
    heavy = replace(REFERENCE, kv=1.5, ka=1.5)
    assert derive_gains(heavy).talon_kp <= 1.5**2 / 1.5


def test_a_long_push_drags_the_brakes_anchor_along():
    brake = ActiveBrake(REFERENCE)
    for place in 0.0, 1.0:
        brake.hold(standing(place), True)
    assert brake.hold(standing(1.0 - MAX_ERROR), True) == pytest.approx(0, abs=1e-6)


def test_it_does_not_aim_at_a_point_under_the_robot():
    assert bearing_of((0.0, 0.1), (0.0, 0.0), standing(), False).error == 0
    assert bearing_of((0.0, 1.0), (0.0, 0.0), standing(), False).error > 0
