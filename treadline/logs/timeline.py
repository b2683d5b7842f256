"""When each command, marker and alert came and went."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Changes = list[tuple[int, list[str]]]  # the row from which a topic held these texts
Timed = Sequence[tuple[float, float, str]]  # from, until, text


@dataclass(frozen=True)
class Span:
    """The rows from `first` up to `stop`, for which a text held one value."""

    text: str
    first: int
    stop: int

    @property
    def rows(self) -> slice:
        return slice(self.first, self.stop)


@dataclass(frozen=True)
class Timeline:
    """In seconds from the run's start."""

    commands: Timed = ()  # that drive
    other_commands: Timed = ()
    markers: Timed = ()
    alerts: Timed = ()
    progress: Timed = ()
    replayed_alerts: Timed = ()


def spans_of(changes: Changes, count: int, instants: bool = False) -> list[Span]:
    """A span for each stretch in which the topic held a text, in order of their starts.

    With `instants`, a text that came and went between two rows is given the second of them.
    """
    spans = []
    since: dict[str, int] = {}
    for (_, before), (row, after) in pairwise([(0, []), *changes, (count, [])]):
        row = min(row, count)
        for text in set(before) - set(after):
            first = since.pop(text)
            spans.append(Span(text, first, min(max(row, first + instants), count)))
        since |= dict.fromkeys(set(after) - set(before), row)
    kept = (span for span in spans if span.text and span.stop > span.first)
    return sorted(kept, key=lambda span: (span.first, span.text))


def timed(spans: list[Span], clock: NDArray[np.float64], run: Span) -> Timed:
    """The parts of `spans` that lie in `run`, in seconds from its start."""
    return [
        (
            float(clock[max(span.first, run.first)] - clock[run.first]),
            float(clock[min(span.stop, run.stop - 1)] - clock[run.first]),
            span.text,
        )
        for span in spans
        if span.first < run.stop and span.stop > run.first
    ]


def totals(stretches: Timed) -> list[tuple[str, float]]:
    """The seconds of each text, the longest first."""
    seconds: dict[str, float] = {}
    for start, end, text in stretches:
        seconds[text] = seconds.get(text, 0.0) + end - start
    return sorted(seconds.items(), key=lambda item: -item[1])
