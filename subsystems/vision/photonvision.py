"""A PhotonVision camera, through photonlibpy: its multi-tag pose, or else its clearest tag's."""

from photonlibpy import PhotonCamera, PhotonPoseEstimator
from photonlibpy.targeting import (
    PhotonPipelineResult,
)
from robotpy_apriltag import AprilTagField, AprilTagFieldLayout

from subsystems.vision.sighting import MAX_POSES_PER_LOOP, Sighting, camera_mount


class PhotonVision:
    def __init__(self, name: str, mount: tuple[float, ...]) -> None:
        layout = AprilTagFieldLayout.loadField(AprilTagField.kDefaultField)
        self._camera, self._solver = (
            PhotonCamera(name),
            PhotonPoseEstimator(layout, camera_mount(mount)),
        )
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
