"""Follows a timed motion: feedforward and PID on the wheels, under the governor's clock.

Pose feedback changes only what the errors are. Alone, a wheel's error is its distance from its own
profile. With pose feedback, it is how far that wheel must roll to put the robot back on the path.
"""

import math
from typing import NamedTuple

from control.following.feedback import CascadeLoop, PositionLoop
from control.following.friction import Friction
from control.following.gains import derive_gains
from control.following.governor import Governor, keep_turning
from control.following.motion import MOVING, ExtendedMotion, Motion, is_spinning
from control.following.slide_lead import PREVIEW, SlideLead, shuffle
from control.geometry import clamp, wrap
from control.outcome import FAR_MISS, Outcome
from control.profile import Reference
from control.settings import LOOP_PERIOD, Settings
from control.state import DriveState, Volts
from control.tyres import tyres_of

STEEPEST_RETURN = 0.7  # radians toward the path
SLOWEST_STEERING = 0.5  # m/s; below this, the steering for an offset gets no sharper
CREEP_RATE = 3.0  # 1/s: the speed that a wheel at rest is taken to want, for each metre of error
LONGEST_STALL = (
    0.25  # seconds of a late loop that the clock counts; the motors have stopped by then
)
JOIN_WINDOW = 0.15  # seconds either side of its start at which a plan that starts moving is joined
JOIN_RATE_MARGIN = 0.05  # so that sensor noise does not slow a robot that is up to speed
# Tighter than any target, but a few encoder ticks and well above the gyro's noise.
SETTLED_DISTANCE = 0.004  # metres
SETTLED_ANGLE = math.radians(0.4)
SETTLED_SPEED = 0.06  # m/s
SETTLE_TIME = 0.6  # seconds over which those tolerances widen
WIDEST_SLACK = 4.0  # times, which covers backlash of two degrees at the wheel
GIVE_UP = 3 * SETTLE_TIME
LATE_TIME = 0.05  # seconds of travel by which a plan that ends moving may be off as well
KNOCKED_ASIDE, HURRY = 0.015, 0.6  # past those metres, it returns up to that share faster
# Standing short of its goal, it has more friction than its model, so the integral grows faster.
STUCK_TIME, STUCK_SPEED, STUCK_HURRY = 0.2, 0.015, 4.0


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
        self._model, self._friction = settings.model, Friction(settings)
        self._motion = ExtendedMotion(motion, self._model.track_width)
        self._gains = gains = derive_gains(settings)
        self._pose_feedback = settings.pose_feedback if pose_feedback is None else pose_feedback
        self._tyres = tyres_of(settings) if self._pose_feedback else None
        self._lead = SlideLead(self._tyres) if self._tyres else None
        self._forward, self._turn = (
            CascadeLoop(pid, position_gain or gains.approach, kv) if cascade else PositionLoop(pid)
            for pid, kv in ((gains.forward, settings.kv), (gains.turn, settings.kv_turn))
        )
        self.governor = self._join(state)
        self.reference = self._motion.sample(self.governor.progress)  # as the sensors should show
        self._left_origin = state.left_position - self.reference.left_position
        self._right_origin = state.right_position - self.reference.right_position
        self._time = state.time
        self._scrub = 1.0
        self._extra_speed = self._extra_turn = 0.0  # at the wheels, for the tyres' slip
        self._error = self._turn_error = self._settling = 0.0
        self.outcome: Outcome | None = None

    @property
    def ringing(self) -> bool:
        return self._forward.watch.ringing or self._turn.watch.ringing

    @property
    def progress(self) -> float:
        """Seconds of the plan that have been commanded."""
        return self.governor.progress + self._gains.lag * self.governor.rate

    def step(self, state: DriveState) -> Volts:
        governor = self.governor
        # In a stall of the loop the motors run on, so the clock does too; the integral does not.
        since, self._time = state.time - self._time, state.time
        governor.advance(min(since, LONGEST_STALL))
        elapsed = min(since, 2 * LOOP_PERIOD)
        self.reference = seen = self._motion.sample(governor.progress)
        governor.fastest = state.pace
        if state.blocked:
            governor.keep_pace(seen, state)
        rate = governor.rate
        if self._pose_feedback:
            self._scrub = state.track_width / self._model.track_width
        speed = (seen.left_velocity + seen.right_velocity) / 2
        turn = (seen.right_velocity - seen.left_velocity) / 2
        self._lead_the_slide(elapsed)
        error, turn_error, aside, steering = self._errors(state, seen, speed * rate)
        if self._tyres and is_spinning(seen):
            self._extra_speed += self._shuffle(state, seen) * abs(turn) * rate
            error = 0.0
        self._error, self._turn_error = error, turn_error

        # The volts act a little after the sensors were read, so the feedforward looks ahead.
        soon = self._motion.sample(self.progress)
        _, _, left_volts, right_volts = self._feedforward(soon, error, turn_error)
        speed_error = speed * rate + self._extra_speed - state.speed
        turning = turn * self._scrub * rate + self._extra_turn + steering
        turning -= (state.right_velocity - state.left_velocity) / 2
        wheel_speed = max(abs(state.left_velocity), abs(state.right_velocity))
        stuck = self._settling > STUCK_TIME and wheel_speed < STUCK_SPEED
        winding = elapsed * (STUCK_HURRY if stuck else 1.0)
        forward = self._forward.step(error, speed_error, winding, state.blocked)
        leftward = self._turn.step(turn_error, turning, winding, state.blocked)

        size = abs(speed) + abs(turn)
        left_volts, right_volts = governor.govern(
            (left_volts + forward - leftward, right_volts + forward + leftward),
            self._model.motion_volts(0.0, 0.0, soon.left_velocity, soon.right_velocity),
            state.available_volts,
            behind=(error * speed + turn_error * turn) / size if size > 1e-3 else 0.0,
            wheel_speed=size,
        )
        if self.progress >= self._motion.duration:
            self._finish(state, aside, elapsed)
        return keep_turning(
            (left_volts + right_volts) / 2, (right_volts - left_volts) / 2, state.available_volts
        )

    def forecast(self, seconds: float) -> Forecast:
        """The wheel targets and feedforward `seconds` after the last step."""
        seen = self.reference
        then = self._motion.sample(self.progress + seconds * self.governor.rate)
        left_travel = then.left_position - seen.left_position
        right_travel = then.right_position - seen.right_position
        travel = (left_travel + right_travel) / 2 + self._error
        turn = (right_travel - left_travel) / 2 * self._scrub + self._turn_error
        return Forecast(travel - turn, travel + turn, *self._feedforward(then, 0.0, 0.0))

    def _lead_the_slide(self, elapsed: float) -> None:
        if self._lead is None or self._tyres is None:
            return
        rate, track = self.governor.rate, self._model.track_width
        soon = self._motion.sample(self.progress + PREVIEW * rate)
        turn_rate = (soon.right_velocity - soon.left_velocity) / track * rate
        self._lead.step(
            (soon.left_velocity + soon.right_velocity) / 2 * rate,
            turn_rate,
            (soon.left_acceleration + soon.right_acceleration) / 2 * rate * rate,
            (soon.right_acceleration - soon.left_acceleration) / track * rate * rate,
            elapsed,
        )
        slip, rolling = self._lead.slip, self._tyres.rolling_track
        self._extra_speed = (slip.left + slip.right) / 2
        # The profile's own track already has the slip of a steady spin in it.
        self._extra_turn = (slip.right - slip.left - turn_rate * (track - rolling)) / 2
        self._extra_turn -= self._lead.rate * rolling / 2

    def _shuffle(self, state: DriveState, seen: Reference) -> float:
        """Forward speed for each unit of the wheels' speed in a spin."""
        to_turn = self._motion.end_of_spin(self.governor.progress) - seen.heading
        pivot = self._tyres.pivot_ahead if self._tyres else 0.0
        return (
            shuffle(*state.pose.offset_to(seen.x, seen.y), to_turn, pivot) * 2 / state.track_width
        )

    def _errors(
        self, state: DriveState, seen: Reference, speed: float
    ) -> tuple[float, float, float, float]:
        """Wheel travel wanted forward and to turn left; the offset to the path; and the wheel
        speed that straightens the robot out as that offset closes."""
        if not self._pose_feedback:
            left = seen.left_position + self._left_origin - state.left_position
            right = seen.right_position + self._right_origin - state.right_position
            return (left + right) / 2, (right - left) / 2, 0.0, 0.0
        x, y, heading = state.pose
        cos, sin = math.cos(seen.heading), math.sin(seen.heading)
        ahead = (seen.x - x) * cos + (seen.y - y) * sin
        aside = (seen.y - y) * cos - (seen.x - x) * sin
        angle = wrap(seen.heading - heading - (self._lead.angle if self._lead else 0.0))
        # Radians of steering for each metre aside. It fades at rest, where only heading can help.
        sharpness = self._gains.lateral * speed / max(abs(speed), SLOWEST_STEERING) ** 2
        sharpness *= 1.0 + HURRY * clamp(abs(aside) / KNOCKED_ASIDE - 1.0, 0.0, 1.0)
        toward = sharpness * aside
        steering = sharpness * speed * math.sin(angle) if abs(toward) < STEEPEST_RETURN else 0.0
        angle += clamp(toward, -STEEPEST_RETURN, STEEPEST_RETURN)
        half_track = state.track_width / 2
        return ahead, angle * half_track, aside, steering * half_track

    def _feedforward(
        self, reference: Reference, error: float, turn_error: float
    ) -> tuple[float, float, float, float]:
        """Both wheels' speeds and volts, at the governor's rate and widened for the scrub."""
        _, _, _, _, left, left_rate, _, right, right_rate = reference
        rate = self.governor.rate
        speed = (left + right) / 2 * rate + self._extra_speed
        turn = (right - left) / 2 * self._scrub * rate + self._extra_turn
        acceleration = (left_rate + right_rate) / 2 * rate * rate
        turn_acceleration = (right_rate - left_rate) / 2 * self._scrub * rate * rate
        left, right = speed - turn, speed + turn
        left_volts, right_volts = self._model.motion_volts(
            left, right, acceleration - turn_acceleration, acceleration + turn_acceleration
        )
        # Friction is met the way that a wheel should go: by its plan, or at rest by its error.
        left_friction, right_friction = self._friction.volts(
            left + CREEP_RATE * (error - turn_error),
            right + CREEP_RATE * (error + turn_error),
            acceleration,
        )
        return left, right, left_volts + left_friction, right_volts + right_friction

    def _join(self, state: DriveState) -> Governor:
        """Start the clock. A plan that starts moving is joined at the robot's place and speed."""
        first = self._motion.first
        speed = (first.left_velocity + first.right_velocity) / 2
        if abs(speed) <= MOVING:
            return Governor(-self._gains.lag * state.pace, state.pace)
        along, _ = first.pose.offset_to(state.pose.x, state.pose.y)
        progress = clamp(along / speed, -JOIN_WINDOW, JOIN_WINDOW)
        rate = clamp(state.speed / speed + JOIN_RATE_MARGIN, 0.0, 1.0)
        return Governor(progress if self._pose_feedback else -self._gains.lag, rate)

    def _finish(self, state: DriveState, aside: float, elapsed: float) -> None:
        if state.blocked:
            return
        if self._motion.ends_moving:
            aside = max(abs(aside), abs(self._error) - LATE_TIME * abs(state.speed))
        else:
            self._settling += elapsed
            slack = 1.0 + (WIDEST_SLACK - 1.0) * min(self._settling / SETTLE_TIME, 1.0) ** 2
            if (
                abs(self._error) > SETTLED_DISTANCE * slack
                or abs(self._turn_error) > SETTLED_ANGLE * slack * state.track_width / 2
                or max(abs(state.left_velocity), abs(state.right_velocity)) > SETTLED_SPEED * slack
            ):
                if self._settling > GIVE_UP:
                    self.outcome = Outcome.TIMED_OUT
                return
        self.outcome = Outcome.SETTLED if abs(aside) < FAR_MISS else Outcome.MISSED
