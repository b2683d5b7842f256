"""Keeps the robot on its wheels.

It tips when an acceleration moves its weight past an axle or a side. Acceleration is the volts
beyond those that hold the present speed, over kA, so the volts are kept within a band about those.
The speed is the model's, so that no failed sensor and no wrong kV can keep the robot from stopping.
"""

import math

from control.estimation.tilt import Tilt
from control.geometry import clamp
from control.guards.lift import NO_LIMITS, Accelerations, LiftReflex
from control.guards.tipping_limits import MIN_ACCELERATION, TippingLimits
from control.physics.body import GRAVITY
from control.physics.model import sign
from control.physics.wheel_model import WheelModel
from control.settings import LOOP_PERIOD, Settings
from control.state import STILL_SPEED, STOPPED_SPEED, DriveState, Snapshot, Volts, within

# Found by trial in MuJoCo, with suites `tipping` and `ramps`.
COLLISION_ACCELERATION = 1.4 * GRAVITY  # beyond its own, for two loops
SPEED_MARGIN = 0.8  # m/s by which the model may be faster than the wheels, and be believed
HELD_AMPS = 25.0  # in both leaders, at least, while its encoders truly stand so far behind
TURN_COST = 0.5  # of the forward and backward acceleration, in the hardest turn
ROCKING_TIME = 0.25  # seconds for which it rocks on after an acceleration
ROLLING_SPEED = 0.5  # m/s, from which a turn is no spin
TURN_TIME = 0.1  # seconds in which a turn that is too fast is slowed
MAX_CATCH_TIME = 0.5  # seconds; a robot that stays past its tipping angle is propped on something

Band = tuple[float, float, float, float]  # the least and the most push, and the same of twist


class BalanceGuard:
    def __init__(self, settings: Settings, tilt: Tilt) -> None:
        self._settings, self._model, self._tilt = settings, settings.model, tilt
        self._wheels = WheelModel(settings.model)
        self._grip = settings.tyre_grip * GRAVITY
        self._struck = self._is_held = False
        self._recent = 0.0, 0.0, 0.0  # accelerations: forward, backward and sideways
        self._catching = self._rolling = self._swing = 0.0
        self.reflex, self._by_tilt = LiftReflex(), NO_LIMITS
        self.set_cog_height(None)

    def set_cog_height(self, metres: float | None) -> None:
        self.tipping = TippingLimits(self._settings, metres)

    def update(self, volts: Volts, state: DriveState, snapshot: Snapshot) -> None:
        """`volts` is what the motors were given since the last call."""
        elapsed, tilt = max(state.elapsed, 1e-3), self._tilt
        left, right = self._wheels.step(within(volts, state.available_volts), elapsed)
        speed, turning = abs(left + right) / 2.0, abs(right - left) / 2.0
        self._remember(speed, 2.0 * turning / self._model.track_width, elapsed)
        self._state, self._is_held = state, speed + turning > SPEED_MARGIN + state.wheel_speed
        if self._is_held:  # unless its encoders are dead, or it brakes so hard that its wheels lock
            self._is_held = not 0.0 < snapshot.left_amps + snapshot.right_amps < HELD_AMPS
            push = (volts[0] + volts[1]) / 2.0 * sign(left + right)
            self._is_held &= push > self._model.kv * abs(state.speed) + 2.0 * self._model.ks
        unexplained = snapshot.acceleration - abs(self._wheels.acceleration)
        was_struck, self._struck = self._struck, unexplained > COLLISION_ACCELERATION
        collided = self._is_held or (was_struck and self._struck)
        collided = collided and self._recent[2] < self.tipping.hard[2]
        self.reflex.update(tilt.angle, self._hard_accelerations, speed, collided, elapsed)
        self._by_tilt = self._on_slope(elapsed) if tilt.on_slope else NO_LIMITS
        if self.reflex.limits is not NO_LIMITS:
            self._by_tilt = list(map(min, self._by_tilt, self.reflex.limits))

    def limit(self, volts: Volts, is_planned: bool = False) -> Volts:
        """The nearest volts that cannot tip the robot. A plan's feedback may go to the edge."""
        allowed = self.tipping.edge if is_planned else self.tipping.flat
        if self._by_tilt is not NO_LIMITS:
            allowed = list(map(min, allowed, self._by_tilt))
        elif allowed is NO_LIMITS:
            return volts
        left, right = self._wheels.speeds
        push = (volts[0] + volts[1]) / 2.0
        # The model knows nothing of a slope, and rolls on against an obstacle. It must not weaken a
        # catch, nor push on once the driver eases off.
        if (allowed[0] < 0.0 or allowed[1] < 0.0) or (
            self._is_held and push * sign(left + right) < self._model.kv * abs(left + right) / 2
        ):
            left, right = self._wheels.speeds = (
                self._state.left_velocity,
                self._state.right_velocity,
            )
        turns_freely = is_planned and not self.reflex.is_lifted
        if turns_freely and self._is_gentle(push, allowed):
            return volts
        steady = _nearest(volts, self._band(left, right, (0.0, 0.0), allowed, turns_freely))
        if steady is volts or (abs(left) > STILL_SPEED and abs(right) > STILL_SPEED):
            return steady
        return _nearest(volts, self._band(left, right, steady, allowed, turns_freely))

    def _remember(self, speed: float, turn_rate: float, elapsed: float) -> None:
        """It rocks on for a while after each acceleration."""
        tipping, keep = self.tipping, ROCKING_TIME / (ROCKING_TIME + elapsed)
        self._rolling = clamp(speed / ROLLING_SPEED, self._rolling * keep, 1.0)
        self._swing = tipping.swing + (tipping.rolling_swing - tipping.swing) * self._rolling
        ahead, aside = self._wheels.acceleration, (speed + self._swing * turn_rate) * turn_rate
        forward, backward, sideways = self._recent
        self._recent = (
            ahead if ahead > forward * keep else forward * keep,
            -ahead if -ahead > backward * keep else backward * keep,
            clamp(aside, sideways * keep, self._grip),
        )

    def _hard_accelerations(self) -> Accelerations:
        """Each that is too gentle to be tipping the robot is 0."""
        pairs = zip(self._recent, self.tipping.hard, strict=True)
        return [min(size, self._grip) if size > hard else 0.0 for size, hard in pairs]

    def _is_gentle(self, push: float, allowed: Accelerations) -> bool:
        """Surely within the band, at far less cost than finding that."""
        model, (left, right) = self._model, self._wheels.speeds
        spare = abs(push - model.kv * (left + right) / 2.0) + model.ks
        return spare < model.ka * allowed[0] and spare < model.ka * allowed[1]

    def _on_slope(self, elapsed: float) -> Accelerations:
        allowed = self.tipping.on_slope(self._tilt.angle_soon, self._tilt.pitch)
        self._catching = self._catching + elapsed if min(allowed) < 0.0 else 0.0
        if self._catching > MAX_CATCH_TIME:
            return [max(most, MIN_ACCELERATION) for most in allowed]
        return allowed

    def _band(
        self, left: float, right: float, way: Volts, allowed: Accelerations, turns_freely: bool
    ) -> Band:
        """A follower whose steering were held back would swing wider, and tip sooner."""
        model, (forward, backward, sideways) = self._model, allowed
        speed, turning = (left + right) / 2.0, (right - left) / 2.0
        # A wheel that all but stands meets its friction the `way` that it will be driven.
        left = left if abs(left) > STILL_SPEED else way[0] * 1e-9
        right = right if abs(right) > STILL_SPEED else way[1] * 1e-9
        left, right = model.volts(left, right, 0.0, 0.0)
        push, twist = (left + right) / 2.0, (right - left) / 2.0  # that hold these speeds
        slowest, fastest, room = -math.inf, math.inf, 1.0
        if sideways < math.inf and not turns_freely:
            # The turn rate w at which speed × w + swing × w² is all that is allowed.
            soon = clamp(abs(speed + self._wheels.acceleration * TURN_TIME), abs(speed), math.inf)
            rate = 2.0 * sideways / (soon + math.sqrt(soon**2 + 4 * self._swing * sideways))
            top, most = rate * model.track_width / 2.0, self.tipping.turn_acceleration
            slowest = clamp((-top - turning) / TURN_TIME, -most, most)
            fastest = clamp((top - turning) / TURN_TIME, -most, most)
            room -= TURN_COST * self.tipping.hops * clamp(self._recent[2] / sideways, 0.0, 1.0)
        # Half a loop's back-EMF adds to each inertia, since the volts are held for a loop.
        inertia = (model.ka + model.kv * LOOP_PERIOD / 2.0) * room
        turn_inertia = model.ka_turn + model.kv_turn * LOOP_PERIOD / 2.0
        pushes = push - inertia * backward, push + inertia * forward
        least, most = twist + turn_inertia * slowest, twist + turn_inertia * fastest
        if abs(turning) < STOPPED_SPEED:  # friction may then stop it as it likes
            least, most = min(least, 0.0), max(most, 0.0)
        return *pushes, least, most


def _nearest(volts: Volts, band: Band) -> Volts:
    asked = (volts[0] + volts[1]) / 2.0, (volts[1] - volts[0]) / 2.0
    push, twist = clamp(asked[0], band[0], band[1]), clamp(asked[1], band[2], band[3])
    return volts if (push, twist) == asked else (push - twist, push + twist)
