"""Students' mistakes. Each must be named, with its place and its fix."""

import sys
import time
from dataclasses import fields
from types import ModuleType

import commands2
import phoenix5
import pytest
from commands2 import cmd
from wpilib.simulation import DriverStationSim

import constants
from commands import moves
from commands.kit import Recipe, routine
from commands.scheduling.names import name_of
from control.errors import InputError
from control.settings import Settings, read_settings
from paths.path import through
from paths.planner import plan
from paths.store import Library
from subsystems.can_ids import can_id_clashes
from subsystems.simulated.window import restore_layout
from tests.cli.releases import released
from tests.cli.support import append, edit, unpack
from tests.programs import pit_test, treadline
from tests.reference import REFERENCE
from treadline.mistakes.constants import refuse_misspelt_constants
from treadline.mistakes.source import Source
from treadline.profiles.field_notices import unit_notice
from treadline.scaffold import new_project
from treadline.sim.conditions import NO_SLIP
from treadline.sim.fast import FastSim
from treadline.sim.job import Job
from treadline.upgrading.plan import make_plan
from treadline.upgrading.releases import earlier_releases


class Fuel(commands2.Subsystem):
    def launch(self):
        return self.startEnd(lambda: None, lambda: None).withTimeout(0.2)

    def forgets(self):
        self.runOnce(lambda: None)


@pytest.fixture
def sim():
    with FastSim(REFERENCE, condition=NO_SLIP["nominal"]) as simulator:
        yield simulator


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ("[ahead(), fuel.launch]", "Step 2, launch, is a function: add ()"),
        ("ahead().alongWith(fuel.launch)", "launch, is a function"),
        ("cmd.race(ahead(), cmd.none)", "none, is a function"),
        ("[ahead(), fuel.forgets()]", "Step 2 is None"),
        ("[ahead(), 'collect']", "Step 2 is 'collect'"),
        ("[ahead(), feul.launch()]", "Check its spelling"),
        ("[fuel.lanch()]", "nearest is 'launch'"),
        ("[(once := ahead()), once]", "Call its function again"),
        ("[(once := ahead()).withTimeout(1), once]", "only one place"),
        ("ahead().alongWith(ahead())", "cannot run at the same time"),
        ("moves.pivot(kit.drivetrain, 3.141592653589793 / 2)", "Write 90 degrees"),
        ("{ahead(), ahead()}", "or a list of commands"),
        ("cmd.runOnce(fuel.forgets())", "Take off the ()"),
        ("fuel.launch().until(False)", "with no ()"),
        ("moves.pivott(kit.drivetrain, 90)", "commands/moves/__init__.py, line"),
        ("moves.pivot(kit, 90)", "kit.drivetrain first"),
        ("kit.subsystem('Fuel')", "Give the class itself"),
        ("kit.named('made')", "Take off its ()"),
        ("kit.named('forgets')", "gives is None"),
    ],
)
def test_a_routine_that_cannot_be_built_names_its_line_and_the_fix(sim, steps, words):
    fuel, module = Fuel(), ModuleType("commands.autos")
    sim.container.kit.named_commands = {"made": fuel.launch(), "forgets": fuel.forgets}
    vars(module).update(fuel=fuel, cmd=cmd, moves=moves)
    module.ahead = lambda: moves.drive_distance(sim.drivetrain, 1.0)
    exec(f"def trial(kit): return {steps}", vars(module))
    sim.container.autos.add(Recipe("trial", module.trial, (0, 0, 0)))
    said = sim.container.autos.dropped["trial"]
    assert words in said and "commands/autos.py, line 1" in said


def test_a_routine_with_no_brackets_and_a_button_with_a_function_say_so(sim):
    with pytest.raises(InputError, match=r"test_mistakes.py, line \d+: write @routine\(\)"):
        routine(print)
    with pytest.raises(InputError, match="launch, is a function"):
        sim.container.kit.driver.button("x").onTrue(Fuel().launch)


def test_two_talons_on_one_id_are_both_named(sim):
    one, other = Fuel(), Fuel()
    one.motor, one.parts = phoenix5.WPI_TalonSRX(3), {"arm": [phoenix5.WPI_TalonSRX(9)]}
    other.same, other.own = one.parts["arm"][0], phoenix5.WPI_TalonSRX(9)
    other.victor = phoenix5.WPI_VictorSPX(9)
    first, second = can_id_clashes([one, other], sim.drivetrain)
    assert first.startswith("Fuel.motor and the drive's right leader (RIGHT_LEADER_ID)")
    assert second.startswith("Fuel.own and Fuel.parts['arm'][0]")


def test_every_constant_with_a_letter_missing_or_exchanged_is_caught_unless_it_is_read(tmp_path):
    known = [item.name.upper() for item in fields(Settings)]
    for name in known:
        for typo in {name[:-1], name[0] + name[2] + name[1] + name[3:] if name[2:] else "K"}:
            (tmp_path / "constants.py").write_text(f"{typo} = 1\n")
            if typo not in known:
                with pytest.raises(InputError, match=f"nothing reads {typo}"):
                    refuse_misspelt_constants([typo], tmp_path)
    (tmp_path / "constants.py").write_text("ENCODER = 1\nGRABBER_ID = 2\n")
    (tmp_path / "robot.py").write_text("import constants\nprint(constants.ENCODER)\n")
    refuse_misspelt_constants(["ENCODER", "GRABBER_ID"], tmp_path)


@pytest.mark.parametrize(
    ("change", "words"),
    [({"WHEEL_DIAMETER": 6}, "0.5 m. 6 inches is 0.1524"), ({"MASS": 120}, "pounds is 54.43")],
)
def test_a_constant_in_another_unit_is_converted_in_the_message(change, words):
    with pytest.raises(InputError, match=words):
        read_settings(vars(constants) | change)


def test_a_path_in_inches_is_noticed():
    rows = plan(through([(40, 40, 0), (160, 40, 0)]), REFERENCE).rows[:, :2]
    assert "160 inches is 4.06" in unit_notice(rows, REFERENCE)
    assert unit_notice(rows * 0.0254, REFERENCE) is None


def test_commands_are_logged_under_a_name_that_the_team_knows(sim):
    fuel = Fuel()
    assert name_of(fuel.launch()) == "Fuel.launch"
    assert name_of(cmd.sequence(cmd.waitSeconds(1), fuel.launch().withName("shot"))) == "shot"
    assert name_of(cmd.waitSeconds(1)) == "wait"


def test_the_alliances_alert_does_not_last_into_teleop(sim):
    DriverStationSim.setAllianceStationId(sys.modules["hal"].AllianceStationID.kUnknown)
    DriverStationSim.notifyNewData()
    sim.loop()
    assert "alliance" in sim.container.alerts.active
    sim.set_mode("teleop")
    assert "alliance" not in sim.container.alerts.active


def test_the_simulators_files_are_copies_that_git_ignores(tmp_path):
    project = unpack(new_project("team"), tmp_path)
    assert not list(project.glob("simgui*"))
    restore_layout(project)
    assert len(list(project.glob("simgui*.json"))) == 3
    assert "/simgui*.json" in (project / ".gitignore").read_text()


def test_an_upgrade_leaves_out_the_examples_that_were_deleted(tmp_path):
    earlier = earlier_releases()
    unpack({n: data for n, data in released("1.1.0").items() if "catapult" not in n}, tmp_path)
    written = make_plan(tmp_path, "1.1.0", earlier, new_project("team"), {}).write
    assert not [name for name in written if "catapult" in name]
    assert "subsystems/range_sensors.py" in written


def test_the_pit_test_presses_the_dpad_and_reads_the_constants_spelling(tmp_path):
    project = unpack(new_project("team"), tmp_path)
    bindings = project / "commands/bindings.py"
    append(bindings, '    kit.operator.button("dpad left").onTrue(drive.runOnce(lambda: typo))\n')
    _, _, summary = pit_test(project, "every_control").stdout.partition("What to fix")
    assert summary.count("name 'typo' is not defined") == 1
    edit(project / "constants.py", "CONTROLLER = ", "CONTROLER = ")
    assert "The nearest real name is CONTROLLER" in treadline(project, "generate").stderr


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ("cmd.runOnce(lambda: time.sleep(1))", "time.sleep holds up the whole robot"),
        ("cmd.runOnce(lambda: cmd.none())", "made a command, and nothing ran it"),
        ("fuel.run(print).withName('spin')", "Still running: spin"),
    ],
)
def test_a_step_that_sleeps_does_nothing_or_never_ends_is_named(sim, step, words):
    names = {"__name__": "commands.autos", "cmd": cmd, "time": time, "fuel": Fuel(), "print": int}
    run = sim.run_job(
        Job(REFERENCE, Library(), Recipe("trial", eval(f"lambda kit: {step}", names)))
    )
    assert words in " ".join([*run.exceptions, *run.notices])


def test_code_that_would_never_run_or_never_load_is_named(tmp_path):
    code = {
        "commands/autos.py": "@r\ndef a(): b()\ndef b(kit): 0\n@r\ndef a(): 0\ndef c(kit): 0",
        "robot.py": "import rev, x\nclass R(TimedRobot):\n  def autonomusInit(self): 0",
        "subsystems/arm.py": "class Up(commands2.Command):\n  def is_finished(self): 0",
    }
    source = Source(unpack({name: text.encode() for name, text in code.items()}, tmp_path))
    assert sorted(said.split()[-1] for said in source.misspelt_hooks()) == [
        "autonomousInit.",
        "isFinished.",
    ]
    assert [said[:25] for said in source.repeated_routines()] == ["commands/autos.py, line 5"]
    assert ["nothing uses c." in said for said in source.unused_routines()] == [True]
    import robot  # noqa: F401  only a file that the robot loads can crash it

    (rev, x), doubts = source.undeployed_imports([])
    assert 'Add "robotpy-rev"' in rev and 'Add "x"' in x and not doubts
    assert source.undeployed_imports(["robotpy-rev>=2026"]) == ([x], [])
