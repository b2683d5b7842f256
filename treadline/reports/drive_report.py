"""The report of one simulated run."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from control.settings import Settings
from paths.field.field_file import load_field
from paths.field.obstacles import FieldMap, box
from treadline.logs.timeline import totals
from treadline.reports.page import Page, bullets_html, table_html
from treadline.reports.playback import Playback, add_playback
from treadline.sim.job import Job
from treadline.sim.run import Array, Run
from treadline.speed.breakdown import WAITING

ALWAYS_SHOWN = "joining", "settling", WAITING


def figures(run: Run) -> list[tuple[str, str]]:
    """What a run is judged by. A figure that its moves leave open is left out."""
    planned = ""
    if run.planned_duration > 0:
        without = ", without waits and mechanisms" if run.timeline.other_commands else ""
        planned = f" (planned {run.planned_duration:.2f} s{without})"
    rows = [("Time", f"{run.duration:.2f} s{planned}")]
    for label, value, unit in (
        ("End error", run.end_error * 100, "cm"),
        ("Heading error", run.heading_error, "degrees"),
        ("Worst distance from the path", run.worst_off_path * 100, "cm"),
    ):
        if not math.isnan(value):
            rows.append((label, f"{value:.2f} {unit}"))
    return rows + list(run.tallies.items())


def time_rows(run: Run) -> list[tuple[str, str]]:
    """The limits that bind, and then the time that is not spent driving."""
    seconds = dict(totals(run.breakdown))
    spent = {cause: seconds.pop(cause, 0.0) for cause in ALWAYS_SHOWN}
    return [(cause, f"{time:.2f} s") for cause, time in (seconds | spent).items()]


def write(run: Run, job: Job, setup: str, suffix: str) -> Path:
    page = Page(run.name)
    page.paragraph(f"Simulated: {setup}. Errors are of the robot's true pose.")
    add_run(page, run, job, figures(run))
    page.heading("Where the time goes")
    page.paragraph(f"{run.advice} The timeline above shows where each limit binds.".strip())
    page.table(("Limit or cause", "Time"), time_rows(run))
    return page.save(f"drive-{run.name}-{suffix}")


def add_run(
    page: Page, run: Run, job: Job, rows: Sequence[Sequence[str]], other_runs: Sequence[Array] = ()
) -> None:
    """`rows` are its figures."""
    said = [f"It did not finish: {run.failure}."] * bool(run.failure)
    said += [*map(str, run.hits), *run.notices, *(f"Alert: {one}" for one in run.alerts.values())]
    summary = bullets_html(said) + table_html(("Figure", "Value"), rows)
    playback = Playback(
        run.columns,
        run.timeline,
        run.sightings,
        run.routes,
        run.collisions,
        other_runs,
        run.breakdown,
    )
    add_playback(page, playback, job.settings, _with_pieces(job.settings), summary)


def _with_pieces(settings: Settings) -> FieldMap | None:
    if (field := load_field(settings)) is None or not settings.piece_camera:
        return field
    size = 2 * settings.piece_height
    blue = [box("a game piece", *place, size, size) for place in settings.simulated_pieces]
    red = [one.flipped(settings.field) for one in blue]
    return replace(field, markings=(*field.markings, *blue, *red))
