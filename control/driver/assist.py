"""What the sensors add to the driver's volts, as one push forward and one twist leftward."""

from control.driver.active_brake import ActiveBrake
from control.driver.aiming import AimControl, Bearing
from control.driver.heading import HeadingControl
from control.following.gains import derive_gains
from control.geometry import clamp
from control.physics.model import NO_FADE, sign
from control.settings import FULL_VOLTS, Settings
from control.state import DriveState, Pair

# Found by trial with suite `driver`, but for the last.
# Of the speed that its volts would give with no friction: the least that a small stick asks for.
CREEP_FRACTION = 0.4
CREEP_RANGE = 3.0  # times the friction's volts, by which that has given way to the stick's own
MAX_CREEP_CORRECTION = 1.0  # volts
THROTTLE_KEPT = 0.85  # of the throttle, whatever its own steering wants; chosen to keep rule Goes


class Assist:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._model, self._gains = settings, settings.model, derive_gains(settings)
        self._most_friction = settings.model.most_friction
        self._brake, self.heading = ActiveBrake(settings), HeadingControl(settings)
        self._aim: AimControl | None = None

    def reset(self) -> None:
        self.heading.reset()
        self._brake.release()
        self._aim = None

    def step(self, asked: Pair, state: DriveState, trusted: bool, aim_at: Bearing | None) -> Pair:
        """`trusted` is False while a fault makes feedback unsafe."""
        settings, heading, (push, twist) = self._settings, self.heading, asked
        driving, steering = push != 0.0, twist != 0.0
        if settings.drive_assist and (driving or steering):
            push, twist = self._creep(push, twist, state, trusted)
        braking = settings.active_brake and trusted
        braking = braking and self._brake.may_hold(state, not (driving or steering or aim_at))
        push += self._brake.hold(state, braking and not driving)
        if aim_at:
            heading.reset()
            self._aim = self._aim or AimControl(settings, state)
            return push, self._aim.twist(aim_at, state, heading.max_acceleration)
        self._aim = None
        if not (trusted and state.senses_turning):
            heading.reset()
        elif steering:
            heading.follow_driver(sign(asked[1]), state)
        else:
            twist = heading.hold(state, braking or (settings.drive_assist and driving))
            most = max(FULL_VOLTS - THROTTLE_KEPT * abs(push), 0.0)
            twist = clamp(twist, -most, most)
        return push, twist

    def _creep(self, push: float, twist: float, state: DriveState, trusted: bool) -> Pair:
        """Friction would swallow a small stick, so it asks for a speed. Larger ones stay volts."""
        model, gains, asked = self._model, self._gains, abs(push) + abs(twist)
        if asked > CREEP_RANGE * self._most_friction:
            return push, twist
        friction = max(map(abs, model.friction_volts(push - twist, push + twist, NO_FADE))) + 1e-9
        if (share := min(CREEP_RANGE - asked / friction, 1.0)) <= 0.0:
            return push, twist
        fraction = max(1.0 - friction / asked, CREEP_FRACTION)
        speed, turning = fraction * push / model.kv, fraction * twist / model.kv_turn
        left, right = model.volts(speed - turning, speed + turning, 0.0, 0.0)
        most = MAX_CREEP_CORRECTION * trusted
        forward = clamp(gains.forward.kd * (speed - state.speed), -most, most)
        leftward = clamp(gains.turn.kd * (turning - state.turning), -most, most)
        return (
            push + share * ((left + right) / 2 + forward - push) * (push != 0.0),
            twist + share * ((right - left) / 2 + leftward - twist) * (twist != 0.0),
        )
