"""The loops in which each guard held the robot back."""

from collections.abc import Mapping

import numpy as np

from control.guards.chain import FELT_CUT

CUTS = {"balance": "tipping_cut", "contact": "contact_cut", "battery": "brownout_cut"}


def guard_rows(columns: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    rows = {name: np.flatnonzero(columns[cut] > FELT_CUT) for name, cut in CUTS.items()}
    return rows | {"lifted": np.flatnonzero(columns["lifted"] > 0.0)}
