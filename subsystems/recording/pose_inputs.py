"""All that the estimator is told besides the snapshots, so that a log can be replayed.

Each entry has the time of the snapshot that it came after. Logs are read by position: only append.
"""

import math

import ntcore

from control.geometry import Pose
from subsystems.vision.sighting import Sighting

VISION_TOPIC, RESETS_TOPIC = "/Treadline/Vision", "/Treadline/Resets"
VISION_FIELDS = (
    *("time", "x", "y", "heading", "used", "after", "metres", "degrees"),
    *("tags", "distance", "ambiguity", "height", "roll", "pitch"),  # from POSE_CAMERA only
)
_NO_SIGHTING = (0.0, *[math.nan] * 5)


class PoseInputs:
    def __init__(self) -> None:
        tables = ntcore.NetworkTableInstance.getDefault()
        every_value = ntcore.PubSubOptions(keepDuplicates=True)
        self._vision = tables.getDoubleArrayTopic(VISION_TOPIC).publish(every_value)
        self._resets = tables.getDoubleArrayTopic(RESETS_TOPIC).publish(every_value)

    def vision(
        self,
        after: float,
        seen: Pose,
        time: float,
        used: bool,
        std_devs: tuple[float, float],
        sighting: Sighting | None,
    ) -> None:
        details = sighting[2:] if sighting else _NO_SIGHTING
        self._vision.set([time, *seen, float(used), after, *std_devs, *map(float, details)])

    def reset(self, after: float, pose: Pose) -> None:
        self._resets.set([after, *pose])

    def forget_scrub(self, after: float) -> None:
        self._resets.set([after])
