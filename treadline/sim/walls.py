"""Walls with gaps, as noisy infrared range sensors see them. The robot does not collide."""

import math
import random

from control.geometry import Pose, clamp
from control.settings import Settings
from subsystems.rangers import FARTHEST, NEAREST

NOISE = 0.004, 0.012  # metres, and the share of the range on top of that
WILD = 0.05  # of readings, which then fall anywhere in the sensor's span


class Walls:
    def __init__(self, truth: Settings, seed: int = 0) -> None:
        self._truth = truth
        self._rng = random.Random(seed)
        self.red = False  # the walls are given for blue, and flip like everything else

    def ranges(self, pose: Pose) -> list[float]:
        """Left front, left rear, right front and right rear."""
        truth, readings = self._truth, []
        if self.red:
            pose = truth.field.flip(pose)
        for side in (-1, 1) if self.red and truth.field.mirrored else (1, -1):
            for lever in truth.range_spacing / 2, -truth.range_spacing / 2:
                outward = pose.ahead(lever)._replace(heading=pose.heading + side * math.pi / 2)
                readings.append(self._measure(outward.ahead(truth.range_side_offset)))
        return readings

    def _measure(self, sensor: Pose) -> float:
        if self._rng.random() < WILD:
            return self._rng.uniform(NEAREST, FARTHEST)
        nearest = 2 * FARTHEST
        for x0, y0, x1, y1 in self._truth.simulated_walls:
            (ahead0, aside0), (ahead1, aside1) = sensor.offset_to(x0, y0), sensor.offset_to(x1, y1)
            if aside0 * aside1 < 0.0:
                hit = ahead0 + (ahead1 - ahead0) * aside0 / (aside0 - aside1)
                nearest = min(nearest, hit) if hit > 0.0 else nearest
        noise = self._rng.gauss(0.0, NOISE[0] + NOISE[1] * nearest)
        return clamp(nearest + noise, NEAREST, FARTHEST)
