import math
from dataclasses import replace

import pytest

from control.errors import InputError
from control.script import Marker
from paths.path import Bezier, Limits, Path, Turn, Waypoint, Zone, through
from paths.planner import plan
from tests.paths.planning_support import checked, robot, speeds, with_waypoint
from tests.reference import REFERENCE

METRE = through([(0, 0, 0), (1, 0, 0)])


def bezier(*xs):
    return Path((Waypoint(xs[0], 0), Waypoint(xs[3], 0)), (Bezier((xs[1], 0), (xs[2], 0)),))


@pytest.mark.parametrize(
    ("path", "words"),
    [
        (through([(0, 0, 0), (1, 0, 180)]), "cusp between waypoint 1 .* waypoint 2 .* reversal"),
        (bezier(0, 1, -0.7, 0.3), "cusp between waypoint 1 .* waypoint 2 .* reversal"),
        (through([(0, 0, 45), (1, 1, 45), (2, 2, 225)]), "cusp between waypoint 2 .* waypoint 3"),
        (through([(0, 0, 0, 9), (1, 0, 0, 9)]), "cusp"),
        (through([(0, 0, 0), (1, 0, 0)], reversed=True), "cusp"),
        (through([(0, 0, 0), (1, 0, 0), (1, 0, 0)]), "waypoint 2 .* waypoint 3 .* same point"),
        (through([(1, 1, 0), (1, 1, 90)]), "waypoint 1 .* same point"),
        (through([(1, 1, 0)]), "two waypoints"),
        (through([(0, 0, 0, 0), (1, 0, 0)]), "tangent at waypoint 1 .* no length"),
        (through([(0, 0, 0), (5000, 0, 0)]), "5000 m"),
        (Path((Waypoint(0, 0), Waypoint(0, 0)), (Turn(0, 0),)), "same point"),
        (with_waypoint(METRE, 1, x=math.nan), "x of waypoint 2"),
        (bezier(0, math.inf, 1, 2), "tangent at waypoint 1"),
        (replace(METRE, start_speed=2.9), r"start .* waypoint 1 .* deceleration limit allows 2.44"),
        (replace(METRE, end_speed=2.9), r"end .* waypoint 2 .* acceleration limit allows 2.44"),
        (replace(METRE, start_speed=4, end_speed=4), "waypoint 1 .* velocity limit allows 3 m/s"),
        (replace(METRE, start_speed=2.2, limits=Limits(jerk=5)), "waypoint 1 .* jerk limit"),
        (with_waypoint(replace(METRE, end_speed=1), 1, stop=True), "waypoint 2 .* standing"),
        (replace(METRE, start_speed=-1), "start speed"),
        (replace(METRE, limits=Limits(voltage=1.0)), "path's voltage limit .* kS"),
        (replace(METRE, limits=Limits(voltage=1.001)), "voltage limit .* over 600 s"),
        (replace(bezier(0, 3, 6, 9), limits=Limits(velocity=0.01)), "velocity limit .* 600 s"),
        (replace(METRE, zones=(Zone(0, 1, Limits(velocity=0)),)), "Zone 1's velocity limit"),
        (replace(METRE, zones=(Zone(1, 0, Limits(velocity=1)),)), "end of zone 1"),
        (replace(METRE, markers=(Marker("late", 1.5),)), "marker 'late'"),
    ],
)
def test_refusals_name_the_place_and_cause(path, words):
    with pytest.raises(InputError, match=words):
        plan(path, REFERENCE)


@pytest.mark.parametrize("value", [0.0, -1.0, math.nan, math.inf])
@pytest.mark.parametrize("name", ["velocity", "acceleration", "centripetal", "voltage", "jerk"])
def test_impossible_overrides(name, value):
    with pytest.raises(InputError, match=f"{name} limit"):
        plan(METRE, REFERENCE, overrides=Limits(**{name: value}))


@pytest.mark.parametrize("poses", [[(0, 0), (1, 0, 0)], [(0, 0, 0), (1, 0, math.nan)], [0, 0, 0]])
def test_poses_in_code_are_checked(poses):
    with pytest.raises(InputError, match=r"aypoint \d"):
        through(poses)


def test_three_volts_give_a_slow_valid_profile():
    profile = checked(through([(0, 0, 0), (3, 0, 0)]), robot(max_voltage=3))
    assert speeds(profile).max() == pytest.approx(2 / 2.9, rel=0.01)


def test_flexible_speeds_are_lowered_with_a_notice():
    notices = []
    profile = checked(replace(METRE, end_speed=2.9, flexible_speeds=True), notices=notices)
    assert speeds(profile)[-1] == pytest.approx(math.sqrt(6), rel=0.015)
    assert "waypoint 2" in notices[0]
