"""The drivetrain's default command: the driver's sticks."""

from collections.abc import Iterable

import commands2
import wpilib

from commands.drive_command import is_red
from control.aim import aim_turn
from control.driver import DriverControl
from control.gains import derive_gains
from control.geometry import Pose, clamp
from control.settings import FULL_VOLTS
from subsystems.drive_io import HANG_TIME
from subsystems.drivetrain import Drivetrain

IDLE = (0.0,) * 6


def add_chooser(title: str, options: Iterable[str]) -> wpilib.SendableChooser:
    """A dashboard chooser of names; the first is the default."""
    chooser = wpilib.SendableChooser()
    for index, name in enumerate(options):
        (chooser.addOption if index else chooser.setDefaultOption)(name, name)
    wpilib.SmartDashboard.putData(title, chooser)
    return chooser


class Teleop(commands2.Command):
    def __init__(self, drivetrain: Drivetrain) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._drivetrain = drivetrain
        self._settings = settings = drivetrain.settings
        self._controller = wpilib.XboxController(settings.driver_port)
        self._gains = derive_gains(settings)
        self._control = DriverControl(settings)
        self.mixer = add_chooser("Mixer", self._control.mixers)
        self.curve = add_chooser("Curve", self._control.curves)
        self.signals: tuple[float, ...] = IDLE  # for telemetry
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
            drivetrain.activity = "teleop"
            control.resume(state.left_velocity, state.right_velocity)
        connected = controller.isConnected()
        drivetrain.alerts.set(
            "controller",
            not connected,
            f"No driver controller in USB slot {self._settings.driver_port}. "
            "Check its cable, and press F1 on the driver station.",
        )
        mixer = self.mixer.getSelected() or "curvatherp"
        curve = control.curves[self.curve.getSelected() or "linear"]
        first_stick = second_stick = 0.0
        if connected:
            first_stick = -controller.getLeftY()  # a stick pushed forward reads negative
            second_stick = -controller.getRightY() if mixer == "tank" else controller.getRightX()
        first, second = curve(first_stick), curve(second_stick)
        assist = connected and drivetrain.can_follow
        if assist and controller.getRightBumperButton():
            first = (first + second) / 2 if mixer == "tank" else first
            mixer, second = "normalized arcade", self._aim()
        brake = assist and self._settings.active_brake
        left, right = control.step(first, second, mixer, state, brake)
        drivetrain.set_volts(left * FULL_VOLTS, right * FULL_VOLTS)
        self.signals = first_stick, second_stick, first, second, *control.requested

    def end(self, interrupted: bool) -> None:
        self._driving = False
        self.signals = IDLE
        self._drivetrain.activity = ""
        self._drivetrain.stop()

    def _aim(self) -> float:
        target = Pose(*self._settings.aim_point, 0.0)
        if is_red():
            target = self._settings.field.flip(target)
        turn = aim_turn(self._drivetrain.state, target.x, target.y, self._settings, self._gains)
        return clamp(turn, *(self._settings.curve_output_range or (-1.0, 1.0)))
