"""A PhotonVision camera, through photonlibpy: its multi-tag pose, or else its clearest tag's."""

import math
from functools import cached_property

import ntcore
from photonlibpy import PhotonCamera, PhotonPoseEstimator
from photonlibpy.networktables.NTTopicSet import NTTopicSet
from photonlibpy.targeting import (
    MultiTargetPNPResult,
    PhotonPipelineMetadata,
    PhotonPipelineResult,
    PhotonTrackedTarget,
    PnpResult,
)
from photonlibpy.version import PHOTONLIB_VERSION
from robotpy_apriltag import AprilTagField, AprilTagFieldLayout
from wpimath.geometry import Pose3d, Rotation3d, Transform3d

from subsystems.vision.sighting import MAX_POSES_PER_LOOP, Sighting


class PhotonVision:
    def __init__(self, name: str, mount: tuple[float, ...]) -> None:
        x, y, z, up, left = mount
        self._mount = Transform3d(x, y, z, Rotation3d(0.0, -math.radians(up), math.radians(left)))
        layout = AprilTagFieldLayout.loadField(AprilTagField.kDefaultField)
        self._camera, self._solver = PhotonCamera(name), PhotonPoseEstimator(layout, self._mount)
        self._table = ntcore.NetworkTableInstance.getDefault().getTable(f"photonvision/{name}")
        self._pictures = 0

    def read(self) -> list[Sighting]:
        results = self._camera.getAllUnreadResults()
        self._pictures += len(results)
        return [
            sighting
            for result in results[-MAX_POSES_PER_LOOP:]
            if (sighting := self._solve(result))
        ]

    def heartbeat(self) -> float:
        return self._pictures

    def publish_simulated(self, sighting: Sighting, latency: float) -> None:
        camera, tags = Pose3d(sighting.pose) + self._mount, list(range(1, sighting.tags + 1))
        ahead = Transform3d(sighting.distance, 0.0, 0.0, Rotation3d())
        result = PhotonPipelineResult(
            targets=[PhotonTrackedTarget(fiducialId=tag, bestCameraToTarget=ahead) for tag in tags],
            metadata=PhotonPipelineMetadata(0, round(latency * 1e6), self._pictures, 0),
            multitagResult=MultiTargetPNPResult(PnpResult(camera - Pose3d()), tags),
        )
        topics, _ = self._publishers
        topics.rawBytesEntry.set(PhotonPipelineResult.photonStruct.pack(result).getData())
        topics.heartbeatPublisher.set(self._pictures)

    def _solve(self, result: PhotonPipelineResult) -> Sighting | None:
        if result.multitagResult is not None:
            found = self._solver.estimateCoprocMultiTagPose(result)
            used = result.multitagResult.fiducialIDsUsed
            tags = [target for target in result.targets if target.fiducialId in used]
        else:
            found = self._solver.estimateLowestAmbiguityPose(result)
            tags = [target for target in result.targets if target.poseAmbiguity != -1]
            tags = sorted(tags, key=lambda target: target.poseAmbiguity)[:1]
        if found is None or not tags:
            return None
        pose = found.estimatedPose
        distance = sum(tag.bestCameraToTarget.translation().norm() for tag in tags) / len(tags)
        return Sighting(
            pose.toPose2d(),
            found.timestampSeconds,
            len(tags),
            distance,
            tags[0].poseAmbiguity,
            pose.z,
        )

    @cached_property
    def _publishers(self) -> tuple[NTTopicSet, ntcore.StringPublisher]:
        topics = NTTopicSet(self._table)
        topics.updateEntries()
        version = self._table.getInstance().getStringTopic("/photonvision/version").publish()
        version.set(PHOTONLIB_VERSION)
        return topics, version
