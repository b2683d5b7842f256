"""Test mode's buttons. Nothing moves unless one is held."""

import commands2

from commands.driver_station.controller import driver_of
from commands.scheduling.names import name_of
from commands.testmode.calibrate import Calibrate
from commands.testmode.characterize import Characterize
from commands.testmode.procedure import Procedure
from commands.testmode.relay import RelayTest
from commands.testmode.stream_check import StreamCheck
from commands.testmode.tape_test import TapeTest
from commands.testmode.wiring_check import WiringCheck
from control.driver.layouts import LAYOUTS
from subsystems.alerts import INFO, WARNING
from subsystems.drivetrain import Drivetrain


class HoldToRun(commands2.Command):
    """Runs throughout test mode. Triggers would do, but they are polled in matches too."""

    def __init__(self, drivetrain: Drivetrain) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._drivetrain = drivetrain
        self._controller = driver_of(drivetrain.settings)
        self.wiring_check = WiringCheck(drivetrain)
        self.characterize = (Characterize if drivetrain.settings.encoders else TapeTest)(drivetrain)
        self.relay_test = RelayTest(drivetrain)
        self.stream_check = StreamCheck(drivetrain)
        self.calibrate = Calibrate(drivetrain, lambda: self._held() == [self.calibrate])
        self._by_button: dict[str, Procedure] = {
            "a": self.wiring_check,
            "b": self.characterize,
            "x": self.calibrate,
            "y": self.relay_test,
            "left bumper": self.stream_check,
        }

    def initialize(self) -> None:
        self.characterize.start_over()
        self._running: Procedure | None = None
        self._released = False  # a button that was down before enabling starts nothing
        text = (
            "Test mode. Hold A to check the wiring, B to characterize (it drives up to "
            f"{self._drivetrain.settings.test_distance:g} m ahead), or Y for the relay test. "
            "Press X, with the robot on a mark, to calibrate with a tape."
        )
        if self._drivetrain.settings.encoders == "talon":
            bumper = LAYOUTS[self._drivetrain.settings.controller].labels["left bumper"]
            text += f" On blocks, {bumper} checks the Talons' stream while it is held."
        self._drivetrain.alerts.show("test mode", self.wiring_check.relabelled(text), INFO)

    def execute(self) -> None:
        held, running = self._held(), self._running
        waits = running is self.calibrate and not held and not running.finished
        if running is not None and held != [running] and not waits:
            running.cancel()
            self._running = None
        if self._released and len(held) == 1 and self._running is None:
            self._running = held[0]
            self._running.schedule()
        self._released = not held

    def warn_of(self, command: commands2.Command) -> None:
        """A team's own controller object knows nothing of test mode, so its buttons still fire."""
        is_default = any(one.getDefaultCommand() is command for one in command.getRequirements())
        if self._held() and not (is_default or isinstance(command, Procedure | HoldToRun)):
            text = (
                f"'{name_of(command)}' started in test mode, on a button that a test uses too. "
                "Bind it with kit.driver.button, which works only in teleop."
            )
            self._drivetrain.alerts.show("test mode button", text, WARNING)

    def _held(self) -> list[Procedure]:
        is_held = self._controller.is_held
        return [procedure for button, procedure in self._by_button.items() if is_held(button)]

    def end(self, interrupted: bool) -> None:
        if self._running is not None:
            self._running.cancel()
        self._drivetrain.alerts.clear("test mode")
