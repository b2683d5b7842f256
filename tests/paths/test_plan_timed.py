import math

import pytest

from control.errors import InputError
from control.geometry import wrap
from control.script import Marker
from paths.path import Limits, Path, Quintic, Sample, TimedPath, Turn, Waypoint, through
from paths.planner import plan
from tests.paths.planning_support import checked, robot, speeds
from tests.reference import REFERENCE
from treadline.profiles.retiming import plan_any

BEND = through([(0, 0, 150), (-3, -1, 230)])
GENTLE = robot(max_velocity=1.5, max_acceleration=1.5, track_width=0.5)
THERE_AND_BACK = Path(
    (Waypoint(0, 0), Waypoint(2, 1, wait=0.5), Waypoint(0, 0), Waypoint(0, 0)),
    (Quintic((2, 0), (2, 0)), Quintic((-2, 0), (-2, 0), True), Turn(0, 2)),
)


def recorded(path, settings, every=7, speed_error=1.0):
    """As another tool would export it: sparse samples with wrapped headings."""
    profile = plan(path, settings)
    samples = []
    for index in [*range(0, len(profile.rows) - 1, every), len(profile.rows) - 1]:
        x, y, heading, _, left, _, _, right, _ = profile.rows[index].tolist()
        speed, turn_rate = speed_error * (left + right) / 2, (right - left) / settings.track_width
        samples.append(Sample(index * 0.01, x, y, wrap(heading), speed, turn_rate))
    return tuple(samples)


@pytest.mark.parametrize("path", [BEND, THERE_AND_BACK])
def test_a_drivable_trajectory_keeps_its_timing(path):
    samples, notices = recorded(path, GENTLE), []
    profile = checked(TimedPath(samples, (Marker("go", 1.0, 1.5),)), notices=notices)
    assert notices == []
    assert profile.duration == pytest.approx(samples[-1].time)
    assert (profile.markers[0].start, profile.markers[0].end) == pytest.approx((1.0, 1.5))
    for sample in samples:
        assert profile.sample(sample.time).pose.distance_to(sample.x, sample.y) < 0.003


@pytest.mark.parametrize("jerk", [None, 10.0])
@pytest.mark.parametrize("path", [BEND, THERE_AND_BACK])
def test_a_fast_trajectory_is_slowed_and_its_markers_follow(path, jerk):
    samples, notices = recorded(path, REFERENCE), []
    marked = samples[12]
    weak = robot(max_acceleration=1, max_deceleration=2, max_jerk=jerk)
    profile = checked(TimedPath(samples, (Marker("go", marked.time),)), weak, notices=notices)
    assert profile.duration > 1.2 * samples[-1].time
    assert "cannot keep" in notices[0]
    assert profile.sample(profile.markers[0].start).pose.distance_to(marked.x, marked.y) < 0.005


def test_it_is_slowed_only_where_it_must_be():
    samples = recorded(through([(0, 0, 0), (6, 0, 0)]), REFERENCE)
    profile = checked(TimedPath(samples), overrides=Limits(velocity=2))
    assert profile.duration == pytest.approx(6 / 2 + 2 / 3, abs=0.03)


def test_poses_win_over_speeds_that_disagree_and_repeated_samples_are_dropped():
    samples = recorded(BEND, GENTLE, speed_error=1.1)
    profile = checked(TimedPath(samples[:5] + samples[4:]))
    assert profile.end[:2] == pytest.approx((-3, -1))
    assert speeds(profile).max() < 1.55


@pytest.mark.parametrize(
    ("samples", "words"),
    [
        ((), "never moves"),
        (((0, 0, 0, 0, 0, 0), (1, 0, 0, 0, 0, 0)), "never moves"),
        (((0, 0, 0, 0, 1, 0), (1, math.nan, 0, 0, 1, 0)), "Sample 2"),
        (((1, 0, 0, 0, 1, 0), (0, 1, 0, 0, 1, 0)), "backward at sample 2"),
        (((0, 0, 0, 0, 1, 0), (700, 700, 0, 0, 1, 0)), "700 s"),
        (tuple((t / 10, 0, t / 10, 0, 1, 0) for t in range(20)), "differential drive"),  # sideways
    ],
)
def test_refusals(samples, words):
    with pytest.raises(InputError, match=words):
        plan_any(TimedPath(tuple(Sample(*sample) for sample in samples)), REFERENCE)
