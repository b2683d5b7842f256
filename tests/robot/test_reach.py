"""The one way to a pose that no path leads to."""

import numpy as np
import pytest

from commands import moves
from paths.field import clearance
from paths.field.navigator import Navigator
from paths.field.outline import outline_of
from tests.reference import SHIPPED
from tests.robot.helpers import drive
from tests.robot.test_links import SEEING, knock, speeds, turned
from treadline.scenarios.trips import among_posts


def navigate(start, goal, **options):
    return drive(
        lambda kit: moves.navigate(kit.drivetrain, *goal, **options), settings=SHIPPED, start=start
    )


@pytest.mark.parametrize("move", [moves.navigate, moves.drive_to_pose])
def test_within_its_tolerance_it_does_nothing(move):
    run = drive(lambda kit: move(kit.drivetrain, 2, 2.03, 0), settings=SHIPPED, start=(2, 2, 0))
    assert (run.failure, run.end) == (None, (2, 2, 0))
    assert run.duration < 0.05


@pytest.mark.parametrize(
    ("goal", "most"), [((1.7, 2, 0), 5), ((2, 2.1, 0), 70), ((2, 2.2, 0), 110), ((0.8, 2, 0), 5)]
)
def test_it_backs_up_and_does_not_pirouette(goal, most):
    run = navigate((2, 2, 0), goal)
    assert (run.failure, run.end_error < 0.05) == (None, True)
    assert turned(run) < most


def test_a_back_and_forth_goes_the_way_that_is_clear():
    run = navigate((0.75, 2, 0), (0.75, 2.15, 0))
    assert (run.failure, run.collisions, run.end_error < 0.05) == (None, [], True)
    assert run.columns["true_x"].max() > 1.3


def test_a_recovery_keeps_to_the_steps_own_speed():
    run = drive(
        lambda kit: moves.drive_to_pose(kit.drivetrain, 7, 3, 180, speed=0.5),
        settings=SEEING,
        start=(8, 3, 180),
        events=(knock(1.7, leftward=0.4),),
    )
    assert "recovering" in {cause for _, _, cause in run.breakdown}
    assert (run.failure, run.end_error < 0.08) == (None, True)
    assert np.abs(speeds(run)).max() < 0.6


@pytest.mark.parametrize(
    ("start", "goal"), [((3.4, 6, 0), (0.71, 4.6, 180)), ((1.5, 2, 0), (4.6, 0.86, 0))]
)
def test_a_goal_with_no_clearance_is_refused(start, goal):
    run = navigate(start, goal)
    assert "There is no way into the goal" in run.failure
    assert run.end[:2] == start[:2]


def test_a_goal_against_something_is_approached_with_care():
    run = navigate((1.5, 6, 0), (3.58, 4, 0))
    assert (run.failure, run.hits) == (None, [])
    assert speeds(run)[run.columns["true_x"] > 3.5].max() < 0.55


def test_where_there_is_no_way_it_says_so():
    run = navigate((2, 2, 0), (4.6, 4, 0))
    assert "cannot get there. The robot does not fit at (4.60, 4.00)" in run.failure
    assert run.end == (2, 2, 0)


def test_a_line_meets_few_of_many_obstacles(monkeypatch):
    pairs, line_gaps = [], clearance._line_gaps

    def counted(start, ends, starts, sides):
        pairs.append(len(ends) * len(starts))
        return line_gaps(start, ends, starts, sides)

    monkeypatch.setattr(clearance, "_line_gaps", counted)
    field, start, goal = among_posts(120, 0)
    navigator = Navigator(field, outline_of(SHIPPED))
    path = navigator.path(start, goal)
    points = np.array([complex(one.x, one.y) for one in path.waypoints])
    assert navigator.clearance.room(points).min() > 0
    assert sum(pairs) < 3 * len(navigator._roadmap._places) * 4 * 120  # three looks at them all
