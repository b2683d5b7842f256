"""Notices that something is in the robot's way, from the volts that its motion cannot explain.

That surplus is the load. A tyre cannot push harder than its grip, so a wheel that rolls on under a
load near its grip is spinning, and the robot is not going with it.
"""

import math

from control.estimation.readings import Change
from control.geometry import clamp
from control.physics.body import GRAVITY
from control.physics.model import NO_FADE, sign
from control.physics.tyres import ROBOT_FRACTION
from control.settings import Settings
from control.state import ROLLING_SPEED, Pair, Snapshot, Volts

# Found by trial with suites `match` and `real_driving`, unless it says otherwise.
LIMITED_MOTOR_OHMS = 0.12  # derived: between a CIM's and a Mini CIM's
BLOCKING_FRACTION = 0.45  # of the tyres' grip: the load that counts as being blocked
MIN_LOAD = 1.3  # volts; a worn robot's model is out by nearly this much
MODEL_ERROR = 0.1  # of the volts, on top of that
MAX_BIAS = 0.35  # of the volts that an untuned model may be steadily out by
UNKNOWN_SCRUB = 2.6  # volts of turning friction with no KS_TURN; measured: the most in any log
FILTER_TIME, BIAS_TIME = 0.015, 0.4  # seconds
MAX_SHARED = 0.7
CONFIRMING_LOOPS = 2
ANSWER_TIME = 0.07  # seconds; measured: on real robots a step in volts has taken 80 ms to show
SURGE_TIME = 0.1  # seconds for which a wheel that ran ahead of its volts may fall back
# Against an obstacle the robot only leans: enough to start a worn one as soon as it is free.
WORN_FRICTION, LEANING_VOLTS = 1.3, 0.5
IMPACT_DECELERATION = 1.3 * GRAVITY  # at the wheels; derived: no tyre can brake a robot so hard
CURRENT_LIMIT_FRACTION = 0.9  # of CURRENT_LIMIT, past which a Talon may hold its output back
MIN_GYRO_RATIO = 0.35  # of the wheels' turning that the gyro shows, unless the frame is held
BUMP_ACCELERATION = 0.8 * GRAVITY  # of acceleration that the wheels do not explain
SLOPE_LOAD = 0.6  # of the weight, for the steepest ramp and the jolt of meeting it
GYRO_RADIUS = 0.6  # metres from the point that the robot turns about, at most
SWING_TIME = 0.2  # seconds by which an accelerometer may trail the wheels
BUMP_TIME = 0.15  # seconds that one is remembered


def leaning_volts(friction: float) -> float:
    return WORN_FRICTION * friction + LEANING_VOLTS


class _Axis:
    """Driving forward, or turning. All is in volts and metres at the wheels."""

    def __init__(self, kv: float, ka: float, friction: float) -> None:
        self._kv, self._ka = kv, ka
        self._idle = friction / 2.0
        self.load = self.steady_load = self.acceleration = 0.0
        self.direction = 0.0  # in which it is blocked, or 0
        self._bias = self._speed = self._volts = 0.0
        self._answered = self._surge = self._excess_allowed = 0.0
        self._loops = 0

    def measure(self, volts: float, friction: float, speed: float, elapsed: float) -> None:
        # The readings show a mix of the last two loops' volts.
        driving, self._volts = (volts + self._volts) / 2.0, volts
        self.acceleration, self._speed = (speed - self._speed) / elapsed, speed
        self.steady_load = driving - friction - self._kv * speed - self._bias
        load = self.steady_load - self._ka * self.acceleration
        self.load += (load - self.load) * elapsed / (FILTER_TIME + elapsed)
        # Neither volts that are too new to show, nor a spinning tyre that grips again, are a load.
        way = 1.0 if volts > 0.0 else -1.0
        self._answered += (volts - self._answered) * elapsed / (ANSWER_TIME + elapsed)
        faded, unanswered = (
            self._surge * SURGE_TIME / (SURGE_TIME + elapsed),
            volts - self._answered,
        )
        self._surge = faded if faded > -way * self.load else -way * self.load
        self._excess_allowed = self._surge + way * unanswered * (way * unanswered > 0.0)
        if (
            abs(speed) > 2.0 * ROLLING_SPEED
            and not self.direction
            and self._excess_allowed < MIN_LOAD / 2.0
        ):
            self._bias += clamp(self.load, -1.0, 1.0) * elapsed / (BIAS_TIME + elapsed)
        if abs(self._bias) > (most := MAX_BIAS * way * volts):
            self._bias = math.copysign(most, self._bias)

    def debounce(self, threshold: float, can_block: bool, struck: bool) -> None:
        """Once `struck`, the wheels bounce, and the volts rise because of the load."""
        if self.direction:
            free = (
                self._speed * self.direction > ROLLING_SPEED
                and self.load * self.direction < threshold / 2.0
            )
            changing = free or self._volts * self.direction < self._idle
        else:
            way, threshold = (
                sign(self._volts),
                threshold + (self._surge if struck else self._excess_allowed),
            )
            loaded = self.steady_load * way > threshold and (struck or self.load * way > threshold)
            changing = can_block and loaded
        self._loops = self._loops + 1 if changing else 0
        if self._loops >= CONFIRMING_LOOPS:
            self.direction, self._loops = 0.0 if self.direction else sign(self._volts), 0


class Contact:
    def __init__(self, settings: Settings) -> None:
        self._model = model = settings.model
        self._most_amps = CURRENT_LIMIT_FRACTION * settings.current_limit
        self._forward = _Axis(model.kv, model.ka, max(model.side_ks))
        self._turn = _Axis(model.kv_turn, model.ka_turn, model.most_friction)
        grip = settings.tyre_grip * GRAVITY * ROBOT_FRACTION * model.ka
        self._threshold = max(BLOCKING_FRACTION * grip, MIN_LOAD)
        self._slope_volts = SLOPE_LOAD * GRAVITY * model.ka
        known = settings.ks_turn is not None
        self._stiff_spin = model.turning_friction / 2.0 + LEANING_VOLTS if known else UNKNOWN_SCRUB
        self._bumped_until = -math.inf
        self._gyro_turning = self._swing = self._felt = 0.0
        self._since_impact: Pair | None = None
        self.wheelspin: Pair = 0.0, 0.0  # metres counted before, which now prove to be that
        self.blocked = self.bumped = self.loaded = self.on_slope = False
        self.left_slipping = self.right_slipping = False

    def update(self, snapshot: Snapshot, volts: Volts, change: Change, track: float) -> None:
        """`volts` are within what the battery had."""
        elapsed, (left, right) = change.elapsed, change.speeds
        if elapsed <= 0.0:
            return
        forward, turn = self._forward, self._turn
        speed, turning = (left + right) / 2.0, (right - left) / 2.0
        battery = snapshot.available_volts
        left_volts, right_volts = volts
        if snapshot.left_amps > self._most_amps:
            left_volts = self._limited_volts(left_volts, left, snapshot.left_amps, battery)
        if snapshot.right_amps > self._most_amps:
            right_volts = self._limited_volts(right_volts, right, snapshot.right_amps, battery)
        push, twist = (left_volts + right_volts) / 2.0, (right_volts - left_volts) / 2.0
        still = abs(turning) < ROLLING_SPEED
        seen = turning if change.turn is None else change.turn * track / 2.0 / elapsed
        self._gyro_turning += (seen - self._gyro_turning) * elapsed / (FILTER_TIME + elapsed)
        frame_held = still or self._gyro_turning / turning < MIN_GYRO_RATIO
        left_friction, right_friction = self._model.friction_volts(
            left or left_volts * 1e-6,
            right or right_volts * 1e-6,
            NO_FADE,
            turning=None if still or not frame_held else 0.0,
        )
        forward.measure(push, (left_friction + right_friction) / 2.0, speed, elapsed)
        turn.measure(twist, (right_friction - left_friction) / 2.0, turning, elapsed)

        threshold = self._threshold + MODEL_ERROR * (abs(push) + abs(twist))
        threshold += self._slope_volts * self.on_slope
        # A robot that speeds up as hard as its motors push is spinning its tyres, but not held.
        moving_off = self._model.ka * snapshot.acceleration > abs(forward.steady_load) / 2.0
        moving_off &= abs(speed) > ROLLING_SPEED and forward.acceleration * speed > 0.0
        struck = self._since_impact is not None
        forward.debounce(threshold, not moving_off, struck)
        # In a curve, one wheel may take all the load, which is then half forward and half turning.
        shared = min(abs(forward.load), abs(forward.steady_load), MAX_SHARED * threshold)
        turn.debounce(threshold + (self._stiff_spin if still else -shared), frame_held, struck)
        self.blocked = bool(forward.direction or turn.direction) or snapshot.browned_out
        self.loaded = self.blocked or abs(forward.load) + abs(turn.load) > threshold
        self.left_slipping = self.blocked and self._is_spinning(left, -1.0)
        self.right_slipping = self.blocked and self._is_spinning(right, 1.0)
        self._count_wheelspin(change, forward.load * sign(speed) + abs(turn.load) > threshold / 2.0)

        self._feel_bump(snapshot, speed, turning, elapsed)

    def without_wheelspin(self, change: Change) -> Change:
        if not (self.left_slipping or self.right_slipping):
            return change
        left, right = not self.left_slipping, not self.right_slipping
        travel = (
            change.travel[0] * left - self.wheelspin[0],
            change.travel[1] * right - self.wheelspin[1],
        )
        speeds = change.speeds[0] * left, change.speeds[1] * right
        return Change(change.elapsed, travel, speeds, change.turn)

    def _feel_bump(self, snapshot: Snapshot, speed: float, turning: float, elapsed: float) -> None:
        """A gyro that is off centre is swung round in every turn, and that is no bump."""
        half_track = self._model.track_width / 2.0
        rate, felt = turning / half_track, snapshot.acceleration
        swing = GYRO_RADIUS * (rate * rate + abs(self._turn.acceleration) / half_track)
        faded = self._swing * SWING_TIME / (SWING_TIME + elapsed)
        self._swing = swing if swing > faded else faded
        if felt > BUMP_ACCELERATION and felt != self._felt and not self.on_slope:
            expected = math.hypot(self._forward.acceleration, speed * rate) + self._swing
            if felt > expected + BUMP_ACCELERATION:
                self._bumped_until = snapshot.time + BUMP_TIME
        self._felt, self.bumped = felt, snapshot.time < self._bumped_until

    def _count_wheelspin(self, change: Change, straining: bool) -> None:
        """It takes a few loops to be sure of a block, and the tyres spin from the first."""
        self.wheelspin, counted = (0.0, 0.0), self._since_impact
        if self.blocked or not straining:
            self._since_impact = None
            if counted and (self.left_slipping or self.right_slipping):
                self.wheelspin = counted
        elif counted or self._max_deceleration(change) > IMPACT_DECELERATION:
            left, right = counted or (0.0, 0.0)
            self._since_impact = left + change.travel[0], right + change.travel[1]

    def _max_deceleration(self, change: Change) -> float:
        forward, turn = self._forward.acceleration, self._turn.acceleration
        left, right = change.speeds
        return max((turn - forward) * sign(left), -(forward + turn) * sign(right))

    def _is_spinning(self, speed: float, side: float) -> bool:
        load = self._forward.steady_load + side * self._turn.steady_load
        return load * sign(speed) > self._threshold

    def _limited_volts(self, asked: float, speed: float, amps: float, battery: float) -> float:
        """What a motor got under the current limit. The bus's amps and volts are its power."""
        back_emf = self._model.kv * speed * sign(asked)
        most = (back_emf + math.sqrt(back_emf**2 + 4 * amps * battery * LIMITED_MOTOR_OHMS)) / 2.0
        return clamp(asked, -most, most)
