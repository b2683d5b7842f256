"""A short seeded scrimmage. `treadline scrimmage --wide` plays a long one."""

import pytest
from wpilib.simulation import stepTimingAsync

from tests.scrimmage.support import PROGRAM, broken, constant, sticks, teleop
from treadline.scrimmage.draw import draw_match
from treadline.scrimmage.game import Game
from treadline.scrimmage.match import Scope, event
from treadline.scrimmage.trace import TELEOP


@pytest.mark.parametrize("seed", range(5, 9))
def test_a_random_match_keeps_every_rule(seed):
    scope = Scope(wide=True, teleop_seconds=15.0)
    assert broken(draw_match(seed, scope, PROGRAM.settings, [])) == []


def test_a_match_with_a_camera_is_the_same_to_the_last_digit_months_later():
    match = teleop(sticks(0.5, 0.3, 1.0), setup=[constant("pose_camera", "limelight")])
    first = Game(match, PROGRAM).play().column("believed_x")
    stepTimingAsync(2e7)
    assert Game(match, PROGRAM).play().column("believed_x").tolist() == first.tolist()


def test_the_drivers_other_feel_reaches_the_robot():
    feel = event("other feel", mixer="tank", curve="linear", throttle=1.0, turn=0.0, seconds=0.3)
    rows = Game(teleop(feel, sticks(1.0, 0.0, 0.6)), PROGRAM).play().rows
    assert max(row.left_volts - row.right_volts for row in rows if row.aided) > 4.0
    assert [row.right_volts for row in rows if row.phase == TELEOP][-1] > 4.0
