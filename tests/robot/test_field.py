"""Obstacles, navigation, joins, and the ways to turn and to mirror."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from commands2 import cmd
from wpimath.geometry import Pose2d

from commands import moves
from commands.kit import Recipe
from control.errors import InputError
from control.geometry import Pose
from paths.checker import check
from paths.field.field_file import load_field
from paths.field.navigator import Navigator
from paths.field.obstacles import FieldMap, box
from paths.field.outline import Outline
from paths.path import through
from paths.planner import plan
from paths.store import Library
from tests.reference import REFERENCE
from tests.robot.helpers import WEIGHED, drive, drive_reference, on_tyres, reference_with
from treadline.collisions import Bumpers
from treadline.profiles.generating import bring_up_to_date
from treadline.profiles.planning import Plan
from treadline.scenarios.trips import random_trip, trip_job
from treadline.sim.fast import run_fast

OUTLINE = Outline(0.425 + 0.425j)
SEASON = replace(WEIGHED, FIELD="2026")
FIELD = load_field(SEASON)
BUMPERS = Bumpers(FIELD, SEASON)
AT_THE_HUB = 4.626 - 0.597 - 0.425


def toml(*poses):
    return "".join(f"[[waypoints]]\nx = {x}\ny = {y}\nheading = {h}\n" for x, y, h in poses)


def field_from(tmp_path, text):
    (tmp_path / "ours").write_bytes(text if isinstance(text, bytes) else text.encode())
    return load_field(replace(REFERENCE, FIELD="ours"), tmp_path)


def test_generate_warns_with_the_obstacle_place_and_time(tmp_path):
    (tmp_path / "paths/sources").mkdir(parents=True)
    (tmp_path / "paths/sources/a.toml").write_text(toml((2, 4, 0), (7, 4, 0)))
    (tmp_path / "paths/sources/b.toml").write_text(toml((8, 2, -90), (8, 0.2, -90)))
    outcome = bring_up_to_date(tmp_path, SEASON)
    assert (outcome.written, outcome.errors) == (["a", "b"], {})
    assert "hits the blue hub at (3.6" in outcome.notices[0]
    assert "1.05 s" in outcome.notices[0]
    assert "leaves the field" in outcome.notices[1]


@pytest.mark.parametrize(
    ("past", "may_touch", "said"),
    [(-0.05, (), ""), (0.02, (), "touches"), (0.2, (), "hits"), (0.2, ["hub"], "touches")],
)
def test_a_slow_shallow_touch_is_only_a_notice(past, may_touch, said):
    def steps(kit):
        return moves.drive_distance(kit.drivetrain, AT_THE_HUB + past - 2)

    run = drive(
        Recipe("score", steps, (2, 4, 0), may_touch=may_touch),
        settings=reference_with(FIELD="2026"),
        red=True,
    )
    assert [str(one).split(" at ")[0] for one in run.collisions] == [
        f"It {said} the red hub"
    ] * bool(said)
    assert (bool(run.hits), bool(run.notices)) == (said == "hits", said == "touches")


def test_running_past_the_period_names_the_step_that_is_cut_off():
    run = drive(
        lambda kit: [cmd.waitSeconds(1), moves.drive_distance(kit.drivetrain, 3)],
        settings=reference_with(auto_seconds=2),
    )
    assert run.failure is None
    assert "'drive 3 m' is cut off" in run.notices[0]


def test_a_tall_robot_does_not_fit_under_a_trench():
    under = plan(through([(2, 0.64, 0), (7, 0.64, 0)]), SEASON)
    tall = replace(SEASON, robot_height=0.7)
    assert BUMPERS.along(under) == []
    assert "right trench" in str(Bumpers(load_field(tall), tall).along(under)[0])


def test_a_racing_line_keeps_clear():
    path = through([(2.9, 4.0, -90, 4.6), (6.35, 4.0, 90, 4.6)])
    plans = (Plan(path, replace(REFERENCE, FIELD=field, corridor=0.6)) for field in (None, "2026"))
    gaps = [BUMPERS.gap(one.quickest().profile.rows[:, :3]) for one in plans]
    assert gaps[0] < 0.05 < gaps[1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_teams_own_obstacles(tmp_path, encoding):
    text = (
        '[[Obstacles]]\r\nName = "goal"\r\nx = 3\r\ny = 2\r\n'
        "length = 1\r\nwidth = 2\r\nboth_halves = true\r\n"
        "[[Obstacles]]\r\ncorners = [[7, 1], [8, 1], [8, 2]]\r\n"
    )
    blue, red, third = field_from(tmp_path, text.encode(encoding)).obstacles
    assert (blue.name, red.name, third.name) == ("the blue goal", "the red goal", "obstacle 2")
    assert (blue.corners[0], red.corners[0]) == ((2.5, 1), pytest.approx((14.041, 7.069)))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", r"no \[\[obstacles"),
        ("[[obstacles]\n", "line 1.*not valid TOML"),
        ("[[obstacles]]\nx = 1\ny = nan\nlength = 1\nwidth = 1", "obstacle 1's y is nan"),
        ("[[obstacles]]\ncorner = 1", "unknown key 'corner'.*'corners'"),
        ("[[obstacles]]\ncorners = [[0, 0], [1, 1], [2, 2]]", "enclose nothing"),
        ("[[obstacles]]\ncorners = [[0, 0], [1e9, 1], [2, 0]]", "from -1000 to 1000"),
        ("[[obstacles]]\nx = 1\n" * 1001, "0 to 1,000"),
        ("a = " + "[" * 100_000, "nested too deeply"),
        ("#" * 300_000, "250,000 characters"),
        (
            '{"grid": [[1]], "nodeSizeMeters": 0.3, "field_size": {"x": 9, "y": 9}}',
            "true and false",
        ),
        ('{"grid": [[true]]}', "field_size must be a table"),
    ],
    ids=lambda value: value[:20],
)
def test_a_broken_obstacle_file_is_refused(tmp_path, text, said):
    with pytest.raises(InputError, match=f"^ours: .*{said}"):
        field_from(tmp_path, text)


def test_a_navgrid_keeps_out_the_centre_and_its_missing_walls_still_count(tmp_path):
    grid = [[10 <= x < 20 and y < 18 for x in range(55)] for y in range(27)]
    text = json.dumps({"field_size": {"x": 16.5, "y": 8.1}, "nodeSizeMeters": 0.3, "grid": grid})
    field = field_from(tmp_path, text)
    bumpers = Bumpers(field, SEASON)
    profile = plan(Navigator(field, OUTLINE).path(Pose(2.9, 1, 0), Pose(8, 1, 0)), SEASON)
    assert bumpers.along(profile) == []
    assert 5.4 < profile.column("y").max() < 6.3
    assert [
        str(one)[:22] for one in bumpers.along(plan(through([(2, 0.2, 0), (4, 0.2, 0)]), SEASON))
    ] == [
        "It leaves the field at",
        "It hits the navgrid at",
    ]


def test_every_way_that_it_finds_is_clear_and_within_the_limits():
    navigator = Navigator(FIELD, OUTLINE)
    for seed in range(30):
        start, goal = random_trip(BUMPERS, FIELD, seed)
        path = navigator.path(start, goal)
        profile = plan(path, SEASON)
        assert (check(profile, SEASON, path), BUMPERS.along(profile)) == ([], [])
        assert profile.end.pose.distance_to(goal.x, goal.y) < 0.003
        assert math.cos(profile.end.heading - goal.heading) > 0.9999


def test_it_backs_away_from_the_hub_and_arrives_against_the_other():
    start, goal = Pose(AT_THE_HUB, 4, 0), Pose(16.541 - 4.626 - 0.597 - 0.6, 4, 0)
    run = run_fast(trip_job(SEASON, start, goal))
    assert (run.failure, run.hits) == (None, [])
    assert run.end_error < 0.15


def test_on_a_button_it_stops_first_and_says_when_there_is_no_way(simulate, pad):
    sim = simulate(FIELD="2026")
    sim.plant.place(Pose(2, 2, 0))
    sim.drivetrain.reset_pose(Pose2d(2, 2, 0))
    sim.set_mode("teleop")
    moves.navigate(sim.drivetrain, 4.6, 4, 0).schedule()
    sim.run_for(0.5)
    assert "does not fit" in sim.container.alerts.active["drive command"]
    (there := moves.navigate(sim.drivetrain, 7, 5, 90)).schedule()
    sim.run_for(8)
    assert there.arrived
    walled = FieldMap(16, 8, (box("wall", 8, 4, 0.1, 7.5),))
    with pytest.raises(InputError, match="no way"):
        Navigator(walled, OUTLINE).path(Pose(2, 2, 0), Pose(12, 2, 0))


@pytest.mark.parametrize(
    ("second", "follower"),
    [((4, 2, 90), "talon"), ((4, 2, 180), "roborio"), ((2.5, 3.5, 90), "talon")],
)
def test_paths_that_do_not_meet_are_joined_and_the_time_is_counted(second, follower):
    x, y, _ = Pose(*second[:2], math.radians(second[2])).ahead(2)
    paths = {"a": [(2, 2, 0), (4, 2, 0)], "b": [second, (x, y, second[2])]}
    library = Library({name: plan(through(poses), WEIGHED) for name, poses in paths.items()})
    run = on_tyres(
        lambda kit: [kit.follow("a"), kit.follow("b")], follower, library=library, start=None
    )
    assert (run.failure, list(run.alerts)) == (None, ["gap trial"])
    assert max(run.end_error, run.worst_off_path) < 0.06
    assert run.planned_duration > 2 * library.profiles["a"].duration + 0.6
    assert run.duration < run.planned_duration + 1.5


@pytest.mark.parametrize("goal", [(2, 2, 0), (6, 2, 180)])
def test_drive_path_arrives_where_no_curve_leads(goal):
    run = drive(lambda kit: moves.drive_path(kit.drivetrain, [goal]), start=(4, 2, 0))
    assert (run.failure, run.alerts) == (None, {})
    assert (run.end_error < 0.02, run.heading_error < 2) == (True, True)


@pytest.mark.parametrize(
    ("options", "red", "end"),
    [
        ({"mirror": True}, False, (6, 4.069)),
        ({"flip": False}, True, (6, 4)),
        ({"mirror": True}, True, (10.541, 4)),
    ],
)
def test_a_path_can_be_mirrored_or_left_unflipped(options, red, end):
    run = drive_reference(lambda kit: kit.follow("hook", **options), start=None, red=red)
    assert (run.failure, run.alerts) == (None, {})
    assert run.end.distance_to(*end) < 0.02
    assert (np.diff(run.columns["true_heading"][5:]).sum() < 0) == ("mirror" in options)


@pytest.mark.parametrize(
    ("options", "end"),
    [
        ({"direction": "right"}, (0, 0, -270)),
        ({"direction": "left"}, (0, 0, 90)),
        ({"about": "left"}, (0.33, 0.33, 90)),
        ({"about": "right"}, (-0.33, -0.33, 90)),
    ],
)
def test_a_turn_goes_the_way_that_it_is_told_and_about_the_wheel(options, end):
    run = drive_reference(lambda kit: moves.turn_to_heading(kit.drivetrain, 90, **options))
    assert run.failure is None
    assert run.end == pytest.approx((*end[:2], math.radians(end[2])), abs=0.02)


def test_the_way_out_of_a_tight_place_is_never_through_an_obstacle():
    """In a blind alley, whose open end is farther than the far side of its thin end wall."""
    walls = box("end", 5.5, 4, 0.04, 1.2), *(box("side", 4.7, y, 1.6, 0.04) for y in (3.45, 4.55))
    field = FieldMap(
        16, 8, (*walls, box("post", 4.1, 3.5, 1.0, 0.04), box("post", 4.1, 4.5, 1.0, 0.04))
    )
    path = Navigator(field, OUTLINE).path(Pose(5, 4, 0), Pose(9, 4, 0))
    assert Bumpers(field, SEASON).along(plan(path, SEASON)) == []
