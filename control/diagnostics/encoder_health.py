"""Finds a failed encoder. It is blamed only when all the other witnesses tell one story.

Those are the volts, the other wheel and the gyro. An obstacle makes them disagree among themselves.
"""

import math

from control.estimation.readings import Change
from control.estimation.wheel_model import WheelModel
from control.model import sign
from control.state import Snapshot, Volts

MEMORY = 0.15  # seconds over which travel is compared
EVIDENCE = 0.02  # metres of travel in that time that an encoder must miss
SCRUB_ERROR = 0.2  # of the wheels' difference, more, since the scrub may not be learned yet
SILENT = 0.25  # of the expected speed, under which an encoder is not counting
FITTING = 0.55, 1.8  # times the model's travel; a worn or an untuned robot is within these
SLACK, SLACK_SHARE = 0.15, 0.28  # m/s, and of the model's speed, by which a free wheel may differ
MOVING, CREEPING = 0.15, 0.03  # m/s
LATE_FRAMES = 0.2  # seconds for which a count may stand while its speed is plausible
VERDICT_TIME = 0.35  # seconds of agreeing witnesses; a robot's shove is over, or shows, by then
PARDON_TIME = 0.1  # seconds of counting well
MIRROR_TIME = 0.5  # seconds of counting the volts backward, for an encoder not yet proven
WEAK_SLACK, MIRROR_SLACK = 0.7, 0.35  # of the model's speed
PROVEN = 0.3  # metres in step with the volts; wires do not swap over during a match
FREE_CURRENT, CLEAR_AMPS = 0.5, 8.0  # of a stall's, and the least stall that can be measured
STALLED_CURRENT = 0.78  # of a stall's
STALL_OHMS = 0.09  # a CIM's
IMPACT_TIME = 0.07  # seconds after a sudden stop in which the late gyro still shows it
CLEAR_ACCELERATION = 1.5  # m/s²
ROLLING_TIME = 0.07  # seconds of such signs that the robot rolls, while neither encoder counts


class Encoder:
    def __init__(self) -> None:
        self.predicted = self.measured = 0.0  # metres lately, by the volts and by itself
        self.speed = self.model_speed = 0.0
        self.missed = 0.0  # metres that it had lost when it came under suspicion, in that loop
        self.weak = False  # a follower is missing, so the model flatters the robot
        self.current_share = 0.0  # of what its motor would draw if it were stalled
        self._proof = 0.0
        self.clear()

    def clear(self) -> None:
        self.suspect = self.failed = False  # a suspect is already left out, but not yet named
        self._against = self._silent = self._mirrored = self._sound = 0.0

    def rolls_freely(self, share: float = SLACK_SHARE) -> bool:
        share = WEAK_SLACK if self.weak else share
        return abs(self.speed - self.model_speed) < SLACK + share * abs(self.model_speed)

    def judge(self, implied: float, other: "Encoder", travel: float, elapsed: float) -> None:
        """`implied` is this wheel's recent travel by the gyro and the other wheel."""
        self.missed, expected, way = 0.0, abs(self.model_speed), sign(self.model_speed)
        if expected < MOVING:
            return
        quiet = way * travel < SILENT * expected * elapsed
        if not quiet and way * self.speed > SILENT * expected:
            if self._proof < PROVEN and self.rolls_freely():
                self._proof += abs(travel)
            self._sound, self._silent = self._sound + elapsed, 0.0
            if self._sound > PARDON_TIME or not self.failed:
                self.clear()
            return
        self._sound, self._silent = 0.0, self._silent + elapsed
        if self._proof < PROVEN and abs(self.speed + self.model_speed) < MIRROR_SLACK * expected:
            self._mirrored += elapsed
        if not (other.suspect or self.failed):
            self._hear_witnesses(way * implied, way, other, elapsed)
        if self._against > VERDICT_TIME or self._mirrored > MIRROR_TIME:
            self.suspect = self.failed = True

    def _hear_witnesses(self, implied: float, way: float, other: "Encoder", elapsed: float) -> None:
        predicted, missed = way * self.predicted, implied - way * self.measured
        if predicted < EVIDENCE:
            return
        agree = other.rolls_freely() and FITTING[0] < implied / predicted < FITTING[1]
        clear = missed > EVIDENCE + SCRUB_ERROR * abs(way * implied - other.measured)
        creeping = CREEPING < way * self.speed <= SILENT * abs(self.model_speed)  # so not dead
        late = way * self.speed > SILENT * abs(self.model_speed) and self._silent < LATE_FRAMES
        if agree and (clear or self.suspect) and not late:
            self.missed = 0.0 if self.suspect else way * missed
            self.suspect = True
            stalled = self.current_share > STALLED_CURRENT
            self._against = elapsed if creeping else self._against + elapsed * (not stalled)
        else:
            self._against = max(self._against - elapsed, 0.0)
            self.suspect &= self._against > 0.0


class EncoderHealth:
    def __init__(self, current_limit: float) -> None:
        self._most_amps, self._current_is_clear = current_limit, False
        self.left, self.right = Encoder(), Encoder()
        self._gyro_difference = self._still = self._rolling = 0.0

    def clear(self) -> None:
        self.left.clear()
        self.right.clear()
        self._still = self._rolling = 0.0

    def weigh_current(self, snapshot: Snapshot, volts: Volts) -> None:
        (left, right), battery = volts, max(snapshot.battery, 1.0)
        left_stall = min(left * left / STALL_OHMS / battery, self._most_amps)
        right_stall = min(right * right / STALL_OHMS / battery, self._most_amps)
        self.left.current_share = snapshot.left_amps / (left_stall + 1e-9)
        self.right.current_share = snapshot.right_amps / (right_stall + 1e-9)
        self.left.weak = self.right.weak = bool(snapshot.missing)
        self._current_is_clear = left_stall > CLEAR_AMPS and right_stall > CLEAR_AMPS

    def update(self, change: Change, model: WheelModel, gyro_difference: float | None) -> None:
        """`gyro_difference` is the right wheel's travel less the left's, as the gyro has it."""
        left, right, elapsed = self.left, self.right, change.elapsed
        keep = math.exp(-elapsed / MEMORY)
        left.speed, right.speed = change.speeds
        left.model_speed, right.model_speed = model.speeds
        for side, travel in (left, change.travel[0]), (right, change.travel[1]):
            side.predicted = side.predicted * keep + side.model_speed * elapsed
            side.measured = side.measured * keep + travel
        if gyro_difference is None:  # the volts must then say how much the robot turned
            gyro_difference = (right.model_speed - left.model_speed) * elapsed
        self._gyro_difference = difference = self._gyro_difference * keep + gyro_difference
        elapsed = min(elapsed, MEMORY / 4)
        left.judge(right.measured - difference, right, change.travel[0], elapsed)
        right.judge(left.measured + difference, left, change.travel[1], elapsed)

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
        if max(map(abs, model.speeds)) < MOVING:
            return
        self._still += change.elapsed
        share = max(self.left.current_share, self.right.current_share)
        turning = (model.speeds[1] - model.speeds[0]) * change.elapsed
        expected = abs(model.acceleration)
        drawing_little = self._current_is_clear and 0.0 < share < FREE_CURRENT
        jolting = expected > CLEAR_ACCELERATION and _fits(snapshot.acceleration, expected)
        spinning = abs(turning) > MOVING * change.elapsed and _fits(gyro_difference, turning)
        # With one dead already, its wheel may be what moves the robot, about the other's.
        moving = self._still > IMPACT_TIME and (jolting or spinning) and share < STALLED_CURRENT
        moving &= not (self.left.failed or self.right.failed)
        self._rolling += change.elapsed * (drawing_little or moving)
        if self._rolling > ROLLING_TIME and self._still > VERDICT_TIME:
            self.left.suspect = self.left.failed = self.right.suspect = self.right.failed = True


def _fits(found: float, expected: float) -> bool:
    return FITTING[0] < found / expected < FITTING[1]
