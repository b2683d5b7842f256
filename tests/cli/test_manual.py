"""The manual's links lead somewhere, and its recipes work as they are typed."""

import re

import pytest

from tests.cli.support import append, code_blocks, edit, unpack
from tests.programs import pit_test, treadline
from tests.reference import ROOT
from treadline.scaffold import new_project

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RECIPES = code_blocks((ROOT / "docs" / "recipes.md").read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_has_its_page_and_heading(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.is_file(), name
        if anchor:
            titles = re.findall("^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_recipes_work_in_a_project_whose_examples_were_removed(tmp_path):
    project = unpack(new_project("team"), tmp_path)
    delay, launcher, build, button, test, bare_autos = RECIPES
    starts = "catapult", "roller", "winch", "operator", "range_sensors", "wall"
    for file in project.rglob("*.*"):
        is_path = file.suffix == ".toml" and file.parent.name == "sources"
        if file.name.startswith(starts) or (is_path and file.stem != "s_curve"):
            file.unlink()
    robot, bindings = project / "robot.py", project / "commands/bindings.py"
    robot.write_text(
        re.sub(r"(?s)        # The examples.*?\n\n\n", build + "\n\n", robot.read_text())
    )
    bindings.write_text(
        re.sub(r".*(bind_operator|settings.catapult).*\n", "", bindings.read_text())
    )
    imports = "import wpilib\nfrom commands2 import cmd\nfrom commands.kit import Steps, routine\n"
    (project / "commands/autos.py").write_text(imports + bare_autos + delay)
    (project / "subsystems/launcher.py").write_text(launcher)
    for file in robot, bindings:
        edit(file, "from commands.", "from subsystems.launcher import Launcher\nfrom commands.")
    append(bindings, button)
    (project / "tests/pit/test_launcher.py").write_text(test)
    assert treadline(project, "generate").returncode == 0
    done = pit_test(project, "launch or up_to_date or be_built or bound or blue")
    assert done.returncode == 0 and "5 passed" in done.stdout, done.stdout
