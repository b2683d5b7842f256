"""The drivetrain's default command: the driver's sticks."""

import commands2
import wpilib

from commands.driver_station.alliance import is_red
from commands.driver_station.choosers import add_chooser
from commands.driver_station.controller import driver_of
from control.driver.aim import aim_turn
from control.driver.driver_control import DriverControl
from control.following.gains import derive_gains
from control.geometry import Pose
from control.settings import FULL_VOLTS
from subsystems.drive.io import HANG_TIME
from subsystems.drivetrain import Drivetrain
from subsystems.telemetry import DRIVER_FIELDS

__all__ = ["Teleop", "add_chooser"]  # release 1.0's robot.py imports both from here

IDLE = (0.0,) * len(DRIVER_FIELDS)


class Teleop(commands2.Command):
    def __init__(self, drivetrain: Drivetrain) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._drivetrain = drivetrain
        self._settings = settings = drivetrain.settings
        self._controller = driver_of(settings)
        self._gains = derive_gains(settings)
        self._control = DriverControl(settings)
        self.mixer = add_chooser("Mixer", self._control.mixers)
        self.curve = add_chooser("Curve", self._control.curves)
        self.signals: tuple[float, ...] = IDLE  # for telemetry
        self.share, self.reversed = 1.0, False  # set by the driver's aids
        self._driving = False
        self.addRequirements(drivetrain)

    def initialize(self) -> None:
        self._driving = False

    def execute(self) -> None:
        drivetrain, controller, control = self._drivetrain, self._controller, self._control
        if not wpilib.DriverStation.isTeleopEnabled():
            self.end(interrupted=False)
            return
        state = drivetrain.state
        if not self._driving or state.elapsed > HANG_TIME:
            self._driving = True
            drivetrain.status.begin("teleop")
            control.resume(state.left_velocity, state.right_velocity)
        trouble = controller.trouble()
        drivetrain.alerts.set("controller", bool(trouble), trouble or "")
        mixer, curve = (
            self.mixer.getSelected() or "curvatherp",
            self.curve.getSelected() or "linear",
        )
        if mixer == "tank" and self._settings.controller == "joystick":  # it needs two sticks
            mixer = "curvatherp"
        raw = (0.0, 0.0) if trouble else self._sticks(mixer == "tank")
        second_curves = control.curves if mixer == "tank" else control.turn_curves
        first, second = control.curves[curve](raw[0]), second_curves[curve](raw[1])
        assist = not trouble and drivetrain.can_follow
        assist &= state.has_both_encoders or self._settings.encoders is None
        share = self.share
        if assist and controller.is_held("right bumper"):
            first = (first + second) / 2 * share if mixer == "tank" else first * share
            mixer, second, share = "normalized arcade", self._aim(), 1.0
        brake = assist and self._settings.active_brake
        left, right = control.step(first, second, mixer, state, brake, share, drivetrain.balance)
        drivetrain.set_volts(left * FULL_VOLTS, right * FULL_VOLTS)
        self.signals = *raw, first, second, *control.requested

    def end(self, interrupted: bool) -> None:
        self._driving = False
        self.signals = IDLE
        self._drivetrain.status.end()
        self._drivetrain.stop()

    def _sticks(self, tank: bool) -> tuple[float, float]:
        axis, settings = self._controller.axis, self._settings
        if tank:
            left, right = axis("left y"), axis("right y")
            return (-right, -left) if self.reversed else (left, right)
        throttle = axis(settings.throttle_axis)
        return -throttle if self.reversed else throttle, axis(settings.turn_axis)

    def _aim(self) -> float:
        target = Pose(*self._settings.aim_point, 0.0)
        if is_red():
            target = self._settings.field.flip(target)
        return aim_turn(self._drivetrain.state, target.x, target.y, self._settings, self._gains)
