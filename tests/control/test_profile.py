import math

import numpy as np
import pytest

from control.geometry import Field, Pose
from control.moves.boomerang import carrot
from control.moves.pure_pursuit import Lookahead
from control.profile import WheelProfile

ROW = [1, 2, math.radians(30), 0, 1, 0, 0, 2, 0]


@pytest.mark.parametrize(
    ("mirrored", "wheels", "degrees", "place"),
    [(True, (2, 1), 150, (15, 2)), (False, (1, 2), 210, (15, 6))],
)
def test_flipping_for_red(mirrored, wheels, degrees, place):
    field = Field(16, 8, mirrored)
    red = WheelProfile(np.array([ROW, ROW])).flipped(field).start
    assert (red.left_velocity, red.right_velocity) == wheels
    assert red.pose == pytest.approx((*place, math.radians(degrees)))
    assert field.flip(Pose(*ROW[:3])) == pytest.approx(red.pose)


def test_sampling_interpolates_and_holds_the_ends():
    profile = WheelProfile(np.asfortranarray([np.zeros(9), np.zeros(9), np.arange(9.0)]))
    assert profile.sample(0.005) == (0,) * 9
    assert profile.sample(0.0125) == pytest.approx(np.arange(9) / 4)
    assert (profile.sample(-1), profile.sample(9)) == (profile.start, profile.end)


def test_the_carrot_is_set_back_from_the_goal():
    assert carrot(Pose(2, 2, math.pi / 2), 2.0, 0.5) == pytest.approx((2, 1))


def test_the_lookahead_neither_skips_ahead_nor_goes_back():
    line = Lookahead([(0, 0), (3, 0), (3, 1), (0.1, 0.1)], 0.5)
    assert line.advance(0, 0) == pytest.approx((0.5, 0))
    assert line.advance(0.4, 0.3) == pytest.approx((0.8, 0))
    assert line.advance(-1, 0) == pytest.approx((0.8, 0))
