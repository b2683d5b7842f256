"""Notices feedback that keeps swinging, which means more lag than the gains allow for."""

MIN_AMPLITUDE = 1.2  # volts either way; backlash and sensor noise make less
MAX_HALF_PERIOD = 0.55  # seconds; the slowest robot rings at about 1 Hz
HALF_CYCLES = 6  # in a row
FILTER_TIME = 0.3  # seconds, for the steady part of the feedback


class RingingDetector:
    def __init__(self) -> None:
        self._mean = self._way = self._since = 0.0
        self._count = 0

    def step(self, feedback_volts: float, elapsed: float) -> bool:
        self._mean += (feedback_volts - self._mean) * elapsed / (FILTER_TIME + elapsed)
        swing, self._since = feedback_volts - self._mean, self._since + elapsed
        if abs(swing) > MIN_AMPLITUDE and swing * self._way <= 0.0:
            self._count = self._count + 1 if self._since < MAX_HALF_PERIOD else 1
            self._way, self._since = swing, 0.0
        return self._count >= HALF_CYCLES
