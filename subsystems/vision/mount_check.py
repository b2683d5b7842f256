"""Notices a camera whose poses steadily put the robot above or below the floor."""

from collections import deque

from subsystems.alerts import WARNING, Alerts
from subsystems.vision.sighting import MAX_HEIGHT, Sighting

POSES = 10  # in a row
MAX_SCATTER = 0.25  # metres between their heights; wild poses do not agree
TEXT = (
    "The camera's poses put the robot {:.1f} m {} the floor, so they are left out. Check the "
    "camera's mount: POSE_CAMERA_MOUNT, or for a Limelight its own web page."
)


class MountCheck:
    def __init__(self, alerts: Alerts) -> None:
        self._alerts = alerts
        self._heights: deque[float] = deque(maxlen=POSES)

    def update(self, sighting: Sighting) -> None:
        heights, height = self._heights, sighting.height
        if not sighting.is_clear:
            return
        heights.append(height)
        low, high = min(heights), max(heights)
        if low > -MAX_HEIGHT and high < MAX_HEIGHT:
            self._alerts.clear("camera mount")
        elif (
            len(heights) == POSES
            and high - low < MAX_SCATTER
            and abs(height) >= MAX_HEIGHT
            and "camera mount" not in self._alerts.active
        ):
            text = TEXT.format(abs(height), "above" if height > 0.0 else "below")
            self._alerts.show("camera mount", text, WARNING)
