"""`treadline report`."""

from pathlib import Path
from typing import Annotated

import typer

from treadline.project import open_project


def report(
    log: Annotated[
        Path,
        typer.Argument(
            metavar="LOG",
            help="A .wpilog or CSV file; or a folder, for its latest match and event.",
        ),
    ],
    run: Annotated[
        int | None,
        typer.Option(min=1, help="Draw only this run. Default: the latest match."),
    ] = None,
    replay: Annotated[
        bool,
        typer.Option(
            "--replay", help="Also run it through today's code and constants.py, and compare."
        ),
    ] = False,
) -> None:
    """Say what happened in a match, and why, and draw it from its log."""
    with open_project(older_too=not replay) as project:
        from treadline import reporting

        reporting.report(project, log, run, replay)
