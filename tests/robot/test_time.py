"""Where time was wasted, or put down to the wrong cause."""

import json
from dataclasses import replace

import numpy as np
import pytest
from wpimath.geometry import Pose2d, Rotation2d
from wpimath.kinematics import DifferentialDriveKinematics
from wpimath.trajectory import TrajectoryConfig, TrajectoryGenerator

from paths.path import Limits, Sample, TimedPath, through
from paths.planner import plan
from paths.store import Library
from tests.files.test_editor_folders import curve
from tests.robot.helpers import WEIGHED
from treadline.logs.timeline import totals
from treadline.profiles.planning import Plan
from treadline.profiles.retiming import plan_any
from treadline.readers import read
from treadline.sim.fast import run_fast
from treadline.sim.job import Job
from treadline.speed.breakdown import OWN_LIMITS
from treadline.speed.limits import lifted
from treadline.speed.what_if import best_change

SHIPPED = replace(WEIGHED, tolerance=0.05)
SEASON = replace(SHIPPED, FIELD="2026", ramp_speed=1.5)
UNLIMITED = replace(
    SHIPPED,
    cog_height=None,
    max_acceleration=30,
    max_centripetal=30,
    max_voltage=12,
    kv=1.0,
    ka=0.1,
)
BEND = [(1, 1, 0), (4, 2.5, 90)]


def job_for(path, settings):
    library = Library({"a": Plan(path, settings).quickest().profile})
    return Job(settings, library, "a", paths={"a": path})


def test_pathweavers_limits_take_the_time_that_wpilib_gives_them(tmp_path):
    limits = {"maxVelocity": 2.4, "maxAcceleration": 1.8}
    project = {"lengthUnit": "m", "gameName": "Rapid React", **limits}
    (tmp_path / "pathweaver.json").write_text(json.dumps(project))
    length = 1.2 * np.hypot(2, 1.5)
    rows = f"1,-7,{length},0,true,false,\n3,-5.5,0,{length},true,false,\n"
    (tmp_path / "a.path").write_text(f"X,Y,Tangent X,Tangent Y,Fixed Theta,Reversed,Name\n{rows}")
    config = TrajectoryConfig(*limits.values())
    config.setKinematics(DifferentialDriveKinematics(UNLIMITED.model.track_width))
    poses = [Pose2d(1, 1, 0), Pose2d(3, 2.5, Rotation2d.fromDegrees(90))]
    theirs = TrajectoryGenerator.generateTrajectory(poses, config).totalTime()
    assert plan(read(tmp_path / "a.path").content, UNLIMITED).duration == pytest.approx(
        theirs, rel=0.01
    )


@pytest.mark.parametrize("version", ["2025.0", 1.0])
def test_pathplanners_limits_are_the_centres_and_in_2024_held_in_curves(tmp_path, version):
    drawn = json.loads(curve((0, 0), (3, 0), (4, 0), (4, 3), maxVelocity=1.8, maxAcceleration=1.5))
    (tmp_path / "a.path").write_text(json.dumps(drawn | {"version": version}))
    rows = plan(read(tmp_path / "a.path").content, UNLIMITED).rows
    speed, rate = (
        rows[:, 4::3].mean(axis=1),
        (rows[:, 7] - rows[:, 4]) / UNLIMITED.model.track_width,
    )
    assert speed.max() == pytest.approx(1.8, rel=0.005) and rows[:, 7].max() > 1.9
    assert np.abs(rows[:, 5::3].mean(axis=1)).max() == pytest.approx(1.5, rel=0.02)
    assert ((speed * rate).max() < 1.53) == (version == 1.0)


def test_a_path_that_ends_with_its_front_wheels_on_a_bump_settles_as_on_the_flat():
    slowly = Limits(centre_velocity=0.7, centre_acceleration=1.1)
    run = run_fast(job_for(replace(through([(2, 1.2, 0), (4.0, 2.3, 0)]), limits=slowly), SEASON))
    assert run.failure is None and run.duration < run.planned_duration + 0.25


def test_a_fast_curve_into_a_stop_leaves_no_slide_to_turn_out():
    settings = lifted(replace(SHIPPED, cog_ahead=0.06, cog_height=0.2, tyre_creep=0.2))
    run = run_fast(job_for(through([(1, 1, 0), (3, 1.8, 0), (5, 1, 0)]), settings))
    assert run.time_to_rest < run.planned_duration + 0.25


def test_a_slowed_trajectory_names_the_limit_whose_lifting_gains_most():
    path = through([(0, 0, 0), (2, 0, 0), (2.7, 0.7, 90), (2.7, 2.7, 90)])
    drawn = plan(path, replace(UNLIMITED, max_acceleration=9, max_centripetal=9))
    speeds, rates = drawn.rows[:, 4::3].mean(axis=1), np.diff(drawn.rows[:, 4::3]) / 0.66
    samples = np.c_[drawn.times, drawn.rows[:, :3], speeds, rates].tolist()
    timed, notices = TimedPath(tuple(map(Sample._make, samples))), []
    gentle = replace(UNLIMITED, max_acceleration=2.5, max_centripetal=1.8)
    slowed = plan_any(timed, gentle, notify=notices.append).duration
    gains = {
        name: slowed - plan_any(timed, replace(gentle, **{f"max_{name}": 30})).duration
        for name in ("acceleration", "centripetal")
    }
    assert gains["acceleration"] > gains["centripetal"] > 0.0
    assert "The acceleration limit slows it most" in notices[0]
    assert float(notices[0].split()[-2]) == pytest.approx(gains["acceleration"], abs=0.03)


def test_a_tall_robots_time_is_not_put_down_to_limits_that_its_path_lacks():
    tall, path = lifted(replace(SHIPPED, cog_height=0.48)), through(BEND)
    job = replace(job_for(path, tall), library=Library({"a": plan(path, tall)}))
    spent = dict(totals(run_fast(job).breakdown))
    assert OWN_LIMITS not in spent and spent["tipping"] > 0.5


def test_the_advice_tries_ramp_speed_and_says_what_a_corridor_would_gain():
    job = job_for(through([(3, 2.5, 0), (6.2, 2.5, 0)]), replace(SEASON, ramp_speed=0.6))
    assert "raise RAMP_SPEED from 0.6 to 0.8" in best_change(job, run_fast(job), is_fast=True)
    path = through([(1, 1, 0), (3, 1.8, 0), (5, 1, 0)])
    job, raced = (job_for(path, replace(SHIPPED, corridor=one)) for one in (None, 0.15))
    gain = job.library.profiles["a"].duration - raced.library.profiles["a"].duration
    assert f"would take about {gain:.2f} s off" in best_change(job, run_fast(job), is_fast=True)
