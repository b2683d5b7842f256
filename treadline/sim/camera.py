"""A simulated camera: the tags that it could see, and the pose from them, late and noisy."""

import math
import random
from collections import deque

from wpimath.geometry import Pose3d, Rotation3d, Transform3d

from control.settings import Settings
from paths.field.field_file import field_or_none
from subsystems.simulation import World
from subsystems.vision.sighting import camera_mount
from treadline.sim.camera_topics import Picture, Publish, connect_topics
from treadline.sim.clock import seconds_now
from treadline.sim.tags import PRACTICE_DISTANCE, SeenTag, Tags

PERIOD, LATENCY = 0.04, 0.06  # seconds
METRES, DEGREES = 0.03, 2.0  # standard deviations, from two tags at PRACTICE_DISTANCE
MIN_NOISE = 0.5  # of those, however near the tags are
AMBIGUITY = 0.05  # of a lone tag, for each metre to it
WILD_METRES = 1.0, 5.0
EARLY = 0.008  # seconds, since the loop that does the work comes only every 20 ms


class CameraSim:
    def __init__(self, settings: Settings, world: World, publish: Publish | None = None) -> None:
        """`publish` stands in for POSE_CAMERA's own topics."""
        truth = world.truth or settings
        self._publish, self._world = publish or connect_topics(settings), world
        self._tags = Tags(field_or_none(settings)) if self._publish else None
        self._mount = camera_mount(truth.pose_camera_mount)
        self._rng = random.Random(f"camera {self._world.seed}")
        self._pictures: deque[Picture] = deque()
        self._next, self.period = 0.0, PERIOD
        self.last: Picture | None = None  # that it has published with a tag in it
        # Its ways of being wrong.
        self.silent = self.frozen = False
        self.knocked = 0.0  # radians to the left of where its mount says
        self.late = 0.0  # seconds more than it says
        self.clock_error = 0.0  # seconds by which it dates its pictures early

    def restart_noise(self, seed: int) -> None:
        self._rng.seed(f"camera {seed}")
        self._next = 0.0

    def step(self) -> None:
        if self._publish is None or self._tags is None:
            return
        now = seconds_now()
        if now > self._next - EARLY:
            self._next = max(self._next + self.period, now)
            mount = self._mount + Transform3d(0.0, 0.0, 0.0, Rotation3d(0.0, 0.0, self.knocked))
            tags = self._tags.seen_from(Pose3d(self._world.pose().to_wpilib()) + mount)
            self._pictures.append(self._solved(tags, mount, now))
        while self._pictures and now > self._pictures[0].time + LATENCY + self.late - EARLY:
            picture = self._pictures.popleft()
            latency = now - picture.time - self.late + self.clock_error
            picture = self.last if self.frozen and self.last else picture
            if not self.silent:
                self._publish(picture, latency)
                self.last = picture if picture.tags else self.last

    def _solved(self, tags: list[SeenTag], mount: Transform3d, now: float) -> Picture:
        (x, y, heading), rng = self._world.pose(), self._rng
        true_camera = Pose3d(x, y, 0.0, Rotation3d(0.0, 0.0, heading)) + mount
        if rng.random() < self._world.wild_poses:
            way, far = rng.uniform(0.0, math.tau), rng.uniform(*WILD_METRES)
            x, y = x + far * math.cos(way), y + far * math.sin(way)
        # Each tag's size in the picture falls with distance, and its error grows with the square.
        weight = sum((PRACTICE_DISTANCE / tag.distance) ** 4 for tag in tags)
        noise = max(math.sqrt(2 / weight), MIN_NOISE) if tags else 0.0
        x, y = rng.gauss(x, METRES * noise), rng.gauss(y, METRES * noise)
        heading = rng.gauss(heading, math.radians(DEGREES * math.sqrt(noise)))
        camera = Pose3d(x, y, 0.0, Rotation3d(0.0, 0.0, heading)) + mount
        ambiguity = AMBIGUITY * tags[0].distance if len(tags) == 1 else 0.0
        if len(tags) == 1:  # its pose is worked out on the robot, from this transform
            tags = [tags[0]._replace(from_camera=true_camera + tags[0].from_camera - camera)]
        return Picture(now, camera, tags, ambiguity)
