"""The relay test, for Ziegler-Nichols gains."""

from commands.testmode.procedure import Procedure
from control.diagnostics.relay import (
    DURATION,
    HYSTERESIS,
    MOST_TRAVEL,
    measure_rocking,
    relay_volts,
)
from control.errors import InputError
from subsystems.drivetrain import Drivetrain

LONGEST_PUSH = 0.7  # seconds one way; any longer and the encoders cannot be working


class RelayTest(Procedure):
    def __init__(self, drivetrain: Drivetrain) -> None:
        super().__init__(drivetrain, "relay test")

    def initialize(self) -> None:
        super().initialize()
        self._start = self.drivetrain.snapshot
        self._switched, self._ahead = self._start.time, False
        self._rows: list[tuple[float, float, float]] = []

    def execute(self) -> None:
        drivetrain, start = self.drivetrain, self._start
        now = drivetrain.snapshot
        left, right = now.travel_since(start)
        travel = (left + right) / 2
        if abs(travel) > HYSTERESIS and (travel > 0.0) != self._ahead:
            self._switched, self._ahead = now.time, travel > 0.0
        strayed = max(abs(left), abs(right)) > MOST_TRAVEL
        if drivetrain.settings.encoders is None:
            self.fail(["The relay test needs encoders, and ENCODERS is None."])
        elif strayed or now.missing or now.time - self._switched > LONGEST_PUSH:
            self.fail(["The relay test did not rock about its spot. Hold A for the wiring check."])
        elif now.time - start.time < DURATION:
            speed = (now.left_velocity + now.right_velocity) / 2
            volts = relay_volts(self._ahead, speed, drivetrain.settings.ks)
            drivetrain.set_volts(volts, volts)
            self._rows.append((now.time, travel, volts))
        else:
            self._conclude()

    def _conclude(self) -> None:
        try:
            gains = measure_rocking(*zip(*self._rows, strict=True)).gains
        except InputError as error:
            self.fail([str(error)])
        else:
            self.succeed(
                "The relay test is done. Ziegler-Nichols gives WHEEL_PID = "
                f"({gains.kp:.1f}, {gains.ki:.1f}, {gains.kd:.2f})."
            )
