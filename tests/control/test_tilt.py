"""One tilt, from gravity, however the gyro is mounted and however the robot lay."""

import cmath
import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from control.estimation.gravity import Gravity
from control.estimation.tilt import Tilt

RAMP, CART, ASKEW = 0.26, (0.44, 0.0), (0.5, 0.1)


def feed(tilt, reading, metres=0.0, enabled=True):
    for _ in range(50):
        tilt.update(reading, metres / 50, 0.02, enabled)


@pytest.mark.parametrize("level", [(0.0, 0.0), (0.03, -0.02), (math.pi, 0.02)])
def test_a_cart_is_forgotten_even_if_its_wheels_ran_there(level):
    tilt = Tilt(None)
    on_the_cart = level[0] + CART[0], level[1]
    feed(tilt, on_the_cart, enabled=False)
    feed(tilt, on_the_cart, metres=5.0)
    feed(tilt, level, enabled=False)
    feed(tilt, level, metres=0.1)
    assert tilt.angle < 1e-6
    feed(tilt, (level[0] - RAMP, level[1]), metres=0.5)
    assert tilt.on_slope and tilt.angle == pytest.approx(RAMP, abs=0.005)


def test_an_askew_mount_is_learned_only_from_a_long_drive():
    tilt = Tilt(None)
    feed(tilt, ASKEW, enabled=False)
    feed(tilt, ASKEW, metres=1.0)
    feed(tilt, (0.8, 0.1), metres=0.5)
    assert not tilt.on_slope
    feed(tilt, ASKEW, metres=3.5)
    feed(tilt, (0.8, 0.1), metres=0.5)
    assert tilt.angle == pytest.approx(0.3, abs=0.01)


def test_a_stored_mount_knows_a_ramp_from_the_start_and_a_wrong_one_is_dropped():
    tilt = Tilt(tuple(np.degrees(ASKEW)))
    feed(tilt, (ASKEW[0] + RAMP, ASKEW[1]), enabled=False)
    assert tilt.angle == pytest.approx(RAMP) and not tilt.mount_is_wrong
    feed(tilt, (0.0, 0.0), metres=4.0)
    assert tilt.mount_is_wrong and tilt.angle < 1e-6


@pytest.mark.parametrize("nose_down", [1, -1, 1j, cmath.exp(2j)])
def test_the_pull_of_a_slope_shows_which_way_the_nose_is(nose_down):
    tilt, climbing = Tilt((0.0, 0.0)), -0.25 * nose_down
    for loop in range(30):
        tilt.update((climbing.real, climbing.imag), 0.02, 0.02, True)
        assert loop > 0 or tilt.pitch is None
        tilt.update_pitch_axis(-2.5 * 0.02)
    assert tilt.pitch == pytest.approx(-0.25, abs=1e-3)


def test_gravity_is_found_through_spins_launches_and_a_ramp():
    mount = Rotation.from_euler("yx", [1.0, -2.0], degrees=True)
    motions = [(0, 0, 0.0)] * 20 + [(0.15, 0, 0.0)] * 200 + [(0, 0, 0.8)] * 25
    motions += [(0, RAMP / 10, 0.0)] * 10 + [(0.05, 0, 0.0)] * 40
    gravity, sums, heading, pitch, before = Gravity(), np.zeros(3), 0.0, 0.0, mount
    for turn, climb, push in motions:
        heading, pitch = heading + turn, pitch + climb
        board = Rotation.from_euler("ZY", [heading, pitch]) * mount
        sums, before = sums + (before.inv() * board).as_rotvec(), board
        felt = board.inv().apply([push * math.cos(heading), push * math.sin(heading), 1.0])
        gravity.update(tuple(sums), tuple(felt), 0.02)
        assert gravity.up == pytest.approx(board.inv().apply([0, 0, 1]), abs=2e-3)
        assert gravity.along_the_floor(felt) == pytest.approx(push, abs=5e-3)
