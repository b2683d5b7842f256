"""The model's own equations, on wheels that cannot slip."""

import math

from control.physics.model import DriveModel
from treadline.sim.conditions import Condition
from treadline.sim.plants.base import Plant
from treadline.sim.plants.build import CIM_OHMS


class NoSlipPlant(Plant):
    def __init__(self, model: DriveModel, condition: Condition) -> None:
        super().__init__(condition, model.kv)
        self.model = model

    def step(self, left_volts: float, right_volts: float, elapsed: float) -> None:
        model, condition, bus = self.model, self.condition, self.bus_volts
        self.left_volts = left_volts = max(-bus, min(bus, left_volts))
        self.right_volts = right_volts = max(-bus, min(bus, right_volts))
        left, right = self.left_velocity, self.right_velocity
        if self.blocked:
            new_left = new_right = left = right = 0.0
        else:
            new_left, new_right = self._new_speeds(left_volts, right_volts, elapsed)
        self.left_velocity, self.right_velocity = new_left, new_right

        left_travel, right_travel = (
            (left + new_left) * elapsed / 2,
            (right + new_right) * elapsed / 2,
        )
        self.left_position += left_travel
        self.right_position += right_travel
        turn = (right_travel - left_travel) / (model.track_width * condition.scrub)
        travel = (left_travel + right_travel) / 2
        self.x += travel * math.cos(self.heading + turn / 2)
        self.y += travel * math.sin(self.heading + turn / 2)
        self.heading += turn
        self.turned += turn

        self.left_amps = max((left_volts - model.kv * left) * left_volts, 0.0) / CIM_OHMS / bus
        self.right_amps = max((right_volts - model.kv * right) * right_volts, 0.0) / CIM_OHMS / bus
        self._drain(2, elapsed)

    def _new_speeds(
        self, left_volts: float, right_volts: float, elapsed: float
    ) -> tuple[float, float]:
        model, condition = self.model, self.condition
        left, right = self.left_velocity, self.right_velocity
        ks = model.ks * condition.friction
        left_held = left == 0.0 and abs(left_volts) <= ks
        right_held = right == 0.0 and abs(right_volts) <= ks
        if left_held and right_held:
            return 0.0, 0.0
        forward, turn = model.kv * (left + right) / 2, model.kv_turn * (right - left) / 2
        left_drag = (model.kv * (condition.left_drag - 1.0) - model.kv_difference / 2) * left
        right_drag = (model.kv * (condition.right_drag - 1.0) + model.kv_difference / 2) * right
        left_spare = left_volts - math.copysign(ks, left or left_volts) - forward + turn - left_drag
        right_spare = right_volts - math.copysign(ks, right or right_volts) - forward - turn
        right_spare -= right_drag
        # Half a step's back-EMF in the inertia makes this the trapezoid rule, stable at any step.
        inertia = model.ka * condition.inertia + model.kv * elapsed / 2
        turn_inertia = model.ka_turn * condition.inertia + model.kv_turn * elapsed / 2
        if left_held or right_held:
            alone = 2 * elapsed / (inertia + turn_inertia)
            new_left = 0.0 if left_held else left + left_spare * alone
            new_right = 0.0 if right_held else right + right_spare * alone
        else:
            gain = (left_spare + right_spare) / 2 / inertia * elapsed
            turning = (right_spare - left_spare) / 2 / turn_inertia * elapsed
            new_left, new_right = left + gain - turning, right + gain + turning
        # Friction stops a wheel; it never turns it round, or starts it against its volts.
        return (
            0.0 if new_left * (left or left_volts) < 0.0 else new_left,
            0.0 if new_right * (right or right_volts) < 0.0 else new_right,
        )
