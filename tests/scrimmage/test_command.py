"""`treadline scrimmage`, as a team runs it."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from control.errors import InputError
from tests.cli.support import append, refusal, unpack
from tests.programs import ROOT, treadline
from tests.scrimmage.support import PROGRAM, sticks, teleop
from treadline.project import Project
from treadline.scaffold import new_project
from treadline.scrimmage import player
from treadline.scrimmage.draw import draw_match
from treadline.scrimmage.match import Scope, event, load_match, save_match
from treadline.scrimmage.words import story

MISTAKE = """
    from commands2 import cmd
    for name in "a", "x", "y", "back", "start":
        driver.button(name).onTrue(cmd.runOnce(lambda: {}))
"""


@pytest.fixture
def project(tmp_path):
    return unpack(new_project("team"), tmp_path / "team")


def line_of_the_mistake(project, code):
    append(project / "commands/bindings.py", MISTAKE.format(code))
    lines = (project / "commands/bindings.py").read_text().splitlines()
    return f"commands/bindings.py, line {len(lines)}"


def test_a_teams_mistake_is_found_shrunk_saved_and_replayed_until_it_is_fixed(project):
    before = (project / "commands/bindings.py").read_text()
    place = line_of_the_mistake(project, "1 / 0")
    done = treadline(project, "scrimmage", "--matches", "1", "--seed", "1")
    assert "Contained" in refusal(done)
    assert f"division by zero ({place})" in done.stdout
    assert "Matches: 1 from seed 1" in done.stdout and "Put to the test" in done.stdout
    (file,) = (project / ".treadline/scrimmage").glob("contained*.json")
    assert [one["kind"] for one in load_match(file, "team").teleop] == ["button"]
    assert load_match(file, "team").size <= 2
    assert "division by zero" in file.with_suffix(".html").read_text(encoding="utf-8")
    (project / "commands/bindings.py").write_text(before)
    assert "It broke no rule." in treadline(project, "scrimmage", file).stdout


def test_code_that_hangs_is_reported_with_its_line(project, monkeypatch):
    place = line_of_the_mistake(project, "any(iter(bool, True))")
    press = event("button", port=0, name="a", seconds=0.1, throttle=0, turn=0)
    monkeypatch.syspath_prepend(project)
    monkeypatch.setattr(player, "HANG", 2.0)
    one = player.Player(Project(project, False), project / "player.log")
    with pytest.raises(player.Hang, match=place):
        one.call("judge", teleop(press, sticks(0, 0, 1)))
    one.close()


@pytest.mark.skipif(sys.platform != "linux", reason="it sends a signal, and reads /proc")
def test_ctrl_c_prints_the_table_so_far(project):
    process = subprocess.Popen(
        [sys.executable, "-m", "treadline", "scrimmage", "--matches", "500"],
        cwd=project,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    deadline = time.perf_counter() + 120
    while not any(project.glob(".treadline/scrimmage/*.log")) and time.perf_counter() < deadline:
        time.sleep(0.1)
    process.send_signal(signal.SIGINT)
    output, errors = process.communicate(timeout=60)
    assert "Put to the test" in output
    assert "of 500 matches" in errors and "Traceback" not in errors


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: text.replace('"throttle": 1', '"throttle": 0'), "checksum"),
        (lambda text: json.dumps([1]), "not a match"),
        (lambda text: text.replace('"team"', '"rivals"'), "project 'rivals'"),
        (lambda text: text.replace('"version": "', '"version": "0.'), "saved by Treadline 0."),
    ],
)
def test_a_saved_match_that_cannot_be_trusted_is_refused_with_the_cause(tmp_path, change, words):
    file, match = tmp_path / "match.json", teleop(sticks(1, 0, 1))
    save_match(file, match, "team", "")
    file.write_bytes(file.read_text().replace("\n", "\r\n").encode("utf-8-sig"))
    assert load_match(file, "team") == match
    file.write_text(change(file.read_text("utf-8-sig")))
    with pytest.raises(InputError, match=words):
        load_match(file, "team")


def test_one_seed_decides_a_match_and_every_event_can_be_told():
    for seed in range(12):
        match = draw_match(seed, Scope(wide=True), PROGRAM.settings, [])
        assert match == draw_match(seed, Scope(wide=True), PROGRAM.settings, [])
        assert len(list(story(match))) == match.size
