"""A Limelight's MegaTag pose, from NetworkTables. Its own web page holds where it is mounted."""

import math

import ntcore

from control.geometry import Pose
from subsystems.vision.sighting import Sighting

TOPIC = "botpose_wpiblue"
EVERY_VALUE = ntcore.PubSubOptions(periodic=0.01, sendAll=True, keepDuplicates=True, pollStorage=1)
# Places in it. Seven numbers for each tag follow, of which the last is ambiguity.
X, Y, Z, ROLL, PITCH, YAW, LATENCY_MS, TAG_COUNT = range(8)
DISTANCE, FIRST_AMBIGUITY = 9, 17


class Limelight:
    def __init__(self, name: str) -> None:
        table = ntcore.NetworkTableInstance.getDefault().getTable(name)
        self._poses = table.getDoubleArrayTopic(TOPIC).subscribe([], EVERY_VALUE)
        self._beat = table.getEntry("hb")

    def newest(self) -> Sighting | None:
        for update in self._poses.readQueue():  # which holds only the last
            values = update.value
            if len(values) > DISTANCE and math.isfinite(sum(values)) and values[TAG_COUNT] >= 1:
                return Sighting(
                    Pose(values[X], values[Y], math.radians(values[YAW])),
                    update.time / 1e6 - values[LATENCY_MS] / 1e3,
                    round(values[TAG_COUNT]),
                    values[DISTANCE],
                    values[FIRST_AMBIGUITY] if len(values) > FIRST_AMBIGUITY else 0.0,
                    values[Z],
                    math.radians(values[ROLL]),
                    math.radians(values[PITCH]),
                )
        return None

    def heartbeat(self) -> float:
        return float(self._beat.getDouble(0.0)) + self._poses.getLastChange()
