"""The real robot program on CTRE's and the navX's simulators. Tolerant, for a busy machine."""

import ast
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from commands.kit import Recipe
from tests.cli.support import uploaded_copy
from tests.realtime.patience import HOST_STALL, calm_run, calmly
from tests.realtime.routines import shoot_along_a_wall
from tests.reference import REFERENCE, ROOT
from treadline.bench.courses import course_library
from treadline.logs.reading import read_log
from treadline.logs.runs import runs_in
from treadline.project import Refusal
from treadline.sim.conditions import NO_SLIP, Timing
from treadline.sim.fast import run_fast
from treadline.sim.job import Job
from treadline.sim.worker import call_in_subprocess, log_file

pytestmark = pytest.mark.realtime
JOB = Job(REFERENCE, course_library(REFERENCE), "lane change", condition=NO_SLIP["worn"])
CRASHING = """
    def disabledPeriodic(self):
        from treadline.sim import driver_station

        driver_station.set_mode("teleop")
        self.loops = 0

    def teleopPeriodic(self):
        self.loops += 1
        if self.loops > 25:
            raise KeyError("arm")
"""


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("follower", ["roborio", "talon"])
def test_a_worn_robot_arrives_through_a_stall_as_the_fast_simulator_says(follower):
    wiring = {"left_inverted": True, "left_encoder_reversed": True, "right_follower_opposed": True}
    job = replace(
        JOB, settings=replace(REFERENCE, **wiring), follower=follower, stalls=((1.5, 0.06),)
    )
    run, fast = calm_run(job), run_fast(job)
    assert (run.failure, run.alerts) == (None, {})
    assert max(run.end_error, run.worst_off_path) < 0.04
    assert run.end.distance_to(fast.end.x, fast.end.y) < 0.04


def test_a_stream_keeps_to_its_path_when_every_loop_takes_40_ms():
    run = calm_run(replace(JOB, follower="talon", timing=Timing(loop_period=0.04)))
    assert np.median(np.diff(run.columns["time"])) > 0.039
    assert (run.failure, run.alerts) == (None, {})
    assert max(run.end_error, run.worst_off_path) < 0.04


def test_a_hung_loop_stops_a_stream():
    run = calm_run(replace(JOB, auto="hook", follower="talon", stalls=((1.2, 1.5),)))
    after = np.diff(run.columns["time"]).argmax() + 2
    assert abs(run.columns["true_left_velocity"][after]) < 0.05
    assert not run.columns["true_left_volts"][after:].any()
    assert "hung loop" in run.alerts


def test_no_point_of_a_cancelled_stream_runs():
    job = replace(JOB, follower="talon")
    run = calm_run(job, "tests.realtime.scenes:cancel_then_another")
    time = run.columns["time"] - run.columns["time"][0]
    assert not run.columns["true_left_volts"][(time > 2.4) & (time < 2.9)].any()
    assert run.columns["true_left_velocity"][(time > 3.0) & (time < 5.0)].max() < 0.05
    assert run.failure is None
    assert run.end_error < 0.04


def test_a_rebooted_talon_is_configured_again():
    run = calm_run(replace(JOB, follower="talon"), "tests.realtime.scenes:reboot")
    assert (list(run.alerts), run.tallies["frame"]) == (["talon rebooted"], [3])
    assert run.end_error < 0.08


def test_the_mechanisms_work_on_the_vendors_devices():
    settings = replace(
        REFERENCE, catapult=True, range_sensors=True, simulated_walls=((-1, 0, 9, 0),)
    )
    auto = Recipe("both", shoot_along_a_wall, (0, 1, 5))
    run = calm_run(replace(JOB, settings=settings, auto=auto))
    assert (run.failure, run.alerts, run.tallies["Shots"]) == (None, {}, "1")
    assert run.end.y == pytest.approx(0.8, abs=0.04)


def test_the_uploaded_copy_drives_without_the_laptops_packages(tmp_path):
    copy = uploaded_copy(ROOT, tmp_path / "robot")
    before = sorted(copy.rglob("*"))
    for entry in (*before, copy):
        entry.chmod(0o555)
    script = (
        "import os, runpy, sys; scenes = runpy.run_path(sys.argv[1]); "
        "robot, result = scenes['deployed'](sys.argv[2], 's_curve'); "
        "print('RESULT', result, flush=True); os._exit(0)"
    )
    scenes = Path(__file__).with_name("scenes.py")

    def attempt():
        done = subprocess.run(
            [sys.executable, "-B", "-c", script, scenes, copy],
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert done.returncode == 0, done.stderr
        gap, *result = ast.literal_eval(done.stdout.split("RESULT")[1].splitlines()[0].strip())
        return (*result, gap), gap

    try:
        miss, alerts, modules, gap = calmly(attempt)
    finally:
        for entry in (copy, *before):
            entry.chmod(0o755)
    assert all(Path(module).is_relative_to(copy) for module in modules)
    assert sorted(copy.rglob("*")) == before
    if gap > HOST_STALL:  # a held-up simulator's sensors are late, and the robot rightly says so
        alerts.pop("ringing", None)
    assert (miss < 0.04, alerts) == (True, {})


@pytest.mark.parametrize(
    "changes",
    [
        {
            "gyro": "pigeon",
            "follower_type": "victor",
            "left_follower_id": (1, 2),
            "right_follower_id": (3, 4),
        },
        {"gyro": "adxrs450", "encoders": "roborio", "left_encoder_reversed": True},
        {"gyro": "adis16470", "left_follower_id": None, "right_follower_id": None},
        {"gyro": "navx-usb", "encoders": None},
        {"gyro": "navx-i2c", "pose_camera": "limelight"},
    ],
    ids=lambda changes: changes["gyro"],
)
def test_other_hardware_drives_through_its_vendors_simulator(changes):
    settings = replace(REFERENCE, **changes)
    run = calm_run(replace(JOB, settings=settings, auto="reversed"))
    assert (run.failure, run.alerts) == (None, {})
    assert run.heading_error < 3
    assert run.end_error < (0.1 if settings.encoders else 1.5)  # worn, and never taped


def test_the_stream_check_passes_on_ctres_firmware():
    hold = "treadline.sim.testmode:hold_in_real_time"
    arguments = REFERENCE, REFERENCE, "stream_check"
    assert calmly(lambda: call_in_subprocess(hold, *arguments, timeout=120)) == []


def test_a_frozen_python_in_test_mode_ends_the_program():
    with pytest.raises(Refusal, match="crashed"):
        call_in_subprocess("tests.realtime.scenes:freeze_in_test_mode", REFERENCE, timeout=120)
    assert "Timeout" in (said := log_file().read_text())
    assert "in testPeriodic" in said


def test_the_exception_that_ends_the_program_is_in_the_report(tmp_path):
    project = uploaded_copy(ROOT, tmp_path / "robot")
    with (project / "robot.py").open("a") as file:
        file.write(CRASHING)
    (project / "physics.py").unlink()
    command = [sys.executable, "-m", "robotpy", "sim", "--nogui"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run(command, cwd=project, env=environment, capture_output=True, timeout=120)
    (file,) = (project / ".treadline" / "logs").iterdir()
    log = read_log(file)
    said = runs_in(log, log.settings)[-1].findings[0]
    assert said.startswith("Crash at its end. The program crashed with KeyError: 'arm'")
    assert "robot.py" in said
