"""Game pieces on the floor, and a camera that sees them late and noisily."""

import importlib.util
import math
import random
from collections import deque
from collections.abc import Callable, Iterable

import ntcore
from wpimath.geometry import Pose3d, Rotation3d

from control.geometry import Point, Pose
from control.settings import Settings
from subsystems.simulation import World
from subsystems.vision import pieces
from subsystems.vision.limelight import EVERY_VALUE
from subsystems.vision.sighting import Angles, camera_mount
from treadline.sim.camera import EARLY, PERIOD
from treadline.sim.camera_topics import photon_publisher
from treadline.sim.clock import seconds_now

LATENCY, DEGREES = 0.08, 2.0  # seconds; and the standard deviation of each angle
HALF_VIEW, MAX_RANGE = (41.0, 28.0), 5.0  # degrees across and up, as a Limelight 3G's; metres
SCATTER = 0.1  # metres by which a piece is off its place, on a random robot's field
INTAKE_FRACTION = 0.7  # of the bumpers' width, at the nose and at the tail


class PieceSim:
    """A piece that passes under the robot is taken in. Each is its x, y and velocity."""

    def __init__(self, settings: Settings, world: World) -> None:
        self._settings, self._world = world.truth or settings, world
        self._publish = _connect(settings)
        self._mount = camera_mount(settings.piece_camera_mount)
        self._is_limelight = settings.piece_camera == "limelight"
        rng, scatter = random.Random(f"pieces {world.seed}"), SCATTER * bool(world.seed)
        places = settings.simulated_pieces
        blue = [Pose(rng.gauss(x, scatter), rng.gauss(y, scatter), 0.0) for x, y in places]
        self._places = [one[:2] for one in (*blue, *map(settings.field.flip, blue))]
        self.set_out(world.seed)

    def set_out(self, seed: int, places: Iterable[Point] | None = None) -> None:
        """Puts the pieces back, or others in their place, and starts the camera's noise afresh."""
        self.pieces = [[x, y, 0.0, 0.0] for x, y in (self._places if places is None else places)]
        self.misses: list[float] = []  # metres from the intake's middle, of each that was taken in
        self._rng, self._pictures = random.Random(f"sightings {seed}"), deque[Angles]()
        self._next, self._time = 0.0, math.inf

    def step(self) -> None:
        if self._publish is None:
            return
        now, pose = seconds_now(), self._world.pose()
        self._move(pose, max(now - self._time, 0.0))
        self._time = now
        if now > self._next - EARLY:
            self._next = max(self._next + PERIOD, now)
            nearest = sorted(self.pieces, key=lambda one: pose.distance_to(*one[:2]))
            seen = (self._angles(pose, x, y) for x, y, *_ in nearest)
            self._pictures.append((now, list(filter(None, seen))))
        while self._pictures and now > self._pictures[0][0] + LATENCY - EARLY:
            taken, targets = self._pictures.popleft()
            self._publish(now - taken, targets)

    def _move(self, pose: Pose, elapsed: float) -> None:
        length, width = self._settings.bumper_length, self._settings.bumper_width
        for piece in tuple(self.pieces):
            piece[:2] = piece[0] + piece[2] * elapsed, piece[1] + piece[3] * elapsed
            ahead, aside = pose.offset_to(*piece[:2])
            if (
                abs(ahead) < length / 2 + self._settings.piece_height
                and abs(aside) < INTAKE_FRACTION * width / 2
            ):
                self.pieces.remove(piece)
                self.misses.append(abs(aside))
        self._world.results["Pieces taken in"] = len(self.misses)

    def _angles(self, pose: Pose, x: float, y: float) -> Point | None:
        camera = Pose3d(pose.to_wpilib()) + self._mount
        to = Pose3d(x, y, self._settings.piece_height, Rotation3d()).relativeTo(camera)
        across = to.x if self._is_limelight else math.hypot(to.x, to.y)
        right, up = math.degrees(math.atan2(-to.y, to.x)), math.degrees(math.atan2(to.z, across))
        if abs(right) > HALF_VIEW[0] or abs(up) > HALF_VIEW[1] or to.x > MAX_RANGE:
            return None
        return self._rng.gauss(right, DEGREES), self._rng.gauss(up, DEGREES)


def _connect(settings: Settings) -> Callable[[float, list[Point]], None] | None:
    """It publishes a picture's latency and targets."""
    name = settings.piece_camera_name
    if settings.piece_camera == "photonvision" and importlib.util.find_spec("photonlibpy"):
        from photonlibpy.targeting import PhotonTrackedTarget

        send = photon_publisher(name)
        return lambda latency, seen: send(
            [PhotonTrackedTarget(*one) for one in seen], latency, None
        )
    if settings.piece_camera != "limelight":
        return None
    table = ntcore.NetworkTableInstance.getDefault().getTable(name)
    publisher = table.getDoubleArrayTopic(pieces.TOPIC).publish(EVERY_VALUE)

    def publish(latency: float, seen: list[Point]) -> None:
        publisher.set([bool(seen), len(seen), latency * 1e3, 0.0, *(seen[0] if seen else (0, 0))])

    return publish
