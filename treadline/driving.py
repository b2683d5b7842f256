"""The work of `treadline drive`: from a name or a file to printed errors and a report."""

import sys
from pathlib import Path
from typing import Any

from rich.console import Console

from control.errors import InputError, printable
from paths.field.field_file import field_notices, load_field, unknown_obstacle
from paths.path import AnyPath
from paths.store import load_library
from treadline.collisions import how_to_allow
from treadline.profiles.cores import on_every_core
from treadline.profiles.generating import FileOptions, bring_up_to_date, library_for_file
from treadline.project import Project, Refusal
from treadline.readers.lookup import find_file
from treadline.sim.job import Job
from treadline.sim.run import Run
from treadline.worker import Worker

DEFAULT_AUTO = "s_curve"
MAX_RUN_TIME = 1800  # seconds: the longest profile, on a flat battery


def prepare(
    project: Project, auto: str | None, options: FileOptions, follower: str | None, **choices: Any
) -> Job:
    """The job for a file, or for a name once the project's profiles are up to date."""
    settings = project.settings()
    choices["follower"] = str(follower or settings.follower)
    load_field(settings, project.root)  # a broken one is refused before anything is driven
    if mistake := unknown_obstacle(settings):
        raise InputError(mistake)
    if auto and (Path(auto).is_file() or len(Path(auto).parts) > 1):
        paths: dict[str, AnyPath] = {}
        library, name, notices = library_for_file(Path(auto), settings, options, paths)
        _notify([*field_notices(settings, project.root), *notices])
        return Job(settings, library, name, paths=paths, **choices)
    outcome = bring_up_to_date(project.root, settings, on_every_core)
    library = load_library(project.root, settings)
    known = [*library.profiles, *library.scripts, *outcome.errors]
    if auto is None:
        if not known:
            raise InputError("The project has no paths. Add one to paths/sources/.")
        auto = DEFAULT_AUTO if DEFAULT_AUTO in known else min(known)
    elif auto not in known and Path(auto).suffix:
        auto = find_file(Path(auto), project.root).stem
    if refusal := outcome.errors.get("AUTOS") or outcome.errors.get(auto):
        raise InputError(refusal)
    _notify([*outcome.notices, *outcome.errors.values()])
    # A refused source keeps its old profile, which a routine must not drive unawares.
    for name, message in outcome.errors.items():
        library.profiles.pop(name, None)
        library.damaged[name] = message
    return Job(settings, library, auto, paths=outcome.paths, **choices)


def drive_once(worker: Worker, job: Job, condition: str, fast: bool, what_if: bool) -> None:
    worker.send(job, fast, what_if)
    with Console(stderr=True).status("Driving"):
        from treadline.reports import drive_report  # it loads while the robot drives

        run: Run
        notices, (run,) = worker.result(MAX_RUN_TIME)
    _notify(notices)
    setup = f"{job.follower} follower, {condition} robot{_camera(job)}, {_simulator(job, fast)}"
    print(printable(f"{run.name}: {setup}"))
    for label, value in drive_report.figures(run):
        print(f"  {label:<30}{value}")
    for text in run.alerts.values():
        print(printable(f"  Alert: {text}"))
    print("Where the time goes")
    for cause, seconds in drive_report.time_rows(run):
        print(printable(f"  {cause:<38}{seconds}"))
    print(f"  {run.advice}\n" * bool(run.advice), end="")
    print(f"Report: {drive_report.write(run, job, setup, f'{job.follower}-{condition}')}")
    troubles = [f"stopped: {run.failure}."] if run.failure else []
    if run.hits:
        troubles.append(f"fails. {' '.join(map(str, run.hits))}")
    if troubles and (advice := how_to_allow(run.collisions, bool(run.failure))):
        troubles[-1] += f" {advice}"
    if run.exceptions and not run.failure:
        troubles.append(f"fails. {' '.join(run.exceptions)}")
    if troubles:
        raise Refusal(printable(" ".join(f"'{run.name}' {trouble}" for trouble in troubles)))


def drive_many(worker: Worker, job: Job, count: int) -> None:
    worker.send(job, count)
    with Console(stderr=True).status(f"Driving {count} random robots"):
        from treadline.reports import runs_report

        notices, runs = worker.result(60 + 30 * count)
    _notify(notices)
    setup = f"{job.follower} follower, {count} random robots{_camera(job)}, {_simulator(job, True)}"
    print(printable(f"{runs[0].name}: {setup}"))
    for row in [runs_report.HEADER, *runs_report.figures(runs)]:
        print(f"  {row[0]:<34}" + "".join(f"{cell:>10}" for cell in row[1:]))
    own = runs_report.own_figures(runs)
    for label, *cells in [runs_report.OWN_HEADER, *own] if own else ():
        print(printable(f"  {label:<34}" + "".join(f"{cell:>10}" for cell in cells).rstrip()))
    print(f"  {runs_report.verdict(runs)}")
    print(f"Report: {runs_report.write(runs, job, setup)}")
    if failures := [run.failure for run in runs if run.failure]:
        raise Refusal(printable(f"{len(failures)} runs stopped early. The first: {failures[0]}."))
    if exceptions := [run.exceptions[0] for run in runs if run.exceptions]:
        raise Refusal(printable(exceptions[0]))
    if hits := [run.hits[0] for run in runs if run.hits]:
        raise Refusal(printable(f"{len(hits)} runs hit something. The first: {hits[0]}"))


def _camera(job: Job) -> str:
    return " with a camera" if job.settings.pose_camera else ""


def _simulator(job: Job, fast: bool) -> str:
    if not fast:
        return "vendors' simulators in real time"
    modelled = " (the Talons' loop is a model, not CTRE's own)" if job.follower == "talon" else ""
    return f"fast simulator{modelled}"


def _notify(notices: list[str]) -> None:
    for notice in notices:
        print(printable(f"Notice: {notice}"), file=sys.stderr)
