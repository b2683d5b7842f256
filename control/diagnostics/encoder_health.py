"""Finds a failed encoder. It is blamed only when all the other signals agree against it.

Those are the volts, the other wheel and the gyro. An obstacle makes them disagree among themselves.
"""

import math

from control.estimation.readings import Change
from control.geometry import clamp
from control.physics.model import MOTOR_OHMS
from control.physics.wheel_model import WheelModel
from control.state import STILL_SPEED, Snapshot, Volts

# Found by trial with suites `match`, `hardware` and `real_driving`, and the scrimmage.
WINDOW = 0.15  # seconds over which travel is compared
MIN_MISSED_TRAVEL = 0.02  # metres of travel in that time that an encoder must miss
SCRUB_ERROR = 0.2  # of the wheels' difference, more, since the scrub may not be learned yet
SILENT_FRACTION = 0.25  # of the expected speed, under which an encoder is not counting
MODEL_RATIO_RANGE = 0.55, 1.8  # times the model's travel, for a worn or an untuned robot
# By which a free wheel may differ: in m/s, and as a share of the model's speed.
SPEED_TOLERANCE, SPEED_TOLERANCE_FRACTION = 0.15, 0.28
MIN_MODEL_SPEED = 0.15  # m/s; the model cannot be sure that a slower wheel rolls
LATE_FRAMES = 0.2  # seconds for which a count may stand while its speed is plausible
FAULT_DEBOUNCE = 0.35  # seconds of signals that agree; a robot's shove is over, or shows, by then
MAX_UNSEEN_TRAVEL = 0.15  # metres that a suspect may miss, however slowly
RECOVERY_DEBOUNCE = 0.1  # seconds of counting well
REVERSED_DEBOUNCE = 0.4  # seconds of counting the volts backward, for an encoder not yet proven
WEAK_TOLERANCE, REVERSED_TOLERANCE = 0.7, 0.35  # of the model's speed
VERIFIED_TRAVEL = 0.3  # metres in step with the volts; wires do not swap over during a match
FREE_CURRENT, CLEAR_AMPS = 0.5, 8.0  # of a stall's, and the least stall that can be measured
STALLED_CURRENT = 0.78  # of a stall's
IMPACT_TIME = 0.07  # seconds after a sudden stop in which the late gyro still shows it
CLEAR_ACCELERATION = 1.5  # m/s²
ROLLING_TIME = 0.07  # seconds of such signs that the robot rolls, while neither encoder counts


class Encoder:
    def __init__(self) -> None:
        self.predicted = self.measured = 0.0  # metres lately, by the volts and by itself
        self.speed = self.model_speed = 0.0
        self.missed = 0.0  # metres that it had lost when it came under suspicion, in that loop
        self.weak = False  # a follower is missing, so the model flatters the robot
        self.current_fraction = 0.0  # of what its motor would draw if it were stalled
        self._verified, self._has_counted, self.is_quiet, self.failed = 0.0, False, False, False
        self.clear()

    def clear(self) -> None:
        self._has_counted &= not self.failed  # it gets another chance, but no credit
        self.suspect = self.failed = False  # a suspect is already left out, but not yet named
        self._fault_time = self._silent_time = self._reversed_time = self._healthy_time = 0.0
        self._unseen = 0.0

    @property
    def _motor_runs(self) -> bool:
        """A wheel that is stalled, or has no volts, may truly stand still."""
        return 0.0 < self.current_fraction < STALLED_CURRENT

    def rolls_freely(self, fraction: float = SPEED_TOLERANCE_FRACTION) -> bool:
        fraction = WEAK_TOLERANCE if self.weak else fraction
        return abs(self.speed - self.model_speed) < SPEED_TOLERANCE + fraction * abs(
            self.model_speed
        )

    def check(self, implied: float, other: "Encoder", travel: float, elapsed: float) -> None:
        """`implied` is this wheel's recent travel by the gyro and the other wheel."""
        self.missed, way = 0.0, 1.0 if self.model_speed > 0.0 else -1.0
        expected = way * self.model_speed
        if self.suspect and not travel and self._motor_runs:
            self._unseen += implied * elapsed / WINDOW
            self.failed |= abs(self._unseen) > MAX_UNSEEN_TRAVEL
        # While the robot coasts, the model only copies the encoder, and is no witness for it.
        if expected < MIN_MODEL_SPEED or self.model_speed == self.speed:
            return
        quiet = way * travel < SILENT_FRACTION * expected * elapsed
        self.is_quiet = quiet or way * self.speed <= SILENT_FRACTION * expected
        if not self.is_quiet:
            self._has_counted = True
            if self._verified < VERIFIED_TRAVEL and self.rolls_freely():
                self._verified += abs(travel)
            self._healthy_time, self._silent_time = self._healthy_time + elapsed, 0.0
            if self.suspect or self._fault_time or self._reversed_time:
                needed = RECOVERY_DEBOUNCE + min(self._reversed_time, REVERSED_DEBOUNCE)
                if self._healthy_time > needed or not self.failed:
                    self.clear()
            return
        self._healthy_time, self._silent_time = 0.0, self._silent_time + elapsed
        is_dragged = implied * self.measured > 0.0 and not other.is_quiet  # the others agree
        if (
            self._verified < VERIFIED_TRAVEL
            and not is_dragged
            and abs(self.speed + self.model_speed) < REVERSED_TOLERANCE * expected
        ):
            self._reversed_time += elapsed
            self.suspect |= not self._has_counted  # at once, since feedback on it would run away
        if not (other.suspect or self.failed):
            self._cross_check(way * implied, way, other, elapsed)
        if self._fault_time > FAULT_DEBOUNCE or self._reversed_time > REVERSED_DEBOUNCE:
            self.suspect = self.failed = True

    def _cross_check(self, implied: float, way: float, other: "Encoder", elapsed: float) -> None:
        predicted, missed = way * self.predicted, implied - way * self.measured
        if predicted < MIN_MISSED_TRAVEL:
            return
        agree = (
            other.rolls_freely()
            and MODEL_RATIO_RANGE[0] < implied / predicted < MODEL_RATIO_RANGE[1]
        )
        clear = missed > MIN_MISSED_TRAVEL + SCRUB_ERROR * abs(way * implied - other.measured)
        speed, silent = way * self.speed, SILENT_FRACTION * abs(self.model_speed)
        creeping = STILL_SPEED < speed <= silent  # so not dead
        late = speed > silent and self._silent_time < LATE_FRAMES
        if agree and (clear or self.suspect) and not late:
            self.missed = 0.0 if self.suspect else way * missed
            self.suspect = True
            self._fault_time = (
                elapsed if creeping else self._fault_time + elapsed * self._motor_runs
            )
        else:
            self._fault_time = max(self._fault_time - elapsed, 0.0)
            self.suspect &= self._fault_time + self._reversed_time > 0.0


class EncoderHealth:
    def __init__(self, current_limit: float) -> None:
        self._most_amps, self._current_is_clear = current_limit, False
        self.left, self.right = Encoder(), Encoder()
        self._gyro_difference = self._still = self._rolling = 0.0

    def clear(self) -> None:
        self.left.clear()
        self.right.clear()
        self._still = self._rolling = 0.0

    def measure_current(self, snapshot: Snapshot, volts: Volts) -> None:
        (left, right), battery = volts, clamp(snapshot.battery, 1.0, math.inf)
        left_stall = clamp(left * left / MOTOR_OHMS / battery, 1e-9, self._most_amps)
        right_stall = clamp(right * right / MOTOR_OHMS / battery, 1e-9, self._most_amps)
        self.left.current_fraction = snapshot.left_amps / left_stall
        self.right.current_fraction = snapshot.right_amps / right_stall
        self._current_is_clear = left_stall > CLEAR_AMPS and right_stall > CLEAR_AMPS

    def update(self, change: Change, model: WheelModel, gyro_difference: float | None) -> None:
        """`gyro_difference` is the right wheel's travel less the left's, as the gyro has it."""
        left, right, elapsed = self.left, self.right, change.elapsed
        keep = math.exp(-elapsed / WINDOW)
        left.speed, right.speed = change.speeds
        left.model_speed, right.model_speed = model.speeds
        left.predicted = left.predicted * keep + left.model_speed * elapsed
        right.predicted = right.predicted * keep + right.model_speed * elapsed
        left.measured = left.measured * keep + change.travel[0]
        right.measured = right.measured * keep + change.travel[1]
        if gyro_difference is None:  # the volts must then say how much the robot turned
            gyro_difference = (right.model_speed - left.model_speed) * elapsed
        self._gyro_difference = difference = self._gyro_difference * keep + gyro_difference
        elapsed = clamp(elapsed, 0.0, WINDOW / 4)
        left.check(right.measured - difference, right, change.travel[0], elapsed)
        right.check(left.measured + difference, left, change.travel[1], elapsed)

    def check_both(
        self,
        change: Change,
        model: WheelModel,
        snapshot: Snapshot,
        gyro_difference: float,
    ) -> None:
        """Two dead encoders look like a stall, but for the current, the jolts and the gyro."""
        if change.travel != (0.0, 0.0):
            self._still = self._rolling = 0.0
            return
        if max(map(abs, model.speeds)) < MIN_MODEL_SPEED:
            return
        self._still += change.elapsed
        fraction = max(self.left.current_fraction, self.right.current_fraction)
        turning = (model.speeds[1] - model.speeds[0]) * change.elapsed
        expected = abs(model.acceleration)
        drawing_little = self._current_is_clear and 0.0 < fraction < FREE_CURRENT
        jolting = expected > CLEAR_ACCELERATION and _fits(snapshot.acceleration, expected)
        spinning = abs(turning) > MIN_MODEL_SPEED * change.elapsed and _fits(
            gyro_difference, turning
        )
        # With one dead already, its wheel may be what moves the robot, about the other's.
        moving = self._still > IMPACT_TIME and (jolting or spinning) and fraction < STALLED_CURRENT
        moving &= not (self.left.failed or self.right.failed)
        self._rolling += change.elapsed * (drawing_little or moving)
        if self._rolling > ROLLING_TIME and self._still > FAULT_DEBOUNCE:
            self.left.suspect = self.left.failed = self.right.suspect = self.right.failed = True


def _fits(found: float, expected: float) -> bool:
    return MODEL_RATIO_RANGE[0] < found / expected < MODEL_RATIO_RANGE[1]
