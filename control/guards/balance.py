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
from control.state import STOPPED_SPEED, DriveState, Pair, Snapshot, Volts

# Found by trial in MuJoCo, with suites `tipping` and `ramps`.
COLLISION_ACCELERATION = 1.6 * GRAVITY  # for two loops; only a tyre that hops in a turn gives that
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
        self._measured: Pair = 0.0, 0.0
        self._struck = self._is_held = False
        self._recent = [0.0] * 3  # accelerations: forward, backward and sideways
        self._catching = self._rolling = self._swing = 0.0
        self.reflex, self._by_tilt = LiftReflex(), NO_LIMITS
        self.set_cog_height(None)

    def set_cog_height(self, metres: float | None) -> None:
        self.tipping = TippingLimits(self._settings, metres)

    def update(self, volts: Volts, state: DriveState, snapshot: Snapshot) -> None:
        """`volts` is what the motors were given since the last call."""
        most, elapsed, tipping = (
            state.available_volts,
            clamp(state.elapsed, 1e-3, 0.1),
            self.tipping,
        )
        volts = clamp(volts[0], -most, most), clamp(volts[1], -most, most)
        left, right = self._wheels.step(volts, elapsed)
        self._measured = state.left_velocity, state.right_velocity
        speed, turning = abs(left + right) / 2.0, abs(right - left) / 2.0
        turn_rate = 2.0 * turning / self._model.track_width
        forward = self._wheels.acceleration
        keep, recent, causes = math.exp(-elapsed / ROCKING_TIME), self._recent, [0.0, 0.0, 0.0]
        self._rolling = clamp(speed / ROLLING_SPEED, self._rolling * keep, 1.0)
        self._swing = tipping.swing + (tipping.rolling_swing - tipping.swing) * self._rolling
        sideways = (speed + self._swing * turn_rate) * turn_rate
        for way, size in enumerate((forward, -forward, sideways)):
            recent[way] = size = clamp(size, recent[way] * keep, self._grip)
            if size > tipping.hard[way]:
                causes[way] = size
        was_struck, self._struck = self._struck, snapshot.acceleration > COLLISION_ACCELERATION
        is_light = (
            0.0 < snapshot.left_amps + snapshot.right_amps < HELD_AMPS
        )  # as with dead encoders
        is_braking = forward * sign(left + right) < -MIN_ACCELERATION  # which can lock the wheels
        is_behind = speed + turning > SPEED_MARGIN + state.wheel_speed
        self._is_held = is_behind and not (is_light or is_braking)
        collided = (was_struck and self._struck) or self._is_held
        self.reflex.update(self._tilt.angle, causes, speed, collided and not causes[2], elapsed)
        self._by_tilt = self._on_slope(elapsed) if self._tilt.on_slope else NO_LIMITS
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
        asked = (volts[0] + volts[1]) / 2.0, (volts[1] - volts[0]) / 2.0
        # Against an obstacle the model rolls on. Once the driver eases off, it must not push on.
        if self._is_held and asked[0] * sign(left + right) < self._model.kv * abs(left + right) / 2:
            left, right = self._wheels.speeds = self._measured
        band = self._band(left, right, volts, allowed, is_planned and not self.reflex.is_lifted)
        least_push, most_push, least_twist, most_twist = band
        push = clamp(asked[0], least_push, most_push)
        twist = clamp(asked[1], least_twist, most_twist)
        return volts if (push, twist) == asked else (push - twist, push + twist)

    def _on_slope(self, elapsed: float) -> Accelerations:
        allowed = self.tipping.on_slope(self._tilt.angle_soon, self._tilt.pitch)
        self._catching = self._catching + elapsed if min(allowed) < 0.0 else 0.0
        if self._catching > MAX_CATCH_TIME:
            return [max(most, MIN_ACCELERATION) for most in allowed]
        return allowed

    def _band(
        self, left: float, right: float, asked: Volts, allowed: Accelerations, turns_freely: bool
    ) -> Band:
        """A follower whose steering were held back would swing wider, and tip sooner."""
        model, (forward, backward, sideways) = self._model, allowed
        speed, turning = (left + right) / 2.0, (right - left) / 2.0
        left, right = model.volts(left or asked[0] * 1e-9, right or asked[1] * 1e-9, 0.0, 0.0)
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
