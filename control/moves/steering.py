"""What the moves by odometry share: from distance and angle to speeds, and from speeds to volts."""

import math

from control.following.controller import Output
from control.following.gains import derive_gains
from control.following.governor import desaturate
from control.following.settling import Settling
from control.following.sideslip import SideslipCompensator
from control.following.wheel_loop import WheelLoop
from control.geometry import UNKNOWN_POSE, clamp
from control.moves.straight import straight_constraints, turning_constraints
from control.moves.virtual_robot import Constraints
from control.physics.grip import steady_limits
from control.physics.tyres import tyres_of
from control.profile import Reference
from control.settings import LOOP_PERIOD, Settings
from control.state import DriveState

BRAKING_FRACTION = 0.9  # of the deceleration limit that an approach plans on; the rest is margin
GAIN_FACTOR = 3.0  # times the cascade's, since here each speed has its feedforward
MAX_LEAD = 0.4  # m/s by which a command may run ahead of the robot
FADE_SPEED = 1.0  # m/s; higher than a path's, since this lead is inside the steering's own loop
# What a worn robot needs beyond its model, so that the top speed leaves volts for steering.
WORN_KS, WORN_KV = 1.3, 1.1
SPARE_VOLTS = 0.5
MIN_TOP_SPEED = 0.1  # m/s that is asked for however flat the battery


class Steering:
    def __init__(self, settings: Settings, state: DriveState, speed: float = math.inf) -> None:
        constraints = straight_constraints(settings).at_most(speed)
        self._settings, self._model, self._constraints = settings, settings.model, constraints
        self._turn_constraints = turning_constraints(settings)
        self._full, self._speed_scale = constraints, 1.0
        self._scale_limits(state.speed_scale)
        gains = derive_gains(settings)
        self._gain = GAIN_FACTOR * gains.approach
        self.settling = Settling(settings)
        self._wheels, tyres = WheelLoop(settings), tyres_of(settings)
        self._sideslip = SideslipCompensator(tyres, FADE_SPEED) if tyres else None
        self.pivot_ahead = tyres.pivot_ahead if tyres else 0.0
        grip = steady_limits(tyres.body, settings.tolerance).centripetal if tyres else math.inf
        self._centripetal = min(settings.max_centripetal, grip)
        self._speed, self._turning = state.speed, state.turning  # as commanded

    @property
    def sideslip_angle(self) -> float:
        """How far the robot's travel points to the left of its nose."""
        return self._sideslip.angle if self._sideslip else 0.0

    def speed_for(self, metres: float, end_speed: float = 0.0) -> float:
        """The signed speed from which the robot can just arrive."""
        return self._approach(metres, self._constraints, end_speed)

    def turn_rate_for(self, radians: float, state: DriveState) -> float:
        radius = state.track_width / 2
        return self._approach(radians * radius, self._turn_constraints, 0.0) / radius

    def drive(self, speed: float, turn_rate: float, state: DriveState) -> Output:
        """Work toward these speeds within the robot's limits, turning first."""
        self._scale_limits(state.speed_scale)
        settings, constraints, model = self._settings, self._constraints, self._model
        elapsed = clamp(state.elapsed, 1e-3, 2 * LOOP_PERIOD)
        most = self._turn_constraints.speed
        turning = clamp(turn_rate * state.track_width / 2, -most, most)
        by_battery = (state.available_volts - WORN_KS * model.ks - SPARE_VOLTS) / model.kv / WORN_KV
        fastest = min(
            max(min(constraints.speed, by_battery), MIN_TOP_SPEED),
            max(min(settings.max_velocity, by_battery) - abs(turning), 0.0),
            self._centripetal * state.speed_scale**2 / max(abs(turn_rate), 1e-6),
        )
        speed = clamp(speed, -fastest, fastest)

        room = self._turn_constraints.acceleration * elapsed
        turn_step = clamp(turning - self._turning, -room, room)
        if (speed - self._speed) * self._speed < 0.0:
            room = max(
                constraints.deceleration * elapsed - abs(turn_step),
                constraints.deceleration * elapsed * BRAKING_FRACTION,
            )
        else:
            room = max(constraints.acceleration * elapsed - abs(turn_step), 0.0)
        step = clamp(speed - self._speed, -room, room)
        forward, turn = self._wheels.feedback((self._speed, self._turning), state, elapsed)
        self._speed = clamp(self._speed + step, state.speed - MAX_LEAD, state.speed + MAX_LEAD)
        self._turning = clamp(
            self._turning + turn_step, state.turning - MAX_LEAD, state.turning + MAX_LEAD
        )

        speeds = self._speed - self._turning, self._speed + self._turning
        rates = (step - turn_step) / elapsed, (step + turn_step) / elapsed
        left, right = self._wheels.feedforward(
            (self._speed, self._turning), (step / elapsed, turn_step / elapsed)
        )
        if self._sideslip is not None:
            half_track = model.track_width / 2
            self._sideslip.look_ahead(
                self._speed, self._turning / half_track, step / elapsed, 0.0, elapsed
            )
            self._sideslip.step(elapsed)
        volts = desaturate(
            (left + right) / 2 + forward, (right - left) / 2 + turn, state.available_volts
        )
        wanted = Reference(*UNKNOWN_POSE, 0.0, speeds[0], rates[0], 0.0, speeds[1], rates[1])
        return Output(volts, (forward, turn), wanted, final_approach=True)

    def _scale_limits(self, speed_scale: float) -> None:
        if speed_scale != self._speed_scale:
            full, self._speed_scale = self._full, speed_scale
            self._constraints = Constraints(
                full.speed * speed_scale,
                full.acceleration * speed_scale**2,
                full.deceleration * speed_scale**2,
                full.jerk,
            )

    def _approach(self, metres: float, constraints: Constraints, end_speed: float) -> float:
        braking = constraints.deceleration * BRAKING_FRACTION
        speed = approach_speed(metres, braking, self._gain, end_speed)
        return clamp(speed, -constraints.speed, constraints.speed)


def approach_speed(metres: float, braking: float, gain: float, end_speed: float = 0.0) -> float:
    """A braking parabola that ends in a straight line, whose slope the loop's lag allows."""
    knee = braking / gain
    speed = math.sqrt(2 * braking * abs(metres) + (knee + end_speed) ** 2) - knee
    return math.copysign(speed, metres)


class Stop:
    """Brakes within the robot's limits."""

    def __init__(self, steering: Steering) -> None:
        self._steering, self.finished = steering, False

    def step(self, state: DriveState) -> Output:
        self.finished = state.is_stopped
        return self._steering.drive(0.0, 0.0, state)
