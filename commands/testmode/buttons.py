"""Test mode's buttons. Nothing moves unless one is held."""

import commands2
import wpilib

from commands.testmode.characterize import Characterize
from commands.testmode.procedure import INFO, Procedure
from commands.testmode.relay import RelayTest
from commands.testmode.wiring_check import WiringCheck
from subsystems.drivetrain import Drivetrain

Button = wpilib.XboxController.Button


class HoldToRun(commands2.Command):
    """Runs throughout test mode. Triggers would do, but they are polled in matches too."""

    def __init__(self, drivetrain: Drivetrain) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._drivetrain = drivetrain
        self._controller = wpilib.XboxController(drivetrain.settings.driver_port)
        self.wiring_check = WiringCheck(drivetrain)
        self.characterize = Characterize(drivetrain)
        self.relay_test = RelayTest(drivetrain)
        self._by_button: dict[int, Procedure] = {
            Button.kA: self.wiring_check,
            Button.kB: self.characterize,
            Button.kY: self.relay_test,
        }

    def initialize(self) -> None:
        self.characterize.start_over()
        self._running: Procedure | None = None
        self._released = False  # a button that was down before enabling starts nothing
        self._drivetrain.alerts.show(
            "test mode",
            "Test mode. Hold A to check the wiring, B to characterize (it drives up to "
            f"{self._drivetrain.settings.test_distance:g} m ahead), or Y for the relay test.",
            INFO,
        )

    def execute(self) -> None:
        pad = self._controller
        buttons = self._by_button.items() if pad.isConnected() else ()
        held = [procedure for button, procedure in buttons if pad.getRawButton(button)]
        if self._running is not None and held != [self._running]:
            self._running.cancel()
            self._running = None
        if self._released and len(held) == 1:
            self._running = held[0]
            self._running.schedule()
        self._released = not held

    def end(self, interrupted: bool) -> None:
        if self._running is not None:
            self._running.cancel()
        self._drivetrain.alerts.clear("test mode")
