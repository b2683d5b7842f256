"""The camera that PIECE_CAMERA names. It is read only while something asks for a piece."""

import math
from collections.abc import Callable

import ntcore
from wpimath.geometry import Translation3d

from control.errors import InputError
from control.estimation.target import MovingPoint, TargetTracker
from control.geometry import Point, Pose
from subsystems.alerts import WARNING
from subsystems.drivetrain import Drivetrain
from subsystems.vision.camera import NO_LIBRARY, TIMEOUT
from subsystems.vision.limelight import EVERY_VALUE
from subsystems.vision.sighting import Angles, camera_mount

# A Limelight's best target, and the places in that array.
TOPIC, IS_VALID, PIPELINE_MS, CAPTURE_MS, RIGHT, UP = "t2d", 0, 2, 3, 4, 5
MAX_RANGE = 8.0  # metres, chosen: farther off, a degree is over a metre of range
FRESH_TIME = 0.3  # seconds after its picture for which a piece counts as seen


class PieceCamera:
    def __init__(self, drivetrain: Drivetrain) -> None:
        self._drivetrain, settings = drivetrain, drivetrain.settings
        if settings.piece_camera is None:
            raise InputError("It uses the camera for pieces. Set PIECE_CAMERA in constants.py.")
        self._mount, self._tracker = camera_mount(settings.piece_camera_mount), TargetTracker()
        self._is_limelight = settings.piece_camera == "limelight"
        self._newest, self._heard = _connect(settings.piece_camera, settings.piece_camera_name)

    def nearest(self) -> MovingPoint | None:
        """Where a piece is now, on the field as it is. It keeps to one while it sees it."""
        drivetrain, now = self._drivetrain, self._drivetrain.state.time
        name = drivetrain.settings.piece_camera_name
        silent = f"No pictures from the camera '{name}'. Check its power and PIECE_CAMERA_NAME."
        drivetrain.alerts.set("piece camera", now > self._heard() / 1e6 + TIMEOUT, silent, WARNING)
        if now > self._tracker.last_seen + FRESH_TIME:
            self._tracker = TargetTracker()
        taken, targets = self._newest()
        if targets and (then := drivetrain.odometry.vision.pose_at(taken)):
            places = filter(None, (self.locate(*angles, taken) for angles in targets))
            was = self._tracker.at(taken) or then[:2]
            if place := min(places, key=lambda one: math.dist(one, was), default=None):
                self._tracker.see(place, taken, then)
        return self._tracker.at(now) if now < self._tracker.last_seen + FRESH_TIME else None

    def locate(self, right: float, up: float, timestamp: float) -> Point | None:
        """Where a piece was, from its degrees in a picture that was taken at that FPGA time.

        None if that ray does not come down to PIECE_HEIGHT, or the pose then is not known.
        """
        if not (abs(right) < 89.0 and abs(up) < 89.0):
            return None
        right, up, mount = math.radians(right), math.radians(up), self._mount
        # A Limelight measures both angles on the picture's plane. PhotonVision turns, then tilts.
        rise = math.tan(up) / (1.0 if self._is_limelight else math.cos(right))
        ray = Translation3d(1.0, -math.tan(right), rise).rotateBy(mount.rotation())
        scale = (self._drivetrain.settings.piece_height - mount.z) / (ray.z or 1e-9)
        then = self._drivetrain.odometry.vision.pose_at(timestamp)
        if then is None or not 0.0 < scale * math.hypot(ray.x, ray.y) < MAX_RANGE:
            return None
        return then.transform_by(Pose(mount.x + ray.x * scale, mount.y + ray.y * scale, 0.0))[:2]


def _connect(kind: str, name: str) -> tuple[Callable[[], Angles], Callable[[], float]]:
    """For the newest picture that has not been read, and the microseconds at which any came."""
    if kind == "photonvision":
        try:
            from subsystems.vision.photonvision import PhotonPackets
        except ImportError:
            raise InputError(NO_LIBRARY.replace("POSE_", "PIECE_")) from None
        packets = PhotonPackets(name)
        return packets.newest_angles, packets.heartbeat
    table = ntcore.NetworkTableInstance.getDefault().getTable(name)
    pictures = table.getDoubleArrayTopic(TOPIC).subscribe([], EVERY_VALUE)

    def newest() -> Angles:
        for update in pictures.readQueue():  # which holds only the last
            if len(values := update.value) > UP and values[IS_VALID] == 1.0:
                latency = (values[PIPELINE_MS] + values[CAPTURE_MS]) / 1e3
                return update.time / 1e6 - latency, [(values[RIGHT], values[UP])]
        return 0.0, []

    return newest, pictures.getLastChange
