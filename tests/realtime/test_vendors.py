"""The real robot program on CTRE's and the navX's simulators. Tolerant, for a busy machine."""

import ast
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from commands.kit import Recipe
from paths.path import through
from paths.planner import plan
from paths.store import Library
from tests.cli.support import uploaded_copy
from tests.realtime.patience import HOST_STALL, calm_run, calmly
from tests.realtime.routines import shoot_along_a_wall
from tests.reference import REFERENCE, ROOT
from treadline.logs.reading import read_log
from treadline.logs.runs import runs_in
from treadline.project import Refusal
from treadline.sim.conditions import NO_SLIP
from treadline.sim.fast import run_fast
from treadline.sim.job import Job
from treadline.worker import call_in_subprocess, log_file

pytestmark = pytest.mark.realtime
PATHS = {
    "out": through([(0, 0, 0), (3, 1, 0)]),
    "back": through([(1, 0, 0), (0, 0, 0)], reversed=True),
}
LIBRARY = Library({name: plan(path, REFERENCE) for name, path in PATHS.items()})
JOB = Job(REFERENCE, LIBRARY, "out", condition=NO_SLIP["worn"])
CRASHING = """
    loops = 0

    def disabledPeriodic(self):
        from treadline.sim import driver_station

        driver_station.set_mode("teleop")
        self.loops = 0

    def teleopPeriodic(self):
        self.loops += 1

    def _simulationPeriodic(self):  # the one hook whose exception is not caught
        if self.loops > 25:
            raise KeyError("arm")
"""


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_worn_robot_streams_through_a_stall_and_a_reboot_as_the_fast_simulator_says():
    wiring = {"left_inverted": True, "left_encoder_reversed": True, "right_follower_opposed": True}
    settings = replace(REFERENCE, **wiring)
    job = replace(JOB, settings=settings, follower="talon", stalls=((0.7, 0.06),))
    run, fast = calm_run(job, "tests.realtime.scenes:reboot"), run_fast(job)
    assert (run.failure, list(run.alerts), run.tallies["frame"]) == (None, ["talon rebooted"], [7])
    assert max(run.end_error, run.worst_off_path) < 0.06
    assert run.end.distance_to(fast.end.x, fast.end.y) < 0.06


def test_large_counts_are_zeroed_and_no_point_of_a_cancelled_stream_runs():
    run = calm_run(replace(JOB, follower="talon"), "tests.realtime.scenes:cancel_then_another")
    time = run.columns["time"] - run.columns["time"][0]
    assert abs(run.columns["left_position"][0]) < 1
    assert not run.columns["true_left_volts"][(time > 1.1) & (time < 1.4)].any()
    assert run.columns["true_left_velocity"][(time > 1.5) & (time < 2.2)].max() < 0.05
    assert run.failure is None
    assert run.end_error < 0.04


def test_other_hardware_and_the_mechanisms_work_on_the_vendors_devices():
    settings = replace(
        REFERENCE,
        **{"gyro": "pigeon", "encoders": "roborio", "left_encoder_reversed": True},
        **{"follower_type": "victor", "left_follower_id": (1, 2), "right_follower_id": (3, 4)},
        **{"catapult": True, "range_sensors": True, "simulated_walls": ((-1, 0, 9, 0),)},
    )
    auto = Recipe("both", shoot_along_a_wall, (0, 1, 5))
    run = calm_run(replace(JOB, settings=settings, auto=auto))
    assert (run.failure, run.alerts, run.tallies["Shots"]) == (None, {}, "1")
    assert run.end.y == pytest.approx(0.8, abs=0.04)


def test_every_other_gyro_counts_counter_clockwise():
    found = call_in_subprocess("tests.realtime.scenes:read_gyros", REFERENCE, timeout=120)
    assert found == dict.fromkeys(("navx-usb", "navx-i2c", "adxrs450", "adis16470"), (30, True))


def test_the_uploaded_copy_drives_without_the_laptops_packages(tmp_path):
    copy = uploaded_copy(ROOT, tmp_path / "robot")
    before = sorted(copy.rglob("*"))
    for entry in (*before, copy):
        entry.chmod(0o555)
    script = (
        "import os, runpy, sys; scenes = runpy.run_path(sys.argv[1]); "
        "robot, result = scenes['deployed'](sys.argv[2], 'back_up'); "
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
    assert all(entry in file.read_bytes() for entry in (b"DS:enabled", b"DS:joystick0/buttons"))
    log = read_log(file)
    said = runs_in(log, log.settings)[-1].findings[0]
    assert said.startswith("Crash at its end. The program crashed with KeyError: 'arm'")
    assert "robot.py" in said
