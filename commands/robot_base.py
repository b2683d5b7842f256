"""Treadline's half of the Robot: start-up, the log, and what each mode begins and ends with."""

import gc
import inspect
import os
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType

import commands2
import wpilib
import wpinet

from commands.container import TreadlineContainer
from commands.scheduling.containment import Part, running_part
from commands.scheduling.internals import all_subsystems
from commands.scheduling.motors import stop_motors_held_by, watch_motors
from control.settings import LOOP_PERIOD, read_settings
from paths.field.field_file import on_its_field
from paths.store import load_library
from subsystems.can_ids import can_id_clashes
from subsystems.hardware import connect_hardware
from subsystems.log_folder import default_folder
from subsystems.match_log import MatchLog
from subsystems.simulated.sparks import keep_motors_alive

PROJECT = Path(__file__).resolve().parents[1]
LAYOUT_PORT = 5800  # where Elastic asks a robot for its layout

Work = Callable[[], None]

if "sim" in sys.argv[1:]:  # now, since the window opens before any hook runs
    from subsystems.simulated.window import restore_layout

    restore_layout(PROJECT)


class TreadlineRobot(wpilib.TimedRobot):
    """It runs the command scheduler itself: TimedCommandRobot would wake twice in each loop."""

    def __init__(self, container_class: type[TreadlineContainer], constants: ModuleType) -> None:
        super().__init__(LOOP_PERIOD)
        self._container_class, self._constants = container_class, constants

    def make_container(self) -> TreadlineContainer:
        settings = on_its_field(read_settings(vars(self._constants)))
        library = load_library(PROJECT, settings)
        return self._container_class(settings, connect_hardware(settings), library)

    def log_folder(self) -> Path | None:
        return default_folder(PROJECT)

    def robotInit(self) -> None:
        if self.isSimulation():
            keep_motors_alive()
        self.container = container = self.make_container()
        self.drivetrain = container.drivetrain
        container.build_commands()
        watch_motors(running_part)
        for clash in can_id_clashes([*all_subsystems(), container, self], self.drivetrain):
            container.alerts.show_mistake(clash)
        each_loop = [commands2.CommandScheduler.getInstance().run, container.periodic]
        folder, megabytes = self.log_folder(), self.drivetrain.settings.log_megabytes
        if folder is not None and megabytes:
            each_loop.append(MatchLog(folder, megabytes, container.alerts).periodic)
        self._before("robotPeriodic", *each_loop)
        self._before("disabledInit")
        self._before("disabledExit")
        self._before("disabledPeriodic", container.autos.preview)
        self._before("autonomousInit", container.start_autonomous)
        self._before("teleopInit", container.start_teleop)
        self._before("testInit", container.start_test)
        for mode in "autonomous", "teleop", "test":
            self._before(f"{mode}Exit", container.change_mode)
        for hook in "autonomousPeriodic", "teleopPeriodic", "testPeriodic":
            if inspect.isfunction(getattr(type(self), hook)):  # the team's own
                self._before(hook)
        if wpilib.RobotBase.isReal():
            # Its four threads' stacks would take 32 MB, which a roboRIO 1 may not have.
            os.environ.setdefault("UV_THREADPOOL_SIZE", "1")
            wpinet.WebServer.getInstance().start(LAYOUT_PORT, str(PROJECT / "deploy"))
            gc.freeze()  # a collection that walked all that is loaded would stall the loop

    def addPeriodic(self, callback: Work, period: float, offset: float = 0.0) -> None:
        super().addPeriodic(self._timed_and_contained(callback), period, offset)

    def _before(self, hook: str, *ours: Work) -> None:
        """Run `ours` first, so that a team can override any hook and need not call super()."""
        is_theirs = getattr(type(self), hook) is not TreadlineRobot._nothing
        setattr(self, hook, self._timed_and_contained(*ours, *[getattr(self, hook)] * is_theirs))

    def _timed_and_contained(self, *works: Work) -> Work:
        return partial(self._timed, [*map(self._contained, works)])

    def _timed(self, works: list[Work]) -> None:
        """Their time goes into the log, as the loop's duration."""
        began = time.perf_counter()
        for work in works:
            work()
        self.container.telemetry.busy_seconds += time.perf_counter() - began

    def _contained(self, work: Work) -> Work:
        """A hook has no requirements, so all that no command has counts as its own."""

        def unclaimed() -> list[commands2.Subsystem]:
            return [one for one in all_subsystems() if one.getCurrentCommand() is None]

        name = f"{getattr(work, '__qualname__', 'a callback')}()"
        return partial(Part(name, unclaimed, lambda _: stop_motors_held_by(self)).run, work)

    def _nothing(self) -> None:
        pass

    # WPILib's own would call `run` again.
    robotPeriodic = disabledPeriodic = autonomousInit = teleopInit = testInit = _nothing
    autonomousExit = teleopExit = testExit = disabledInit = disabledExit = _nothing
