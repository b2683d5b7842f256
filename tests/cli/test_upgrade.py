import gzip
import shutil
import subprocess
import tomllib

import pytest

from control.settings import read_settings
from tests.cli.releases import COMMITS, released
from tests.cli.support import append, contents, edit, refusal, unpack
from tests.programs import run, treadline
from tests.reference import ROOT
from treadline import __version__
from treadline.project import Refusal
from treadline.scaffold import new_project
from treadline.template import THEIRS
from treadline.upgrading import apply
from treadline.upgrading.new_constants import with_constants
from treadline.upgrading.plan import make_plan
from treadline.upgrading.releases import Release, earlier_releases
from treadline.versions import code_version

RELEASES = earlier_releases()
CURRENT = new_project("robot")
CLIMBER = """
class Climber(commands2.Subsystem):
    def __init__(self):
        super().__init__()
        self.switch = wpilib.DigitalInput(4)
        self.winch = wpilib.PWMSparkMax(0)
        self.hook = phoenix5.WPI_TalonSRX(9)
        self.arm = rev.SparkMax(10, rev.SparkMax.MotorType.kBrushless)

"""


@pytest.fixture
def old(tmp_path):
    """A team's project from release 1.0, with a subsystem of its own in robot.py."""
    root = unpack(released("1.0.0"), tmp_path / "robot")
    edit(root / "robot.py", "class RobotC", f"import phoenix5, rev\n{CLIMBER}class RobotC")
    edit(
        root / "robot.py",
        "        self.kit = ",
        "        self.climber = Climber()\n        self.kit = ",
    )
    append(root / "constants.py", "CLIMBER_ID = 9")
    edit(root / "pyproject.toml", 'requires = ["', '# ours\nrequires = ["robotpy-rev", "')
    return root


def plan_for(root):
    return make_plan(root, code_version(root), RELEASES, CURRENT, {})


def test_a_1_0_project_upgrades_and_drives_with_its_own_files_untouched(old):
    before = contents(old)
    done = treadline(old / "paths", "upgrade")
    assert (done.returncode, done.stderr) == (0, "")
    after = contents(old)
    for name in "robot.py", "commands/autos.py", "paths/sources/loop.toml":
        assert after[name] == before[name]
    assert after["constants.py"].startswith(before["constants.py"])
    assert {name for name in after if not name.startswith(".treadline")} == CURRENT.keys()
    assert not (old / "paths" / "readers").exists()
    tools = tomllib.loads(after["pyproject.toml"].decode())["tool"]
    assert tools["treadline"]["version"] == __version__
    assert (
        "robotpy-rev" in tools["robotpy"]["requires"],
        b"# ours" in after["pyproject.toml"],
    ) == (True, True)

    append(old / "commands/bindings.py", "    kit.drivetrain.alerts.show('ours', 'It is bound.')")
    assert "It is bound." in treadline(old, "drive", "--fast").stdout
    assert "this release's already" in treadline(old, "upgrade").stdout


@pytest.mark.parametrize("release", ["1.1.0", "1.2.0"])
def test_a_later_project_upgrades_with_its_own_files_its_feel_and_its_plans(tmp_path, release):
    project = unpack(released(release), tmp_path)
    done = treadline(project, "upgrade")
    assert (done.returncode, done.stderr) == (0, "")
    after = contents(project)
    assert all(after[name].startswith(released(release)[name]) for name in THEIRS)
    assert {name for name in after if not name.startswith(".treadline")} == CURRENT.keys()
    for name in (name for name in after if name.endswith(".profile")):
        rows = [files[name].count(b"\n") for files in (released(release), after)]
        assert rows[1] == pytest.approx(rows[0], rel=0.02), name
    then, now = (read_settings(constants_in(files)) for files in (released(release), after))
    assert now == then
    assert "2 of 2 runs finished" in treadline(project, "drive", "back_up", "--runs", 2).stdout


def constants_in(files):
    exec(files["constants.py"], names := {})
    return names


def test_an_edit_to_our_file_is_shown_and_backed_up_and_a_dry_run_changes_nothing(old):
    for command in "init", "add .", "-c user.name=a -c user.email=a@b commit -m new":
        subprocess.run(["git", *command.split()], cwd=old, capture_output=True, check=True)
    edit(old / "control/tracker.py", "SETTLE_TIME = 0.6", "SETTLE_TIME = 0.9")  # since moved
    edit(old / "commands/teleop.py", "IDLE = ", "SLOW = 0.5\nIDLE = ")
    before = contents(old)
    planned = treadline(old, "upgrade", "--dry-run").stdout
    assert contents(old) == before
    for output in planned, treadline(old, "upgrade").stdout:
        assert "You changed control/tracker.py" in output
        assert ("+SETTLE_TIME = 0.9" in output, "+SLOW = 0.5" in output) == (True, True)
        assert output.count("You changed") == 2
    for name in "control/tracker.py", "commands/teleop.py":
        assert (old / apply.BACKUPS / name).read_bytes() == before[name]


def test_windows_line_ends_are_no_edit_and_files_that_teams_change_are_kept(old):
    for file in old.rglob("*.py"):
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    for name in "README.md", "physics.py":
        append(old / name, "# ours")
    (old / "simgui.json").unlink()
    plan = plan_for(old)
    assert plan.edits == {}
    assert not {"README.md", "physics.py", "simgui.json", *THEIRS[:1]} & plan.write.keys()


@pytest.mark.parametrize("share", [0.0, 0.05, 0.99])
def test_an_interrupted_upgrade_loses_nothing(old, tmp_path, monkeypatch, share):
    edit(old / "commands/teleop.py", "IDLE = ", "SLOW = 0.5\nIDLE = ")
    whole = shutil.copytree(old, tmp_path / "whole")
    apply.apply(plan_for(whole), whole)
    plan, write = plan_for(old), apply.write_atomically
    left = iter(range(round(share * len(plan.write))))

    def until_the_power_goes(file, content):
        if next(left, None) is None:
            raise KeyboardInterrupt
        write(file, content)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(apply, "write_atomically", until_the_power_goes)
        apply.apply(plan, old)
    assert code_version(old) == "1.0.0"
    (old / "control/.__init__.py.4242.tmp").write_text("as a process leaves when it is killed")
    apply.apply(plan_for(old), old)
    assert contents(old) == contents(whole)
    assert apply.backed_up_edits(old) == ["commands/teleop.py"]


@pytest.mark.parametrize("name", ["subsystems/simulation.py", "subsystems/drive.py"])
def test_a_teams_file_with_a_name_that_we_now_use_is_never_lost(old, name):
    (old / name).write_text("OURS = 1")
    with pytest.raises(Refusal, match=f"{name} is yours"):
        plan_for(old)


def test_an_import_of_a_module_that_moved_is_pointed_out(old):
    (old / "subsystems/arm.py").write_text("import math\nfrom control.limiter import Limiter\n")
    (notice,) = plan_for(old).notices
    assert notice.startswith("subsystems/arm.py, line 2, imports control.limiter")


def test_new_constants_come_with_their_comments_and_with_values_that_change_nothing():
    shipped = "# ---- Part ----\nOLD = 1\n# Why.\nNEW = 55.0  # m/s²\nKIND = 'b'\n".encode()
    text = with_constants(b"OLD = 2\r\nOURS = 3", shipped, {"NEW": None, "KIND": "a"}).decode()
    assert text.startswith("OLD = 2\r\nOURS = 3\r\n")
    assert text.endswith('----\r\n# Why.\r\nNEW = None  # m/s²\r\nKIND = "a"\r\n')


def test_constants_that_a_star_import_may_set_are_not_overridden(old):
    (old / "practice_bot.py").write_text("PIGEON_ID = 9\n")
    append(old / "constants.py", "from practice_bot import *")
    before = (old / "constants.py").read_bytes()
    done = treadline(old, "upgrade")
    assert (done.returncode, "import *" in done.stdout + done.stderr) == (0, True)
    assert (old / "constants.py").read_bytes() == before


def test_before_the_upgrade_logs_are_read_and_the_rest_asks_for_it(old):
    log = old / "match.wpilog"
    log.write_bytes(gzip.decompress((ROOT / "tests/tuning/frozen/1.0.wpilog.gz").read_bytes()))
    done = treadline(old, "report", log.name, "--run", 2)
    assert (done.returncode, "earlier Treadline" in done.stderr) == (0, True), done.stderr
    assert "upgrade" in refusal(treadline(old, "tune", log.name, "--apply"))
    assert "treadline upgrade" in refusal(treadline(old, "drive"))
    done = run("robotpy", "test", folder=old)
    assert (done.returncode != 0, "treadline upgrade" in done.stdout + done.stderr) == (True, True)


@pytest.mark.parametrize(
    ("file", "before", "after", "words"),
    [
        ("control/__init__.py", "1.0.0", "9.0.0", "newer"),
        ("constants.py", "KV = 2.9", "KV = 2,9 m", "constants.py, line"),
        ("pyproject.toml", "[project]", "[project", "pyproject.toml"),
    ],
)
def test_a_project_that_cannot_be_upgraded_is_left_as_it_was(old, file, before, after, words):
    edit(old / file, before, after)
    files = contents(old)
    assert words in refusal(treadline(old, "upgrade"))
    assert contents(old) == files


def test_there_is_nothing_to_upgrade_outside_a_teams_project(tmp_path):
    assert "no robot.py" in refusal(treadline(tmp_path, "upgrade"))
    assert "own source" in refusal(treadline(ROOT, "upgrade", "--dry-run"))


@pytest.mark.parametrize("release", COMMITS)
def test_the_stored_release_is_the_one_that_was_released(release):
    assert RELEASES[release] == Release.of(released(release))
