"""One run as a replay: the field, a timeline and plots, which player.js moves as one."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from control.settings import Settings
from paths.field.obstacles import FieldMap
from paths.field.outline import outline_of
from treadline.collisions import Collision
from treadline.logs.guard_rows import guard_rows
from treadline.logs.timeline import Timed, Timeline
from treadline.reports.field_plot import LEFT_OUT, MARKER, POSES, field_drawing
from treadline.reports.page import Page, table_html
from treadline.reports.run_plots import RIGHT, Columns, plots_of
from treadline.reports.timeline_view import TIME_LANE, event_rows, stretches, timeline_html
from treadline.sim.run import Array

MAX_ROWS = 8500  # a whole match, loop by loop; a longer run is thinned to keep the page small
MAX_SIGHTINGS = 5000
_CONTROLS = """
<div class="controls"><button class="play">Play</button>
<input class="scrub" type="range" min="0" step="0.01" value="0" aria-label="Time">
<output class="clock"></output><select class="speed" aria-label="Speed">
<option value="0.25">¼×</option><option value="1" selected>1×</option><option value="4">4×</option>
</select></div>"""
_FIELD_ZOOM = """
<div class="zoom"><button data-field="0.6" aria-label="Zoom in">+</button>
<button data-field="1.6667" aria-label="Zoom out">−</button>
<button data-field="run">Run</button><button data-field="all">Field</button></div>"""
_TIME_ZOOM = """
<div class="zoom">Time (s) <button data-time="0.5" aria-label="Show less time">+</button>
<button data-time="2" aria-label="Show more time">−</button></div>"""


@dataclass(frozen=True)
class Playback:
    columns: Columns
    timeline: Timeline
    sightings: Array
    routes: Sequence[Array] = ()
    collisions: Sequence[Collision] = ()
    other_runs: Sequence[Array] = ()  # as faint lines
    breakdown: Timed = ()


def add_playback(
    page: Page, run: Playback, settings: Settings, field: FieldMap | None, summary_html: str = ""
) -> None:
    """The summary goes beside the field, so that Play is in sight however long it is."""
    time = run.columns["time"] - run.columns["time"][0]
    poses = [pose for pose in POSES if _has(run.columns, f"{pose.prefix}x")]
    names = [f"{pose.prefix}{part}" for pose in poses for part in ("x", "y", "heading")]
    every = len(time) // MAX_ROWS + 1
    rows = np.unique(np.append(np.arange(0, len(time), every), len(time) - 1))
    series = {"time": time[rows]} | {name: run.columns[name][rows] for name in names}

    plots, plots_html = [], []
    for title, curves in plots_of(run.columns).items():
        named = {f"curve{len(series) + index}": curve for index, curve in enumerate(curves)}
        series |= {name: _extremes(curve.values, rows) for name, curve in named.items()}
        plots.append(
            [{"column": n, "colour": c.colour, "dashed": c.dashed} for n, c in named.items()]
        )
        keys = "".join(_key(c.label, c.colour, name, c.dashed) for name, c in named.items())
        plots_html.append(
            f'<div class="key"><strong>{escape(title)}</strong>{keys}</div><div class="plot"></div>'
        )

    lanes, sightings = _lanes(run, time), _with_use(run.sightings)
    offset = outline_of(settings).centre
    keys = "".join(_key(pose.label, pose.colour) for pose in poses)
    keys += _key("marker", MARKER) * bool(run.timeline.markers)
    keys += (_key("camera", RIGHT) + _key("left out", LEFT_OUT)) * bool(sightings.size)
    events = table_html(("From (s)", "Until", "Kind", "What"), event_rows(lanes))
    page.playback(
        f'<section class="playback"><div class="view"><div class="field"></div>{_FIELD_ZOOM}'
        f'<div class="key">{keys}</div>{_CONTROLS}</div><div>'
        f'<div class="summary">{summary_html}</div>{_TIME_ZOOM}<div class="charts">'
        f'{timeline_html(lanes, time[-1])}{"".join(plots_html)}<div class="cursor"></div></div>'
        f"<details><summary>Every event</summary>{events}</details></div></section>",
        {
            "series": {name: _listed(values) for name, values in series.items()},
            "poses": [pose._asdict() for pose in poses],
            "bumpers": [settings.bumper_length, settings.bumper_width],
            "bumperOffset": [offset.real, offset.imag],
            "markers": [start for start, _, _ in run.timeline.markers],
            "sightings": sightings[:, :: sightings.shape[1] // MAX_SIGHTINGS + 1].T.tolist(),
            "field": field_drawing(field, run.routes, run.other_runs),
            "plots": plots,
        },
    )


def _lanes(run: Playback, time: Array) -> dict[str, Timed]:
    seen, _, _, used = _with_use(run.sightings)
    held = stretches(time[run.columns["blocked"] > 0.0], "held back")
    return {
        "Driving": run.timeline.commands,
        TIME_LANE: run.breakdown,
        "Other commands": run.timeline.other_commands,
        "Markers": run.timeline.markers,
        "Alerts": run.timeline.alerts,
        "Progress": run.timeline.progress,
        "Alerts in the replay": run.timeline.replayed_alerts,
        "Vision poses": [
            *stretches(np.sort(seen[used > 0.0]), "used"),
            *stretches(np.sort(seen[used <= 0.0]), "left out"),
        ],
        "Contact": [*held, *((one.time, one.time, str(one)) for one in run.collisions)],
        "Guards": [
            event
            for name, rows in guard_rows(run.columns).items()
            for event in stretches(time[rows], name)
        ],
    }


def _with_use(sightings: Array) -> Array:
    """Time, x, y and whether it was used. A CSV does not say."""
    used = sightings[4] if len(sightings) > 4 else np.ones(sightings.shape[1])
    return np.nan_to_num(np.vstack([sightings[:3], used])).round(3)


def _has(columns: Columns, name: str) -> bool:
    return name in columns and bool(np.isfinite(columns[name]).any())


def _extremes(values: Array, rows: Array) -> Array:
    """Thinned so that a spike between the kept rows still shows."""
    low, high = np.fmin.reduceat(values, rows), np.fmax.reduceat(values, rows)  # type: ignore[arg-type]
    return np.where(np.abs(low) > np.abs(high), low, high).round(2)


def _listed(values: Array) -> list[float | None]:
    return [value if np.isfinite(value) else None for value in values.round(3).tolist()]


def _key(label: str, colour: str, column: str = "", dashed: bool = False) -> str:
    value = f' <output data-column="{column}"></output>' if column else ""
    line = f"border-top:2px {'dashed' if dashed else 'solid'} {colour}"
    return f'<span><i style="{line}"></i>{escape(label)}{value}</span>'
