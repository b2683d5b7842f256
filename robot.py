"""The robot program: builds the subsystems, choosers and bindings, and nothing else."""

import gc
from pathlib import Path

import commands2
import wpilib
import wpinet

import constants
from commands import autos
from commands.auto_chooser import AutoChooser
from commands.follow import FOLLOWERS
from commands.kit import Kit
from commands.operator import bind_operator
from commands.routine import Routine
from commands.teleop import Teleop, add_chooser
from commands.testmode.buttons import HoldToRun
from control.settings import LOOP_PERIOD, Settings, read_settings
from paths.store import Library, load_library
from subsystems.alerts import Alerts
from subsystems.catapult import Catapult
from subsystems.drivetrain import Drivetrain
from subsystems.hardware import Hardware, connect_hardware
from subsystems.log_folder import default_folder
from subsystems.match_log import MatchLog
from subsystems.telemetry import Telemetry

PROJECT = Path(__file__).resolve().parent
LAYOUT_PORT = 5800  # where Elastic asks a robot for its layout


class RobotContainer:
    """The whole robot, on any hardware. Add subsystems here, and both simulators run them."""

    def __init__(self, settings: Settings, hardware: Hardware, library: Library) -> None:
        self.hardware = hardware
        self.alerts = Alerts()
        self.drivetrain = Drivetrain(hardware.drive, settings, self.alerts)
        self.teleop = Teleop(self.drivetrain)
        self.drivetrain.setDefaultCommand(self.teleop)
        self.telemetry = Telemetry(self.drivetrain)

        self.catapult = None
        if hardware.catapult is not None:
            self.catapult = Catapult(hardware.catapult, settings, self.alerts)
            bind_operator(self.catapult)

        self.drivetrain.follower = add_chooser("Follower", FOLLOWERS).getSelected
        self.kit = Kit(self.drivetrain, library, self.catapult, hardware.rangers)
        self.kit.named_commands = autos.named_commands(self.kit)
        self.autos = AutoChooser(self.kit)
        self.routine: Routine | None = None
        self.test_mode = HoldToRun(self.drivetrain)

    def periodic(self) -> None:
        self.telemetry.publish(self.teleop.signals)

    def start_autonomous(self) -> None:
        self.telemetry.set_mode("autonomous")
        self.routine = self.autos.selected()
        if self.routine is not None:
            self.routine.schedule()

    def start_teleop(self) -> None:
        self.telemetry.set_mode("teleop")

    def start_test(self) -> None:
        self.telemetry.set_mode("test")
        self.test_mode.schedule()

    def change_mode(self) -> None:
        """Nothing carries over from one mode to the next."""
        commands2.CommandScheduler.getInstance().cancelAll()
        self.kit.stop()
        self.telemetry.set_mode("disabled")


class Robot(commands2.TimedCommandRobot):
    def __init__(self) -> None:
        super().__init__(LOOP_PERIOD)

    def make_container(self) -> RobotContainer:
        settings = read_settings(vars(constants))
        library = load_library(PROJECT, settings)
        return RobotContainer(settings, connect_hardware(settings), library)

    def log_folder(self) -> Path | None:
        return default_folder(PROJECT)

    def robotInit(self) -> None:
        self.container = self.make_container()
        self.drivetrain = self.container.drivetrain
        folder, megabytes = self.log_folder(), self.drivetrain.settings.log_megabytes
        self.match_log = None
        if folder is not None and megabytes:
            self.match_log = MatchLog(folder, megabytes, self.container.alerts)
        if wpilib.RobotBase.isReal():
            wpinet.WebServer.getInstance().start(LAYOUT_PORT, str(PROJECT / "deploy"))
            gc.freeze()  # a collection that walked all that is loaded would stall the loop

    def robotPeriodic(self) -> None:
        self.container.periodic()
        if self.match_log is not None:
            self.match_log.periodic()

    def disabledPeriodic(self) -> None:
        self.container.autos.preview()

    def autonomousInit(self) -> None:
        self.container.start_autonomous()

    def autonomousExit(self) -> None:
        self.container.change_mode()

    def teleopInit(self) -> None:
        self.container.start_teleop()

    def teleopExit(self) -> None:
        self.container.change_mode()

    def testInit(self) -> None:
        self.container.start_test()

    def testExit(self) -> None:
        self.container.change_mode()
