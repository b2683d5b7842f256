"""Small things that cost minutes between matches."""

import weakref
from dataclasses import replace

import commands2
import numpy as np
import pytest
from commands2 import cmd
from wpilib.simulation import DriverStationSim, XboxControllerSim
from wpimath.system.plant import DCMotor

from commands import moves
from commands.kit import Recipe
from control.errors import InputError, suggest
from control.script import Step
from subsystems import simulation
from tests.cli.support import append, edit, unpack
from tests.programs import pit_test
from tests.reference import REFERENCE
from tests.robot.helpers import LIBRARY, ROBOT, drive
from tests.tuning.support import TIRED, assert_within_targets, fit_rows, tired_fit, tired_rows
from treadline.reports.runs_report import own_figures
from treadline.scaffold import new_project
from treadline.sim import driver_station
from treadline.sim.fast import FastSim
from treadline.sim.job import Job
from treadline.sim.session import run_many
from treadline.tuning.units import refuse_other_units


@pytest.fixture
def sim():
    with FastSim(ROBOT, LIBRARY) as simulator:
        yield simulator
    XboxControllerSim(0).setLeftY(0.0)
    DriverStationSim.setJoystickButtons(0, 0)
    DriverStationSim.notifyNewData()


@pytest.mark.parametrize(("unit", "metres"), [("wheel turns", 0.4788), ("feet", 0.3048)])
def test_positions_in_another_unit_are_refused_and_it_is_named(tmp_path, unit, metres):
    rows = tired_rows()
    rows[:, 3:5] /= metres
    refuse_other_units(tired_fit(), REFERENCE)
    with pytest.raises(InputError, match=f"likely in {unit}: multiply them by {metres}"):
        refuse_other_units(fit_rows(tmp_path, rows), REFERENCE)


def test_sensors_that_were_zeroed_before_each_test_are_fitted(tmp_path):
    rows = tired_rows()
    idle = np.abs(rows[:, 1:3]).max(axis=1) == 0.0
    starts = np.flatnonzero(idle[:-1] & ~idle[1:]) + 1
    for row in starts:
        rows[row:, 3:] -= rows[row, 3:]
    assert len(starts) > 3
    assert_within_targets(fit_rows(tmp_path, rows).estimates, TIRED, ("ks", "kv", "track_width"))


@pytest.mark.parametrize("kind", ["race", "deadline"])
def test_a_command_that_the_team_lacks_cuts_no_wait_short(kind):
    group = Step(kind, children=(Step("named", "Fire"), Step("wait", seconds=1.0)))
    assert drive(lambda kit: kit.from_step(group)).duration == pytest.approx(1.0, abs=0.05)


def test_a_name_that_is_nothing_like_another_gets_no_suggestion():
    assert "intake" not in suggest("WaveFlag", ["intake"]) + suggest("Honk", ["intake"])
    assert "intake" in suggest("Intkae", ["intake", "shoot"])


def test_a_stick_that_a_test_moves_is_seen(sim):
    sim.set_mode("teleop")
    XboxControllerSim(0).setLeftY(-0.5)
    sim.run_for(0.5)
    assert sim.drivetrain.speeds.vx > 0.5


def test_a_stick_that_was_held_already_cancels_only_once_it_is_pushed_again(sim):
    pad, driver = XboxControllerSim(0), sim.container.kit.driver
    move = moves.drive_distance(sim.drivetrain, 9.0).until(driver.sticks_moved)
    pad.setLeftY(-0.8)
    sim.set_mode("teleop")
    move.schedule()
    for stick, goes_on in (-0.8, True), (-0.9, True), (0.0, True), (-0.5, False):
        pad.setLeftY(stick)
        sim.run_for(0.2)
        assert move.isScheduled() is goes_on


def test_only_the_selected_autonomous_shows_its_gap(sim):
    sim.container.autos.add(Recipe("gappy", lambda kit: [kit.follow("hook"), kit.follow("hook")]))
    for name in "gappy", "hook":
        driver_station.choose("Auto", name)
        sim.set_mode("disabled")
        sim.run_for(0.1)
        assert ("gap gappy" in sim.container.alerts.active) == (name == "gappy")


def test_a_teams_own_controller_that_fires_in_test_mode_is_named(sim):
    commands2.button.CommandXboxController(0).a().onTrue(cmd.idle().withName("shoot"))
    sim.set_mode("test")
    sim.run_for(0.1)
    XboxControllerSim(0).setAButton(True)
    sim.run_for(0.1)
    assert "'shoot' started in test mode" in sim.container.alerts.active["test mode button"]


def test_a_sparks_output_is_the_same_in_every_robot_of_a_process():
    rev, outputs = pytest.importorskip("rev"), []

    class Roller(commands2.Subsystem):
        def __init__(self):
            super().__init__()
            self.motor = rev.SparkMax(30, rev.SparkMax.MotorType.kBrushless)
            self.sim = rev.SparkMaxSim(self.motor, model := DCMotor.NEO())
            self.model = weakref.ref(model)

        def simulationPeriodic(self):
            self.sim.iterate(5000.0 * self.sim.getAppliedOutput(), 12.0, 0.02)

    for _ in range(3):
        with FastSim(ROBOT) as sim:
            sim.set_mode("teleop")
            Roller().motor.set(0.6)
            sim.run_for(1.0)
            found = sim.container.kit.subsystem(Roller)
            outputs.append((found.motor.getAppliedOutput(), found.model() is not None))
            del found
    assert outputs == [(pytest.approx(0.6, abs=0.01), True)] * 3


def test_many_runs_spread_a_teams_own_figures():
    def steps(kit):
        def report():
            simulation.report("x", simulation.true_pose().x)
            simulation.report("scored", True)

        return [moves.drive_distance(kit.drivetrain, 1.0), cmd.runOnce(report)]

    _, runs = run_many(Job(ROBOT, LIBRARY, Recipe("trial", steps, (0, 0, 0))), 4)
    (_, *spread), scored = own_figures(runs)
    median, least, most = map(float, spread)
    assert 0.9 < least < median < most < 1.1 and scored[:2] == ["scored", "True in 4"]


def test_the_follower_that_the_team_uses_is_the_choosers_default():
    with FastSim(replace(ROBOT, follower="talon"), LIBRARY) as sim:
        assert sim.drivetrain.follower() == "talon"


def test_a_start_that_takes_too_long_is_named(tmp_path):
    project = unpack(new_project("team"), tmp_path)
    edit(
        project / "robot.py",
        "\n\nclass Robot(",
        "        __import__('time').sleep(2.0)\n\n\nclass Robot(",
    )
    edit(project / "pyproject.toml", "init_timeout = 30", "init_timeout = 1")
    done = pit_test(project, "every_mode")
    assert done.returncode and "It is still at robot.py, line" in done.stdout, done.stdout


def test_a_library_that_the_roborio_will_lack_fails_the_pit_test(tmp_path):
    project = unpack(new_project("team"), tmp_path)
    append(project / "commands/bindings.py", "import scipy.optimize\n")
    (project / "plot_our_shots.py").write_text("import matplotlib\n")
    done = pit_test(project, "not_load")
    fixes = done.stdout.partition("What to fix")[2]
    assert done.returncode and 'Add "scipy"' in fixes and "matplotlib" not in fixes
