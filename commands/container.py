"""Treadline's half of the RobotContainer: the drivetrain, the choosers and the modes."""

import commands2
import wpilib

from commands import autos
from commands.auto_chooser import AutoChooser
from commands.driver_aids import DriverAid
from commands.driver_station.choosers import add_chooser
from commands.follow import FOLLOWERS
from commands.kit import Kit
from commands.routine import Routine
from commands.scheduling.contained_scheduler import contain_exceptions
from commands.scheduling.internals import scheduled_commands
from commands.scheduling.names import name_of
from commands.teleop import Teleop
from commands.testmode.buttons import HoldToRun
from control.settings import Settings
from paths.field.field_file import field_or_none
from paths.store import Library
from subsystems.alerts import Alerts
from subsystems.drivetrain import Drivetrain
from subsystems.hardware import Hardware
from subsystems.telemetry import Telemetry


class TreadlineContainer:
    def __init__(self, settings: Settings, hardware: Hardware, library: Library) -> None:
        self.hardware = hardware
        self.alerts = Alerts()
        contain_exceptions()
        self.drivetrain = Drivetrain(hardware.drive, settings, self.alerts)
        if self.drivetrain.camera and (field := field_or_none(settings)) and field.tags:
            self.drivetrain.camera.use_tags(field.tags)
        followers = sorted(FOLLOWERS, key=lambda name: name != settings.follower)
        self.drivetrain.follower = add_chooser("Follower", followers).getSelected
        self.teleop = Teleop(self.drivetrain)
        self.drivetrain.setDefaultCommand(self.teleop)
        self.telemetry = Telemetry(self.drivetrain)
        self.test_mode = HoldToRun(self.drivetrain)
        self.kit = Kit(self.drivetrain, library)
        self.routine: Routine | None = None
        self._log_scheduled_commands()

    def build_commands(self) -> None:
        """The routines and buttons, once the team's subsystems exist."""
        self.kit.named_commands = autos.named_commands(self.kit)
        self.autos = AutoChooser(self.kit)

    def periodic(self) -> None:
        self.telemetry.publish(self.teleop.signals)

    def start_autonomous(self) -> None:
        self.telemetry.set_mode("autonomous")
        self._end_driver_aids()
        if wpilib.DriverStation.getAlliance() is not None:
            self.alerts.clear("alliance")
        self.routine = self.autos.selected()
        if self.routine is not None:
            self.routine.schedule()

    def start_teleop(self) -> None:
        self.telemetry.set_mode("teleop")
        self.autos.clear_preview()

    def start_test(self) -> None:
        self.telemetry.set_mode("test")
        self.autos.clear_preview()
        self.test_mode.schedule()

    def change_mode(self) -> None:
        """Only slow mode and reverse drive carry over, since a lost link is a change of mode."""
        for command in scheduled_commands():
            if not (isinstance(command, DriverAid) and command.runsWhenDisabled()):
                command.cancel()
        self.kit.stop()
        self.telemetry.set_mode("disabled")

    def _end_driver_aids(self) -> None:
        """A new match starts facing forward."""
        for command in scheduled_commands():
            if isinstance(command, DriverAid):
                command.cancel()

    def _log_scheduled_commands(self) -> None:
        """Those that drive name themselves."""
        drivetrain, scheduler = self.drivetrain, commands2.CommandScheduler.getInstance()
        log = drivetrain.status.other_commands

        def began(command: commands2.Command) -> None:
            if drivetrain not in command.getRequirements():
                log.begin(name_of(command))
            if wpilib.DriverStation.isTestEnabled():
                self.test_mode.warn_of(command)

        scheduler.onCommandInitialize(began)
        scheduler.onCommandFinish(lambda command: log.end(name_of(command)))
        scheduler.onCommandInterrupt(lambda command: log.end(name_of(command)))
