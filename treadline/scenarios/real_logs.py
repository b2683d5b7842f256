"""Teams' own logs, and what a separate least-squares fit finds in each characterization."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from control.settings import Settings
from treadline.logs.log import Log
from treadline.logs.timeline import Span
from treadline.scenarios.robots import unweighed
from treadline.tuning.advice import model_changes
from treadline.tuning.fit import fit_log

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "real-logs"  # beside a checkout
DRIVING = FOLDER.with_name("real-driving")
# The amount, and the share of the cross-check, by which each value may differ from it.
TOLERANCES = {
    "ks": (0.15, 0.0),
    "kv": (0.0, 0.05),
    "ks_turn": (0.15, 0.1),
    "kv_turn": (0.0, 0.15),
    "track_width": (0.02, 0.0),
}
CROSS_CHECKS = {  # by team, in the order of TOLERANCES
    "48": (0.71, 2.39, 0.79, 2.51, 0.787),
    "639": (0.51, 6.15, 0.59, 6.10, 0.656),
    "1018": (0.16, 2.07, 0.17, 2.08, 0.605),
    "1339": (0.73, 2.17, 1.04, 2.34, 0.632),
    "1339straight": (0.73, 2.17, None, None, None),
    "1672": (1.49, 2.41, 4.11, 2.32, 0.676),
    "2478": (0.57, 2.36, 1.09, None, 0.811),
    "3941": (1.47, 3.24, 1.75, None, 0.686),
    "4646": (0.18, 2.82, None, None, None),
}
FREEZE, LEAD_IN = 0.6, 2.2  # seconds


def fitted_to(log: Log, settings: Settings) -> Settings:
    """Nobody weighed these robots."""
    fit = fit_log(log)
    changes = model_changes(fit.estimates, settings)
    changes.update(fit.assumed)
    return replace(unweighed(settings), **changes)


def with_freeze(log: Log, start: float) -> Log:
    """The part of a CSV up to the end of a freeze of its gyro."""
    time = log.columns["time"]
    kept = (time > start - LEAD_IN) & (time < start + FREEZE)
    columns = {name: values[kept] for name, values in log.columns.items()}
    first = int(np.searchsorted(columns["time"], start))
    columns["gyro_angle"][first:] = columns["gyro_angle"][first]
    return replace(log, columns=columns, modes=[Span("recording", 0, int(kept.sum()))])
