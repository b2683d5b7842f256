"""The work of `treadline report`: from a log, or a folder of them, to the answer and a page."""

import sys
from pathlib import Path

from control.errors import InputError, printable
from paths.field.field_file import load_field
from treadline.logs import event
from treadline.logs.match import latest, matches_in
from treadline.logs.reading import read_log
from treadline.logs.runs import LoggedRun, runs_in, runs_to_draw
from treadline.project import Project
from treadline.readers.messages import about
from treadline.reports import log_report
from treadline.reports.answer import Answer


def report(project: Project, given: Path, number: int | None, replay: bool) -> None:
    notices: list[str] = []
    with about(given):
        entries = event.read_event(given, notices) if given.is_dir() else []
        log = entries[-1].match.log if entries else read_log(given)
    file, settings = entries[-1].file if entries else given, log.settings or project.settings()
    with about(file):
        runs = runs_in(log, settings)
        if replay:
            from treadline.replay.job import with_replay

            runs = with_replay(log, runs, project.settings())
        matches = matches_in(log)
        match = entries[-1].match if entries else latest(matches)
        drawn = runs_to_draw(match.runs_among(runs) if match and not number else runs, number)
    if number:
        match = next((one for one in matches if drawn[0].span in one.spans), None)
    try:
        field = load_field(settings, project.root)
    except InputError as error:  # as in another project's log
        field = None
        log.notices.append(f"The field is not drawn. {error}")
    notices += [f"{file.name}: {notice}" for notice in log.notices]
    answer = Answer.of(match, runs, entries) if match else None
    page = log_report.write(printable(file.name), notices, runs, drawn, settings, field, answer)
    for notice in notices:
        print(printable(f"Notice: {notice}"), file=sys.stderr)
    for line in answer.lines() if answer else ():
        print(printable(line))
    told = match.runs_among(runs) if match else []
    for run in drawn if number else runs:
        _print_run(run, is_told=any(run is one for one in told))
    print(f"Report: {page}")


def _print_run(run: LoggedRun, is_told: bool) -> None:
    print(printable(run.title))
    for finding in filter(None, [*([] if is_told else run.findings), run.room]):
        print(printable(f"  {finding}"))
