"""The wiring check: each motor alone, forward and then back, until the robot stirs."""

import math
from collections.abc import Generator

from commands.testmode.procedure import Procedure, Script, Waiting
from control.diagnostics.wiring_faults import Response, find_faults, silent_talons
from control.errors import InputError
from control.state import Snapshot
from subsystems.drivetrain import Drivetrain

FIRST_VOLTS = 1.5
RAMP = 4.0  # V/s
SPARE_VOLTS = 2.0  # above kS, for each of a side's motors: one alone has only its share of torque
SEEING_TIME = 0.15  # seconds
MAX_PULSE_TIME = 1.2  # seconds
ENOUGH_TRAVEL, ENOUGH_TURN = 0.08, math.radians(4)
REST = 0.4  # seconds before the first pulse and after each, while the robot stops
PASSED = (
    "The wiring check passed, provided that the left wheels moved first and each motor rolled "
    "forward first. Next, hold B to characterize."
)
BY_EYE = (
    "Every motor controller answers. With no encoders and no gyro, the rest is for your eyes: each "
    "motor, left side first, must roll its wheels forward and then back."
)


class WiringCheck(Procedure):
    def __init__(self, drivetrain: Drivetrain) -> None:
        super().__init__(drivetrain, "wiring check")

    def script(self) -> Script:
        settings, responses, self._gyro_connected = self.settings, {}, True
        yield from self._rest()
        for motor in settings.motors:
            forward = yield from self._pulse(motor.name, 1.0)
            back = yield from self._pulse(motor.name, -1.0)
            # Half of forward minus back, so that a drifting gyro cancels out.
            pairs = zip(forward, back, strict=True)
            responses[motor.name] = Response._make((one - other) / 2 for one, other in pairs)
        if faults := find_faults(responses, self._gyro_connected, settings):
            raise InputError(*faults)
        return PASSED if settings.encoders or settings.gyro else BY_EYE

    def _pulse(self, motor: str, way: float) -> Generator[None, None, Response]:
        settings, start = self.settings, self._snapshot()
        count, volts = math.ceil(len(settings.motors) / 2), settings.ks + SPARE_VOLTS
        longest = MAX_PULSE_TIME + max(count - 2, 0) * volts / RAMP
        if not (settings.encoders or settings.gyro):  # nothing will tell it that the robot stirred
            longest = count * volts / RAMP / 2 + SEEING_TIME
        while (elapsed := self._snapshot().time - start.time) <= longest:
            left, right, turn = self._since(start)
            if max(abs(left), abs(right)) > ENOUGH_TRAVEL or abs(turn) > ENOUGH_TURN:
                break
            pulse = min(FIRST_VOLTS + RAMP * elapsed, count * volts)
            self.drivetrain.io.run_one_motor(motor, way * pulse)
            yield
        yield from self._rest()
        return self._since(start)

    def _rest(self) -> Waiting:
        until = self._snapshot().time + REST
        while self._snapshot().time < until:
            self.drivetrain.stop()
            yield

    def _snapshot(self) -> Snapshot:
        snapshot = self.drivetrain.snapshot
        self._gyro_connected &= snapshot.gyro_connected
        if silent := snapshot.missing + snapshot.unconfigured:
            raise InputError(*silent_talons(silent, self.settings))
        return snapshot

    def _since(self, start: Snapshot) -> Response:
        now = self._snapshot()
        return Response(
            *now.travel_since(start), (now.gyro_angle - start.gyro_angle) * self._gyro_connected
        )
