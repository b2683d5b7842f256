"""The relay test, for Ziegler-Nichols gains."""

from commands.testmode.procedure import Procedure, Script
from control.diagnostics.relay import (
    DURATION,
    HYSTERESIS,
    MAX_TRAVEL,
    measure_oscillation,
    relay_volts,
)
from control.errors import InputError
from subsystems.drivetrain import Drivetrain

MAX_PUSH_TIME = 0.7  # seconds one way; any longer and the encoders cannot be working
NO_ROCKING = "The relay test did not rock about its spot. Hold A for the wiring check."


class RelayTest(Procedure):
    def __init__(self, drivetrain: Drivetrain) -> None:
        super().__init__(drivetrain, "relay test")

    def script(self) -> Script:
        if self.settings.encoders is None:
            raise InputError("The relay test needs encoders, and ENCODERS is None.")
        start, rows = self.drivetrain.snapshot, []
        switched, ahead = start.time, False
        while (now := self.drivetrain.snapshot).time - start.time < DURATION:
            left, right = now.travel_since(start)
            travel = (left + right) / 2
            if abs(travel) > HYSTERESIS and (travel > 0.0) != ahead:
                switched, ahead = now.time, travel > 0.0
            strayed = max(abs(left), abs(right)) > MAX_TRAVEL
            if strayed or now.missing or now.time - switched > MAX_PUSH_TIME:
                raise InputError(NO_ROCKING)
            volts = relay_volts(
                ahead, (now.left_velocity + now.right_velocity) / 2, self.settings.ks
            )
            self.drivetrain.set_volts(volts, volts)
            rows.append((now.time, travel, volts))
            yield
        gains = measure_oscillation(*zip(*rows, strict=True)).gains
        values = f"({gains.kp:.1f}, {gains.ki:.1f}, {gains.kd:.2f})"
        return f"The relay test is done. Ziegler-Nichols gives WHEEL_PID = {values}."
