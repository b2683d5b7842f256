import math
from dataclasses import replace

import numpy as np
import pytest

from control.errors import InputError
from control.script import Marker
from control.settings import read_settings
from paths.checker import check, limit_use
from paths.field.field_file import load_field
from paths.field.ramps import ramps_of
from paths.path import Limits, Sample, TimedPath, Zone, through
from paths.planner import plan
from paths.planning.polyline import Polyline
from paths.store import load_library
from tests.reference import REFERENCE
from treadline.collisions import Bumpers
from treadline.profiles import planning
from treadline.profiles.generating import bring_up_to_date
from treadline.profiles.planning import Plan
from treadline.racing import optimal_control
from treadline.readers import native
from treadline.scenarios.least_time import least_time, limits_of
from treadline.speed.limits import lifted

RACING = replace(REFERENCE, corridor=0.15, FIELD=None)
SLALOM = through([(1, 1, 0), (3, 1.8, 0), (5, 1, 0)])
WEIGHED = {"mass": 55.0, "cog_ahead": 0.1, "cog_height": 0.28, "wheelbase": 0.6, "ks_turn": 2.2}
NOSE_HEAVY = lifted(replace(RACING, **WEIGHED, tolerance=0.05, battery_ohms=0.016))
TOML = "waypoints = [{x = 1, y = 1, heading = 0}, {x = 3, y = 1.8, heading = 0}]\n"


def points(profile):
    return profile.column("x") + 1j * profile.column("y")


def raced(path, settings=RACING):
    one = Plan(path, settings)
    profile, notices = one.quickest()
    assert not [notice for notice in notices if "drawn line" in notice]
    assert profile.duration < one.drawn.profile.duration
    assert check(profile, settings) == []
    return profile, one.drawn.profile


@pytest.mark.parametrize("corridor", [0.03, 0.15])
def test_it_is_faster_and_uses_its_corridor_and_no_more(corridor):
    profile, drawn = raced(replace(SLALOM, corridor=corridor))
    gap = np.abs(points(profile)[:, None] - Polyline(SLALOM).points).min(axis=1).max()
    assert corridor / 3 < gap <= corridor
    assert np.abs(points(profile) - (3 + 1.8j)).min() < 0.016  # half a row's travel
    assert profile.start[:3] + profile.end[:3] == pytest.approx(
        drawn.start[:3] + drawn.end[:3], abs=1e-3
    )


def test_it_is_within_three_percent_of_optimal_control():
    least = least_time(SLALOM, 0.15, limits_of(RACING)).samples[-1].time
    assert 0.99 * least < raced(SLALOM)[0].duration < 1.03 * least


def test_markers_and_zones_keep_their_places():
    slow = Zone(1.3, 1.6, Limits(velocity=1.0))
    path = replace(SLALOM, markers=(Marker("a", 0.3), Marker("b", 0.7, 1.8)), zones=(slow,))
    profile, drawn = raced(path)
    for new, old in zip(profile.markers, drawn.markers, strict=True):
        for now, before in (new.start, old.start), (new.end or 0.0, old.end or 0.0):
            assert math.dist(profile.sample(now)[:2], drawn.sample(before)[:2]) < 0.004
    inside = (profile.column("x") > 3.8) & (profile.column("x") < 4.1)
    assert 0.9 < np.abs(profile.rows[inside, 4::3]).max() < 1.02


def test_stops_turns_waits_and_reversals_stay():
    path = native.parse(
        """waypoints = [
            {x = 0, y = 0, heading = 0}, {x = 2, y = 1, heading = 0},
            {x = 4, y = 0, heading = 0, wait = 0.5}, {turn = 90},
            {x = 3, y = 2, heading = 180, reversal = true}, {x = 5, y = 3, heading = 180},
        ]"""
    )
    profile, drawn = raced(path)
    at_the_turn = np.abs(points(profile) - 4).round(3) == 0.0
    assert np.ptp(profile.column("heading")[at_the_turn]) == pytest.approx(math.pi / 2, abs=0.03)
    assert (np.abs(profile.rows[at_the_turn, 4::3]).max(axis=1) == 0.0).sum() >= 50
    assert profile.end[:3] == pytest.approx(drawn.end[:3], abs=1e-3)


def test_a_heading_is_free_where_it_passes_and_held_at_its_ends_unless_the_file_says():
    def with_flag(index, is_free):
        waypoints = list(SLALOM.waypoints)
        waypoints[index] = replace(waypoints[index], free_heading=is_free)
        return replace(SLALOM, waypoints=(waypoints[0], replace(waypoints[1], x=2.5), waypoints[2]))

    free, held = (raced(with_flag(1, flag))[0] for flag in (None, False))
    headings = [
        one.column("heading")[np.abs(points(one) - (2.5 + 1.8j)).argmin()] for one in (free, held)
    ]
    assert abs(headings[1]) < 0.02 < abs(headings[0])
    assert abs(raced(with_flag(2, True))[0].end.heading) > 0.1


def test_moving_ends_keep_their_speeds():
    profile, _ = raced(replace(SLALOM, start_speed=1.0, end_speed=1.5))
    assert (profile.start.speed, profile.end.speed) == pytest.approx((1.0, 1.5), rel=0.02)


def test_a_timed_trajectory_gets_one_and_keeps_its_own_speeds_as_limits():
    brisk = replace(RACING, max_acceleration=9.0, max_centripetal=9.0, max_velocity=2.0)
    drawn = plan(SLALOM, brisk)
    speeds, rates = drawn.rows[:, 4::3].mean(axis=1), np.gradient(drawn.column("heading"), 0.01)
    rates[[0, -1]] = 0.0
    samples = tuple(
        map(Sample._make, np.c_[drawn.times, drawn.rows[:, :3], speeds, rates].tolist())
    )
    passing = drawn.times[np.abs(points(drawn) - (3 + 1.8j)).argmin()]
    profile, slowed = raced(TimedPath(samples, (Marker("a", 0.8),), (passing,)))
    assert profile.rows[:, 4::3].mean(axis=1).max() < 2.02
    assert np.abs(points(profile) - (3 + 1.8j)).min() < 0.02
    places = (one.sample(one.markers[0].start)[:2] for one in (profile, slowed))
    assert math.dist(*places) < 0.02


def test_it_crosses_a_ramp_as_drawn_and_keeps_its_gap_from_a_wall():
    season = replace(RACING, FIELD="2026", ramp_speed=1.5)
    over = through([(1.5, 1.2, 0), (3.6, 2.5, 0), (5.7, 2.5, 0), (7.5, 1.2, 0)])
    profile, _ = raced(over, season)
    on_it = ramps_of(season).under(points(profile)).any(axis=0)
    assert np.abs(profile.column("y")[on_it] - 2.5).max() < 0.01
    beside = through([(6.5, 1.6, -30), (8.3, 0.53, 0), (10, 1.9, 60)])
    bumpers = Bumpers(load_field(season), season)
    new, old = (bumpers.gap(one.rows[:, :3]) for one in raced(beside, season))
    assert 0.0 < old - 0.01 < new < 0.15


def test_a_line_that_gains_nothing_or_is_not_found_leaves_the_drawing(monkeypatch):
    straight = Plan(through([(0, 0, 0), (3, 0, 0)]), RACING)
    assert straight.quickest().profile is straight.drawn.profile
    assert "drawn line: nothing within 0.15 m of it is quicker" in straight.quickest().notices[0]
    monkeypatch.setitem(optimal_control.OPTIONS["ipopt"], "max_iter", 0)
    failed = Plan(SLALOM, RACING)
    assert failed.quickest().profile is failed.drawn.profile
    assert "drawn line: the solver stopped" in failed.quickest().notices[0]


@pytest.mark.parametrize("typed", [-0.1, 15])
def test_a_corridor_in_the_wrong_unit_is_refused(typed):
    import constants

    with pytest.raises(InputError, match=r"CORRIDOR is .* must be in metres") as refusal:
        read_settings(vars(constants) | {"CORRIDOR": typed})
    assert ("15 cm is 0.15" in str(refusal.value)) == (typed == 15)
    with pytest.raises(InputError, match=r"corridor is .* must be in metres"):
        native.parse(f"corridor = {typed}\n{TOML}")


def test_a_nose_heavy_robot_gives_up_only_the_speed_that_it_needs():
    drawn = Plan(SLALOM, replace(NOSE_HEAVY, corridor=None))
    assert drawn.quickest().profile.duration < 0.93 * plan(SLALOM, NOSE_HEAVY).duration
    tolerances = 0.005, 0.02, 0.05, 0.15, 0.5
    times = [drawn.quickest(one).profile.duration for one in tolerances]
    assert times == sorted(times, reverse=True)
    assert times[-1] < times[0]
    wider = Plan(SLALOM, replace(NOSE_HEAVY, corridor=None, tolerance=0.15)).quickest()
    assert wider.profile.duration == times[3]


@pytest.mark.parametrize(
    ("ohms", "peak", "binding"), [(0.012, 150, "battery"), (0.01, 30, "current")]
)
def test_a_launch_asks_for_what_the_battery_has_and_no_more(ohms, peak, binding):
    line = through([(0, 0, 0), (5, 0, 0)])
    steady = replace(RACING, max_acceleration=20.0, max_velocity=9.0, max_voltage=12.0)
    sagging = replace(steady, battery_ohms=ohms, peak_current_limit=peak)
    assert limit_use(plan(line, steady), sagging)[binding].max() > 1.15
    assert 0.85 < limit_use(plan(line, sagging), sagging)[binding].max() < 1.0


def test_generate_plans_nothing_again_and_repeats_its_notices(tmp_path, monkeypatch):
    sources = tmp_path / "paths" / "sources"
    sources.mkdir(parents=True)
    (sources / "bend.toml").write_text(text := f"corridor = 0.15\n{TOML}")
    (sources / "line.toml").write_text(text.replace("1.8", "1"))
    settings = replace(RACING, corridor=None)
    first = bring_up_to_date(tmp_path, settings)
    assert (sources / "bend.toml").read_text() == text
    with monkeypatch.context() as patch:
        patch.setattr(planning, "plan_any", None)
        again = bring_up_to_date(tmp_path, settings)
    assert (again.written, again.unchanged) == ([], ["bend", "line"])
    assert again.notices == first.notices != []
    assert not load_library(tmp_path, settings).stale
    wider = replace(settings, bumper_width=0.95)
    assert "The field or the bumpers" in load_library(tmp_path, wider).stale["bend"]
    assert bring_up_to_date(tmp_path, wider).written == ["bend", "line"]
