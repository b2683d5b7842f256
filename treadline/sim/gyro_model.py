"""What a gyro makes of the true motion: a little out of scale, late, and now and then frozen."""

import cmath
import random
from collections import deque

from control.estimation.odometry import USUAL_GYRO_LAG
from control.settings import Settings
from control.state import Pair
from treadline.sim.conditions import Condition

FREEZE = 0.075, 0.135  # seconds, as in teams' logs


class GyroModel:
    """A tilt is a complex number: the pitch + i × the roll, in radians."""

    def __init__(
        self, truth: Settings, condition: Condition, seed: int, delay: float = 0.0
    ) -> None:
        """`delay` is the bus's, on top of the gyro's own."""
        real = condition.plant != "no slip"
        lag = (USUAL_GYRO_LAG if truth.gyro_lag is None else truth.gyro_lag) + condition.gyro_lag
        self.lag = max(lag, 0.0) * real + delay
        self._scale = (condition.gyro_scale if real else 1.0) / truth.gyro_scale
        self._freezes = condition.gyro_freezes * real
        self._rng = random.Random(seed)
        self._time = self._frozen_until = 0.0
        self._history = deque([(-1.0, 0.0), (0.0, 0.0)], maxlen=1000)
        self._angle = self._late_turn = 0.0
        self.offset = 0.0  # radians that it reads more than it has turned
        self.stuck = False  # frozen until this is cleared
        # Of its board on the robot.
        self.mount_yaw, self.mount_tilt = 0.0, complex(*truth.gyro_tilt or ()) * cmath.pi / 180
        self.cart_tilt = 0j  # of the whole robot, while it is off the floor

    @property
    def frozen(self) -> bool:
        return self.stuck or self._time < self._frozen_until

    def step(self, turned: float, elapsed: float) -> None:
        self._time = now = self._time + elapsed
        self._history.append((now, turned))
        if self._freezes and self._rng.random() < self._freezes * elapsed:
            self._frozen_until = now + self._rng.uniform(*FREEZE)

    def restart_noise(self, seed: int) -> None:
        self._rng.seed(seed)
        self._frozen_until = 0.0

    def scale(self, gain: float) -> None:
        """From now on count `gain` times as much: -1 is a reversed gyro."""
        self.offset += self._late_turn * self._scale * (1.0 - gain)
        self._scale *= gain

    def read(self) -> float:
        """Radians, counter-clockwise."""
        if not self.frozen:
            history, then = self._history, self._time - self.lag
            while len(history) > 2 and history[1][0] <= then:
                history.popleft()
            (start, before), (end, after) = history[0], history[1]
            share = max((then - start) / (end - start), 0.0)
            self._late_turn = before + (after - before) * share
            self._angle = self._late_turn * self._scale + self.offset
        return self._angle

    def tilt(self, pitch: float, roll: float) -> Pair:
        """About the board's own two level axes, for a robot that is pitched and rolled so."""
        tilt = (complex(pitch, roll) + self.cart_tilt) * cmath.rect(1.0, self.mount_yaw)
        tilt += self.mount_tilt
        return tilt.real, tilt.imag
