"""Finds an encoder or a gyro whose readings are those that the other two gave a moment ago.

It is a sequential likelihood ratio test. Each sample adds how much better a delay explains it
than "on time" does. A hit or a skid fits a delay too, for a moment, so no sample counts for much.
"""

import math
from collections import deque

from control.diagnostics.contact import Contact
from control.estimation.readings import Change

# Found by trial with the scrimmage.
PERIOD, DELAYS = 0.075, (2, 3, 4)  # seconds in each sample, and samples by which one may be late
NOISE = 0.07  # m/s by which sound sensors differ
MAX_STEP = 9.0 * PERIOD  # m/s between samples; a wheel that changes faster is sliding
MAX_CORNERING = 5.0  # the wheels' sum times their difference, at about 4 m/s²; tyres then lag too
# Each sample's gain is less the first, and at most the second. Sound sensors seldom reach PROOF.
DRIFT, MAX_GAIN, LEAST_SCORE, PROOF = 0.1, 2.0, -10.0, 16.0
SENSORS = "left encoder", "right encoder", "gyro"


class Lateness:
    def __init__(self) -> None:
        self.late: set[str] = set()
        self.clear()

    def clear(self) -> None:
        self.late.clear()
        self._left = self._right = self._gyro = self._seconds = 0.0
        self._before: deque[tuple[float, float, float]] = deque(maxlen=DELAYS[-1] + 1)
        self._scores, self._wheels = [[0.0] * len(DELAYS) for _ in SENSORS], (0.0, 0.0)
        self._best = 0.0

    def update(self, change: Change, gyro_difference: float, contact: Contact) -> None:
        """`gyro_difference` is the right wheel's travel less the left's, as the gyro has it."""
        self._left += change.travel[0]
        self._right += change.travel[1]
        self._gyro += gyro_difference
        self._seconds = seconds = self._seconds + change.elapsed
        if seconds < PERIOD:
            return
        own = left, right, gyro = self._left / seconds, self._right / seconds, self._gyro / seconds
        self._left = self._right = self._gyro = self._seconds = 0.0
        (last_left, last_right), self._wheels = self._wheels, (left, right)
        is_sliding = abs(left - last_left) > MAX_STEP or abs(right - last_right) > MAX_STEP
        if (
            contact.bumped
            or contact.on_slope
            or is_sliding
            or abs((left + right) * gyro) > MAX_CORNERING
        ):
            self._before.clear()
        self._before.appendleft((right - gyro, left + gyro, right - left))  # each, by the others
        misfit = right - left - gyro
        if len(self._before) > DELAYS[-1] and (abs(misfit) > NOISE or self._best > 0.0):
            # Tyres that labour turn before the robot does, which is nothing against the gyro.
            self._weigh(own, NOISE * NOISE + misfit * misfit, "gyro" if contact.loaded else None)

    def _weigh(self, own: tuple[float, ...], if_on_time: float, excused: str | None) -> None:
        for sensor, scores in enumerate(self._scores):
            if SENSORS[sensor] == excused:
                continue
            for index, delay in enumerate(DELAYS):
                misfit = own[sensor] - self._before[delay][sensor]
                gain = math.log(if_on_time / (NOISE * NOISE + misfit * misfit)) - DRIFT
                scores[index] = max(scores[index] + min(gain, MAX_GAIN), LEAST_SCORE)
        bests = list(map(max, self._scores))
        _, second, self._best = sorted(bests)
        if self._best - max(second, 0.0) > PROOF:  # a wrong scrub makes both encoders seem late
            self.late.add(SENSORS[bests.index(self._best)])
