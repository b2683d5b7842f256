"""Puts on NetworkTables what a real Limelight or PhotonVision camera would."""

import importlib.util
import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import ntcore
from wpilib import RobotController
from wpimath.geometry import Pose3d

from control.settings import Settings
from subsystems.drivetrain import Drivetrain
from subsystems.vision import limelight
from subsystems.vision.sighting import camera_mount
from treadline.sim.clock import seconds_now
from treadline.sim.tags import SeenTag

TAG_SIZE, FOCAL_LENGTH, CENTRE = 0.1651, 740.0, (640.0, 400.0)  # metres; pixels


class Picture(NamedTuple):
    time: float
    camera: Pose3d  # as it is worked out from the tags
    tags: list[SeenTag]
    ambiguity: float


Publish = Callable[[Picture, float], None]  # with its latency in seconds


def connect_topics(settings: Settings) -> Publish | None:
    if settings.pose_camera == "photonvision" and importlib.util.find_spec("photonlibpy"):
        return _photonvision(settings)
    return _limelight(settings) if settings.pose_camera == "limelight" else None


def own_camera(drivetrain: Drivetrain) -> Publish:
    """One that a team reads for itself, and whose poses it gives to `add_vision_pose`."""
    to_robot = camera_mount(drivetrain.settings.pose_camera_mount).inverse()

    def publish(picture: Picture, latency: float) -> None:
        if len(picture.tags) > 1:
            scale = max(min(tag.distance for tag in picture.tags) ** 2 / len(picture.tags), 2.0)
            pose, taken = (picture.camera + to_robot).toPose2d(), seconds_now() - latency
            drivetrain.add_vision_pose(pose, taken, metres=0.025 * scale)

    return publish


def _limelight(settings: Settings) -> Publish:
    table = ntcore.NetworkTableInstance.getDefault().getTable(settings.pose_camera_name)
    publisher = table.getDoubleArrayTopic(limelight.TOPIC).publish(limelight.EVERY_VALUE)

    to_robot = camera_mount(settings.pose_camera_mount).inverse()  # as if typed on its web page

    def publish(picture: Picture, latency: float) -> None:
        robot, tags = picture.camera + to_robot, picture.tags
        turn = robot.rotation()
        place = robot.x, robot.y, robot.z, turn.x_degrees, turn.y_degrees, turn.z_degrees
        distance = sum(tag.distance for tag in tags) / max(len(tags), 1)
        values = [*(place if tags else [0.0] * 6), latency * 1e3, len(tags), 0.0, distance, 0.0]
        for tag in tags:
            values += [
                tag.number,
                *_angles(tag),
                0.0,
                tag.distance,
                tag.distance,
                picture.ambiguity,
            ]
        publisher.set(values)

    return publish


def photon_publisher(name: str) -> Callable[[list[Any], float, Any], None]:
    """It takes a picture's targets, its latency, and its multi-tag result."""
    from photonlibpy import targeting
    from photonlibpy.networktables.NTTopicSet import NTTopicSet
    from photonlibpy.version import PHOTONLIB_VERSION

    tables = ntcore.NetworkTableInstance.getDefault()
    topics, counts = NTTopicSet(tables.getTable(f"photonvision/{name}")), itertools.count(1)
    topics.updateEntries()
    tables.getEntry("/photonvision/version").setString(PHOTONLIB_VERSION)

    def send(targets: list[Any], latency: float, multi_tag: Any) -> None:
        sent, count = RobotController.getFPGATime(), next(counts)
        result = targeting.PhotonPipelineResult(
            targets=targets,
            metadata=targeting.PhotonPipelineMetadata(sent - round(latency * 1e6), sent, count, 0),
            multitagResult=multi_tag,
        )
        topics.rawBytesEntry.set(targeting.PhotonPipelineResult.photonStruct.pack(result).getData())
        topics.heartbeatPublisher.set(count)

    return send


def _photonvision(settings: Settings) -> Publish:
    from photonlibpy import targeting

    send = photon_publisher(settings.pose_camera_name)

    def publish(picture: Picture, latency: float) -> None:
        targets, numbers = [], [tag.number for tag in picture.tags]
        for tag in picture.tags:
            corners = [targeting.TargetCorner(*corner) for corner in _corners(tag)]
            targets.append(
                targeting.PhotonTrackedTarget(
                    *_angles(tag),
                    fiducialId=tag.number,
                    bestCameraToTarget=tag.from_camera,
                    poseAmbiguity=picture.ambiguity,
                    minAreaRectCorners=corners,
                    detectedCorners=corners,
                )
            )
        solved = targeting.PnpResult(picture.camera - Pose3d())
        send(
            targets,
            latency,
            targeting.MultiTargetPNPResult(solved, numbers) if numbers[1:] else None,
        )

    return publish


def _angles(tag: SeenTag) -> tuple[float, float]:
    """Degrees to the right of the picture's centre, and above it."""
    to = tag.from_camera
    return -math.degrees(math.atan2(to.y, to.x)), math.degrees(math.atan2(to.z, to.x))


def _corners(tag: SeenTag) -> list[tuple[float, float]]:
    """In pixels, as if it faced the camera."""
    to, half = tag.from_camera, TAG_SIZE / 2
    scale = FOCAL_LENGTH / max(to.x, half)
    corners = (half, -half), (-half, -half), (-half, half), (half, half)
    return [(CENTRE[0] - (to.y + y) * scale, CENTRE[1] - (to.z + z) * scale) for y, z in corners]
