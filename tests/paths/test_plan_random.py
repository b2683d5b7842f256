"""Seeded random paths and robots: a profile that passes the checker, or a cusp's refusal."""

import cmath
import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from control.errors import InputError
from paths.path import Bezier, Limits, Path, Quintic, Waypoint, Zone, tangent
from tests.paths.planning_support import checked, robot
from treadline.readers.wiggles import without_wiggles
from treadline.scenarios.planning_optimum import optimum
from treadline.scenarios.planning_paths import random_path

robots = st.builds(
    robot,
    track_width=st.floats(0.45, 0.9),
    ks=st.floats(0.2, 1.5),
    ka=st.floats(0.1, 1.0),
    ka_turn=st.floats(0.05, 1.0),
    kv_difference=st.floats(-0.3, 0.3),
    max_velocity=st.floats(1.0, 5.0),
    max_acceleration=st.floats(1.0, 8.0),
    max_deceleration=st.none() | st.floats(1.5, 6.0),
    max_voltage=st.floats(4.0, 12.0),
    max_centripetal=st.floats(1.0, 6.0),
    max_turn_rate=st.none() | st.floats(60, 360),
)


@st.composite
def paths(draw):
    count = draw(st.integers(1, 3))
    coordinate, handle = st.floats(0, 6), st.floats(0.01, 2.5)
    waypoints = [Waypoint(draw(coordinate), draw(coordinate)) for _ in range(count + 1)]
    noses = [draw(st.floats(-4, 4)) for _ in waypoints]
    pieces = []
    for index, (start, end) in enumerate(pairwise(waypoints)):
        backward = draw(st.booleans())
        out, back = (tangent(nose, draw(handle), backward) for nose in noses[index : index + 2])
        guides = (start.x + out[0], start.y + out[1]), (end.x - back[0], end.y - back[1])
        shapes = [Quintic(out, back, backward), Bezier(*guides, backward)]
        pieces.append(draw(st.sampled_from(shapes)))
    edges = sorted(draw(st.floats(0, count)) for _ in range(2))
    zones = draw(st.sampled_from([(), (Zone(*edges, Limits(velocity=0.8, acceleration=1.5)),)]))
    start_speed, end_speed = (draw(st.sampled_from([0.0, 0.5, 2.0])) for _ in range(2))
    return Path(tuple(waypoints), tuple(pieces), start_speed, end_speed, True, zones=zones)


def assert_sound(path, robot_settings):
    try:
        profile = checked(path, robot_settings)
    except InputError as error:
        assert "cusp" in str(error) or "same point" in str(error)
        reject()
    assert profile.end[:2] == pytest.approx((path.waypoints[-1].x, path.waypoints[-1].y), abs=1e-6)


@settings(max_examples=50)
@given(paths(), robots)
def test_any_path_passes_the_checker(path, robot_settings):
    assert_sound(path, robot_settings)


@settings(max_examples=12)
@given(paths(), robots, st.floats(2, 100))
def test_any_s_curve_passes_the_checker(path, robot_settings, jerk):
    assert_sound(path, replace(robot_settings, max_jerk=jerk))


bodies = st.fixed_dictionaries(
    {
        "cog_ahead": st.floats(-0.12, 0.12),
        "cog_height": st.floats(0.15, 0.9),
        "wheelbase": st.floats(0.5, 0.7),
        "tyre_grip": st.floats(0.7, 1.5),
        "ks_turn": st.floats(1.5, 3.0),
        "max_jerk": st.sampled_from([None, None, 20.0]),
    }
)


@settings(max_examples=30)
@given(paths(), robots, bodies)
def test_any_path_passes_the_checker_on_tyres(path, robot_settings, body):
    assert_sound(path, replace(robot_settings, **body))


@settings(max_examples=10)
@given(st.integers(0, 10_000), robots)
def test_the_duration_is_the_dense_optimum(seed, robot_settings):
    path = random_path(seed)
    best = optimum(path, robot_settings, 2000)
    assert checked(path, robot_settings).duration == pytest.approx(best, rel=0.015)


@settings(max_examples=60)
@given(
    st.floats(0.1, 3.0),
    st.tuples(*[st.sampled_from([0.002, 0.02, 0.3, 1.0, 1.8])] * 2),
    st.tuples(*[st.sampled_from([0.0, 0.001, -0.05, 0.6, -1.5])] * 2),
    st.sampled_from([0.1, 1.0, 100.0]),
    st.sampled_from([5.0, 720.0, 10000.0]),
)
def test_an_editors_short_path_with_odd_handles_and_limits(
    length, handles, angles, accelerating, turning
):
    first, second = (cmath.rect(*handle) for handle in zip(handles, angles, strict=True))
    piece = Bezier((first.real, first.imag), (length - second.real, -second.imag))
    limits = Limits(acceleration=accelerating, angular_acceleration=math.radians(turning))
    path = without_wiggles(Path((Waypoint(0, 0), Waypoint(length, 0)), (piece,), limits=limits))
    notices = []
    try:
        profile = checked(path, notices=notices)
    except InputError as error:
        assert "cusp" in str(error) or "600 s" in str(error)
        assert sum(handles) > length or min(handles) < 0.1
        return
    left, right = profile.column("left_velocity"), profile.column("right_velocity")
    on_the_spot = np.abs(left + right) < 0.1 * np.abs(right - left)
    if np.abs(np.diff(profile.column("heading")))[on_the_spot[1:]].sum() > 0.8:
        assert "on the spot" in " ".join(notices)
