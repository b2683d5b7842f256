"""Each earlier release's team files, profiles and manual's examples, unchanged, on today's code."""

import gzip
import re

import pytest

from tests.cli.releases import COMMITS, released
from tests.cli.support import append, code_blocks, contents, edit, follow_your_robot_page, unpack
from tests.programs import pit_test, run, treadline
from tests.reference import ROOT
from treadline.scaffold import new_project
from treadline.template import THEIR_FOLDERS, THEIRS

each_release = pytest.mark.parametrize("release", COMMITS)
CALLS = """
@routine(start=(2.0, 2.0, 0.0))
def calls(kit):
    def look(self=kit, drivetrain=kit.drivetrain):
        pose, timestamp = drivetrain.pose, __import__("wpilib").Timer.getFPGATimestamp()
        self.elevator_height = lambda: 0.0
        drivetrain.reset_pose(pose)
        {}
        drivetrain.set_volts(1.0, 1.0)
        drivetrain.stop()
    return cmd.runOnce(look)
"""


def examples(release, *pages, language="python"):
    texts = (released(release).get(f"docs/{page}.md", b"").decode() for page in pages)
    return [block for text in texts for block in code_blocks(text, language)]


@pytest.fixture
def project(release, tmp_path):
    theirs = (*THEIRS, "physics.py", *THEIR_FOLDERS)
    today = {n: file for n, file in new_project("team").items() if not n.startswith(THEIR_FOLDERS)}
    then = {name: file for name, file in released(release).items() if name.startswith(theirs)}
    return unpack(today | then, tmp_path)


@each_release
def test_its_files_profiles_and_routines_pass_the_pit_test_with_no_regeneration(release, project):
    blocks = examples(release, "routines", "mechanisms", "vision", "driver-control")
    routines = [block for block in blocks if block.startswith("@routine")]
    calls = [block.strip() for block in blocks if re.match(r"(self.)?drivetrain\.", block)]
    assert (len(routines), len(calls)) == (4, 1 if release == "1.0.0" else 2)
    append(project / "commands/autos.py", "\n\n".join([*routines, CALLS.format("; ".join(calls))]))
    append(project / "constants.py", examples(release, "driver-control")[0])
    for switch in "CATAPULT", "RANGE_SENSORS":
        edit(project / "constants.py", f"{switch} = False", f"{switch} = True")
    before = contents(project / "paths")
    done = pit_test(project, "up_to_date or be_built or bound or blue or every_mode")
    assert done.returncode == 0, done.stdout
    assert contents(project / "paths") == before


@each_release
def test_its_manuals_planning_examples_run(release, project):
    limits, *scripts = examples(release, "paths")
    append(project / "constants.py", limits)
    (project / "example.py").write_text("\n".join(scripts), encoding="utf-8")
    done = run("example", folder=project)
    assert (done.returncode, done.stdout.count("\n")) == (0, 2), done.stderr
    for file in (project / "paths" / "sources").iterdir():
        file.unlink()
    for number, text in enumerate(examples(release, "formats", language="toml")):
        (project / "paths" / "sources" / f"manual_{number}.toml").write_text(text, encoding="utf-8")
    assert treadline(project, "generate").returncode == 0


@pytest.mark.parametrize("release", ["1.1.0", "1.2.0"])
def test_its_manuals_mechanism_and_obstacle_file_work(release, project):
    (project / "obstacles.toml").write_text(examples(release, "field", language="toml")[0])
    edit(project / "constants.py", 'FIELD = "2026"', 'FIELD = "obstacles.toml"')
    follow_your_robot_page(project, released(release)["docs/your-robot.md"].decode())
    done = pit_test(project, "test_grabber or bound or field")
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("release", ["1.1", "1.2"])
def test_its_log_opens_whole(release, tmp_path):
    log = tmp_path / "match.wpilog"
    log.write_bytes(
        gzip.decompress((ROOT / f"tests/tuning/frozen/{release}.wpilog.gz").read_bytes())
    )
    done = treadline(tmp_path, "report", log)
    assert done.returncode == 0, done.stderr
    assert "autonomous 'collect'" in done.stdout and "Notice: match" not in done.stderr
    assert re.search(r"autonomous.*teleop", done.stdout, re.DOTALL)
    page = (tmp_path / ".treadline" / "report-match.html").read_text(encoding="utf-8")
    assert all(name in page for name in ("collect", "intake", "Room:"))
