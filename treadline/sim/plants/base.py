"""What every plant has: a true pose, two sides' motors, and the battery that feeds them."""

import copy
import math
from collections.abc import Callable
from typing import Self

from control.geometry import Pose
from treadline.sim.conditions import Condition

SAG_TIME = 0.01  # seconds in which the bus follows the load
BROWNOUT_VOLTS, RECOVERED_VOLTS = 6.75, 7.5  # a roboRIO 2's
BROWNOUT_TIME = 0.04  # seconds until the Talons are enabled again, which is a guess


class Plant:
    def __init__(self, condition: Condition, back_emf: float) -> None:
        self.condition = condition
        self.back_emf = back_emf  # V per m/s
        self.x = self.y = self.heading = 0.0
        self.pitch = self.roll = 0.0  # radians: nose down, and left side up
        self.turn_rate = 0.0
        self.turned = 0.0  # what a gyro sees: placing the robot does not change it
        self.left_position = self.right_position = 0.0  # at the gearbox, where the encoders are
        self.left_velocity = self.right_velocity = 0.0
        self.left_volts = self.right_volts = 0.0
        self.left_amps = self.right_amps = 0.0  # drawn from the bus by each of a side's motors
        self.bus_volts = condition.battery_volts
        self.blocked = False  # held fast, wheels and all
        self.held = False  # by its frame, with the tyres free to spin
        self.push = 0.0, 0.0, 0.0  # from outside: newtons forward and leftward, and newton metres
        self.browned_out, self._since_low = False, 0.0
        self._brownout_volts = 0.0 if condition.plant == "no slip" else BROWNOUT_VOLTS

    @property
    def pose(self) -> Pose:
        return Pose(self.x, self.y, self.heading)

    @property
    def velocity(self) -> tuple[float, float]:
        """Along the field's x and y."""
        speed = (self.left_velocity + self.right_velocity) / 2
        return speed * math.cos(self.heading), speed * math.sin(self.heading)

    @property
    def tilt(self) -> float:
        """Radians from upright, any way."""
        return math.acos(math.cos(self.pitch) * math.cos(self.roll))

    def place(self, pose: Pose) -> None:
        """On the field. Until then nothing says where it is, so the floor is level and open."""
        self._put(pose)

    def _put(self, pose: Pose) -> None:
        self.x, self.y, self.heading = pose

    def knock(self, radians: float = 0.0, leftward: float = 0.0) -> None:
        """Skid the robot round or sideways without rolling its wheels."""
        self._put(self.pose.transform_by(Pose(0.0, leftward, radians)))
        self.turned += radians

    def checkpoint(self) -> Callable[[], Self]:
        """A function that gives a plant in the present state, to try other volts on."""
        shared = self._unchanging()

        def copied(plant: Self) -> Self:
            return copy.deepcopy(plant, {id(part): part for part in shared})

        saved = copied(self)
        return lambda: copied(saved)

    def _unchanging(self) -> list[object]:
        """The parts that a checkpoint need not copy."""
        return [self.condition]

    def drive(self, left_volts: float, right_volts: float, elapsed: float) -> None:
        """`step`, with the roboRIO switching the motors off in a brownout."""
        if self.browned_out:
            left_volts = right_volts = 0.0
        self.step(left_volts, right_volts, elapsed)
        if self.browned_out or self.bus_volts < self._brownout_volts:
            self._since_low = 0.0 if self.bus_volts < RECOVERED_VOLTS else self._since_low + elapsed
            self.browned_out = self._since_low < BROWNOUT_TIME

    def step(self, left_volts: float, right_volts: float, elapsed: float) -> None:
        """Advance by two milliseconds at most. The volts are each side's mean."""
        raise NotImplementedError

    def _drain(self, motors_a_side: int, elapsed: float) -> None:
        condition = self.condition
        sag = condition.battery_ohms * motors_a_side * (self.left_amps + self.right_amps)
        share = elapsed / (SAG_TIME + elapsed)
        self.bus_volts += (condition.battery_volts - sag - self.bus_volts) * share
