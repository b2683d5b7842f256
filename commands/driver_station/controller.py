"""A person's controller, of any kind. One of the wrong kind reads as released."""

import math
from functools import partial

import commands2
import wpilib
import wpilib.interfaces
from commands2.button import Trigger

from commands.driver_station.button import Button
from control.driver.layouts import BOTH_TRIGGERS, CONTROLS, DPAD, LAYOUTS, TRIGGERS, kind_of
from control.errors import InputError, require_number, suggest
from control.geometry import clamp
from control.settings import Settings

STATION = wpilib.DriverStation
RUMBLE = wpilib.interfaces.GenericHID.RumbleType.kBothRumble
MOVED = 0.25  # of a stick's travel: more than a thumb resting on it
ASKED_AFRESH = 0.15  # seconds without `sticks_moved`, after which another command is asking
PLAYSTATION_BUTTONS = 14, 15
PLAYSTATION_TRIGGERS, AT_REST = (3, 4), -0.95  # axes that rest at -1, as an Xbox pad's cannot
NO_TWIST = "attack 3"  # its third axis is a dial, which stays wherever it is left
DIRECT_INPUT = "dual action"  # a Logitech pad's name while its switch is at D
PULLED = 0.5  # of a trigger's axis
ABSENT = "No controller in USB slot {}. Check its cable, and press F1 on the driver station."

_seen_playstation: set[int] = set()  # USB slots; it stays one while its triggers are pulled


class Controller:
    def __init__(
        self, kind: str, ports: tuple[int, ...], constant: str, axes: tuple[str, ...] = ()
    ) -> None:
        """`ports` has the left stick's and the right's. The buttons are the right one's.

        `axes` are those that the robot is driven by.
        """
        self._kind, self._layout, self._constant = kind, LAYOUTS[kind], constant
        self._ports, self._left, self._right = ports, ports[0], ports[-1]
        self._twists, self._driven_by = "twist" in axes, axes
        self._axes = {  # each one's port, number and sign
            name: (
                self._left if name.startswith("left") else self._right,
                number,
                -1 if name.endswith("y") else 1,
            )
            for name, number in self._layout.axes.items()
        }
        last_trigger = self._right, max(self._layout.trigger_axes.values(), default=0)
        needed = sorted((*self._axes.get(name, last_trigger)[:2], name) for name in axes)
        self._last_axes = [*{one[0]: one for one in needed}.values()]  # of each port
        self._held_sticks, self._last_asked = list[float](), -math.inf
        self.bound: set[str] = set()  # the buttons that have been asked for

    @property
    def is_connected(self) -> bool:
        return all(map(STATION.isJoystickConnected, self._ports))

    def trouble(self) -> str | None:
        """Why it must not be listened to."""
        for port in self._ports:
            if not STATION.isJoystickConnected(port):
                _seen_playstation.discard(port)
                return ABSENT.format(port)
            name = _name_of(port)
            if DIRECT_INPUT in name and self._kind == "xbox":
                return (
                    f"The Logitech controller in USB slot {port} is set to D, so it is ignored. "
                    "Slide its switch to X, and press F1 on the driver station."
                )
            found = self._identify(port, name)
            if found and LAYOUTS[found].family != self._layout.family:
                return (
                    f'The controller in USB slot {port} is not "{self._kind}", so it is ignored. '
                    f'Plug in the right one, or set {self._constant} = "{found}" in constants.py.'
                )
            if self._twists and NO_TWIST in name:
                return (
                    f"The joystick in USB slot {port} does not twist, so it is ignored. Change the "
                    'axis that is "twist" in constants.py.'
                )
        for port, number, axis in self._last_axes:
            if 0 < STATION.getStickAxisCount(port) <= number:
                return (
                    f'The controller in USB slot {port} has no "{axis}" axis, so it is ignored. If '
                    f"it has a switch for D and X, slide that to X. Or check {self._constant}."
                )
        return None

    def axis(self, name: str) -> float:
        """Forward and right are positive, and a trigger goes from 0 to 1. Ask `trouble` first."""
        if (stick := self._axes.get(name)) is not None:
            return stick[2] * STATION.getStickAxis(stick[0], stick[1])
        if name == BOTH_TRIGGERS:
            return self.axis(TRIGGERS[1]) - self.axis(TRIGGERS[0])
        if (number := self._layout.trigger_axes.get(name)) is None:
            known = suggest(name, [*self._axes, *self._layout.trigger_axes])
            raise InputError(f'A "{self._kind}" controller has no axis {name!r}. {known}')
        if STATION.getStickAxisCount(self._right) <= number:
            return 0.0
        pulled = STATION.getStickAxis(self._right, number)
        return pulled if self._layout.family == "xbox" else (pulled + 1.0) / 2.0

    def rumble(self, seconds: float | None = 0.3, strength: float = 1.0) -> commands2.Command:
        """With None for `seconds`, it lasts until it is cancelled."""
        require_number("strength", strength, 0.0, 1.0)
        both = partial(wpilib.interfaces.GenericHID(self._right).setRumble, RUMBLE)
        shaking = commands2.cmd.startEnd(partial(both, strength), partial(both, 0.0))
        if seconds is not None:
            shaking = shaking.withTimeout(require_number("seconds", seconds, 0.0, 200.0))
        return shaking.withName("rumble")

    def is_held(self, button: str) -> bool:
        port, layout = self._right, self._layout
        if button in DPAD:
            pressed = (
                STATION.getStickPOVCount(port) > 0 and STATION.getStickPOV(port, 0) == DPAD[button]
            )
        else:
            number, axis = layout.buttons.get(button), layout.trigger_axes.get(button)
            pressed = bool(number and STATION.getStickButtons(port) >> (number - 1) & 1)
            if axis and STATION.getStickAxisCount(port) > axis:
                pressed |= STATION.getStickAxis(port, axis) > PULLED
        return pressed and self.trouble() is None

    def button(self, name: str) -> Trigger:
        """Works in teleop only. Each button goes by the name of the Xbox one in its place."""
        if name not in CONTROLS:
            raise InputError(f"There is no button '{name}'. {suggest(name, CONTROLS)}")
        self.bound.add(name)
        return Button(partial(self.is_held, name))

    def sticks_moved(self) -> bool:
        """Whether one was pushed since this began to be asked. One that was held already is not.

        Also True if the controller has gone, since the driver could then stop nothing.
        """
        if self.trouble() is not None:
            return True
        sticks = "left x", "left y", "right x", "right y", *self._driven_by
        now, axes = wpilib.Timer.getFPGATimestamp(), [self.axis(name) for name in sticks]
        held = self._held_sticks if now < self._last_asked + ASKED_AFRESH else axes
        self._last_asked = now
        self._held_sticks = [
            clamp(axis, *sorted((0.0, was))) for axis, was in zip(axes, held, strict=True)
        ]
        return any(
            abs(axis - was) > MOVED for axis, was in zip(axes, self._held_sticks, strict=True)
        )

    def _identify(self, port: int, name: str) -> str | None:
        if kind := kind_of(name, STATION.getJoystickIsXbox(port)):
            return kind
        if STATION.getStickButtonCount(port) not in PLAYSTATION_BUTTONS:
            _seen_playstation.discard(port)
            return None
        if all(STATION.getStickAxis(port, axis) < AT_REST for axis in PLAYSTATION_TRIGGERS):
            _seen_playstation.add(port)
        return "ps5" if port in _seen_playstation else None


def _name_of(port: int) -> str:
    try:
        return STATION.getJoystickName(port).lower()
    except UnicodeDecodeError:  # Windows gives names in its own code page
        return ""


def driver_of(settings: Settings) -> Controller:
    axes = settings.throttle_axis, settings.turn_axis
    return Controller(settings.controller, settings.driver_ports, "CONTROLLER", axes)


def operator_of(settings: Settings) -> Controller:
    kind = settings.operator_controller or settings.controller.replace("two joysticks", "joystick")
    return Controller(kind, (settings.operator_port,), "OPERATOR_CONTROLLER")
