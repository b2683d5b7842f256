"""The guided push and spin, which measure the wheels' and the gyro's scales with a tape."""

import math
from collections.abc import Callable

from commands.testmode.procedure import Procedure, Script, Waiting
from control.diagnostics.scales import TURNS, gyro_scale, wheel_diameter
from control.errors import InputError
from subsystems.drivetrain import Drivetrain

SPIN_SPEED = 0.8  # m/s at the wheels
SPIN_RAMP = 3.0  # volts a second
MAX_SPIN_VOLTS = 8.0
COASTING_TIME = 0.15  # seconds of the spin that braking covers
MAX_SPIN_TIME = 40.0  # seconds held
MAX_WAIT = 300.0  # seconds for a person


class Calibrate(Procedure):
    """It stays on between presses of its button, but drives only while that is held."""

    def __init__(self, drivetrain: Drivetrain, is_held: Callable[[], bool]) -> None:
        super().__init__(drivetrain, "calibration")
        self._is_held = is_held

    def script(self) -> Script:
        drivetrain, settings = self.drivetrain, self.settings
        if not (settings.encoders or settings.gyro):
            raise InputError("ENCODERS and GYRO are both None, so there is nothing to calibrate.")
        found = []
        if settings.encoders:
            start = drivetrain.snapshot
            self.tell(
                f"Push the robot slowly, exactly {settings.test_distance:g} m straight. Press X."
            )
            yield from self._coast_until_pressed()
            found += [
                f"WHEEL_DIAMETER = {wheel_diameter(settings, start, drivetrain.snapshot):.5f}"
            ]
        if settings.gyro:
            so_far = "".join(f"{line}. " for line in found)
            self.tell(f"{so_far}Line a bumper up with a line, stand clear, and hold X: it spins.")
            yield from self._coast_until_pressed()
            start = drivetrain.snapshot
            yield from self._spin(start.gyro_angle + TURNS * math.tau)
            self.tell(f"{so_far}Turn it by hand onto the same line, the short way. Press X.")
            yield from self._coast_until_pressed()
            found += [f"GYRO_SCALE = {gyro_scale(start, drivetrain.snapshot):.4f}"]
        return (
            f"Calibration is done. In constants.py, set {' and '.join(found)}. Deploy, and then "
            "characterize."
        )

    def _coast_until_pressed(self) -> Waiting:
        deadline = self.drivetrain.snapshot.time + MAX_WAIT
        for wanted in False, True:
            while self._is_held() != wanted:
                if self.drivetrain.snapshot.time > deadline:
                    raise InputError("X was not pressed for five minutes. Start again.")
                self.drivetrain.coast()
                yield

    def _spin(self, goal: float) -> Waiting:
        drivetrain, volts, spun, waited = self.drivetrain, 0.0, 0.0, 0.0
        while drivetrain.snapshot.gyro_angle + COASTING_TIME * drivetrain.state.turn_rate < goal:
            state, held = drivetrain.state, self._is_held()
            spun, waited = spun + state.elapsed * held, waited + state.elapsed
            if (
                spun > MAX_SPIN_TIME
                or waited > MAX_WAIT
                or not (drivetrain.can_follow and drivetrain.snapshot.gyro_connected)
            ):
                raise InputError("The spin did not finish. Hold A for the wiring check.")
            slow = (state.right_velocity - state.left_velocity) / 2 < SPIN_SPEED
            volts = min(volts + SPIN_RAMP * state.elapsed * slow, MAX_SPIN_VOLTS) * held
            drivetrain.set_volts(-volts, volts)
            yield
        drivetrain.stop()
        while self._is_held() and waited < MAX_WAIT:
            self.tell("That is five turns. Let go of X.")
            waited += drivetrain.state.elapsed
            yield
