"""From the speeds that are wanted to volts, for paths, moves and `drive_speeds` alike.

Its pairs are forward, and turning left: half the wheels' sum, and half their difference.
"""

from control.following.feedback import CascadeLoop, PositionLoop
from control.following.feedforward import Feedforward
from control.following.gains import derive_gains
from control.settings import Settings
from control.state import DriveState, Pair, Volts

NUDGE_GAIN = 3.0  # 1/s, found by trial with suite `moves`: a wheel at rest wants this for its error
NONE = 0.0, 0.0


class WheelLoop:
    def __init__(
        self, settings: Settings, cascade: bool = True, position_gain: float | None = None
    ) -> None:
        """With no error in position, a cascade is a PI loop on speed."""
        self._gains = gains = derive_gains(settings)
        self._volts_for = Feedforward(settings).volts
        self._forward, self._turn = (
            CascadeLoop(pid, position_gain or gains.approach, kv) if cascade else PositionLoop(pid)
            for pid, kv in ((gains.forward, settings.kv), (gains.turn, settings.kv_turn))
        )

    def feedforward(self, speeds: Pair, accelerations: Pair, errors: Pair = NONE) -> Volts:
        (speed, turn), (forward, leftward), (error, turn_error) = speeds, accelerations, errors
        return self._volts_for(
            (speed - turn, speed + turn),
            (forward - leftward, forward + leftward),
            (NUDGE_GAIN * (error - turn_error), NUDGE_GAIN * (error + turn_error)),
        )

    def feedback(
        self,
        speeds: Pair,
        state: DriveState,
        elapsed: float,
        errors: Pair = NONE,
        rolling: float = 0.0,
    ) -> Pair:
        """`errors` are in metres. `rolling`, from 0 to 1, adds the damping that needs speed."""
        gains, slow, slow_turn = self._gains, speeds[0] - state.speed, speeds[1] - state.turning
        forward = self._forward.step(errors[0], slow, elapsed, state.blocked)
        leftward = self._turn.step(errors[1], slow_turn, elapsed, state.blocked)
        return (
            forward + gains.forward.rolling_kd * rolling * slow,
            leftward + gains.turn.rolling_kd * rolling * slow_turn,
        )
