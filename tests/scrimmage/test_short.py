"""A short seeded scrimmage. `treadline scrimmage --wide` plays a long one."""

import pytest
from wpilib.simulation import stepTimingAsync

from tests.scrimmage.support import PROGRAM, broken, constant, sticks, teleop
from treadline.scrimmage.draw import draw_match
from treadline.scrimmage.game import Game
from treadline.scrimmage.match import Scope


@pytest.mark.parametrize("seed", range(5, 9))
def test_a_random_match_keeps_every_rule(seed):
    scope = Scope(wide=True, teleop_seconds=15.0)
    assert broken(draw_match(seed, scope, PROGRAM.settings, [])) == []


def test_a_match_with_a_camera_is_the_same_to_the_last_digit_months_later():
    match = teleop(sticks(0.5, 0.3, 1.0), setup=[constant("pose_camera", "limelight")])
    first = Game(match, PROGRAM).play().column("believed_x")
    stepTimingAsync(2e7)
    assert Game(match, PROGRAM).play().column("believed_x").tolist() == first.tolist()
