"""A person's controller, of any kind. One of the wrong kind reads as released."""

import wpilib
from commands2.button import Trigger

from control.driver.layouts import BUTTONS, LAYOUTS, kind_of
from control.errors import InputError, suggest
from control.settings import Settings

STATION = wpilib.DriverStation
MOVED = 0.25  # of a stick's travel: more than a thumb resting on it
PLAYSTATION_BUTTONS = 14, 15
PLAYSTATION_TRIGGERS, AT_REST = (3, 4), -0.95  # axes that rest at -1, as an Xbox pad's cannot
NO_TWIST = "attack 3"  # its third axis is a dial, which stays wherever it is left
ABSENT = "No controller in USB slot {}. Check its cable, and press F1 on the driver station."

_seen_playstation: set[int] = set()  # USB slots; it stays one while its triggers are pulled


class Controller:
    def __init__(
        self, kind: str, ports: tuple[int, ...], constant: str, twists: bool = False
    ) -> None:
        """`ports` has the left stick's and the right's. The buttons are the right one's."""
        self._kind, self._layout, self._constant = kind, LAYOUTS[kind], constant
        self._ports, self._left, self._right = ports, ports[0], ports[-1]
        self._twists = twists  # whether the robot is driven by its twist

    @property
    def is_connected(self) -> bool:
        return all(map(STATION.isJoystickConnected, self._ports))

    def trouble(self) -> str | None:
        """Why it must not be listened to."""
        for port in self._ports:
            if not STATION.isJoystickConnected(port):
                _seen_playstation.discard(port)
                return ABSENT.format(port)
            found = self._identify(port)
            if found and LAYOUTS[found].family != self._layout.family:
                return (
                    f'The controller in USB slot {port} is not "{self._kind}", so it is ignored. '
                    f'Plug in the right one, or set {self._constant} = "{found}" in constants.py.'
                )
            if self._twists and NO_TWIST in STATION.getJoystickName(port).lower():
                return (
                    f"The joystick in USB slot {port} does not twist, so it is ignored. Change the "
                    'axis that is "twist" in constants.py.'
                )
        return None

    def axis(self, name: str) -> float:
        """Forward and right are positive. Ask `trouble` first."""
        port = self._left if name.startswith("left") else self._right
        value = STATION.getStickAxis(port, self._layout.axes[name])
        return -value if name.endswith("y") else value

    def is_held(self, button: str) -> bool:
        pressed = STATION.getStickButtons(self._right) >> (self._layout.buttons[button] - 1) & 1
        return bool(pressed) and self.trouble() is None

    def button(self, name: str) -> Trigger:
        """Works in teleop only. Each button goes by the name of the Xbox one in its place."""
        if name not in BUTTONS:
            raise InputError(f"There is no button '{name}'. {suggest(name, BUTTONS)}")
        return Trigger(lambda: STATION.isTeleopEnabled() and self.is_held(name))

    def sticks_moved(self) -> bool:
        """Also True if the controller has gone, since the driver could then stop nothing."""
        sticks = "left x", "left y", "right x", "right y", *["twist"] * self._twists
        return self.trouble() is not None or any(abs(self.axis(name)) > MOVED for name in sticks)

    def _identify(self, port: int) -> str | None:
        if kind := kind_of(STATION.getJoystickName(port), STATION.getJoystickIsXbox(port)):
            return kind
        if STATION.getStickButtonCount(port) not in PLAYSTATION_BUTTONS:
            _seen_playstation.discard(port)
            return None
        if all(STATION.getStickAxis(port, axis) < AT_REST for axis in PLAYSTATION_TRIGGERS):
            _seen_playstation.add(port)
        return "ps5" if port in _seen_playstation else None


def driver_of(settings: Settings) -> Controller:
    twists = "twist" in (settings.throttle_axis, settings.turn_axis)
    return Controller(settings.controller, settings.driver_ports, "CONTROLLER", twists)


def operator_of(settings: Settings) -> Controller:
    kind = settings.operator_controller or settings.controller.replace("two joysticks", "joystick")
    return Controller(kind, (settings.operator_port,), "OPERATOR_CONTROLLER")
