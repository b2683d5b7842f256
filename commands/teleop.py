"""The drivetrain's default command: the driver's sticks."""

from collections.abc import Callable

import commands2
import ntcore
import wpilib

from commands.driver_station.choosers import add_chooser
from commands.driver_station.controller import driver_of
from commands.scheduling.contained_scheduler import contain_exceptions
from control.driver.aiming import Bearing
from control.driver.driver_control import DriverControl
from subsystems.drive.io import HANG_TIME
from subsystems.drivetrain import Drivetrain
from subsystems.telemetry import DRIVER_FIELDS

__all__ = ["Teleop", "add_chooser"]  # release 1.0's robot.py imports both from here

REVERSED = "Reverse drive is on: the tail is the front."
IDLE = (0.0,) * len(DRIVER_FIELDS)


class Teleop(commands2.Command):
    def __init__(self, drivetrain: Drivetrain) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._drivetrain = drivetrain
        self._settings = settings = drivetrain.settings
        self._controller = driver_of(settings)
        self._control = DriverControl(settings)
        self.mixer = add_chooser("Mixer", self._control.mixers)
        self.curve = add_chooser("Curve", self._control.curves)
        self.signals: tuple[float, ...] = IDLE  # for telemetry
        # Set by the driver's aids.
        self.share, self._reversed = 1.0, False
        self.aim: Callable[[], Bearing | None] | None = None
        self.turn_stick = 0.0
        self._reversed_alert = wpilib.Alert(REVERSED, wpilib.Alert.AlertType.kInfo)
        topic = ntcore.NetworkTableInstance.getDefault().getBooleanTopic("/Treadline/Reversed")
        self._reversed_topic = topic.publish()
        self._reversed_topic.set(False)
        self._driving = False
        self.addRequirements(drivetrain)
        contain_exceptions()  # for a robot.py from release 1.0, which has no TreadlineContainer

    def getName(self) -> str:
        return "Teleop"  # the scheduler asks every loop, and the inherited look-up is slow

    def set_reversed(self, on: bool) -> None:
        self._reversed = on
        self._reversed_alert.set(on)
        self._reversed_topic.set(on)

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
            control.resume(state)
        trouble = controller.trouble()
        drivetrain.alerts.set("controller", bool(trouble), trouble or "")
        mixer = self.mixer.getSelected() or "curvatherp"
        if mixer == "tank" and self._settings.controller == "joystick":  # it needs two sticks
            mixer = "curvatherp"
        tank, curve = mixer == "tank", self.curve.getSelected() or "linear"
        raw = (0.0, 0.0) if trouble else self._sticks(tank)
        first = control.curves[curve](raw[0])
        second = (control.curves if tank else control.turn_curves)[curve](raw[1])
        sticks = control.from_tank(first, second) if tank else (first, second)

        self.turn_stick = sticks[1]
        if drivetrain.assists.update():
            trusted = not trouble and drivetrain.can_follow
            control.assist.heading.max_acceleration = (
                drivetrain.guards.balance.tipping.turn_acceleration
            )
            bearing = self.aim() if self.aim and trusted else None
            volts = control.step(*sticks, mixer, state, trusted, self.share, bearing)
        else:
            volts = control.step_unassisted(*sticks, mixer, state, self.share)
        drivetrain.drive_by_sticks(volts)
        control.note_applied(drivetrain.volts)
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
            return (-right, -left) if self._reversed else (left, right)
        throttle = axis(settings.throttle_axis)
        return -throttle if self._reversed else throttle, axis(settings.turn_axis)
