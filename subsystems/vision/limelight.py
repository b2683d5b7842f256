"""A Limelight's MegaTag pose, from NetworkTables. Its own web page holds where it is mounted."""

import math

import ntcore
from wpimath.geometry import Pose2d

from subsystems.vision.sighting import Sighting

TOPIC = "botpose_wpiblue"
EVERY_VALUE = ntcore.PubSubOptions(periodic=0.01, sendAll=True, keepDuplicates=True)
# Places in it. Seven numbers for each tag follow, of which the last is ambiguity.
X, Y, Z, YAW, LATENCY_MS, TAG_COUNT, DISTANCE, FIRST_AMBIGUITY = 0, 1, 2, 5, 6, 7, 9, 17


class Limelight:
    def __init__(self, name: str) -> None:
        table = ntcore.NetworkTableInstance.getDefault().getTable(name)
        self._poses = table.getDoubleArrayTopic(TOPIC).subscribe([], EVERY_VALUE)
        self._beat = table.getEntry("hb")

    def read(self) -> list[Sighting]:
        return [
            Sighting(
                Pose2d(values[X], values[Y], math.radians(values[YAW])),
                update.time / 1e6 - values[LATENCY_MS] / 1e3,
                round(values[TAG_COUNT]),
                values[DISTANCE],
                values[FIRST_AMBIGUITY] if len(values) > FIRST_AMBIGUITY else 0.0,
                values[Z],
            )
            for update in self._poses.readQueue()
            if len(values := update.value) > DISTANCE
            and math.isfinite(sum(values))
            and values[TAG_COUNT] >= 1
        ]

    def heartbeat(self) -> float:
        return float(self._beat.getDouble(0.0)) + self._poses.getLastChange()
