"""TOLERANCE, and the time that a routine does not waste."""

import math
from dataclasses import replace

import pytest
from commands2 import cmd

from commands import moves
from control.errors import InputError
from control.geometry import Pose
from control.settings import read_settings
from paths.path import through
from paths.planner import plan
from paths.planning.limits import fingerprint
from paths.store import Library
from tests.robot.helpers import WEIGHED, begin, finish, on_tyres
from treadline.logs.timeline import totals
from treadline.profiles.planning import Plan
from treadline.readers import native
from treadline.scenarios.courses import COURSES, course_library
from treadline.sim.fast import run_fast
from treadline.sim.job import Job
from treadline.speed.limits import lifted, tolerance_notice
from treadline.speed.what_if import best_change

SHIPPED = replace(WEIGHED, tolerance=0.05)
LIBRARY = course_library(SHIPPED)
SEEING = replace(SHIPPED, pose_camera="limelight")
NOSE_HEAVY = replace(SHIPPED, cog_ahead=0.1, cog_height=0.28, ks_turn=None)
NATIVE = """{}
[[waypoints]]
x = 1
y = 1
heading = 0
[[waypoints]]
x = 4
y = 3
heading = 90
"""


def run(auto, settings=SHIPPED, **more):
    return on_tyres(auto, settings=settings, library=LIBRARY, **more)


def seconds(result):
    return dict(totals(result.breakdown))


def knock(at, leftward):
    return ((at, lambda chassis: chassis.plant.knock(leftward=leftward)),)


def test_a_larger_tolerance_plans_faster_and_none_plans_as_the_least():
    times = [
        plan(COURSES["weave"], replace(NOSE_HEAVY, tolerance=tolerance)).duration
        for tolerance in (None, 1e-6, 0.05, 0.15)
    ]
    assert times[0] == times[1] > 1.05 * times[2] > 1.15 * times[3]
    assert fingerprint(NOSE_HEAVY) != fingerprint(replace(NOSE_HEAVY, tolerance=0.15))


def test_a_paths_own_tolerance_replaces_the_robots():
    own, plain = (native.parse(NATIVE.format(top)) for top in ("tolerance = 0.15", ""))
    profile = plan(own, NOSE_HEAVY)
    assert profile.tolerance == 0.15
    assert profile.duration == plan(plain, replace(NOSE_HEAVY, tolerance=0.15)).duration


@pytest.mark.parametrize("value", [0, -0.05, 5, 2.0, math.nan])
def test_a_tolerance_in_the_wrong_unit_is_refused(value, simulate):
    import constants

    for attempt in (
        lambda: read_settings(vars(constants) | {"TOLERANCE": value}),
        lambda: native.parse(NATIVE.format(f"tolerance = {value}")),
        lambda: moves.drive_distance(simulate().drivetrain, 1.0, tolerance=value),
        lambda: simulate().container.kit.follow("hook", tolerance=value),
    ):
        with pytest.raises(InputError, match=r"tolerance|TOLERANCE") as refusal:
            attempt()
        assert math.isnan(value) or "metres" in str(refusal.value)


def test_one_that_cannot_be_held_gets_a_notice_and_still_ends():
    fussy = replace(SHIPPED, tolerance=0.0005)
    assert "less than this robot can hold" in tolerance_notice(LIBRARY.profiles["hook"], fussy)
    assert tolerance_notice(LIBRARY.profiles["hook"], SHIPPED) is None
    result = run("lane change", fussy)
    assert result.failure is None and result.duration < result.planned_duration + 1.0


def test_a_step_ends_with_no_crawl():
    loose, exact = (
        run(lambda kit, value=value: moves.drive_distance(kit.drivetrain, 2.0, tolerance=value))
        for value in (0.1, 0.005)
    )
    assert loose.duration < loose.planned_duration < exact.duration
    assert loose.end_error < 0.05


@pytest.mark.parametrize("goal", [(2.0, 0.0, 0.0), (2.0, 2.0, 90.0)])
def test_steered_moves_keep_up_with_planned_ones(goal):
    def time(move, *arguments, **options):
        return run(lambda kit: move(kit.drivetrain, *arguments, **options)).duration

    assert time(moves.drive_to_pose, *goal) < 1.2 * time(moves.drive_path, [goal])
    planned = time(moves.drive_to_point, *goal[:2], planned=True)
    assert time(moves.drive_to_point, *goal[:2]) < 1.2 * planned


def test_a_tall_robot_at_its_limit_does_not_swerve_as_it_stops():
    tall = lifted(replace(SHIPPED, cog_ahead=-0.06, cog_height=0.47, ks_turn=None, tolerance=0.15))
    result = run_fast(Job(tall, course_library(tall), "weave"))
    assert result.end_error < 0.09
    assert result.duration < result.planned_duration + 0.2


LATE = LIBRARY.profiles["lane change"].duration - 0.45


@pytest.mark.parametrize(
    ("changes", "tries"), [({}, True), ({"second_try": False}, False), ({"tolerance": 0.15}, False)]
)
def test_it_comes_in_again_only_for_a_miss_beyond_its_tolerance(changes, tries):
    result = run("lane change", replace(SEEING, **changes), events=knock(LATE, 0.12))
    assert result.failure is None
    assert ("trying again" in seconds(result)) == tries


@pytest.mark.parametrize("shoots", [False, True])
def test_the_next_drive_takes_out_the_error_unless_something_comes_between(shoots):
    def steps(kit):
        between = [cmd.waitSeconds(0.1)] * shoots
        return [kit.follow("lane change"), *between, moves.drive_to_point(kit.drivetrain, 9, 4)]

    result = run(steps, SEEING, start=(1, 1, 0), events=knock(LATE, 0.25))
    assert result.failure is None and result.end_error < 0.05
    assert ("trying again" in seconds(result)) == shoots


def test_far_from_its_goal_it_finds_a_way_round_the_hub():
    def steps(kit):
        return moves.drive_to_point(kit.drivetrain, 6.2, 4.0, planned=True)

    def carry_off(chassis):
        chassis.plant.place(chassis.plant.pose._replace(x=chassis.plant.x - 3.3, y=4.0))

    result = run(
        steps, replace(SEEING, FIELD="2026"), start=(6.2, 6.0, -90), events=((1.2, carry_off),)
    )
    assert result.failure is None and not result.hits
    assert "recovering" in seconds(result) and result.end_error < 0.08


def test_it_says_where_the_time_goes_and_what_would_gain_most():
    def steps(kit):
        return [kit.follow("hook"), cmd.waitSeconds(0.5), kit.follow("reversed")]

    result = run(steps, start=(1, 1, 0))
    spent = seconds(result)
    assert sum(spent.values()) == pytest.approx(result.duration)
    assert spent["waits and mechanisms"] == pytest.approx(0.5, abs=0.05)
    assert spent["joining"] > 2 and spent["MAX_ACCELERATION"] > 2

    bend = through([(1, 1, 0), (3.5, 3, 90)])
    for settings, words in (SHIPPED, "raise MAX_"), (lifted(NOSE_HEAVY), "tolerance"):
        library = Library({"bend": Plan(bend, settings).quickest().profile})
        job = Job(settings, library, "bend", paths={"bend": bend})
        advice = best_change(job, run_fast(job), is_fast=True)
        assert words in advice or "centre of gravity" in advice
        assert "s less" in advice


@pytest.mark.parametrize("held_by", ["its own tolerance", "a shot beside it"])
def test_a_step_that_must_end_on_its_goal_hands_no_error_on(held_by):
    def steps(kit):
        if held_by == "its own tolerance":
            path = kit.follow("lane change", tolerance=0.05)
        else:
            path = kit.follow("lane change").alongWith(cmd.waitSeconds(0.1))
        return [path, moves.drive_to_point(kit.drivetrain, 9, 4)]

    result = run(steps, SEEING, start=(1, 1, 0), events=knock(LATE, 0.25))
    assert result.failure is None and "trying again" in seconds(result)


@pytest.mark.parametrize(("std_dev", "recovers"), [(0.01, True), (0.5, False)])
def test_it_recovers_from_a_miss_only_if_it_is_sure_where_it_is(simulate, std_dev, recovers):
    sim = simulate()
    begin(sim, "lane change")
    sim.run_for(LATE + 0.3)
    odometry = sim.drivetrain.odometry
    odometry.reset(odometry.state.pose.transform_by(Pose(0.0, 0.7, 0.0)))
    odometry.estimator.reset(odometry.state.pose, std_dev, None)
    finish(sim)
    assert (sim.container.routine.failure is None) == recovers


def test_held_far_from_what_it_may_touch_it_has_not_arrived():
    settings = replace(SHIPPED, FIELD="2026", may_touch=("hub",))
    hold = ((0.5, lambda chassis: setattr(chassis.plant, "blocked", True)),)
    result = run(
        lambda kit: moves.drive_distance(kit.drivetrain, 1.8),
        settings,
        start=(2, 4, 0),
        events=hold,
    )
    assert "stalled" in result.failure
