"""The model's volts, with a turning friction that follows the load on the end wheels."""

from control.physics.body import GRAVITY
from control.physics.tyres import tyres_of
from control.settings import Settings
from control.state import Pair, Volts


class Feedforward:
    def __init__(self, settings: Settings) -> None:
        self._model, tyres = settings.model, tyres_of(settings)
        self._turning, self._body = self._model.turning_friction, settings.body
        if tyres:
            grip = tyres.end_grip * tyres.body.grip * GRAVITY
            self._volts_per_metre = tyres.volts_per_force * grip / tyres.body.track
            self._turning = tyres.spin_volts if settings.ks_turn is None else self._turning

    def volts(self, speeds: Pair, accelerations: Pair, nudge: Pair = (0.0, 0.0)) -> Volts:
        """`nudge` is added to the speeds that friction is met at, to start a wheel from rest."""
        turning = self._turning
        if body := self._body:
            pressure = body.centre_of_pressure((accelerations[0] + accelerations[1]) / 2.0)
            turning += self._volts_per_metre * (abs(pressure) - abs(body.cog_ahead))
        left, right = self._model.motion_volts(*speeds, *accelerations)
        left_friction, right_friction = self._model.friction_volts(
            speeds[0] + nudge[0], speeds[1] + nudge[1], turning=turning * (turning > 0.0)
        )
        return left + left_friction, right + right_friction
