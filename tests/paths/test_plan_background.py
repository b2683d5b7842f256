import math
import threading
import time

import pytest

from control.errors import InputError
from control.geometry import Pose
from paths.background import BackgroundPlanner
from paths.checker import check
from tests.paths.planning_support import robot, speeds
from tests.reference import REFERENCE

GOALS = [(4.0, 2.0, 30.0)]


def finish(planner):
    for polls in range(1, 100_000):
        if (profile := planner.poll()) is not None:
            return profile, polls
    pytest.fail("The plan never finished.")


def test_it_plans_from_the_pose_and_speed_over_several_polls():
    planner = BackgroundPlanner(REFERENCE, seconds_per_poll=1e-4)
    assert planner.poll() is None
    planner.start(Pose(1, 1, 2 * math.tau), 1.0, GOALS)
    profile, polls = finish(planner)
    assert polls > 1
    assert check(profile, REFERENCE) == []
    assert profile.start.pose == pytest.approx((1, 1, 2 * math.tau))
    assert profile.end.pose == pytest.approx((4, 2, 2 * math.tau + math.radians(30)))
    assert speeds(profile)[0] == pytest.approx(1.0, abs=2e-3)


def test_it_does_no_work_between_polls():
    asked = []
    counter = type("Counter", (), {"max_speed": lambda self, spot: asked.append(spot)})()
    planner = BackgroundPlanner(robot(extra_limits=(counter,)), seconds_per_poll=1e-4)
    planner.start(Pose(1, 1, 0), 0.0, GOALS)
    while not asked:
        planner.poll()
    time.sleep(0.05)
    so_far = len(asked)
    time.sleep(0.05)
    assert len(asked) == so_far
    finish(planner)
    assert len(asked) > so_far


def test_backing_up_and_speeds_that_cannot_be_kept():
    planner = BackgroundPlanner(REFERENCE)
    planner.start(Pose(1, 0, 0), -2.9, [(0.5, 0, 0)], reversed=True)
    assert speeds(finish(planner)[0])[0] == pytest.approx(-math.sqrt(3), rel=0.02)
    assert "start speed" in planner.notices[0]
    planner.start(Pose(1, 1, 0), -1.0, GOALS)
    assert speeds(finish(planner)[0])[0] == 0
    assert "other way" in planner.notices[0]


def test_a_refusal_comes_from_poll():
    planner = BackgroundPlanner(REFERENCE)
    planner.start(Pose(0, 0, 0), 0.0, [(1, 0, 180)])
    with pytest.raises(InputError, match="cusp"):
        finish(planner)


def test_a_new_start_or_a_cancel_ends_the_old_thread():
    before = set(threading.enumerate())
    planner = BackgroundPlanner(REFERENCE, seconds_per_poll=1e-4)
    planner.start(Pose(1, 1, 0), 0.0, [(9, 9, 0)])
    planner.poll()
    planner.start(Pose(1, 1, 0), 0.0, GOALS)
    assert finish(planner)[0].end[:2] == pytest.approx((4, 2))
    planner.start(Pose(1, 1, 0), 0.0, GOALS)
    planner.cancel()
    assert planner.poll() is None
    for thread in set(threading.enumerate()) - before:
        thread.join(5)
        assert not thread.is_alive()
