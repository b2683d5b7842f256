"""Walls with gaps, as noisy infrared range sensors see them. The robot does not collide."""

import math
import random
from collections.abc import Sequence

import wpilib
from wpilib.simulation import SharpIRSim

from control.geometry import Pose, clamp
from control.moves.wall import MAX_RANGE, MIN_RANGE
from control.settings import Settings
from subsystems import simulation

NOISE = 0.004, 0.012  # metres, and the share of the range on top of that
WILD = 0.05  # of readings, which then fall anywhere in the sensor's span


class RangeSensorsSim:
    def __init__(self, sensors: Sequence[wpilib.SharpIR | None], settings: Settings) -> None:
        self._sensors = {index: SharpIRSim(one) for index, one in enumerate(sensors) if one}
        self._truth = simulation.world.truth or settings
        self._rng = random.Random(simulation.world.seed)

    def step(self) -> None:
        red = wpilib.DriverStation.getAlliance() == wpilib.DriverStation.Alliance.kRed
        ranges = self._ranges(Pose.from_wpilib(simulation.true_pose()), red)
        for index, sensor in self._sensors.items():
            sensor.setRange(ranges[index] * 100)

    def _ranges(self, pose: Pose, red: bool) -> list[float]:
        """Left front, left rear, right front and right rear. The walls are given for blue."""
        truth, readings = self._truth, []
        if red:
            pose = truth.field.flip(pose)
        for side in (-1, 1) if red and truth.field.mirrored else (1, -1):
            for lever in truth.range_spacing / 2, -truth.range_spacing / 2:
                outward = pose.ahead(lever)._replace(heading=pose.heading + side * math.pi / 2)
                readings.append(self._measure(outward.ahead(truth.range_side_offset)))
        return readings

    def _measure(self, sensor: Pose) -> float:
        if self._rng.random() < WILD:
            return self._rng.uniform(MIN_RANGE, MAX_RANGE)
        nearest = 2 * MAX_RANGE
        for x0, y0, x1, y1 in self._truth.simulated_walls:
            (ahead0, aside0), (ahead1, aside1) = sensor.offset_to(x0, y0), sensor.offset_to(x1, y1)
            if aside0 * aside1 < 0.0:
                hit = ahead0 + (ahead1 - ahead0) * aside0 / (aside0 - aside1)
                nearest = min(nearest, hit) if hit > 0.0 else nearest
        noise = self._rng.gauss(0.0, NOISE[0] + NOISE[1] * nearest)
        return clamp(nearest + noise, MIN_RANGE, MAX_RANGE)
