"""What a match's report opens with, for the terminal and for the page alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from treadline.logs import event, steps
from treadline.logs.match import LoggedMatch
from treadline.logs.runs import LoggedRun
from treadline.reports.page import Page, bullets_html, table_html


@dataclass(frozen=True)
class Answer:
    headline: str
    steps: list[list[str]]
    causes: list[str]
    entries: list[event.Entry]  # of its event, if there are several

    @classmethod
    def of(cls, match: LoggedMatch, runs: list[LoggedRun], entries: list[event.Entry]) -> "Answer":
        headline = match.title + f": it {match.result}" * bool(match.result)
        causes = match.causes(runs) or ["Nothing unusual."]
        cells = [step.cells() for step in match.steps]
        return cls(f"{headline}.", cells, causes, entries if len(entries) > 1 else [])

    @property
    def drifts(self) -> list[str]:
        return event.drifts(self.entries) or ["Nothing drifts from match to match."]

    def lines(self) -> Iterator[str]:
        yield self.headline
        yield from _columns([steps.HEADER, *self.steps] if self.steps else [])
        yield "Causes, the costliest first"
        yield from (f"  {cause}" for cause in self.causes)
        if self.entries:
            yield f"The {len(self.entries)} matches"
            yield from _columns([event.HEADER, *event.match_rows(self.entries)])
            yield from (f"  {drift}" for drift in self.drifts)

    def add_to(self, page: Page) -> None:
        page.heading(self.headline)
        table = table_html(steps.HEADER, self.steps) * bool(self.steps)
        causes = f"<strong>Causes, the costliest first</strong>{bullets_html(self.causes, 'ol')}"
        page.side_by_side(*filter(None, (table, causes)))
        if self.entries:
            page.heading(f"The {len(self.entries)} matches")
            page.bullets(self.drifts)
            page.table(event.HEADER, event.match_rows(self.entries))
            page.heading("Each step's time and end error")
            page.table(*event.step_table(self.entries))


def _columns(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield ("  " + "  ".join(map(str.ljust, row, widths))).rstrip()
