"""The report of one autonomous on many random robots."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from treadline.reports import drive_report
from treadline.reports.drive_report import add_run
from treadline.reports.figures import new_figure
from treadline.reports.page import Page
from treadline.reports.run_plots import DRIVEN
from treadline.sim.job import Job
from treadline.sim.run import Run

HEADER = ["", "median", "95%", "worst"]
OWN_HEADER = ["Your own figures", "median", "least", "most"]
LINE_POINTS, MAX_KINDS = 300, 4


def figures(runs: Sequence[Run]) -> list[list[str]]:
    rows = []
    for label, values in (
        ("Time (s)", [run.duration for run in runs]),
        ("End error (cm)", [run.end_error * 100 for run in runs]),
        ("Heading error (degrees)", [run.heading_error for run in runs]),
        ("Worst distance from the path (cm)", [run.worst_off_path * 100 for run in runs]),
    ):
        if not np.isnan(values).all():
            rows.append([label, *(f"{v:.2f}" for v in np.nanpercentile(values, [50, 95, 100]))])
    return rows


def own_figures(runs: Sequence[Run]) -> list[list[str]]:
    """From `simulation.report`, as each stood at the end. What is no number is counted."""
    rows = []
    for label in dict.fromkeys(label for run in runs for label in run.tallies):
        texts = [run.tallies.get(label, "not reported") for run in runs]
        try:
            spread = np.percentile([float(text) for text in texts], [50, 0, 100])
            rows.append([label, *(f"{value:.4g}" for value in spread)])
        except ValueError:
            counts = Counter(texts).most_common(MAX_KINDS)
            rows.append([label, ", ".join(f"{text} in {count}" for text, count in counts), "", ""])
    return rows


def verdict(runs: Sequence[Run]) -> str:
    finished = sum(run.failure is None for run in runs)
    alerted = sum(bool(run.alerts) for run in runs)
    hit = sum(bool(run.hits) for run in runs)
    return (
        f"{finished} of {len(runs)} runs finished, and {alerted} raised an alert. "
        f"{hit} ({hit / len(runs):.0%}) hit something."
    )


def write(runs: Sequence[Run], job: Job, setup: str) -> Path:
    page = Page(f"{runs[0].name}: how far to trust it")
    page.paragraph(f"Simulated: {setup}, seed {job.seed}. {verdict(runs)}")
    number, worst = next((n, run) for n, run in enumerate(runs, 1) if "time" in run.columns)
    lines = [
        np.column_stack([run.columns["true_x"], run.columns["true_y"]])
        for run in runs
        if "true_x" in run.columns and run is not worst
    ]
    page.heading(f"The worst run, number {number}, over the lines of {len(lines)} others")
    others = [line[:: len(line) // LINE_POINTS + 1] for line in lines]
    add_run(page, worst, job, drive_report.figures(worst), others)
    page.heading("All the runs")
    page.table(HEADER, figures(runs))
    if own := own_figures(runs):
        page.table(OWN_HEADER, own)
    alerts = Counter(text for run in runs for text in run.alerts.values())
    page.bullets(f"In {count} runs: {text}" for text, count in alerts.most_common(10))

    # Where the last move names no place, such as a turn, the runs' own middle stands in.
    ends = np.array([run.end[:2] for run in runs])
    goals = np.array([run.goal[:2] for run in runs])
    has_goal = not np.isnan(goals).any()
    offsets = (ends - (goals if has_goal else np.median(ends, axis=0))) * 100
    page.heading("Where and when the runs ended")
    ends_figure, times_figure = new_figure(4.0, 4.5), new_figure(4.0, 4.5)
    scatter, histogram = ends_figure.subplots(), times_figure.subplots()
    scatter.scatter(offsets[:, 0], offsets[:, 1], s=12, alpha=0.6, color=DRIVEN)
    scatter.plot(0, 0, "k+", markersize=16, label="goal" if has_goal else "median end")
    scatter.set(xlabel="x (cm)", ylabel="y (cm)")
    scatter.axis("equal")
    scatter.legend()
    histogram.hist([run.duration for run in runs], bins=20, color=DRIVEN)
    histogram.set(xlabel="time (s)", ylabel="runs")
    page.figure(ends_figure, "The spread of end points")
    page.figure(times_figure, "The spread of times")

    return page.save(f"spread-{runs[0].name}-{job.follower}")
