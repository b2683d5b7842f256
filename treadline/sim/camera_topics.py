"""Puts on NetworkTables what a real Limelight or PhotonVision camera would."""

import importlib.util
from collections.abc import Callable

import ntcore
from wpimath.geometry import Pose3d, Rotation3d, Transform3d

from control.settings import Settings
from subsystems.vision import limelight
from subsystems.vision.sighting import Sighting, camera_mount

Publish = Callable[[Sighting, float], None]  # with its latency in seconds


def connect_topics(settings: Settings) -> Publish | None:
    if settings.pose_camera == "photonvision" and importlib.util.find_spec("photonlibpy"):
        return _photonvision(settings)
    return _limelight(settings) if settings.pose_camera == "limelight" else None


def _limelight(settings: Settings) -> Publish:
    table = ntcore.NetworkTableInstance.getDefault().getTable(settings.pose_camera_name)
    publisher = table.getDoubleArrayTopic(limelight.TOPIC).publish(limelight.EVERY_VALUE)

    def publish(sighting: Sighting, latency: float) -> None:
        pose = sighting.pose
        place = pose.x, pose.y, 0.0, 0.0, 0.0, pose.rotation().degrees()
        publisher.set([*place, latency * 1e3, sighting.tags, 0.0, sighting.distance, 0.0])

    return publish


def _photonvision(settings: Settings) -> Publish:
    from photonlibpy import targeting
    from photonlibpy.networktables.NTTopicSet import NTTopicSet
    from photonlibpy.version import PHOTONLIB_VERSION

    tables, mount = (
        ntcore.NetworkTableInstance.getDefault(),
        camera_mount(settings.pose_camera_mount),
    )
    topics = NTTopicSet(tables.getTable(f"photonvision/{settings.pose_camera_name}"))
    topics.updateEntries()
    tables.getEntry("/photonvision/version").setString(PHOTONLIB_VERSION)
    count = 0

    def publish(sighting: Sighting, latency: float) -> None:
        nonlocal count
        count += 1
        camera, tags = Pose3d(sighting.pose) + mount, list(range(1, sighting.tags + 1))
        ahead = Transform3d(sighting.distance, 0.0, 0.0, Rotation3d())
        result = targeting.PhotonPipelineResult(
            targets=[
                targeting.PhotonTrackedTarget(fiducialId=t, bestCameraToTarget=ahead) for t in tags
            ],
            metadata=targeting.PhotonPipelineMetadata(0, round(latency * 1e6), count, 0),
            multitagResult=targeting.MultiTargetPNPResult(
                targeting.PnpResult(camera - Pose3d()), tags
            ),
        )
        topics.rawBytesEntry.set(targeting.PhotonPipelineResult.photonStruct.pack(result).getData())
        topics.heartbeatPublisher.set(count)

    return publish
