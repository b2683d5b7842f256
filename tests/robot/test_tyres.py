"""The plant with tyres, and the robot on it. The tight figures are the benchmark's."""

import math
import random
from dataclasses import astuple, replace

import numpy as np
import pytest

from commands import moves
from commands.kit import Recipe
from control.moves.straight import spin_constraints
from control.physics.body import GRAVITY, Body
from control.physics.slip import SlipModel
from paths.path import Path, Turn, Waypoint
from paths.planner import plan
from paths.store import Library
from tests.robot.helpers import FOLLOWERS, LIBRARY, WEIGHED, drive, drive_reference, on_tyres
from treadline.scenarios.commissioning import fleet
from treadline.scenarios.courses import course_library
from treadline.scenarios.robots import random_robot, true_model, unweighed
from treadline.sim.chassis import Chassis
from treadline.sim.conditions import Condition, Timing
from treadline.sim.fast import run_fast
from treadline.sim.job import Job

NOSE_HEAVY = replace(WEIGHED, cog_ahead=0.08, cog_height=0.3, ks_turn=2.4, scrub=1.06)


def after(seconds, left, right, settings=WEIGHED, condition=None):
    plant = Chassis(settings, condition or Condition()).plant
    for step in range(round(seconds / 0.002)):
        share = min(step / 150, 1.0)
        plant.step(left * share, right * share, 0.002)
    return plant


def test_the_plant_follows_the_teams_fitted_model():
    assert after(2, 6, 6).left_velocity == pytest.approx((6 - 1.0) / 2.9, rel=0.02)
    spinning = after(2, -6, 6, replace(WEIGHED, ks_turn=2.4, scrub=1.06))
    assert spinning.right_velocity == pytest.approx((6 - 2.4) / 3.1, rel=0.1)
    assert 2 * spinning.right_velocity / spinning.turn_rate == pytest.approx(0.66 * 1.06, rel=0.04)
    assert abs(after(1, -2, 2, NOSE_HEAVY).heading) < 0.02


@pytest.mark.parametrize("ahead", [0.1, -0.1])
@pytest.mark.parametrize("plant", ["tyres", "mujoco"])
def test_a_robot_spins_about_a_point_toward_its_heavy_end(plant, ahead):
    pytest.importorskip("mujoco")
    spun = after(0.7, -6, 6, replace(NOSE_HEAVY, cog_ahead=ahead), Condition(plant=plant))
    assert spun.heading > 0.8
    assert spun.y * ahead < -0.001


def test_no_tyre_pushes_harder_than_its_grip():
    plant = Chassis(replace(WEIGHED, tyre_grip=0.4), Condition()).plant
    for _ in range(100):
        plant.step(12, 12, 0.002)
    assert 0.6 < plant.forward < 0.4 * GRAVITY * 0.2 < plant.left_velocity


@pytest.mark.parametrize("follower", FOLLOWERS)
def test_expecting_the_slide_beats_chasing_it(follower):
    def errors(settings):
        library = course_library(settings)
        runs = [
            run_fast(Job(settings, library, name, follower, truth=NOSE_HEAVY))
            for name in ("hook", "reversed", "full loop")
        ]
        assert not any(run.alerts for run in runs)
        return np.mean([(run.end_error, run.worst_off_path) for run in runs], axis=0), runs

    (expected, runs), (chased, _) = errors(NOSE_HEAVY), errors(unweighed(NOSE_HEAVY))
    assert expected.max() < 0.06
    assert (expected < chased / 2).all()
    assert all(run.knows_its_error for run in runs)


@pytest.mark.parametrize(
    "move",
    [
        lambda drive: moves.pivot(drive, 170),
        lambda drive: moves.drive_to_point(drive, -0.28, 0.12),
        lambda drive: moves.drive_to_pose(drive, 2, 1.5, -60),
    ],
)
def test_moves_end_in_place_though_the_robot_does_not_turn_about_its_centre(move):
    run = on_tyres(lambda kit: move(kit.drivetrain), settings=NOSE_HEAVY, library=Library())
    assert run.failure is None
    assert run.end_error < 0.05
    assert not run.heading_error > 2


def test_no_profile_tips_a_tall_robot():
    pytest.importorskip("mujoco")
    tall = replace(WEIGHED, cog_height=0.9, max_acceleration=8.0, max_centripetal=8.0)

    def tilt(settings):
        tilts, mujoco = [], Condition(plant="mujoco")
        watch = [(t / 50, lambda c: tilts.append(abs(c.plant.roll))) for t in range(300)]
        library = course_library(settings)
        run_fast(Job(settings, library, "hook", condition=mujoco, truth=tall, events=watch))
        return math.degrees(max(tilts))

    assert tilt(tall) < 5 < 20 < tilt(unweighed(tall))


def test_the_volts_do_not_chatter_on_a_heavy_robots_backlash():
    robot = random_robot(WEIGHED, 6)
    model = {name: true_model(robot)[name] for name in ("ks", "kv", "ka", "kv_turn", "ka_turn")}
    settings = replace(WEIGHED, **model | robot.weighed | {"sensor_lag": 0.0, "ka": 0.88})
    auto = Recipe("far", lambda kit: moves.drive_distance(kit.drivetrain, 7), (0, 0, 0))
    job = Job(settings, Library(), auto, condition=robot.condition, truth=robot.truth)
    run = run_fast(replace(job, timing=robot.timing))
    assert not run.alerts
    assert np.abs(np.diff(run.columns["left_volts"][65:110])).max() < 1.2


def test_ringing_is_put_down_to_gains_that_were_set_by_hand():
    stiff = replace(WEIGHED, wheel_pid=(900.0, 5000.0, 8.0))
    assert "WHEEL_PID" in drive("weave", library=LIBRARY, settings=stiff).alerts["ringing"]


@pytest.mark.parametrize(("lag", "rings"), [(0.06, False), (0.1, True), (0.16, True)])
def test_it_is_stable_with_60_ms_of_undeclared_lag_and_says_when_it_rings(lag, rings):
    run = drive_reference("weave", timing=Timing(encoder_lag=lag, gyro_lag=lag))
    assert ("ringing" in run.alerts) == rings
    assert rings or run.end.distance_to(9, 4.5) < 0.03


def test_the_slip_model_stays_bounded_whatever_it_is_asked():
    rng = random.Random(0)
    for _ in range(100):
        body = Body(
            *(rng.uniform(-0.25, 0.25), rng.uniform(0.05, 1.2), 0.6, 0.66),
            *(rng.uniform(0.3, 2.5), rng.uniform(0.002, 0.6), 0.3),
        )
        model = SlipModel(body)
        for _ in range(30):
            speed, rate = rng.uniform(-5, 5), rng.uniform(-12, 12)
            slip = model.step(speed, rate, rng.uniform(-50, 50), rng.uniform(-200, 200), 0.02)
            assert math.isfinite(sum(astuple(slip)))
            assert (
                max(map(abs, (slip.sideways, slip.left, slip.right))) < abs(speed) + abs(rate) + 0.2
            )


@pytest.mark.parametrize("degrees", [90, 120])
def test_a_tall_nose_heavy_robot_turns_without_wandering(degrees):
    tall = replace(NOSE_HEAVY, cog_ahead=0.11, cog_height=0.45, wheelbase=0.55, ks_turn=None)
    run = on_tyres(
        lambda kit: moves.pivot(kit.drivetrain, degrees), settings=tall, library=Library()
    )
    assert run.failure is None
    assert run.end_error < 0.05


def test_a_planned_spin_is_as_gentle_as_a_pivot():
    tall = replace(NOSE_HEAVY, cog_ahead=0.11, cog_height=0.45, wheelbase=0.55, ks_turn=None)
    spin = plan(Path((Waypoint(0, 0), Waypoint(0, 0)), (Turn(0.0, math.pi / 2),)), tall)
    most = np.abs(spin.column("right_acceleration")).max()
    assert most == pytest.approx(spin_constraints(tall).acceleration, rel=0.15)
    assert most < 1.5


def test_a_tall_nose_heavy_robot_corners_without_hopping():
    pytest.importorskip("mujoco")
    (tall,) = fleet(replace(WEIGHED, tolerance=0.05), 1, "mujoco", first_seed=63)
    runs = [run_fast(tall.job(name)) for name in ("full loop", "hook", "weave")]
    assert np.mean([run.end_error for run in runs]) < 0.25


def test_once_its_wheels_lift_it_slows_down_and_says_why():
    pytest.importorskip("mujoco")
    tall = replace(WEIGHED, cog_height=0.55, cog_ahead=0.06)
    run = run_fast(
        Job(WEIGHED, LIBRARY, "full loop", condition=Condition(plant="mujoco"), truth=tall)
    )
    assert run.columns["lifted"].any() and run.failure is None
    assert "tipping" in [cause for *_, cause in run.breakdown]
    assert run.duration > 1.15 * run.planned_duration
