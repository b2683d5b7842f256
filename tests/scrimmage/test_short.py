"""A short seeded scrimmage. `treadline scrimmage --wide` plays a long one."""

import pytest

from tests.scrimmage.support import PROGRAM, broken
from treadline.scrimmage.draw import draw_match
from treadline.scrimmage.match import Scope


@pytest.mark.parametrize("seed", range(5, 9))
def test_a_random_match_keeps_every_rule(seed):
    scope = Scope(wide=True, teleop_seconds=15.0)
    assert broken(draw_match(seed, scope, PROGRAM.settings, [])) == []
