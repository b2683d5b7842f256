import graphlib
import tomllib
import zipfile
from dataclasses import replace

import grimp
from packaging.requirements import Requirement
from robotpy_installer import pyproject

import constants
import control
from control.settings import read_settings
from subsystems import catapult_devices
from subsystems.drive import talon_drive, talons
from tests.cli.support import uploaded_copy
from tests.programs import run, treadline
from tests.reference import ROOT, SHIPPED
from treadline import __version__

LAPTOP_ONLY = {
    "bokeh",
    "matplotlib",
    "pyfrc",
    "rich",
    "robotpy-apriltag",
    "scipy",
    "shapely",
    "casadi",
    "tomlkit",
    "typer",
    "packaging",
}


def test_the_two_lists_of_requirements_are_in_step():
    robot = pyproject.load(ROOT)
    text = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    laptop = {r.name: r for r in map(Requirement, tomllib.loads(text)["project"]["dependencies"])}
    assert str(laptop.pop("robotpy").specifier) == f"=={robot.robotpy_version}"
    assert robot.components == ["commands2"]
    del laptop["robotpy-commands-v2"]
    assert {r.name: r for r in robot.requires} == {
        name: requirement for name, requirement in laptop.items() if name not in LAPTOP_ONLY
    }


def test_the_installer_accepts_a_new_project_and_this_laptops_packages(tmp_path):
    treadline(tmp_path, "new", "team")
    ours, theirs = pyproject.load(ROOT), pyproject.load(tmp_path / "team")
    assert theirs.get_install_list() == ours.get_install_list()
    met, why_not = theirs.are_local_requirements_met()
    assert met, why_not


def test_the_robot_code_and_the_tools_have_one_version():
    assert __version__ == control.VERSION


def test_no_uploaded_file_is_over_the_installers_limit(tmp_path):
    files = [file for file in uploaded_copy(ROOT, tmp_path / "py").rglob("*") if file.is_file()]
    assert tmp_path / "py" / "robot.py" in files
    assert [file for file in files if file.stat().st_size > 250_000] == []


def test_the_wheel_adds_only_treadline_and_carries_the_example(tmp_path):
    done = run("hatchling", "build", "-t", "wheel", "-d", tmp_path, folder=ROOT)
    assert done.returncode == 0, done.stderr
    names = zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist()
    assert {name.split("/")[0].split("-")[0] for name in names} == {"treadline"}
    assert {"treadline/example/robot.py", "treadline/example/tests/pit/conftest.py"} <= set(names)
    assert not [name for name in names if "__pycache__" in name]


def test_the_can_bus_stays_under_60_percent():
    """The method of docs/architecture.md: every frame at its longest, on a 1 Mbit/s bus."""

    def per_second(frames_ms, control_ms):
        slowed = 1000 / talons.SLOWEST_FRAME_MS * (len(talons.STATUS_FRAMES) - len(frames_ms))
        return sum(1000 / period for period in (*frames_ms.values(), *control_ms)) + slowed

    fast = talon_drive.CONTROL_FRAME_MS
    drive = 2 * per_second(talon_drive.LEADER_FRAMES_MS, (fast, fast))
    drive += 2 * per_second({"general": talon_drive.FOLLOWER_FRAME_MS}, (10,))
    catapult = per_second(catapult_devices.WINCH_FRAMES_MS, (10,))
    catapult += per_second(catapult_devices.INTAKE_FRAMES_MS, (10,))
    others = 350  # the power hub, the pneumatics and the roboRIO's heartbeat
    loads = [round(frames * 160 / 1e4) for frames in (drive, drive + catapult + others)]
    assert loads[1] < 60
    manual = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    assert all(f"{load}%" in manual for load in loads), loads


def test_no_modules_import_each_other_even_for_types():
    graph = grimp.build_graph(
        "commands", "control", "paths", "subsystems", "treadline", cache_dir=None
    )
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len([*graphlib.TopologicalSorter(imports).static_order()]) > 200


def test_the_tests_robot_is_the_shipped_one():
    shipped = read_settings(vars(constants))
    assert replace(shipped, simulated_walls=(), simulated_pieces=()) == SHIPPED
