"""The timeline: a lane for each kind of event, and a bar for each event."""

from html import escape

import numpy as np

from treadline.logs.timeline import Timed, totals
from treadline.sim.run import Array

TIME_LANE = "Time goes to"
MAX_BARS = 500  # in a lane; a button that is mashed all match would swell the page
MAX_ROWS = 5  # of bars that overlap in one lane
ONE_STRETCH = 0.3  # seconds between moments that are drawn as one bar
NARROWEST = 0.004  # of the run: about what an instant's bar covers


def stretches(times: Array, text: str) -> Timed:
    """Moments close together, as one event."""
    parts = np.split(times, np.flatnonzero(np.diff(times) > ONE_STRETCH) + 1) if len(times) else []
    return [(float(part[0]), float(part[-1]), text) for part in parts]


def timeline_html(lanes: dict[str, Timed], seconds: float) -> str:
    return "".join(
        (_totalled_lane if title == TIME_LANE else _lane)(title, sorted(events), seconds)
        for title, events in lanes.items()
        if events
    )


def event_rows(lanes: dict[str, Timed]) -> list[tuple[str, str, str, str]]:
    """The same events as a table, where long names can be read whole."""
    events = [(*event, lane) for lane, some in lanes.items() for event in sorted(some)[:MAX_BARS]]
    return [(f"{a:.2f}", f"{b:.2f}", lane, text) for a, b, text, lane in sorted(events)]


def _lane(title: str, events: Timed, seconds: float) -> str:
    free_from: list[float] = []
    bars = []
    for start, end, text in events[:MAX_BARS]:
        row = next(
            (row for row, time in enumerate(free_from) if time <= start + 1e-6), len(free_from)
        )
        row = min(row, MAX_ROWS - 1)
        free_from[row : row + 1] = [max(end, start + NARROWEST * seconds)]
        bars.append(_bar(start, end, row, text))
    return _lane_html(title, len(events), len(free_from), bars)


def _totalled_lane(title: str, events: Timed, seconds: float) -> str:
    """Its bars are too short for their names, so each cause has a row, with its name and total."""
    rows = {cause: (row, time) for row, (cause, time) in enumerate(totals(events))}
    bars = [_bar(start, end, rows[cause][0], cause) for start, end, cause in events[:MAX_BARS]]
    bars += [
        f'<div class="total" style="--row:{row}"><b>{time:.2f} s</b> {escape(cause)}</div>'
        for cause, (row, time) in rows.items()
    ]
    return _lane_html(title, len(events), len(rows), bars)


def _bar(start: float, end: float, row: int, text: str) -> str:
    return (
        f'<div class="bar" style="--a:{start:.2f};--b:{end:.2f};--row:{row}" '
        f'title="{escape(text)}">{escape(text)}</div>'
    )


def _lane_html(title: str, count: int, rows: int, bars: list[str]) -> str:
    cut = f" (the first {MAX_BARS} of {count})" if count > MAX_BARS else ""
    return (
        f'<div class="lane {title.split()[0].lower()}"><div class="key">'
        f'<strong>{title}{cut}</strong><span class="now"></span></div>'
        f'<div class="bars" style="--rows:{rows}">{"".join(bars)}</div></div>'
    )
