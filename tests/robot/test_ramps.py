"""Ramps and solid obstacles, in the simulators and for the planner."""

import math
from dataclasses import replace

import numpy as np
import pytest

from commands import moves
from commands.kit import Recipe
from control.errors import InputError
from control.geometry import Pose
from paths.field.field_file import load_field
from paths.field.navigator import navigator_for
from paths.field.ramps import ramps_of
from paths.path import through
from paths.planner import plan
from paths.planning.limits import fingerprint
from paths.store import Library
from tests.reference import field_2026
from tests.robot.helpers import WEIGHED
from treadline.profiles.field_notices import ramp_notices
from treadline.scenarios.bumps import crossing, crossings
from treadline.scenarios.commissioning import fleet
from treadline.sim.conditions import Condition
from treadline.sim.fast import FastSim, run_fast
from treadline.sim.job import Job

SEASON = replace(WEIGHED, FIELD="2026", ramp_speed=1.5, tolerance=0.05)
PLANTS = ["tyres", "mujoco"]
RAMP = "[[ramps]]\nx = 5\ny = 4\nlength = 2\nwidth = 1.5\n"


def on(plant):
    if plant == "mujoco":
        pytest.importorskip("mujoco")
    return Condition(plant=plant)


def drive(steps, start, settings=SEASON, plant="tyres"):
    return run_fast(Job(settings, Library(), Recipe("trial", steps, start), condition=on(plant)))


def cross(name, settings=SEASON, plant="tyres"):
    library = Library({name: plan(crossing(name, SEASON), settings)})
    return run_fast(Job(settings, library, name, condition=on(plant)))


def fastest_on_a_ramp(run):
    under = ramps_of(SEASON).under(run.columns["true_x"] + 1j * run.columns["true_y"]).any(axis=0)
    speeds = (run.columns["true_left_velocity"] + run.columns["true_right_velocity"]) / 2
    return np.median(np.abs(speeds[under])) if under.any() else 0.0


@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize("name", ["at 20°", "tail first"])
def test_a_bump_is_crossed_slowly_and_is_neither_contact_nor_a_fault(name, plant):
    run = cross(name, plant=plant)
    assert (run.failure, run.alerts, run.hits) == (None, {}, [])
    assert not run.columns["blocked"].any()
    assert run.end_error < 0.07
    assert 1.2 < fastest_on_a_ramp(run) < 1.7
    assert run.knows_its_error


def test_a_project_without_a_ramp_speed_plans_as_before_and_gets_a_notice():
    flat = replace(SEASON, ramp_speed=None)
    assert fastest_on_a_ramp(cross("square on", flat)) > 2.0
    assert "RAMP_SPEED" in next(ramp_notices(plan(crossing("square on", SEASON), flat), flat))
    assert fingerprint(flat) == fingerprint(replace(flat, FIELD=None)) != fingerprint(SEASON)


@pytest.mark.parametrize("plant", PLANTS)
def test_a_robot_pitches_and_labours_on_a_bump_and_stops_against_the_hub(plant):
    with FastSim(SEASON, condition=on(plant)) as sim:
        sim.drivetrain.removeDefaultCommand()
        sim.set_mode("teleop")
        for y in 2.5, 4.0:
            sim.plant.place(Pose(2.5, y, 0.0))
            rows = []
            for _ in range(110):
                sim.drivetrain.set_volts(5.0, 5.0)
                sim.loop()
                rows.append((sim.plant.x, sim.plant.pitch, sim.plant.left_velocity))
            x, pitch, speed = np.array(rows).T
            if y == 2.5:
                assert math.degrees(pitch.min()) == pytest.approx(-16, abs=2.5)
                assert speed[pitch.argmin()] < 0.85 * speed[np.searchsorted(x, 3.6)]
        assert x[-1] + 0.425 == pytest.approx(4.029, abs=0.02)


@pytest.mark.parametrize(
    ("poses", "words"),
    [
        ([(3, 1.6, 40), (6, 3.4, 40)], "off square"),
        ([(3, 1.7, 0), (6, 1.7, 0)], "one side's wheels"),
        ([(2, 2.5, 0), (4.6, 2.5, 0)], "ends on it"),
    ],
)
def test_a_badly_drawn_crossing_gets_a_notice(poses, words):
    assert words in next(ramp_notices(plan(through(poses), SEASON), SEASON))
    assert not list(ramp_notices(plan(crossing("at 20°", SEASON), SEASON), SEASON))


def test_a_robot_that_could_tip_on_it_is_told():
    tall = replace(SEASON, cog_ahead=0.11, cog_height=0.5, ks_turn=None)
    assert "may tip" in next(ramp_notices(plan(crossing("square on", SEASON), tall), tall))


@pytest.mark.parametrize(
    "move", [lambda d: moves.drive_distance(d, 4.0), lambda d: moves.drive_to_point(d, 6.5, 2.5)]
)
def test_a_move_over_a_bump_keeps_to_its_speed(move):
    assert 1.2 < fastest_on_a_ramp(drive(lambda kit: move(kit.drivetrain), (2.5, 2.5, 0))) < 1.7


def test_navigate_crosses_square_on_or_takes_the_trench_if_that_is_quicker():
    navigator, ramps = navigator_for(SEASON), ramps_of(SEASON)
    rows = plan(navigator.path(Pose(2, 3.8, 0), Pose(7.5, 3.6, 0)), SEASON).rows
    under = ramps.under(rows[:, 0] + 1j * rows[:, 1]).any(axis=0)
    assert under.any() and np.abs(np.sin(rows[under, 2])).max() < 0.25

    run = drive(lambda kit: moves.navigate(kit.drivetrain, 7.5, 0.9, 0), (1.8, 0.9, 0))
    assert (run.failure, run.collisions, fastest_on_a_ramp(run)) == (None, [], 0.0)


def test_a_robot_that_pitches_over_the_ridge_is_caught():
    pytest.importorskip("mujoco")
    (tall,) = fleet(replace(SEASON, FIELD=None), 1, "mujoco", first_seed=17)
    errors, _, stopped, _ = zip(*crossings(tall, 1.5), strict=True)
    assert not any(stopped) and max(errors) < 15


def test_only_a_tall_robot_meets_more_of_the_tower_than_its_uprights():
    def parts(height):
        return sum(one.name == "the blue tower" for one in field_2026(height).obstacles)

    assert [parts(height) for height in (0.55, 0.7, 0.75)] == [2, 3, 5]


@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize("allowed", [True, False])
def test_a_drive_into_what_it_may_touch_arrives(allowed, plant):
    settings = replace(SEASON, may_touch=("hub",) * allowed)
    run = drive(lambda kit: moves.drive_distance(kit.drivetrain, 1.4), (2.5, 4, 0), settings, plant)
    assert run.end.x < 3.63
    assert (run.failure is None and not run.hits) == allowed


def test_an_obstacle_file_has_ramps_and_heights(tmp_path):
    roof = "[[obstacles]]\nx = 9\ny = 4\nlength = 1\nwidth = 1\nclear_height = 0.6\n"
    (tmp_path / "ours").write_text(RAMP + "height = 0.1\ntop = 1\nboth_halves = true\n" + roof)
    low, tall = (
        load_field(replace(SEASON, FIELD="ours", robot_height=h), tmp_path) for h in (0.5, 0.7)
    )
    assert (len(low.obstacles), len(low.overhead), len(tall.obstacles)) == (0, 1, 1)
    assert [ramp.slope for ramp in low.ramps] == pytest.approx([math.atan(0.2)] * 2)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("height = 2", "at most 0.577 m"),
        ("height = 0", "above 0"),
        ("height = 0.1\ntop = 3", "top is 3, but must be from 0 to 1.98"),
        ("hieght = 0.1", "nearest is 'height'"),
        ('height = "0.1"', "without quotes"),
        ("height =\u00a00.1", "word processor's space"),
    ],
)
def test_an_impossible_ramp_is_refused(tmp_path, more, words):
    (tmp_path / "ours").write_text(RAMP + more, encoding="utf-8")
    with pytest.raises(InputError, match=words):
        load_field(replace(SEASON, FIELD="ours"), tmp_path)


def test_a_robot_that_falls_stops_and_says_so():
    tall = replace(SEASON, cog_ahead=0.12, cog_height=0.7, ks_turn=None)
    library = Library({"over": plan(crossing("square on", SEASON), SEASON)})
    run = run_fast(Job(SEASON, library, "over", condition=on("mujoco"), truth=tall))
    assert "tipped over" in run.failure
    assert run.columns["left_volts"][-1] == run.columns["right_volts"][-1] == 0.0


def test_a_ramp_with_a_blank_name_is_called_by_its_number(tmp_path):
    (tmp_path / "ours").write_text(RAMP + 'height = 0.1\nname = " "', encoding="utf-8")
    assert "ramp 1" in load_field(replace(SEASON, FIELD="ours"), tmp_path).ramps[0].name
