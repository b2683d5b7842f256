"""What a gyro makes of the true heading: a little out of scale, late, and now and then frozen."""

import random
from collections import deque

from control.estimation.odometry import USUAL_GYRO_LAG
from control.settings import Settings
from treadline.sim.conditions import Condition

FREEZE = 0.075, 0.135  # seconds, as in teams' logs


class GyroModel:
    def __init__(
        self, truth: Settings, condition: Condition, seed: int, delay: float = 0.0
    ) -> None:
        """`delay` is the bus's, on top of the gyro's own."""
        real = condition.plant != "no slip"
        lag = (USUAL_GYRO_LAG if truth.gyro_lag is None else truth.gyro_lag) + condition.gyro_lag
        self._lag = max(lag, 0.0) * real + delay
        self._scale = (condition.gyro_scale if real else 1.0) / truth.gyro_scale
        self._freezes = condition.gyro_freezes * real
        self._rng = random.Random(seed)
        self._time = self._frozen_until = 0.0
        self._history = deque([(-1.0, 0.0), (0.0, 0.0)], maxlen=1000)
        self._angle = 0.0
        self.stuck = False  # a fault for tests: frozen until it is cleared

    @property
    def frozen(self) -> bool:
        return self.stuck or self._time < self._frozen_until

    def step(self, turned: float, elapsed: float) -> None:
        self._time = now = self._time + elapsed
        self._history.append((now, turned))
        if self._freezes and self._rng.random() < self._freezes * elapsed:
            self._frozen_until = now + self._rng.uniform(*FREEZE)

    def read(self) -> float:
        """Radians, counter-clockwise."""
        if not self.frozen:
            history, then = self._history, self._time - self._lag
            while len(history) > 2 and history[1][0] <= then:
                history.popleft()
            (start, before), (end, after) = history[0], history[1]
            share = max((then - start) / (end - start), 0.0)
            self._angle = (before + (after - before) * share) * self._scale
        return self._angle
