"""The project's own Robot, on the settings, profiles and drive adapter that a simulator chooses."""

import inspect
from collections.abc import Callable
from pathlib import Path

import robotpy.main

from commands.container import TreadlineContainer
from control.errors import InputError
from control.settings import Settings
from paths.store import Library
from robot import Robot, RobotContainer
from subsystems.hardware import Hardware, connect_hardware


class RiggedRobot(Robot):
    def __init__(
        self,
        settings: Settings,
        library: Library,
        connect: Callable[[Settings], Hardware] = connect_hardware,
        logs: Path | None = None,
    ) -> None:
        # As `robotpy sim` does, so that wpilib.getDeployDirectory() is the project's.
        robotpy.main.robot_py_path = Path(inspect.getfile(Robot))
        super().__init__()
        self._rig, self._logs = (settings, connect, library), logs

    def make_container(self) -> TreadlineContainer:
        settings, connect, library = self._rig
        return RobotContainer(settings, connect(settings), library)

    def log_folder(self) -> Path | None:
        return self._logs

    def robotInit(self) -> None:
        super().robotInit()
        if not hasattr(self, "drivetrain"):
            raise InputError("robot.py: Robot.robotInit must start with super().robotInit().")
