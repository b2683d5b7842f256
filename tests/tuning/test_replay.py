"""`treadline report --replay`, and the real robots that come in by the same door."""

import math
from dataclasses import replace

import numpy as np
import pytest
from wpilib.simulation import XboxControllerSim
from wpimath.geometry import Pose2d

from commands.kit import Recipe
from control.geometry import Pose
from paths.path import through
from paths.planner import plan
from paths.store import Library
from tests.programs import ROOT, treadline
from tests.robot.helpers import WEIGHED
from tests.tuning.support import frozen_log
from treadline.logs.reading import read_log
from treadline.logs.runs import runs_in
from treadline.replay import comparison
from treadline.replay.replayer import replay
from treadline.scenarios import defence, jackal
from treadline.scenarios.real_logs import DRIVING, FOLDER, fitted_to, with_freeze
from treadline.sim.fast import FastSim
from treadline.sim.job import Job
from treadline.tuning.fit import fit_log, fit_turning
from treadline.tuning.motion import motion_of
from treadline.tuning.tyre_fit import with_tyres

SETTINGS = replace(WEIGHED, FIELD="2026", ramp_speed=1.5, pose_camera="photonvision")
TRUE_MOUNT = 0.3, 0.25, 0.3, 15.0, 0.0
real = pytest.mark.skipif(not DRIVING.is_dir(), reason="../shared/real-driving is absent")


@pytest.fixture(scope="module")
def match(tmp_path_factory):
    """A wait, a bump, a shove, a team's own poses, a dead encoder, and a camera wrongly mounted."""
    pytest.importorskip("photonlibpy")
    file = tmp_path_factory.mktemp("replay") / "match.wpilog"
    library = Library({"over": plan(through([(1.5, 2.5, 0), (6.5, 2.5, 0)]), SETTINGS)})
    truth = replace(SETTINGS, pose_camera_mount=TRUE_MOUNT)
    with FastSim(SETTINGS, library, truth=truth, log=file) as sim:
        sim.plant.place(Pose(1.5, 2.5, 0.0))
        sim.run_for(3.5)
        sim.run_job(Job(SETTINGS, library, "over", events=defence.shoved_aside(0.6, 0.1, 1.1)))
        end, pad = sim.plant.pose, XboxControllerSim(0)
        sim.set_mode("disabled")
        sim.run_for(3.2)
        for second in range(4):
            pad.setLeftY(-0.5)
            pad.setRightX(0.4 * (-1) ** second)
            sim.set_mode("teleop")
            sim.drivetrain.add_vision_pose(sim.true_pose, sim.time - 0.01, degrees=math.inf)
            if second == 1:
                sim.drivetrain.reset_pose(Pose2d(7, 3, 0.1))
                sim.drive.unplugged.add("right follower")
            if second == 2:
                sim.chassis.scale_encoder(0, 0.0)
            sim.run_for(1.0)
        pad.setLeftY(0.0)
        pad.setRightX(0.0)
    return file, read_log(file), end


def apart(log, found):
    return np.hypot(*(found.columns[axis] - log.columns[axis] for axis in "xy"))


def test_with_nothing_changed_it_gives_the_recorded_pose_and_alerts(match):
    log, found = match[1], replay(match[1], SETTINGS)
    driven = log.rows_of([span for span in log.modes if span.text != "disabled"])
    assert apart(log, found)[driven].max() < 0.001
    assert found.alerts and found.alerts == [one for one in log.alerts if "Auto" not in one.text]
    assert np.abs(log.columns["pitch"]).max() > 0.2 and log.columns["acceleration"].max() > 5


def test_it_shows_that_a_camera_setting_or_a_constant_would_have_helped(match):
    _, log, end = match
    row = next(span for span in log.modes if span.text == "autonomous").stop - 1

    def error(**changes):
        columns = replay(log, replace(SETTINGS, **changes)).columns
        return end.distance_to(columns["x"][row], columns["y"][row])

    assert error(pose_camera_mount=TRUE_MOUNT) < 0.08 < 0.18 < error()
    assert error(pose_camera=None, wheel_diameter=0.17) > error(pose_camera=None) + 0.2


def test_the_command_compares_them_and_names_what_has_changed(match):
    done = treadline(ROOT, "report", match[0], "--replay")
    assert "POSE_CAMERA from 'photonvision' to None" in done.stderr
    assert "cm from the recorded one" in done.stdout
    assert "Replay's alert at" in done.stdout and "phoenix" not in done.stdout + done.stderr


def test_a_1_0_log_replays_with_what_it_has(tmp_path):
    log = read_log(frozen_log(tmp_path))
    rows = next(span for span in log.modes if span.text == "autonomous").rows
    assert apart(log, replay(log, log.settings))[rows].max() < 0.03
    assert "the accelerometer" in next(comparison.notices(log, log.settings))


def spin(folder, rate, acceleration, heading=lambda time: time):
    """A CSV of the reference robot, spinning at `rate` from 1 s on."""
    time = np.arange(0.0, 4.0, 0.02)
    turned = np.cumsum(np.minimum(time, 1.0)) * rate * 0.02
    speed = np.minimum(time, 1.0) * rate * 0.33
    volts = 1.4 + 3.1 * speed + 0.35 * rate * 0.33 * (time < 1.0)
    gyro = np.interp(heading(time), time, turned)
    table = time, -volts, volts, -turned * 0.33, turned * 0.33, gyro, acceleration(time)
    header = "t,left_volts,right_volts,left_position,right_position,heading,acceleration"
    np.savetxt(folder / "spin.csv", np.array(table).T, "%f", ",", header=header, comments="")
    return replay(read_log(folder / "spin.csv"), WEIGHED)


def test_a_gyro_that_is_off_centre_feels_no_bump_in_a_spin_but_still_feels_a_hit(tmp_path):
    found = spin(tmp_path, 6.0, lambda time: 12.6 * np.minimum(time, 1) ** 2 + time % 0.1)
    assert not found.columns["bumped"].any() and not found.alerts
    assert spin(tmp_path, 1.0, lambda time: 15.0 * (time == 2.0)).columns["bumped"].any()


def test_a_gyro_that_freezes_with_its_accelerometer_is_found_at_rest(tmp_path):
    found = spin(tmp_path, 0.0, lambda time: np.where(time < 2.0, time % 0.1, 16.0))
    assert [(alert.first, "frozen" in alert.text) for alert in found.alerts] == [(113, True)]


def test_a_step_in_volts_that_shows_late_is_no_obstacle(tmp_path):
    time = np.arange(0.0, 2.0, 0.02)
    late = np.maximum(time - 0.58, 0.0)
    rolled, volts = 2.07 * (late - 0.172 * (1 - np.exp(-late / 0.172))), 7.0 * (time >= 0.5)
    header = "t,left_volts,right_volts,left_position,right_position"
    table = np.array([time, volts, volts, rolled, rolled]).T
    np.savetxt(tmp_path / "step.csv", table, "%f", ",", header=header, comments="")
    log = read_log(tmp_path / "step.csv")
    assert not replay(log, WEIGHED).columns["blocked"].any()
    assert "lacks the gyro" in next(comparison.notices(log, WEIGHED))


@real
def test_a_real_navx_is_not_bumped_in_a_spin_and_its_freezes_are_found():
    log = read_log(DRIVING / "449-spins.csv")
    settings = fitted_to(log, WEIGHED)
    found = replay(log, settings)
    assert not found.columns["bumped"].any() and not found.alerts
    for start in np.linspace(4.2, 15.8, 12):
        assert any("frozen" in one.text for one in replay(with_freeze(log, start), settings).alerts)
    log = read_log(DRIVING / "449-frozen-navx.csv")
    (frozen,) = (alert for alert in replay(log, settings).alerts if "frozen" in alert.text)
    assert 6.4 < log.columns["time"][frozen.first] < 7.0


@real
def test_a_real_robot_that_drives_freely_is_never_blocked():
    model = {"ks": 0.55, "kv": 6.11, "ka": 0.2, "ks_turn": 0.61, "kv_turn": 6.09, "ka_turn": 0.2}
    found = replay(read_log(FOLDER / "639.csv"), replace(WEIGHED, **model))
    assert not found.columns["blocked"].any() and not found.alerts


@real
def test_a_real_limelight_that_reads_high_names_its_mount():
    assert "mount" in replay(read_log(DRIVING / "862-limelight.csv"), WEIGHED).alerts[0].text


@real
def test_a_real_match_gives_its_own_track_whatever_scrub_was_set():
    log = read_log(DRIVING / "1736-teleop.csv")
    fit = fit_log(log)
    for scrub in 1.0, 1.3:
        found = with_tyres(fit, log, replace(WEIGHED, track_width=0.584, scrub=scrub)).estimates
        assert found["track_width"].value == pytest.approx(0.70, abs=0.02)
        assert not {"tyre_creep", "tyre_grip", "kv_turn"} & found.keys()


@real
def test_a_survey_learns_the_jackal():
    weighed = jackal.as_weighed(WEIGHED)
    fitted, tried = jackal.read_run(4, weighed), jackal.read_run(5, weighed)
    peer = jackal.plain_error(tried, jackal.regression(fitted, 3))
    assert jackal.our_error(tried, jackal.surveyed(fitted, weighed)) < 1.1 * peer


def test_report_and_tune_agree_that_curves_and_joins_show_no_scrub(tmp_path):
    poses = (
        [(0, 0, 0), (2, 1, 60), (3, 3, 90)],
        [(3, 3, 200), (1, 2.5, 170)],
        [(1, 2.5, 40), (3, 4, 0)],
    )
    library = Library({str(n): plan(through(some), WEIGHED) for n, some in enumerate(poses)})
    auto = Recipe("joins", lambda kit: [kit.follow(name) for name in library.profiles])
    with FastSim(WEIGHED, library, log=tmp_path / "joins.wpilog") as sim:
        sim.run_job(Job(WEIGHED, library, auto))
    log = read_log(tmp_path / "joins.wpilog")
    assert not [said for said in runs_in(log, WEIGHED)[0].findings if "Scrub" in said]
    found = with_tyres(fit_turning(motion_of(log)), log, WEIGHED).estimates
    assert found.get("track_width", [0.66])[0] == pytest.approx(0.66, rel=0.04)
