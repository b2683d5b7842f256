"""The camera that POSE_CAMERA names. Any trouble with it is an alert, and no more."""

import logging
from collections.abc import Callable

import wpilib

from control.settings import Settings
from subsystems.alerts import WARNING, Alerts
from subsystems.vision.sighting import MAX_POSES_PER_LOOP, CameraIO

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
        self._broken = False

    def feed(self, add_vision_pose: Callable[..., bool]) -> None:
        try:
            sightings = self._io.read()
        except Exception as error:  # as when the library and the camera differ in version
            if not self._broken:
                logging.getLogger("treadline").exception("The camera could not be read")
                self._alerts.show("camera error", f"The camera cannot be read: {error}", WARNING)
            self._broken = True
            return
        for sighting in sightings[-MAX_POSES_PER_LOOP:]:
            metres, degrees = sighting.std_devs()
            add_vision_pose(sighting.pose, sighting.time, metres=metres, degrees=degrees)
        now, beat = wpilib.Timer.getFPGATimestamp(), self._io.heartbeat()
        if beat != self._beat:
            self._beat, self._heard = beat, now
        self._alerts.set("camera", now > self._heard + TIMEOUT, self._silent, WARNING)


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
