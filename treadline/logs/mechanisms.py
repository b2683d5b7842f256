"""The numbers that a team's own code reports, as columns beside the drivetrain's."""

import numpy as np
from numpy.typing import NDArray

MECHANISM = "mechanism: "  # before each one's label
OURS = "Alerts", "Auto", "Curve", "Field", "Field2d", "Follower", "Mixer"  # on SmartDashboard

Numbers = dict[str, list[tuple[int, float]]]  # by label: each value, and the row that it holds from


def is_plotted(key: str, kind: str) -> bool:
    """For an entry of SmartDashboard."""
    return kind in ("double", "boolean") and "/." not in key and key.split("/")[0] not in OURS


def held(changes: list[tuple[int, float]], count: int) -> NDArray[np.float64]:
    rows, values = np.array([(0, np.nan), *changes]).T
    values[~(np.abs(values) < 1e15)] = np.nan
    return np.asarray(values[np.searchsorted(rows, np.arange(count), side="right") - 1])
