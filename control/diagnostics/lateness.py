"""Finds an encoder or a gyro whose readings are those that the other two gave a moment ago."""

from collections import deque

from control.estimation.readings import Change

# Found by trial with the scrimmage. Wheelspin or a hit makes a sensor seem late for a few samples.
PERIOD, DELAY = 0.075, 3  # seconds in each sample, and the samples by which a sensor may be late
MIN_CHANGE = 0.3  # m/s over that delay, for a sample to show anything
NEAR = 0.45  # of that change, within which a reading is the one or the other
MAX_STEP = 9.0 * PERIOD  # m/s between samples; a wheel that changes faster is sliding
MAJORITY = 9  # of samples that say "late" over those that say "on time"
SENSORS = "left encoder", "right encoder", "gyro"


class Lateness:
    def __init__(self) -> None:
        self.late: set[str] = set()
        self.clear()

    def clear(self) -> None:
        self.late.clear()
        self._left = self._right = self._gyro = self._seconds = 0.0
        self._before: deque[tuple[float, float, float]] = deque(maxlen=DELAY + 1)
        self._votes, self._wheels = [0, 0, 0], (0.0, 0.0)

    def update(self, change: Change, gyro_difference: float) -> None:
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
        if abs(left - last_left) > MAX_STEP or abs(right - last_right) > MAX_STEP:
            self._before.clear()
        self._before.append(by_others := (right - gyro, left + gyro, right - left))
        if len(self._before) <= DELAY:
            return
        for index in 0, 1, 2:
            apart = self._before[0][index] - by_others[index]
            if abs(apart) > MIN_CHANGE:
                share = (own[index] - by_others[index]) / apart
                vote = (abs(share - 1.0) < NEAR) - (abs(share) < NEAR)
                self._votes[index] = max(self._votes[index] + vote, -MAJORITY // 2)
        if max(self._votes) < MAJORITY:
            return
        *others, most = sorted(self._votes)
        if most - max(*others, 0) >= MAJORITY:  # a wrong scrub makes both encoders seem late
            self.late.add(SENSORS[self._votes.index(most)])
