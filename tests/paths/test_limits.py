import math
from dataclasses import dataclass, replace

import numpy as np
import pytest

from control.errors import InputError
from paths.checker import limit_use
from paths.path import Limits, Zone, through
from paths.planner import plan
from paths.planning.limits import fingerprint
from tests.paths.planning_support import accelerations, checked, robot, speeds
from tests.reference import REFERENCE

BEND = through([(0, 0, 0), (3, 1, 45), (4, 4, 120)])
LINE = through([(0, 0, 0), (4, 0, 0), (8, 0, 0)])


@dataclass(frozen=True)
class SlowBox:
    speed: float = 0.5

    def max_speed(self, spot):
        return self.speed if 2 < spot.x < 3 else None


class Grip:
    """A friction circle: what turning uses is lost to speeding up."""

    def max_speed(self, spot):
        return math.sqrt(1.9 / abs(spot.curvature)) if spot.curvature else None

    def acceleration_range(self, spot, speed):
        left = math.sqrt(max(4 - (speed**2 * spot.curvature) ** 2, 0))
        return -left, left


def speed_at(profile, x):
    return np.interp(x, profile.column("x"), speeds(profile))


@pytest.mark.parametrize(
    ("name", "value"),
    {
        "velocity": 1.0,
        "acceleration": 1.0,
        "deceleration": 1.0,
        "voltage": 5.0,
        "centripetal": 0.5,
        "turn_rate": 0.5,
        "angular_acceleration": 1.0,
        "jerk": 3.0,
    }.items(),
)
def test_each_limit_binds(name, value):
    path = replace(BEND, limits=Limits(**{name: value}))
    profile = checked(path)
    assert limit_use(profile, REFERENCE, path)[name.replace("_", " ")].max() > 0.98
    assert profile.duration > checked(BEND).duration


def test_deceleration_can_be_above_acceleration():
    profile = checked(LINE, robot(max_acceleration=1, max_deceleration=4))
    assert [accelerations(profile).min(), accelerations(profile).max()] == pytest.approx(
        [-4, 1], 0.01
    )


def test_the_weaker_side_sets_the_pace():
    profile = checked(LINE, robot(max_voltage=6, kv_difference=0.4))
    assert speeds(profile).max() == pytest.approx(5 / 3.1, rel=0.01)


def test_scrub_widens_the_track():
    end = checked(BEND, robot(scrub=1.2)).end
    assert end.right_position - end.left_position == pytest.approx(math.radians(120) * 0.66 * 1.2)


def test_a_file_cannot_raise_a_limit_but_an_override_can():
    eager = replace(LINE, limits=Limits(velocity=9, acceleration=9, voltage=12))
    assert checked(eager).duration == checked(LINE).duration
    slow = replace(LINE, limits=Limits(acceleration=1), zones=(Zone(0, 1, Limits(velocity=1)),))
    profile = checked(slow, overrides=Limits(velocity=3.5, acceleration=5, voltage=20))
    assert speed_at(profile, 3) == pytest.approx(3.5, rel=0.01)
    assert accelerations(profile).min() == pytest.approx(-5, rel=0.01)


def test_a_zone_slows_only_its_stretch():
    profile = checked(replace(LINE, zones=(Zone(1, 1.5, Limits(velocity=1)),)))
    assert speed_at(profile, [4.0, 5.0, 6.0]) == pytest.approx(1, abs=0.02)
    assert speed_at(profile, [3.5, 6.5]) == pytest.approx(2, abs=0.02)


def test_a_zone_of_no_length_still_counts():
    profile = checked(replace(LINE, zones=(Zone(0.5, 0.5, Limits(velocity=1)),)))
    assert speed_at(profile, 2) == pytest.approx(1, abs=0.02)


def test_the_first_replacing_zone_stands_in_for_the_paths_limits():
    zones = (Zone(1, 2, Limits(velocity=2), True), Zone(0.9, 2, Limits(velocity=0.5), True))
    profile = checked(replace(LINE, limits=Limits(velocity=1), zones=zones))
    assert speed_at(profile, [2, 3.9, 6]) == pytest.approx([1, 0.5, 2], abs=0.02)


def test_a_jerk_limit_in_one_zone_leaves_the_rest_sharp():
    rates = accelerations(checked(replace(LINE, zones=(Zone(1, 2, Limits(jerk=5)),))))
    assert rates[2] > 2.9
    assert rates[-3] > -0.2


@pytest.mark.parametrize("jerk", [None, 10.0])
def test_a_teams_speed_limit(jerk):
    profile = checked(LINE, robot(extra_limits=(SlowBox(),), max_jerk=jerk))
    assert speed_at(profile, 2.5) == pytest.approx(0.5, rel=0.01)
    assert speed_at(profile, 6) > 2.5


@pytest.mark.parametrize("jerk", [None, 10.0])
def test_a_teams_acceleration_range(jerk):
    profile = checked(BEND, robot(extra_limits=(Grip(),), max_jerk=jerk))
    sideways = speeds(profile) * np.gradient(profile.column("heading"), 0.01)
    assert np.hypot(sideways, accelerations(profile)).max() == pytest.approx(2, rel=0.02)


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        (3.0, "neither a max_speed"),
        (SlowBox, r"Write SlowBox\(\)"),
        (SlowBox(0.0), "SlowBox.max_speed .* gave 0.0"),
        (SlowBox(math.nan), "gave nan"),
        (SlowBox("slow"), "gave 'slow'"),
        (type("Broken", (), {"max_speed": lambda self, spot: 1 / 0})(), "ZeroDivisionError"),
        (type("Eager", (), {"acceleration_range": lambda *_: (1, 2)})(), "low <= 0 <= high"),
        (type("Stuck", (), {"acceleration_range": lambda *_: (0, 0)})(), "over 600 s"),
    ],
)
def test_a_broken_team_limit_is_refused(limit, words):
    with pytest.raises(InputError, match=words):
        plan(LINE, robot(extra_limits=(limit,)))


def test_the_fingerprint_follows_what_planning_reads():
    robots = [
        REFERENCE,
        robot(ka=0.6),
        robot(scrub=1.1),
        robot(max_jerk=10),
        robot(extra_limits=(SlowBox(),)),
        robot(extra_limits=(SlowBox(0.6),)),
        robot(extra_limits=(Grip(),)),
    ]
    assert len({fingerprint(settings) for settings in robots}) == len(robots)
    assert fingerprint(robot(dead_zone=0.2, max_velocity=3)) == fingerprint(REFERENCE)
    assert fingerprint(robot(extra_limits=(Grip(),))) == fingerprint(robots[-1])
