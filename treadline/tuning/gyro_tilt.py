"""What the gyro reads on a level floor, from a characterization."""

import math

import numpy as np

from control.configuration.schema import GYROS_WITH_TILT
from control.settings import Settings
from treadline.logs.log import Log

SAME = 0.3  # degrees, chosen: a floor is no more level than this


def gyro_tilt_changes(log: Log, settings: Settings) -> dict[str, object]:
    """Its runs go both ways and spin, so the robot's rocking and the floor's slope average out."""
    spans = [span for span in log.commands if span.text == "characterization"]
    if not (spans and log.has_tilt) or settings.gyro not in GYROS_WITH_TILT:
        return {}
    rows = np.concatenate([np.arange(span.first, span.stop) for span in spans])
    means = (np.exp(1j * log.columns[name][rows]).mean() for name in ("pitch", "roll"))
    tilt = tuple(round(float(np.angle(mean, deg=True)), 1) + 0.0 for mean in means)
    is_new = settings.gyro_tilt is None or math.dist(tilt, settings.gyro_tilt) > SAME
    return {"GYRO_TILT": tilt} if is_new and math.isfinite(sum(tilt)) else {}
