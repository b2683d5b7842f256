"""The checker must fail on each kind of fault."""

import math
from dataclasses import replace

import pytest

from control.profile import WheelProfile
from control.script import Marker
from paths.checker import check
from paths.path import Limits, Zone, through
from paths.planner import plan
from tests.paths.planning_support import robot, with_waypoint
from tests.paths.test_limits import SlowBox
from tests.reference import REFERENCE

PATH = through([(0, 0, 0), (3, 1, 45), (4, 4, 120)])
PROFILE = plan(PATH, REFERENCE)


def faults(profile=PROFILE, settings=REFERENCE, path=PATH):
    return " ".join(check(profile, settings, path))


def test_a_sound_profile_has_no_faults():
    assert faults() == faults(path=None) == ""


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"max_velocity": 2.7}, "velocity limit"),
        ({"max_acceleration": 2.9}, "The acceleration limit"),
        ({"max_deceleration": 2.9}, "deceleration limit"),
        ({"max_voltage": 9.5}, "voltage limit"),
        ({"max_centripetal": 2.0}, "centripetal limit"),
        ({"max_turn_rate": 30}, "turn rate limit"),
        ({"max_jerk": 100}, "jerk limit"),
        ({"extra_limits": (SlowBox(),)}, "SlowBox limit"),
        ({"scrub": 1.01}, "The wheels lead"),
    ],
)
def test_a_profile_for_another_robot_fails(changes, words):
    assert words in faults(settings=robot(**changes))


@pytest.mark.parametrize(
    ("column", "change", "words"),
    [
        (0, 0.01, "The wheels lead"),
        (2, 0.02, "from the heading"),
        (3, 0.002, "left position is not the integral"),
        (7, 0.05, "right position is not the integral"),
        (5, 2.0, "left speed is not the integral"),
        (4, math.nan, "finite"),
    ],
)
def test_a_damaged_column_fails(column, change, words):
    rows = PROFILE.rows.copy()
    rows[100:120, column] += change
    assert words in faults(WheelProfile(rows))


def test_a_modest_acceleration_column_cannot_hide_the_speeds():
    rows = PROFILE.rows.copy()
    rows[:, 5::3] *= 0.9
    assert "acceleration limit" in faults(WheelProfile(rows), robot(max_acceleration=2.8))


@pytest.mark.parametrize(
    ("path", "words"),
    [
        (with_waypoint(PATH, 1, y=1.01), "from the curve"),
        (with_waypoint(PATH, 2, x=4.002), "does not end on"),
        (through([(0, 0, 180), (3, 1, 225), (4, 4, 300)], reversed=True), "start at its"),
        (with_waypoint(PATH, 1, stop=True), "passes waypoint 2"),
        (with_waypoint(PATH, 1, max_speed=1.0), "passes waypoint 2"),
        (with_waypoint(PATH, 0, wait=1.0), "does not wait"),
        (replace(PATH, end_speed=1.0), "end speed"),
        (replace(PATH, zones=(Zone(0.9, 1.1, Limits(velocity=1)),)), "velocity limit"),
    ],
)
def test_a_profile_for_another_path_fails(path, words):
    assert words in faults(path=path)


def test_a_late_marker_and_a_single_row_fail():
    assert "Marker 'late'" in faults(WheelProfile(PROFILE.rows, (Marker("late", 99.0),)))
    assert "two or more rows" in faults(WheelProfile(PROFILE.rows[:1]))
