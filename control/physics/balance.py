"""Keeps the robot on its wheels.

It tips when an acceleration moves its weight past an axle or a side. Acceleration is the volts
beyond those that hold the present speed, over kA, so the volts are kept within a band about those.
The speed is the model's, so that no failed sensor and no wrong kV can keep the robot from stopping.
"""

import math
from dataclasses import replace

from control.geometry import clamp
from control.physics.body import GRAVITY
from control.physics.grip import TIPPING_FRACTION
from control.physics.model import sign
from control.physics.tilt_guard import NO_LIMITS, TiltGuard
from control.physics.wheel_model import WheelModel
from control.settings import LOOP_PERIOD, Settings
from control.state import DriveState, Pair, Snapshot, Volts

# Of the acceleration at which it would tip, and the same for a robot that should slide first.
DRIVER_FRACTION, SLIDING_FRACTION = 0.82, 0.88
ROCKING = GRAVITY * math.radians(1.0)  # m/s² that it loses as it rocks onto its end wheels
MAX_GRIP = 1.4  # a robot that would need more grip than this to tip is taken to be unable to
# What could tip a robot after all: a share of its limit, or for one that is not weighed, in m/s².
HARD_FRACTION, HARD_ACCELERATION = 0.3, 2.0
COLLISION_ACCELERATION = 1.6 * GRAVITY  # for two loops; only a tyre that hops in a turn gives that
SPEED_MARGIN = 0.8  # m/s by which the model may be faster than the wheels, and be believed
# A turn also rocks the robot on its scrubbing tyres. These were found by trial in MuJoCo.
TURNING_FRACTION = 0.8  # of the allowed sideways acceleration
SWING, STEADY_HEIGHT = 2.0, 0.19  # a robot leans, and its pivot moves, by its height above this
TURN_COST = 0.5  # of the forward and backward acceleration, in the hardest turn
ROCKING_TIME = 0.25  # seconds for which it rocks on after an acceleration
TURN_TIME = 0.1  # seconds in which a turn that is too fast is slowed

Band = tuple[float, float, float, float]  # the least and the most push, and the same of twist


class Balance:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._model = settings, settings.model
        self._wheels = WheelModel(settings.model)
        self._grip = settings.tyre_grip * GRAVITY
        self._measured: Pair = 0.0, 0.0
        self._struck = self._is_held = False
        self._recent = [0.0] * 3  # accelerations: forward, backward and sideways
        self.tilt_guard = TiltGuard()
        self.set_cog_height(None)

    def set_cog_height(self, metres: float | None) -> None:
        settings, body = self._settings, self._settings.body
        self._limits, self._hard = [math.inf] * 3, [HARD_ACCELERATION] * 3
        self._swing = settings.track_width / 2.0  # what a spin's rate squared is felt by
        self.turn_acceleration = math.inf  # at the wheels, as a turn starts or ends
        self.speed_scale = 1.0  # of its planned speed at which an autonomous may go
        if body is None:
            return
        height = metres or body.cog_height
        tipping = replace(body, cog_height=height).tipping_accelerations()
        can_tip = [
            most < max(MAX_GRIP * GRAVITY, self._grip / SLIDING_FRACTION) for most in tipping
        ]
        forward, backward, sideways = map(self._allowed, tipping)
        self._limits = [forward, backward, TURNING_FRACTION * sideways if can_tip[2] else math.inf]
        self._hard = [
            HARD_FRACTION * limit if can else math.inf
            for limit, can in zip(self._limits, can_tip, strict=True)
        ]
        # The weight swings round the pivot: sideways as a turn starts, and along the nose in it.
        arm = abs(body.cog_ahead) + SWING * max(height - STEADY_HEIGHT, 0.01)
        self.turn_acceleration = self._limits[2] * body.track / 2.0 / arm
        self._swing = arm * max(sideways / min(forward, backward), 1.0) / TURNING_FRACTION

        braking = settings.max_deceleration or settings.max_acceleration
        limits = settings.max_acceleration, braking, settings.max_centripetal
        for now, planned, limit in zip(tipping, body.tipping_accelerations(), limits, strict=True):
            used = min(TIPPING_FRACTION * planned, max(limit, braking))
            # Slowing a plan cuts its accelerations by the square.
            self.speed_scale = min(self.speed_scale, math.sqrt(TIPPING_FRACTION * now / used))

    def update(self, volts: Volts, state: DriveState, snapshot: Snapshot) -> None:
        """`volts` is what the motors were given since the last call."""
        most, elapsed = state.available_volts, clamp(state.elapsed, 1e-3, 0.1)
        volts = clamp(volts[0], -most, most), clamp(volts[1], -most, most)
        left, right = self._wheels.step(volts, elapsed)
        self._measured = state.left_velocity, state.right_velocity
        speed, turning = abs(left + right) / 2.0, abs(right - left) / 2.0
        turn_rate = 2.0 * turning / self._model.track_width
        forward, sideways = self._wheels.acceleration, (speed + self._swing * turn_rate) * turn_rate
        keep, recent, causes = math.exp(-elapsed / ROCKING_TIME), self._recent, [0.0, 0.0, 0.0]
        for way, size in enumerate((forward, -forward, sideways)):
            recent[way] = size = clamp(size, recent[way] * keep, self._grip)
            if size > self._hard[way]:
                causes[way] = size
        was_struck, self._struck = self._struck, snapshot.acceleration > COLLISION_ACCELERATION
        self._is_held = speed + turning > SPEED_MARGIN + state.wheel_speed
        # A robot with no limits can lock its wheels, which looks the same as being held.
        collided = (was_struck and self._struck) or (self._is_held and self._limits[0] < math.inf)
        self.tilt_guard.update(snapshot.tilt, causes, speed, collided and not causes[2], elapsed)

    def limit(self, volts: Volts) -> Volts:
        """The nearest volts that cannot tip the robot."""
        limits = self._limits
        if self.tilt_guard.limits is not NO_LIMITS:
            limits = list(map(min, limits, self.tilt_guard.limits))
        if limits == NO_LIMITS:
            return volts
        left, right = self._wheels.speeds
        asked = (volts[0] + volts[1]) / 2.0, (volts[1] - volts[0]) / 2.0
        # Against an obstacle the model rolls on. Once the driver eases off, it must not push on.
        easing = asked[0] * sign(left + right) < self._model.kv * abs(left + right) / 2.0
        if easing and self._is_held:
            left, right = self._wheels.speeds = self._measured
        least_push, most_push, least_twist, most_twist = self._band(left, right, volts, limits)
        push = clamp(asked[0], least_push, most_push)
        twist = clamp(asked[1], least_twist, most_twist)
        return volts if (push, twist) == asked else (push - twist, push + twist)

    def _allowed(self, tipping: float) -> float:
        fraction = clamp(tipping / self._grip, DRIVER_FRACTION, SLIDING_FRACTION)
        tipping = max(tipping - ROCKING, tipping / 2.0)
        return max(DRIVER_FRACTION * tipping, min(fraction * tipping, self._grip))

    def _band(self, left: float, right: float, asked: Volts, limits: list[float]) -> Band:
        model, (forward, backward, sideways) = self._model, limits
        speed, turning = (left + right) / 2.0, (right - left) / 2.0
        left, right = model.volts(left or asked[0] * 1e-9, right or asked[1] * 1e-9, 0.0, 0.0)
        push, twist = (left + right) / 2.0, (right - left) / 2.0  # that hold these speeds
        slowest, fastest, room = -math.inf, math.inf, 1.0
        if sideways < math.inf:
            # The turn rate w at which speed × w + swing × w² is all that is allowed.
            soon = clamp(abs(speed + self._wheels.acceleration * TURN_TIME), abs(speed), math.inf)
            rate = 2.0 * sideways / (soon + math.sqrt(soon**2 + 4 * self._swing * sideways))
            top, most = rate * model.track_width / 2.0, self.turn_acceleration
            slowest = clamp((-top - turning) / TURN_TIME, -most, most)
            fastest = clamp((top - turning) / TURN_TIME, -most, most)
            room -= TURN_COST * clamp(self._recent[2] / sideways, 0.0, 1.0)
        # Half a loop's back-EMF adds to each inertia, since the volts are held for a loop.
        inertia = (model.ka + model.kv * LOOP_PERIOD / 2.0) * room
        turn_inertia = model.ka_turn + model.kv_turn * LOOP_PERIOD / 2.0
        pushes = push - inertia * backward, push + inertia * forward
        return *pushes, twist + turn_inertia * slowest, twist + turn_inertia * fastest
