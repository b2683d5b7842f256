"""docs/your-robot.md, followed to the letter, from its own code blocks."""

import re

import pytest

from tests.cli.support import follow_your_robot_page, unpack
from tests.programs import run, treadline
from tests.reference import ROOT
from treadline.scaffold import new_project

PAGE = (ROOT / "docs" / "your-robot.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    root = unpack(new_project("team"), tmp_path_factory.mktemp("team"))
    follow_your_robot_page(root, PAGE)
    return root


def test_it_passes_the_whole_pit_test(project):
    done = run("robotpy", "test", folder=project)
    assert done.returncode == 0, done.stdout
    assert all(name in done.stdout for name in ("test_grabber.py", "test_builtin.py"))


@pytest.mark.realtime
def test_it_runs_on_the_vendors_simulators(project):
    done = treadline(project, "drive", "fetch_piece")
    assert re.search("Has a piece +True", done.stdout), done.stderr
