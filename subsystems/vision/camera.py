"""The camera that POSE_CAMERA names. Any trouble with it is an alert, and no more."""

import logging
from collections.abc import Iterable

import wpilib

from control.settings import Settings
from control.tag import Tag
from subsystems.alerts import WARNING, Alerts
from subsystems.vision.sighting import CameraIO, Sighting

# A pose costs about as much as the rest of a loop, so a fast camera's other pictures are skipped.
MIN_INTERVAL = 0.035  # seconds between poses
TIMEOUT = 2.0  # seconds with no picture
NO_LIBRARY = (
    'POSE_CAMERA is "photonvision", but photonlibpy is not installed. Run `pip install '
    "photonlibpy`. For the robot, add it to `requires` in pyproject.toml, and run `robotpy sync`."
)


class Camera:
    def __init__(self, io: CameraIO, name: str, alerts: Alerts) -> None:
        self._io, self._alerts = io, alerts
        self._silent = (
            f"No pictures from the camera '{name}'. Check its power and POSE_CAMERA_NAME."
        )
        self._beat, self._heard = io.heartbeat(), wpilib.Timer.getFPGATimestamp()
        self._due, self._broken = 0.0, False

    def use_tags(self, tags: Iterable[Tag]) -> None:
        """For one that leaves it to the robot to place a lone tag."""
        if hasattr(self._io, "tags"):
            self._io.tags = {tag.number: tag.pose for tag in tags}

    def read(self, now: float) -> Sighting | None:
        """At most one, however many pictures have come."""
        if now < self._due:
            return None
        beat, before = self._io.heartbeat(), self._beat
        if beat != before:
            self._beat, self._heard = beat, now
        self._alerts.set("camera", now > self._heard + TIMEOUT, self._silent, WARNING)
        try:
            sighting = self._io.newest()
        except Exception as error:  # as when the camera's software is of another year
            if not self._broken:
                logging.getLogger("treadline").exception("The camera could not be read")
                self._alerts.show("camera error", f"The camera cannot be read: {error}", WARNING)
            self._broken = True
            return None
        if sighting is not None:
            self._due = now + MIN_INTERVAL
        return sighting


def connect_camera(settings: Settings, alerts: Alerts) -> Camera | None:
    name = settings.pose_camera_name
    if settings.pose_camera == "limelight":
        from subsystems.vision.limelight import Limelight

        return Camera(Limelight(name), name, alerts)
    if settings.pose_camera == "photonvision":
        try:
            from subsystems.vision.photonvision import PhotonVision
        except ImportError:
            alerts.show("camera library", NO_LIBRARY)
        else:
            return Camera(PhotonVision(name, settings.pose_camera_mount), name, alerts)
    return None
