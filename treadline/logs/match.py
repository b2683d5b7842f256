"""The matches in a log: which each was, what it ran, and what that cost."""

import math
from dataclasses import dataclass
from itertools import pairwise

from treadline.logs import wpilog
from treadline.logs.findings import Cause
from treadline.logs.log import Log
from treadline.logs.runs import LoggedRun
from treadline.logs.steps import CUT_SHORT, LoggedStep, steps_in
from treadline.logs.timeline import Span

KINDS = {1: "Practice", 2: "Qualification", 3: "Elimination"}  # by WPILib's MatchType
MAX_PAUSE, LOST_LINK = 30.0, 2.5  # seconds disabled within a match; and with no field, in a mode
OFF_THE_FIELD = "A run with no field attached"
OLD_ALERT = "Alert from before this run: "


@dataclass(frozen=True)
class LoggedMatch:
    """An autonomous and the teleop after it, or either alone."""

    log: Log
    spans: list[Span]
    event: str
    name: str  # such as "Qualification 12", or "" with no field attached
    alliance: str
    auto: str  # or "" if it had none
    follower: str
    steps: list[LoggedStep]

    @property
    def title(self) -> str:
        which = f"{self.event} {self.name}".strip() if self.name else OFF_THE_FIELD
        ran = f"autonomous '{self.auto}'" if self.auto else "no autonomous"
        by = f" on the {self.follower} follower" * bool(self.auto)
        return ", ".join(
            filter(None, (which, self.alliance and f"{self.alliance} alliance", ran + by))
        )

    @property
    def auto_seconds(self) -> float:
        time = self.log.columns["time"]
        ends = [time[min(one.row, len(time) - 1)] + one.seconds for one in self.steps]
        return float(max(ends, default=math.nan) - time[self.spans[0].first])

    @property
    def result(self) -> str:
        """Of its autonomous, or "" if it had none."""
        if not (runs := [span for span in self.spans if span.text == "autonomous"]):
            return ""
        during = [one for one in self.log.alerts if runs[0].first <= one.first <= runs[-1].stop]
        if any(one.text.startswith(f"Autonomous '{self.auto}' stopped") for one in during):
            failed = [step.name for step in self.steps if step.has_failed]
            return f"stopped in '{failed[-1]}'" if failed else "stopped"
        if not self.steps:
            return "ran no step"
        time, last = self.log.columns["time"], self.steps[-1]
        if self.auto_seconds > time[runs[-1].stop - 1] - time[runs[0].first] - 0.1 and any(
            step.outcome == CUT_SHORT for step in self.steps
        ):
            return f"ran out of time in '{last.name}'"
        return f"finished in {self.auto_seconds:.1f} s"

    def runs_among(self, runs: list[LoggedRun]) -> list[LoggedRun]:
        return [run for run in runs if run.span in self.spans]

    def causes(self, runs: list[LoggedRun]) -> list[str]:
        """The costliest first. `runs` are the log's."""
        found = [cause for step in self.steps for cause in step.causes()] + self._lost_links()
        for run in self.runs_among(runs):
            for seconds, text in run.causes:
                if not any(text.removeprefix(OLD_ALERT) in one.text for one in found):
                    found.append(Cause(seconds, f"{run.mode.capitalize()}. {text}"))
        if self.result.startswith("ran out"):
            advice = "Shorten it, or see what `treadline drive --what-if` would speed up."
            found.append(Cause(math.inf, f"The autonomous {self.result}. {advice}"))
        return [_with_cost(one) for one in sorted(found, key=lambda one: -one.seconds)]

    def _lost_links(self) -> list[Cause]:
        time = self.log.columns["time"]
        gaps = [
            (time[after.first] - time[before.stop - 1], before)
            for before, after in pairwise(self.spans)
            if before.text == after.text
        ]
        return [
            Cause(
                seconds,
                f"Lost link: it was disabled for {seconds:.1f} s in {span.text}. Check the radio's "
                "power and cable, and the driver station's own log.",
            )
            for seconds, span in gaps
        ]


def matches_in(log: Log) -> list[LoggedMatch]:
    groups: list[list[Span]] = []
    for span in (one for one in log.enabled if one.text in ("autonomous", "teleop")):
        if groups and _goes_on(log, groups[-1][-1], span):
            groups[-1].append(span)
        else:
            groups.append([span])
    return [_match(log, spans) for spans in groups]


def latest(matches: list[LoggedMatch]) -> LoggedMatch | None:
    """A test in the pit afterwards does not hide a match, nor a drive round an autonomous."""
    return max(reversed(matches), key=lambda one: (bool(one.name), bool(one.auto)), default=None)


def _goes_on(log: Log, before: Span, after: Span) -> bool:
    time = log.columns["time"]
    pause, number = (
        time[after.first] - time[before.stop - 1],
        log.note_at(wpilog.MATCH_NUMBER, after.first),
    )
    if number != log.note_at(wpilog.MATCH_NUMBER, before.first):
        return False
    if after.text == "teleop":
        return bool(pause < (MAX_PAUSE if number or before.text == "autonomous" else LOST_LINK))
    starts = [row for row, _ in log.notes.get(wpilog.ROUTINE, ()) if row <= after.first + 1]
    return before.text == "autonomous" and bool(starts) and starts[-1] < before.stop


def _match(log: Log, spans: list[Span]) -> LoggedMatch:
    row, autonomous = spans[0].first + 1, [one for one in spans if one.text == "autonomous"]
    began = [one for at, one in log.notes.get(wpilog.ROUTINE, ()) if abs(at - row) <= 2]
    routine = began[-1] if began else {}
    number, red = log.note_at(wpilog.MATCH_NUMBER, row), log.note_at(wpilog.IS_RED, row)
    red = routine.get("red", red)
    auto = routine.get("name") or log.note_at(wpilog.CHOSEN, row) or "do nothing"
    return LoggedMatch(
        log,
        spans,
        log.note_at(wpilog.EVENT, row) or "",
        f"{KINDS.get(log.note_at(wpilog.MATCH_TYPE, row), 'Match')} {number}" if number else "",
        "" if red is None else "red" if red else "blue",
        str(auto) if autonomous else "",
        log.note_at(wpilog.FOLLOWER, row) or (log.settings.follower if log.settings else "roborio"),
        steps_in(log, autonomous),
    )


def _with_cost(cause: Cause) -> str:
    is_known = 0.05 <= cause.seconds < math.inf
    return f"({cause.seconds:.1f} s) {cause.text}" if is_known else cause.text
