"""The speeds that the volts alone would give a robot that nothing touches."""

from control.physics.model import DriveModel, sliding_fraction
from control.state import Pair, Volts

STICTION = 100.0  # volts per m/s: friction opposes a rolling wheel, and holds a still one
# Seconds, derived: under a quick robot's kA / kV, and six times a slow one's.
MAX_STEP, SETTLED = 0.1, 2.0


class WheelModel:
    def __init__(self, model: DriveModel) -> None:
        self._model = model
        self._left_ks, self._right_ks = model.side_ks
        self.speeds: Pair = 0.0, 0.0
        self.acceleration = 0.0

    def step(self, volts: Volts, elapsed: float) -> Pair:
        if elapsed > MAX_STEP:
            elapsed = min(elapsed, SETTLED) / 2.0
            self.step(volts, elapsed)
            return self.step(volts, elapsed)
        model, (left, right), (left_volts, right_volts) = self._model, self.speeds, volts
        left_ks, right_ks = self._left_ks, self._right_ks
        # Without `clamp`, since this runs twice in every loop.
        drag = left_volts + STICTION * left
        drag = left_ks if drag > left_ks else -left_ks if drag < -left_ks else drag
        left_push, drag = left_volts - drag, right_volts + STICTION * right
        drag = right_ks if drag > right_ks else -right_ks if drag < -right_ks else drag
        right_push = right_volts - drag
        left_push += model.kv_difference * left / 2.0
        right_push -= model.kv_difference * right / 2.0
        speed, turn = (left + right) / 2.0, (right - left) / 2.0
        push, twist = (left_push + right_push) / 2.0, (right_push - left_push) / 2.0
        # Half a step's back-EMF in the inertia makes this the trapezoid rule.
        inertia = model.ka + model.kv * elapsed / 2.0
        turn_inertia = model.ka_turn + model.kv_turn * elapsed / 2.0
        self.acceleration = (push - model.kv * speed) / inertia
        free_turn = turn + (twist - model.kv_turn * turn) * elapsed / turn_inertia
        slowing = (
            model.turning_friction * sliding_fraction(speed, free_turn) * elapsed / turn_inertia
        )
        turn = free_turn - slowing if slowing * slowing < free_turn * free_turn else 0.0
        speed += self.acceleration * elapsed
        new_left, new_right = speed - turn, speed + turn
        # Friction stops a wheel; it never turns it round.
        self.speeds = (
            0.0 if new_left * left < 0.0 and abs(left_volts) < left_ks else new_left,
            0.0 if new_right * right < 0.0 and abs(right_volts) < right_ks else new_right,
        )
        return self.speeds
