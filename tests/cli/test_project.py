"""A team's project, from `treadline new` to the pit test."""

import json
import re
import shutil
import subprocess

import pytest

from tests.cli.support import edit, refusal, unpack
from tests.programs import pit_test, treadline
from treadline import __version__
from treadline.scaffold import new_project
from treadline.template import THEIRS
from treadline.versions import mismatch, recorded_version

NEW_PATH = """
[[waypoints]]
x = 1.0
y = 1.0
heading = 0

[[waypoints]]
x = 3.5
y = 2.5
heading = 45
"""


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("teams")
    assert treadline(folder, "new", "équipe 1").returncode == 0
    return folder / "équipe 1"


@pytest.fixture
def project(made, tmp_path):
    return shutil.copytree(made, tmp_path / made.name)


def figure(output, label):
    return float(re.search(rf"{label} +([\d.]+)", output)[1])


def test_new_never_writes_over_a_project(project):
    edit(project / "constants.py", "KS = 1.0", "KS = 1.1")
    assert "Name a new one" in refusal(treadline(project, "new", "."))
    assert "KS = 1.1" in (project / "constants.py").read_text(encoding="utf-8")


def test_drive_finds_a_new_path_and_writes_one_quiet_report(project):
    (project / "paths" / "sources" / ".a & b.toml").write_text(NEW_PATH)
    subfolder = project / "paths" / "sources"
    done = treadline(subfolder, "drive", ".a & b", "--fast", "--follower", "talon")
    assert (done.returncode, done.stderr) == (0, "")
    assert "a model, not CTRE's own" in done.stdout
    assert "phoenix" not in done.stdout and done.stdout.count("--what-if") == 1
    assert figure(done.stdout, "End error") < 2
    (report,) = (project / ".treadline").glob("*.html")
    page = report.read_text(encoding="utf-8")
    assert ".a &amp; b" in page
    assert page.count('class="playback"') == 1
    assert "src=" not in page
    assert list(project.rglob(".treadline")) == [project / ".treadline"]


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("constants.py", "KV = 2.9", "KV = -2.9", "constants.py: KV is -2.9, but must be from"),
        ("constants.py", "KV = 2.9", "KV = 2,9 m", r"constants.py, line \d+"),
        (
            "paths/sources/s_curve.toml",
            "\nheading =",
            "\nhaeding =",
            "s_curve.toml.*haeding.*heading",
        ),
        ("commands/autos.py", "from commands2", "from comands2", r"autos.py, line \d+"),
        ("control/__init__.py", 'VERSION = "', 'VERSION = "0.', "robot code is Treadline 0."),
    ],
)
def test_bad_input_is_refused_and_the_profiles_are_kept(project, file, old, new, words):
    generated = project / "paths" / "generated"
    before = {entry: entry.read_bytes() for entry in generated.iterdir()}
    edit(project / file, old, new)
    assert re.search(words, refusal(treadline(project, "drive", "--fast")))
    assert {entry: entry.read_bytes() for entry in generated.iterdir()} == before


def test_an_unknown_name_gets_the_nearest(project):
    assert "'slalom'" in refusal(treadline(project, "drive", "slalon", "--fast"))
    assert "worn" in refusal(treadline(project, "drive", "--condition", "old"))


def test_another_robot_with_its_own_limit_and_windows_line_ends_and_no_examples(project):
    for folder in "sources", "generated":
        shutil.rmtree(project / "paths" / folder)
        (project / "paths" / folder).mkdir()
    (project / "paths/sources/ours.toml").write_text(NEW_PATH.replace("x = 3.5", "x = 3.0"))
    limit = "class Slow:\n    def max_speed(self, spot):\n        return 0.6\n"
    for old, new in [
        ("EXTRA_LIMITS = ()", limit + "EXTRA_LIMITS = (Slow(),)"),
        ("LEFT_LEADER_ID = 1", "LEFT_LEADER_ID = 5"),
        ("TRACK_WIDTH = 0.66", "TRACK_WIDTH = 0.55"),
        ("KV = 2.9", "KV = 4.4"),
        ("MAX_JERK = None", "MAX_JERK = 8"),
        ("ACTIVE_BRAKE = False", "ACTIVE_BRAKE = True"),
        ('FIELD_SYMMETRY = "rotated"', 'FIELD_SYMMETRY = "mirrored"'),
        ("RANGE_SENSORS = False", "RANGE_SENSORS = True"),
    ]:
        edit(project / "constants.py", old, new)
    assert figure(treadline(project, "drive", "--fast").stdout, "Time") > 4.5
    for file in (project / "paths").glob("[sg]*/*"):
        file.write_bytes(file.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    done = pit_test(project, "up_to_date or be_built or red-talon")
    assert done.returncode == 0, done.stdout


def test_the_pit_test_fails_and_says_what_to_do(project):
    mistakes = [
        ("constants.py", "KA = 0.5", "KA = 0.6", "'loop' is stale.*treadline generate"),
        ("paths/sources/collect.toml", "x = 3.5", "x = 3.51", "collect.toml has changed"),
        ("commands/autos.py", '{"intake":', '{"take_in":', "for 'intake'.*nearest is 'take_in'"),
        ("commands/autos.py", "end_speed=drive.", "end_speed=10 * drive.", "back' .* end_speed is"),
        ("commands/bindings.py", "slow_mode(drive,", "slow_mod(drive,", r"bindings.py, line \d+"),
    ]
    for file, old, new, _ in mistakes:
        edit(project / file, old, new)
    done = pit_test(project, "up_to_date or be_built or bound")
    assert done.returncode != 0
    assert [words for *_, words in mistakes if not re.search(words, done.stdout)] == []


def test_outside_a_project_it_says_that_it_used_the_example(tmp_path):
    assert "built-in example" in treadline(tmp_path, "plan", "s_curve").stderr
    message = refusal(treadline(tmp_path, "plan", "ours"))
    assert ("built-in example" in message, message.count("\n")) == (True, 1)


def test_a_project_has_no_file_readers_and_its_readme_says_what_is_the_teams(project):
    readme = (project / "README.md").read_text(encoding="utf-8")
    assert all(f"`{name}`" in readme for name in THEIRS)
    assert not list(project.rglob("*choreo*"))
    assert recorded_version(project) == __version__


def test_half_a_merge_of_two_versions_is_noticed(project):
    edit(project / "pyproject.toml", 'version = "1', 'version = "0')
    assert "treadline upgrade" in mismatch(project)


def test_an_editor_shows_only_the_teams_files_and_git_no_profiles_rows(tmp_path):
    files = new_project("team")
    hidden = json.loads(files[".vscode/settings.json"])["files.exclude"]
    shown = {name for name in files if not any(f"{name}/".startswith(f"{one}/") for one in hidden)}
    assert {name for name in shown if name.endswith(".py")} == set(THEIRS)
    assert "paths/sources/loop.toml" in shown and not {"commands", "subsystems"} & hidden.keys()
    root = unpack(files, tmp_path)
    for command in "init", "add .", "diff --cached --numstat paths/generated/loop.profile":
        done = subprocess.run(["git", *command.split()], cwd=root, capture_output=True, text=True)
    assert done.stdout.startswith("-\t-\t")
