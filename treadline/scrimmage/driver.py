"""A person at the sticks, who sees the true robot. Each play gives the sticks for every loop."""

import math
from collections.abc import Callable, Iterator

from wpilib import SmartDashboard
from wpilib.simulation import DriverStationSim

from control.driver.layouts import BOTH_TRIGGERS, DPAD, LAYOUTS
from control.geometry import Pose, clamp, wrap
from control.settings import LOOP_PERIOD, Settings
from treadline.scrimmage.floor import Floor
from treadline.scrimmage.match import Event, values_of
from treadline.scrimmage.robots import pose_of
from treadline.sim import driver_station
from treadline.sim.plants.base import Plant

Sticks = tuple[float, float]  # the throttle, and the turn to the right
Play = Iterator[Sticks]
RELEASED = 0.0, 0.0
PORTS, AXES, BUTTONS = 6, 6, 12
PATIENCE = 6.0  # seconds that a driver spends on getting somewhere
STEERING, STEERING_LEAD = 0.9, 0.15  # stick for each radian; seconds that they look ahead
FACING, NEAR = math.radians(6), 0.35
LINING_UP = 0.9  # metres before a ramp's foot
DIRECTIONS = 12  # that they look in for open floor


class Driver:
    def __init__(
        self, plant: Plant, settings: Settings, floor: Floor, has_aids_on: Callable[[], bool]
    ) -> None:
        self._plant, self._settings, self._floor = plant, settings, floor
        self._has_aids_on, self._layout = has_aids_on, LAYOUTS[settings.controller]
        self.sticks: Sticks = RELEASED
        self.is_pressing = self.has_other_feel = False
        plug_in(AXES, BUTTONS, 1)

    def play(self, event: Event) -> Play:
        play: Play = getattr(self, f"_{event['kind'].replace(' ', '_')}")(**values_of(event))
        return play

    def move(self, sticks: Sticks) -> None:
        settings, self.sticks = self._settings, sticks
        for axis, value in (settings.throttle_axis, -sticks[0]), (settings.turn_axis, sticks[1]):
            port = settings.driver_ports[0 if axis.startswith("left") else -1]
            if axis != BOTH_TRIGGERS:
                DriverStationSim.setJoystickAxis(port, self._layout.axes[axis], value)
                continue
            right = -value if axis == settings.throttle_axis else value
            for number, pull in zip(
                self._layout.trigger_axes.values(), (-right, right), strict=True
            ):
                pull = max(pull, 0.0) if self._layout.family == "xbox" else 2 * max(pull, 0.0) - 1.0
                DriverStationSim.setJoystickAxis(port, number, pull)
        DriverStationSim.notifyNewData()

    def _sticks(self, throttle: float, turn: float, seconds: float) -> Play:
        for _ in range(round(seconds / LOOP_PERIOD)):
            yield throttle, turn

    def _button(self, port: int, name: str, seconds: float, throttle: float, turn: float) -> Play:
        """One that leaves an aid on, such as reverse drive, is pressed again afterwards."""
        for held in seconds, 0.1:
            self._press(port, name, True)
            yield from self._sticks(throttle, turn, held)
            self._press(port, name, False)
            yield from self._sticks(throttle, turn, 0.3)
            if not self._has_aids_on():
                return

    def _other_feel(
        self, mixer: str, curve: str, throttle: float, turn: float, seconds: float
    ) -> Play:
        for choices, held in ((mixer, curve), seconds), (("curvatherp", "linear"), 0.1):
            for chooser, choice in zip(("Mixer", "Curve"), choices, strict=True):
                driver_station.choose(chooser, choice)
            SmartDashboard.updateValues()  # which the fast simulator's loop leaves out
            self.has_other_feel = True
            yield from self._sticks(throttle, turn, held)
        self.has_other_feel = False

    def _go(self, x: float, y: float, stick: float) -> Play:
        plant = self._plant
        for _ in range(round(PATIENCE / LOOP_PERIOD)):
            if (metres := plant.pose.distance_to(x, y)) < NEAR:
                return
            angle = wrap(plant.pose.bearing_to(x, y) - plant.heading)
            yield (
                stick * max(math.cos(angle), 0.0) ** 3 * min(0.3 + metres / 2, 1.0),
                self._steer(angle),
            )

    def _face_open_floor(self, way: float) -> Play:
        """With its nose, or for a `way` of -1, its tail. It backs off a wall first."""
        plant, floor = self._plant, self._floor
        if not floor.can_turn(plant.x, plant.y):
            ahead, behind = (abs(floor.room_ahead(plant.pose, to, step=0.1)) for to in (2.0, -2.0))
            yield from self._sticks(0.4 if ahead > behind else -0.4, 0.0, 0.8)
        turns = sorted((wrap(math.tau * one / DIRECTIONS) for one in range(DIRECTIONS)), key=abs)
        poses = [Pose(plant.x, plant.y, plant.heading + turn) for turn in turns]
        best = max(poses, key=lambda pose: abs(floor.room_ahead(pose, 5.5 * way, True, 0.25)))
        yield from self._face(best.heading)
        yield from self._sticks(0.0, 0.0, 0.6)

    def _ramp(self, pose: list[float], length: float, stick: float, back_at: float) -> Play:
        """Up it from its foot, and back again from `back_at` metres past its ridge."""
        centre, plant = pose_of(pose), self._plant
        yield from self._line_up(centre.ahead(-length / 2 - LINING_UP), tail_first=stick < 0.0)
        for _ in range(round(PATIENCE / 2 / LOOP_PERIOD)):
            if centre.offset_to(plant.x, plant.y)[0] > back_at:
                break
            yield stick, 0.0
        yield from self._sticks(-stick, 0.0, 1.2)

    def _back_and_forth(self, pose: list[float], times: int) -> Play:
        """At full stick, over that place."""
        centre, plant = pose_of(pose), self._plant
        yield from self._line_up(centre.ahead(-1.2))
        for way in (1.0, -1.0) * times:
            for _ in range(round(1.5 / LOOP_PERIOD)):
                if way * centre.offset_to(plant.x, plant.y)[0] > 0.3:
                    break
                yield way, 0.0

    def _line_up(self, pose: Pose, tail_first: bool = False) -> Play:
        yield from self._go(pose.x, pose.y, 0.7)
        yield from self._face(pose.heading + math.pi * tail_first)
        yield from self._sticks(0.0, 0.0, 0.8)

    def _face(self, heading: float) -> Play:
        for _ in range(round(PATIENCE / 2 / LOOP_PERIOD)):
            angle = wrap(heading - self._plant.heading)
            if abs(angle) < FACING and abs(self._plant.turn_rate) < 1.0:
                return
            turn = self._steer(angle)
            yield 0.0, math.copysign(max(abs(turn), 0.2), turn)

    def _steer(self, angle: float) -> float:
        return -clamp(STEERING * (angle - STEERING_LEAD * self._plant.turn_rate), -0.6, 0.6)

    def _press(self, port: int, name: str, down: bool) -> None:
        layout = self._layout if port in self._settings.driver_ports else LAYOUTS["xbox"]
        self.is_pressing = down
        if name in DPAD:
            DriverStationSim.setJoystickPOV(port, 0, DPAD[name] if down else -1)
        elif name in layout.buttons:
            DriverStationSim.setJoystickButton(port, layout.buttons[name], down)
        else:
            DriverStationSim.setJoystickAxis(port, layout.trigger_axes[name], float(down))
            if not down:
                self.move(self.sticks)  # which may be on the triggers
        DriverStationSim.notifyNewData()


def plug_in(axes: int, buttons: int, povs: int) -> None:
    """A controller in every slot, with nothing pressed."""
    for port in range(PORTS):
        DriverStationSim.setJoystickAxisCount(port, axes)
        DriverStationSim.setJoystickButtonCount(port, buttons)
        DriverStationSim.setJoystickPOVCount(port, povs)
        DriverStationSim.setJoystickPOV(port, 0, -1)
        DriverStationSim.setJoystickButtons(port, 0)
        for axis in range(AXES):
            DriverStationSim.setJoystickAxis(port, axis, 0.0)
    DriverStationSim.notifyNewData()
