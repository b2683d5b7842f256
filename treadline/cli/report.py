"""`treadline report`."""

import sys
from typing import Annotated

import typer

from treadline.cli.tune import LogFile
from treadline.project import open_project


def report(
    log: LogFile,
    run: Annotated[
        int | None,
        typer.Option(
            min=1, help="Draw only this run. Default: the last autonomous and the longest other."
        ),
    ] = None,
    replay: Annotated[
        bool,
        typer.Option(
            "--replay", help="Also run it through today's code and constants.py, and compare."
        ),
    ] = False,
) -> None:
    """Draw a real run from its log, and say what went wrong in it."""
    with open_project(older_too=not replay) as project:
        from control.errors import InputError, printable
        from paths.field.field_file import load_field
        from treadline.logs.reading import read_log
        from treadline.logs.runs import autonomous_first, runs_in, runs_to_draw
        from treadline.readers.messages import about
        from treadline.reports import log_report

        with about(log):
            contents = read_log(log)
        settings = contents.settings or project.settings()
        with about(log):
            runs = runs_in(contents, settings)
            if replay:
                from treadline.replay.job import with_replay

                runs = with_replay(contents, runs, project.settings())
            drawn, runs = runs_to_draw(runs, run), autonomous_first(runs)
        try:
            field = load_field(settings, project.root)
        except InputError as error:  # as in another project's log
            field = None
            contents.notices.append(f"The field is not drawn. {error}")
        name = printable(log.name)
        page = log_report.write(name, contents.notices, runs, drawn, settings, field)
    for notice in contents.notices:
        print(printable(f"Notice: {log.name}: {notice}"), file=sys.stderr)
    for shown in drawn if run else runs:
        print(printable(shown.title))
        for finding in filter(None, [*shown.findings, shown.room]):
            print(printable(f"  {finding}"))
    print(f"Report: {page}")
