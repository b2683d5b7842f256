"""Shows a simulated camera the true pose, late and noisy. It always has two tags in view."""

import math
import random
from collections import deque

import wpilib
from wpimath.geometry import Pose2d

from control.settings import Settings
from subsystems.simulation import World
from subsystems.vision.sighting import Sighting
from treadline.sim.camera_topics import connect_topics

PERIOD, LATENCY = 0.04, 0.06  # seconds
METRES, DEGREES = 0.03, 2.0  # standard deviations
TAGS, DISTANCE = 2, 1.7  # at which a pose is trusted about that far
WILD_METRES = 1.0, 5.0
EARLY = 0.008  # seconds, since the loop that does the work comes only every 20 ms


class CameraSim:
    def __init__(self, settings: Settings, world: World) -> None:
        self._publish, self._world = connect_topics(settings), world
        self._rng = random.Random(f"camera {self._world.seed}")
        self._pictures: deque[Sighting] = deque()
        self._next = 0.0

    def step(self) -> None:
        if self._publish is None:
            return
        now, rng = wpilib.Timer.getFPGATimestamp(), self._rng
        if now > self._next - EARLY:
            self._next = max(self._next + PERIOD, now)
            x, y, heading = self._world.pose()
            if rng.random() < self._world.wild_poses:
                way, far = rng.uniform(0.0, math.tau), rng.uniform(*WILD_METRES)
                x, y = x + far * math.cos(way), y + far * math.sin(way)
            x, y = rng.gauss(x, METRES), rng.gauss(y, METRES)
            pose = Pose2d(x, y, rng.gauss(heading, math.radians(DEGREES)))
            self._pictures.append(Sighting(pose, now, TAGS, DISTANCE))
        while self._pictures and now > self._pictures[0].time + LATENCY - EARLY:
            picture = self._pictures.popleft()
            self._publish(picture, now - picture.time)
