"""docs/existing-robot.md, followed to the letter, from its own code blocks."""

import pytest

from tests.cli.support import append, code_blocks, edit, unpack
from tests.files.support import auto, command, write
from tests.programs import pit_test, treadline
from tests.reference import ROOT
from treadline.scaffold import new_project

PAGE = (ROOT / "docs" / "existing-robot.md").read_text(encoding="utf-8")
HATCH = """
import commands2, wpilib

class HatchSubsystem(commands2.Subsystem):
    def __init__(self):
        super().__init__()
        self.claw = wpilib.Solenoid(wpilib.PneumaticsModuleType.CTREPCM, 6)
"""
GRAB = """
import commands2

class GrabHatch(commands2.InstantCommand):
    def __init__(self, hatch):
        super().__init__(lambda: hatch.claw.set(True), hatch)
"""
OWN_TESTS = """
import pytest
from wpilib.simulation import XboxControllerSim

def test_moved_button(sim):
    sim.set_mode("teleop")
    sim.run_for(0.1)
    (pad := XboxControllerSim(0)).setAButton(True)
    pad.notifyNewData()
    sim.run_for(0.1)
    pad.setAButton(False)
    assert sim.container.hatch.claw.get()

def test_moved_command(sim):
    assert sim.run_auto("simple_auto").failure is None
    assert 2.52 < sim.true_pose.x < 2.75
    assert sim.drivetrain.volts == (0, 0)

@pytest.mark.parametrize("name", ["old_leave", "Leave"])
@pytest.mark.parametrize(("red", "end"), [(False, (3.4, 3.0)), (True, (13.141, 5.069))])
def test_moved_path(sim, name, red, end):
    assert sim.run_auto(name, red=red).failure is None
    assert sim.plant.pose.distance_to(*end) < 0.15
"""
SETTINGS = {
    **{"holonomicMode": False, "robotMass": 55, "robotMOI": 4.5, "robotTrackwidth": 0.7},
    **{"driveWheelRadius": 0.076, "driveGearing": 10.7, "maxDriveSpeed": 3.5, "wheelCOF": 1.1},
    **{"driveMotorType": "CIM", "driveCurrentLimit": 40},
}


def waypoint(before, anchor, after):
    places = [one and {"x": one[0], "y": one[1]} for one in (before, anchor, after)]
    return dict(zip(("prevControl", "anchor", "nextControl"), places, strict=True))


PATH = {
    "version": "2025.0",
    "waypoints": [waypoint(None, (1, 2), (2, 2)), waypoint((2.7, 2), (3.4, 3), None)],
    **{name: [] for name in ("rotationTargets", "constraintZones", "pointTowardsZones")},
    "eventMarkers": [],
    "globalConstraints": {
        **{"maxVelocity": 2, "maxAcceleration": 2, "nominalVoltage": 12, "unlimited": False},
        **{"maxAngularVelocity": 360, "maxAngularAcceleration": 720},
    },
    **{name: {"velocity": 0, "rotation": 0} for name in ("goalEndState", "idealStartingState")},
    "reversed": False,
}


def test_the_example_and_pathplannerlib_drive_this_drivetrain(tmp_path):
    pytest.importorskip("pathplannerlib")
    root = unpack(new_project("team"), tmp_path)
    hatch, build, buttons, button, distance, *rest = code_blocks(PAGE)
    auto_import, simple, library, configure, library_import, old = rest
    write(root / "subsystems/hatchsubsystem.py", HATCH)
    write(root / "commands/grabhatch.py", GRAB)
    write(root / "commands/drivedistance.py", distance)
    edit(root / "robot.py", "import constants\n", f"import constants\n{hatch}{library}")
    edit(root / "robot.py", "\n\nclass Robot(", f"{build}{configure}\n\nclass Robot(")
    edit(root / "commands/bindings.py", "from commands.", f"{buttons}from commands.")
    append(root / "commands/bindings.py", button)
    append(root / "commands/autos.py", auto_import + library_import + simple + old)
    edit(root / "pyproject.toml", "\nrequires = [", '\nrequires = ["robotpy-pathplannerlib", ')
    editor = root / "deploy/pathplanner"
    write(editor / "settings.json", SETTINGS)
    write(editor / "paths/Out.path", PATH)
    write(editor / "autos/Leave.auto", auto(command("path", pathName="Out"), resetOdom=True))
    write(root / "tests/pit/test_moved.py", OWN_TESTS)
    assert treadline(root, "generate").returncode == 0
    done = pit_test(root, "test_moved or be_built or bound or not_load")
    assert done.returncode == 0 and "9 passed" in done.stdout, done.stdout
    done = treadline(root / "paths", "drive", "old_leave", "--fast")
    assert done.returncode == 0, done.stderr
