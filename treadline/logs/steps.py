"""The steps of a logged autonomous."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from control.geometry import wrap
from control.outcome import Outcome
from treadline.logs.findings import Cause
from treadline.logs.log import Log
from treadline.logs.timeline import Span
from treadline.logs.wpilog import STEP

HEADER = "Step", "Planned (s)", "Took (s)", "Ended off by", "Outcome"
ARRIVED, CUT_SHORT = "arrived", "cut short"
WORDS = {Outcome.SETTLED.value: ARRIVED, Outcome.INTERRUPTED.value: CUT_SHORT}
WORTH_SAYING = 0.2  # seconds
DETOURS = {
    "joining": "Joining: '{}' took {:.1f} s to reach its path. Check where the robot was set down, "
    "and where the step before it ends.",
    "trying again": "Second try: '{}' ended beside its goal, and took {:.1f} s to mend that. Tune "
    "again, or give it a wider tolerance.",
    "recovering": "Recovery: '{}' missed its goal, and took {:.1f} s to get there. Look for a push "
    "in the replay.",
}


class LoggedStep(NamedTuple):
    """NaN stands for what the log does not say."""

    row: int  # at which it began
    name: str
    seconds: float
    outcome: str = ""  # a wait, or a team's own command, has none
    planned: float = math.nan
    metres: float = math.nan
    degrees: float = math.nan
    detours: tuple[tuple[str, float], ...] = ()

    @property
    def has_failed(self) -> bool:
        return self.outcome not in ("", ARRIVED, CUT_SHORT)

    def cells(self) -> list[str]:
        planned = "-" if math.isnan(self.planned) else f"{self.planned:.2f}"
        off = (
            "-"
            if math.isnan(self.metres)
            else f"{self.metres * 100:.0f} cm, {self.degrees:.0f} deg"
        )
        return [self.name, planned, f"{self.seconds:.2f}", off, self.outcome or "-"]

    def causes(self) -> Iterator[Cause]:
        for purpose, seconds in self.detours:
            if seconds > WORTH_SAYING:
                yield Cause(seconds, DETOURS[purpose].format(self.name, seconds))


def steps_in(log: Log, runs: list[Span]) -> list[LoggedStep]:
    """Of these periods of autonomous, in the order in which they began."""
    steps, time = list[LoggedStep](), log.columns["time"]
    for run in runs:
        if STEP in log.notes:
            records = [one for one in log.notes[STEP] if run.first <= one[0] <= run.stop]
            steps += [_recorded(log, *record) for record in records]
        else:
            driving = [one for one in log.commands if run.first <= one.first < run.stop]
            steps += [_worked_out(log, span, run) for span in driving]
        for other in log.other_commands:  # one that lasts to the end is a default command
            if run.first <= other.first and other.stop < run.stop:
                steps.append(
                    LoggedStep(other.first, other.text, time[other.stop] - time[other.first])
                )
    return sorted(steps, key=lambda step: step.row)


def _recorded(log: Log, row: int, record: dict[str, Any]) -> LoggedStep:
    def number(value: object) -> float:
        return float(value) if isinstance(value, int | float) else math.nan

    spent = record["spent"] if isinstance(record.get("spent"), dict) else {}
    seconds, time = sum(map(number, spent.values())), log.columns["time"]
    outcome = str(record.get("outcome"))
    return LoggedStep(
        int(np.searchsorted(time, time[min(row, len(time) - 1)] - seconds - 0.03)),
        str(record.get("name")),
        seconds,
        WORDS.get(outcome, outcome),
        number(record.get("planned")),
        number(record.get("metres")),
        number(record.get("degrees")),
        tuple((purpose, number(spent[purpose])) for purpose in DETOURS if purpose in spent),
    )


def _worked_out(log: Log, span: Span, run: Span) -> LoggedStep:
    """Before release 1.3, a log had only the step's name, its plan's poses, and the alerts."""
    stop = min(span.stop, run.stop)
    last = {name: float(values[stop - 1]) for name, values in log.columns.items()}
    x, y, heading = (
        last.get(f"reference_{name}", math.nan) - last.get(name, math.nan)
        for name in ("x", "y", "heading")
    )
    said = " ".join(alert.text for alert in log.alerts if abs(alert.first - stop) <= 2)
    failure = next((one.value for one in Outcome if one.value in said), "failed")
    outcome = failure if f"stopped: '{span.text}'" in said else CUT_SHORT * (stop == run.stop)
    seconds = last["time"] - log.columns["time"][span.first]
    degrees = abs(math.degrees(wrap(heading))) if math.isfinite(heading) else math.nan
    return LoggedStep(span.first, span.text, seconds, outcome, math.nan, math.hypot(x, y), degrees)
