"""The plant as it is wired: volts on the motors' leads in, raw ticks and yaw out.

A chassis is built from settings that tell the truth. Run the program on other settings, or set a
fault here, and the robot is miswired.
"""

import cmath
import math
from collections.abc import Sequence

from control.geometry import sign_of
from control.settings import Settings
from paths.field.field_file import field_or_none
from paths.field.outline import outline_of
from subsystems.simulation import World
from treadline.sim.conditions import Condition
from treadline.sim.gyro_model import GyroModel
from treadline.sim.plants.base import Plant
from treadline.sim.plants.matching import build_for
from treadline.sim.plants.no_slip import NoSlipPlant
from treadline.sim.plants.tyres import TyrePlant

LEFT, RIGHT = 0, 1
ACCELEROMETER_PERIOD = 0.015  # seconds
ACCELEROMETER_RANGE = 19.6  # m/s²: the first navX's 2 g


class Chassis:
    def __init__(
        self, truth: Settings, condition: Condition, seed: int = 0, gyro_delay: float = 0.0
    ) -> None:
        self.truth = truth
        self.plant = _plant(truth, condition)
        self.gyro = GyroModel(truth, condition, seed, gyro_delay)
        self.world = World(lambda: self.plant.pose, truth, seed)
        left, right = sign_of(truth.left_inverted), sign_of(truth.right_inverted)
        self.motors = truth.motors
        self.motor_signs = [
            (left if motor.side == "left" else right) * sign_of(motor.opposed)
            for motor in self.motors
        ]
        self._on_left = sum(motor.side == "left" for motor in self.motors)
        left_wheel, right_wheel = (1, 1) if condition.plant == "no slip" else condition.wheel_scales
        left_tick, right_tick = truth.metres_per_tick_by_side
        self._ticks_per_metre = (
            left * sign_of(truth.left_encoder_reversed) / (left_tick * left_wheel),
            right * sign_of(truth.right_encoder_reversed) / (right_tick * right_wheel),
        )
        self._encoder_gains = [1.0, 1.0]
        self._encoder_offsets = [0.0, 0.0]
        self.encoders_swapped = False
        self.gyro_connected = True
        self.acceleration = 0.0  # as the gyro's accelerometer feels it
        self._gyro_place = 0j if condition.plant == "no slip" else complex(*condition.gyro_place)
        self._velocity = 0j  # of the gyro, at its last sample
        self._since_sample = 0.0

    @property
    def browned_out(self) -> bool:
        return self.plant.browned_out

    def step(self, lead_volts: Sequence[float | None], elapsed: float) -> None:
        """In the order of `motors`. None is one that is off or coasting: it does not brake."""
        plant, on_left = self.plant, self._on_left
        free = plant.back_emf * plant.left_velocity, plant.back_emf * plant.right_velocity
        sums = [0.0, 0.0]
        for index, volts in enumerate(lead_volts):
            side = index >= on_left
            sums[side] += free[side] if volts is None else volts * self.motor_signs[index]
        self.step_sides(sums[LEFT] / on_left, sums[RIGHT] / (len(self.motors) - on_left), elapsed)

    def step_sides(self, left_volts: float, right_volts: float, elapsed: float) -> None:
        """With each side's mean volts, forward positive."""
        plant = self.plant
        plant.drive(left_volts, right_volts, elapsed)
        self.gyro.step(plant.turned, elapsed)
        self._since_sample += elapsed
        if self._since_sample > ACCELEROMETER_PERIOD:
            self._sample_acceleration(self._since_sample)
            self._since_sample = 0.0

    def _sample_acceleration(self, elapsed: float) -> None:
        """A gyro that is off centre swings round in a turn. A frozen one keeps its last reading."""
        plant, before = self.plant, self._velocity
        swing = 1j * plant.turn_rate * self._gyro_place * cmath.rect(1.0, plant.heading)
        self._velocity = complex(*plant.velocity) + swing
        if not self.gyro.frozen:
            self.acceleration = min(abs(self._velocity - before) / elapsed, ACCELEROMETER_RANGE)

    def ticks(self, side: int) -> float:
        """The count at the leader's encoder socket on that side."""
        plant = self.plant
        wheel = side ^ self.encoders_swapped
        metres = plant.right_position if wheel else plant.left_position
        gain = self._ticks_per_metre[wheel] * self._encoder_gains[side]
        return metres * gain + self._encoder_offsets[side]

    def ticks_per_second(self, side: int) -> float:
        plant = self.plant
        wheel = side ^ self.encoders_swapped
        speed = plant.right_velocity if wheel else plant.left_velocity
        return speed * self._ticks_per_metre[wheel] * self._encoder_gains[side]

    def scale_encoder(self, side: int, gain: float) -> None:
        """From now on count `gain` times the truth: 0 is a dead encoder, -1 a reversed one."""
        before = self.ticks(side)
        self._encoder_gains[side] = gain
        self._encoder_offsets[side] += before - self.ticks(side)

    def shift_encoder(self, side: int, ticks: float) -> None:
        self._encoder_offsets[side] += ticks

    def zero_encoder(self, side: int) -> None:
        """As a Talon does when it reboots."""
        self.shift_encoder(side, -self.ticks(side))

    def yaw(self) -> float:
        """Degrees clockwise, not wrapped."""
        return -math.degrees(self.gyro.read()) * sign_of(self.truth.gyro_upside_down)


def _plant(truth: Settings, condition: Condition) -> Plant:
    if condition.plant == "no slip":
        return NoSlipPlant(truth.model, condition)
    build = condition.build or build_for(truth, condition)
    field, outline = condition.field or field_or_none(truth), outline_of(truth)
    if condition.plant == "mujoco":
        from treadline.sim.plants.mujoco_plant import MujocoPlant  # only the dev extra has MuJoCo

        return MujocoPlant(build, condition, field, outline)
    return TyrePlant(build, condition, field, outline)
