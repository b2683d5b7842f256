"""The work of `treadline report --replay`."""

from dataclasses import replace

from control.settings import Settings
from treadline.logs.findings import Cause
from treadline.logs.log import Log
from treadline.logs.runs import LoggedRun
from treadline.logs.timeline import timed
from treadline.replay import comparison
from treadline.replay.result import Replayed
from treadline.worker import call_in_subprocess

MAX_TIME = 1800  # seconds, for the longest log


def with_replay(log: Log, runs: list[LoggedRun], settings: Settings) -> list[LoggedRun]:
    """Each run, with what today's code and `settings` make of it."""
    replayed: Replayed = call_in_subprocess(
        "treadline.replay.replayer:replay", log, settings, timeout=MAX_TIME
    )
    log.notices.extend(comparison.notices(log, settings))
    return [_beside(run, log, replayed) for run in runs]


def _beside(run: LoggedRun, log: Log, replayed: Replayed) -> LoggedRun:
    clock, rows = log.columns["time"], run.span.rows
    columns = run.columns | {f"replayed_{n}": one[rows] for n, one in replayed.columns.items()}
    alerts = timed(replayed.alerts, clock, run.span)
    used = [was for time, was in replayed.poses_used if clock[rows][0] <= time <= clock[rows][-1]]
    said = comparison.describe(columns, alerts, run.sightings, used, "x" in log.columns)
    return replace(
        run,
        columns=columns,
        timeline=replace(run.timeline, replayed_alerts=alerts),
        causes=[*run.causes, *(Cause(0.0, one) for one in said)],
    )
