"""Follows a timed motion: feedforward and PID on the wheels, under the governor's clock.

Pose feedback changes only what the errors are. Alone, a wheel's error is its distance from its own
profile. With pose feedback, it is how far that wheel must roll to put the robot back on the path.
"""

import math
from typing import NamedTuple

from control.following.controller import Output
from control.following.gains import derive_gains
from control.following.governor import SLOWING_ERROR, STOPPING_ERROR, Governor, desaturate
from control.following.motion import ExtendedMotion, Motion, is_spinning
from control.following.settling import Settling
from control.following.sideslip import PREVIEW, SideslipCompensator, pivot_compensation
from control.following.wheel_loop import NONE, WheelLoop
from control.geometry import clamp, wrap
from control.physics.tyres import tyres_of
from control.profile import Reference
from control.settings import LOOP_PERIOD, Settings
from control.state import STILL_SPEED, STOPPED_SPEED, DriveState, Pair

MAX_APPROACH_ANGLE = 0.7  # radians toward the path
MAX_HEADING_ERROR = 1.1  # radians, past which it waits and turns back; found by the scrimmage
MIN_STEERING_SPEED = 0.5  # m/s; below this, the steering for an offset gets no sharper
CROSS_TRACK_THRESHOLD = 0.015  # metres, past which the lateral gain is boosted
CROSS_TRACK_BOOST = 0.6  # of that gain, at most
CROSS_TRACK_LEAD = 0.08  # seconds ahead at which the error is steered for, since tyres take time
# A swerve while braking throws the tail out, and is too late to help. So it fades before a stop.
CROSS_TRACK_FADE_TIME = 0.45  # seconds
FULL_DAMPING_SPEED = 1.0  # m/s from which all of `rolling_kd` acts
LOOK_PERIOD = 1.5 * LOOP_PERIOD  # the slide ahead is costly and smooth, so every other loop will do
MAX_LOOP_TIME = 0.25  # seconds of a late loop that the clock counts; the motors stop by then
FINAL_APPROACH = 0.6  # seconds before its end
JOIN_WINDOW = 0.15  # seconds either side of its start at which a plan that starts moving is joined
JOIN_RATE_MARGIN = 0.05  # so that sensor noise does not slow a robot that is up to speed
EARLY_FINISH = 0.25  # seconds before its end from which it may be near enough already
# Standing short of its goal, it has more friction than its model, so the integral grows faster.
STUCK_TIME, STUCK_INTEGRAL_BOOST = 0.2, 4.0
# At a ramp's foot it stands on both end axles, and is far harder to turn. Found by trial on a bump.
SLOPE_TIME, SLOPE_BOOST = 0.8, 3.0  # seconds before its end, and times the turning's stiffness


class Forecast(NamedTuple):
    """What the tracker expects to ask of the wheels, if nothing changes."""

    left_travel: float  # from where the wheel is now
    right_travel: float
    left_velocity: float
    right_velocity: float
    left_volts: float
    right_volts: float


class Tracker:
    def __init__(
        self,
        motion: Motion,
        settings: Settings,
        state: DriveState,
        *,
        pose_feedback: bool | None = None,
        cascade: bool = False,
        position_gain: float | None = None,
    ) -> None:
        self._model, self._wheels = settings.model, WheelLoop(settings, cascade, position_gain)
        self._motion = ExtendedMotion(motion, self._model.track_width)
        self._gains = derive_gains(settings)
        self._pose_feedback = settings.pose_feedback if pose_feedback is None else pose_feedback
        self._tyres = tyres_of(settings) if self._pose_feedback else None
        self._sideslip = SideslipCompensator(self._tyres) if self._tyres else None
        self.governor = self._join(state)
        self.reference = self._motion.sample(self.governor.progress)  # as the sensors should show
        self._left_origin = state.left_position - self.reference.left_position
        self._right_origin = state.right_position - self.reference.right_position
        self._time = state.time
        self._scrub = 1.0
        self._extra_speed = self._extra_turn = 0.0  # at the wheels, for the tyres' slip
        self._error = self._turn_error = self._slip_turn = self._behind = 0.0
        self._since_look = LOOK_PERIOD
        self._settling = Settling(settings)
        self._early_finish = EARLY_FINISH if settings.tolerance else 0.0
        self.finished = self._is_turned_away = False

    @property
    def progress(self) -> float:
        """Seconds of the plan that have been commanded."""
        return self.governor.progress + self._gains.lag * self.governor.rate

    @property
    def reached(self) -> float:
        """The same, less what the robot trails by when it is held back."""
        if self._behind < SLOWING_ERROR:
            return self.progress
        speed = max(abs(self.reference.speed), MIN_STEERING_SPEED)
        return self.progress - (self._behind - SLOWING_ERROR) / speed

    def step(self, state: DriveState) -> Output:
        governor = self.governor
        # In a stall of the loop the motors run on, so the clock does too; the integral does not.
        since, self._time = state.time - self._time, state.time
        governor.advance(clamp(since, 0.0, MAX_LOOP_TIME))
        elapsed = clamp(since, 0.0, 2.0 * LOOP_PERIOD)
        self.reference = reference = self._motion.sample(governor.progress)
        governor.max_rate = state.speed_scale
        if state.blocked:
            governor.match_wheels(reference, state)
        rate = governor.rate
        if self._pose_feedback:
            self._scrub = state.track_width / self._model.track_width
        speed, turn = reference.speed, (reference.right_velocity - reference.left_velocity) / 2.0
        self._compensate_sideslip(elapsed)
        error, turn_error, steering = self._errors(state, reference, speed * rate)
        if self._tyres and is_spinning(reference):
            self._extra_speed += self._pivot_compensation(state, reference) * abs(turn) * rate
            error = 0.0
        self._error, self._turn_error = error, turn_error
        self._extra_turn += steering

        # The volts act a little after the sensors were read, so the feedforward looks ahead.
        soon = self._motion.sample(progress := self.progress)
        _, _, left_volts, right_volts = self._feedforward(soon, errors := (error, turn_error))
        speeds = speed * rate + self._extra_speed, turn * self._scrub * rate + self._extra_turn
        stuck = self._settling.seconds > STUCK_TIME and state.wheel_speed < STILL_SPEED / 2.0
        winding = elapsed * (STUCK_INTEGRAL_BOOST if stuck else 1.0)
        rolling = clamp(abs(speed) * rate / FULL_DAMPING_SPEED, 0.0, 1.0)
        if state.on_slope and self._motion.duration - progress < SLOPE_TIME:
            errors, winding = (error, turn_error * SLOPE_BOOST), elapsed * STUCK_INTEGRAL_BOOST
        forward, leftward = self._wheels.feedback(speeds, state, winding, errors, rolling)

        size = abs(speed) + abs(turn)
        self._behind = (error * speed + turn_error * turn) / size if size > 1e-3 else 0.0
        left_volts, right_volts = governor.govern(
            (left_volts + forward - leftward, right_volts + forward + leftward),
            self._model.motion_volts(0.0, 0.0, soon.left_velocity, soon.right_velocity),
            state.available_volts,
            behind=STOPPING_ERROR if self._is_turned_away else self._behind,
            wheel_speed=size,
        )
        time_left = self._motion.duration - progress
        if time_left <= self._early_finish and not state.blocked:
            self._settling.seconds += elapsed * (time_left <= 0.0)
            moving = self._motion.ends_moving
            self.finished = time_left <= 0.0 if moving else self._has_settled(state)
        push = (left_volts + right_volts) / 2.0
        volts = desaturate(push, (right_volts - left_volts) / 2.0, state.available_volts)
        pace = 0.0 if time_left <= 0.0 else governor.rate
        return Output(volts, (forward, leftward), reference, time_left < FINAL_APPROACH, pace)

    def forecast(self, seconds: float) -> Forecast:
        """The wheel targets and feedforward `seconds` after the last step."""
        reference = self.reference
        then = self._motion.sample(self.progress + seconds * self.governor.rate)
        left_travel = then.left_position - reference.left_position
        right_travel = then.right_position - reference.right_position
        travel = (left_travel + right_travel) / 2.0 + self._error
        turn = (right_travel - left_travel) / 2.0 * self._scrub + self._turn_error
        return Forecast(travel - turn, travel + turn, *self._feedforward(then, NONE))

    def _compensate_sideslip(self, elapsed: float) -> None:
        if self._sideslip is None or self._tyres is None:
            self._extra_turn = 0.0
            return
        slip, rolling = self._sideslip, self._tyres.rolling_track
        self._since_look += elapsed
        if self._since_look > LOOK_PERIOD:
            rate, track = self.governor.rate, self._model.track_width
            soon = self._motion.sample(self.progress + (PREVIEW + elapsed / 2.0) * rate)
            turn_rate = (soon.right_velocity - soon.left_velocity) / track * rate
            slip.look_ahead(
                soon.speed * rate,
                turn_rate,
                (soon.left_acceleration + soon.right_acceleration) / 2.0 * rate * rate,
                (soon.right_acceleration - soon.left_acceleration) / track * rate * rate,
                self._since_look,
            )
            # The profile's own track already has the slip of a steady spin in it.
            self._slip_turn = (
                slip.slip.right - slip.slip.left - turn_rate * (track - rolling)
            ) / 2.0
            self._since_look = 0.0
        time_left = math.inf if self._motion.ends_moving else self._motion.duration - self.progress
        slip.step(elapsed, time_left)
        self._extra_speed = (slip.slip.left + slip.slip.right) / 2.0
        self._extra_turn = self._slip_turn - slip.rate * rolling / 2.0

    def _pivot_compensation(self, state: DriveState, reference: Reference) -> float:
        """Forward speed for each unit of the wheels' speed in a spin."""
        to_turn = self._motion.end_of_spin(self.governor.progress) - reference.heading
        pivot = self._tyres.pivot_ahead if self._tyres else 0.0
        return (
            pivot_compensation(*state.pose.offset_to(reference.x, reference.y), to_turn, pivot)
            * 2
            / state.track_width
        )

    def _errors(
        self, state: DriveState, reference: Reference, speed: float
    ) -> tuple[float, float, float]:
        """Wheel travel wanted forward and to turn left, and the wheel speed that straightens the
        robot out as its cross-track error closes."""
        if not self._pose_feedback:
            left = reference.left_position + self._left_origin - state.left_position
            right = reference.right_position + self._right_origin - state.right_position
            return (left + right) / 2.0, (right - left) / 2.0, 0.0
        x, y, heading = state.pose
        past, cross_track_error = reference.pose.offset_to(x, y)
        angle = wrap(
            reference.heading - heading - (self._sideslip.angle if self._sideslip else 0.0)
        )
        self._is_turned_away = abs(angle) > MAX_HEADING_ERROR
        if self._is_turned_away:
            return 0.0, angle * state.track_width / 2.0, 0.0
        # In radians for each metre. It fades at rest, where only heading can help.
        lateral_gain = (
            self._gains.lateral * speed / clamp(speed * speed, MIN_STEERING_SPEED**2, 1e3)
        )
        excess = clamp(abs(cross_track_error) / CROSS_TRACK_THRESHOLD - 1.0, 0.0, 1.0)
        lateral_gain *= 1.0 + CROSS_TRACK_BOOST * excess
        if not self._motion.ends_moving:
            time_left = self._motion.duration - self.progress
            lateral_gain *= clamp(time_left / CROSS_TRACK_FADE_TIME, 0.0, 1.0) ** 2
        closing = speed * math.sin(angle)
        toward = lateral_gain * (CROSS_TRACK_LEAD * closing - cross_track_error)
        steering = lateral_gain * closing * (abs(toward) < MAX_APPROACH_ANGLE)
        angle += clamp(toward, -MAX_APPROACH_ANGLE, MAX_APPROACH_ANGLE)
        half_track = state.track_width / 2.0
        return -past, angle * half_track, steering * half_track

    def _feedforward(self, reference: Reference, errors: Pair) -> tuple[float, float, float, float]:
        """Both wheels' speeds and volts, at the governor's rate and widened for the scrub."""
        _, _, _, _, left, left_rate, _, right, right_rate = reference
        rate = self.governor.rate
        speed = (left + right) / 2.0 * rate + self._extra_speed
        turn = (right - left) / 2.0 * self._scrub * rate + self._extra_turn
        acceleration = (left_rate + right_rate) / 2.0 * rate * rate
        turn_acceleration = (right_rate - left_rate) / 2.0 * self._scrub * rate * rate
        volts = self._wheels.feedforward((speed, turn), (acceleration, turn_acceleration), errors)
        return speed - turn, speed + turn, *volts

    def _join(self, state: DriveState) -> Governor:
        """Start the clock. A plan that starts moving is joined at the robot's place and speed."""
        first = self._motion.first
        if abs(speed := first.speed) <= STOPPED_SPEED:
            lag = 0.0 if first.is_moving else self._gains.lag  # a spin starts where it is seen
            return Governor(-lag * state.speed_scale, state.speed_scale)
        along, _ = first.pose.offset_to(state.pose.x, state.pose.y)
        progress = clamp(along / speed, -JOIN_WINDOW, JOIN_WINDOW)
        rate = clamp(state.speed / speed + JOIN_RATE_MARGIN, 0.0, 1.0)
        return Governor(progress if self._pose_feedback else -self._gains.lag, rate)

    def _has_settled(self, state: DriveState) -> bool:
        last, now = self._motion.last, self.reference
        left, right = (
            last.left_position - now.left_position,
            last.right_position - now.right_position,
        )
        turn = self._turn_error + (right - left) / 2.0
        return self._settling.is_done(
            self._error + (left + right) / 2.0, 2.0 * turn / state.track_width, state
        )
