import math
from dataclasses import replace

import numpy as np
import pytest

from control.script import Marker, Step
from paths.path import Bezier, Limits, Path, Quintic, Turn, Waypoint, through
from paths.planning.polyline import Polyline
from tests.paths.planning_support import accelerations, checked, robot, speeds, with_waypoint

LINE = through([(0, 0, 0), (2, 0, 0), (4, 0, 0)])
STRONG = robot(kv=1.0, kv_turn=1.0)  # volts never bind
SLALOM = Path(
    (Waypoint(0, 0), Waypoint(2, 1), Waypoint(4, 0)),
    (Bezier((1.5, 0), (1.0, 1)), Bezier((2.4, 1), (3, 0))),
)


@pytest.mark.parametrize(("metres", "seconds"), [(4, 3.42), (2, 2.09), (1, 1.42)])
def test_a_straight_line_takes_the_trapezoid_time_in_whole_rows(metres, seconds):
    profile = checked(
        through([(0, 0, 0), (metres, 0, 0)]), robot(max_velocity=1.5, max_acceleration=2)
    )
    assert profile.duration == pytest.approx(seconds)
    assert profile.end == pytest.approx((metres, 0, 0, metres, 0, 0, metres, 0, 0), abs=1e-9)


def test_uneven_waypoints_on_a_line_make_one_smooth_profile():
    profile = checked(through([(0, 0, 0), (6, 0, 0), (8, 0, 0)]))
    assert profile.duration == checked(through([(0, 0, 0), (8, 0, 0)])).duration


def test_the_inner_wheel_runs_backward_in_a_tight_turn():
    profile = checked(through([(0, 0, 0), (1, 0, 90)]), robot(max_acceleration=2))
    assert profile.column("left_velocity").min() < -0.1


def test_a_reversed_path_mirrors_its_forward_twin():
    forward = checked(through([(0, 0, 0), (3, 1, 45)]))
    backward = checked(through([(0, 0, 180), (3, 1, 225)], reversed=True))
    assert backward.rows[:, :2] == pytest.approx(forward.rows[:, :2], abs=1e-6)
    assert backward.rows[:, 3:6] == pytest.approx(-forward.rows[:, 6:9], abs=1e-6)
    assert np.cos(backward.column("heading") - forward.column("heading")) == pytest.approx(-1)


@pytest.mark.parametrize("jerk", [None, 10.0])
@pytest.mark.parametrize(("start", "end"), [(1, 0), (0, 1.5), (2, 1), (3, 3)])
def test_start_and_end_speeds_are_kept(start, end, jerk):
    path = through([(0, 0, 0), (4.013, 0, 0)], start_speed=start, end_speed=end)
    profile = checked(path, replace(STRONG, max_jerk=jerk))
    assert speeds(profile)[[0, -1]] == pytest.approx([start, end], abs=2e-3)


def test_a_stop_costs_its_braking_and_a_wait_its_seconds():
    half = checked(through([(0, 0, 0), (2, 0, 0)])).duration
    assert checked(with_waypoint(LINE, 1, stop=True)).duration == pytest.approx(2 * half)
    for index, legs in ((0, checked(LINE).duration), (1, 2 * half), (2, checked(LINE).duration)):
        assert checked(with_waypoint(LINE, index, wait=0.5)).duration == pytest.approx(legs + 0.5)


def test_a_waypoints_top_speed_binds():
    profile = checked(with_waypoint(LINE, 1, max_speed=0.5))
    assert np.interp(2, profile.column("x"), speeds(profile)) == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("jerk", [None, 10.0])
def test_a_reversal_and_a_turn_on_the_spot(jerk):
    path = Path(
        (Waypoint(0, 0), Waypoint(2, 1), Waypoint(1, -1), Waypoint(1, -1)),
        (Quintic((2, 0), (0, 2)), Quintic((0, -2), (-2, 0), True), Turn(0.0, math.radians(450))),
    )
    notices = []
    profile = checked(path, robot(max_jerk=jerk), notices=notices)
    assert notices == []
    assert speeds(profile).max() > 1
    assert speeds(profile).min() < -1
    assert profile.end.heading == pytest.approx(math.radians(450))


def test_a_corner_becomes_a_turn_on_the_spot_with_a_notice():
    path = Path(
        (Waypoint(0, 0), Waypoint(1, 0, "corner"), Waypoint(1, 1)),
        (Quintic((1, 0), (1, 0)), Quintic((0, 1), (0, 1))),
    )
    notices = []
    assert checked(path, notices=notices).end.heading == pytest.approx(math.pi / 2)
    assert "90 degrees at waypoint 2 'corner'" in notices[0]


def test_a_bezier_join_is_eased_and_driven_through():
    profile = checked(SLALOM)
    at_join = np.hypot(profile.column("x") - 2, profile.column("y") - 1).argmin()
    assert speeds(profile)[at_join] > 0.5
    assert 0.001 < Polyline(SLALOM).match(profile)[0].max() < 0.01
    assert profile.duration < checked(with_waypoint(SLALOM, 1, stop=True)).duration - 0.2


@pytest.mark.parametrize(
    ("start_guide", "end_guide", "end"),
    [
        ((0, 0), (2, 0), (3, 1)),  # no handle
        ((0, 0), (3, 1), (3, 1)),  # neither
        ((-0.002, 0.001), (2, 0), (3, 1)),  # a slip of the mouse
        ((1, 0), (0, 0), (1, 0)),  # pauses halfway, but does not turn back
        ((1, 1), (0, 0), (1, 1)),
        ((3, 0), (0, 3), (0, 0)),  # a teardrop
    ],
)
def test_awkward_beziers(start_guide, end_guide, end):
    profile = checked(Path((Waypoint(0, 0), Waypoint(*end)), (Bezier(start_guide, end_guide),)))
    assert profile.end[:2] == pytest.approx(end)


@pytest.mark.parametrize("metres", [0.0002, 0.001, 0.005, 0.02, 0.1])
@pytest.mark.parametrize("jerk", [None, 10.0])
def test_very_short_paths(metres, jerk):
    profile = checked(through([(0, 0, 0), (metres, 0, 0)]), robot(max_jerk=jerk))
    assert profile.end.left_position == pytest.approx(metres, rel=1e-4)


def test_markers_get_the_times_of_their_places():
    step = Step("named", "shoot")
    markers = (Marker("end", 2), Marker("range", 0.5, 1, step), Marker("start", 0, 0))
    profile = checked(replace(with_waypoint(LINE, 1, wait=1.0), markers=markers))
    start, ranged, end = profile.markers
    assert (start.start, start.end, ranged.step) == (0, 0, step)
    assert profile.sample(ranged.start).x == pytest.approx(1, abs=0.002)
    assert ranged.end == pytest.approx((profile.duration - 1) / 2)  # on arrival, before the wait
    assert end.start == pytest.approx(profile.duration)
    assert end.start <= profile.duration


def test_a_marker_within_an_eased_join_keeps_its_place():
    profile = checked(replace(SLALOM, markers=(Marker("join", 1.0),)))
    assert profile.sample(profile.markers[0].start).pose.distance_to(2, 1) < 0.01


@pytest.mark.parametrize(("jerk", "seconds"), [(5, 2.990), (10, 2.633), (100, 2.363)])
def test_an_s_curve_takes_the_closed_form_time(jerk, seconds):
    profile = checked(LINE, replace(STRONG, max_jerk=jerk, max_velocity=3))
    assert seconds - 0.005 < profile.duration < seconds * 1.015
    steps = np.diff(accelerations(profile), prepend=0, append=0)
    assert np.abs(steps).max() == pytest.approx(jerk * 0.01, rel=0.05)


def test_a_files_jerk_limit_gives_an_s_curve_through_an_eased_join():
    assert checked(replace(SLALOM, limits=Limits(jerk=5))).duration > checked(SLALOM).duration
