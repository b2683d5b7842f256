"""`treadline optimize`."""

import pathlib
from typing import Annotated

import typer

from treadline.project import Refusal, open_project


def optimize(
    file: Annotated[
        pathlib.Path,
        typer.Argument(metavar="FILE", help="A path file, or the name of one in the project."),
    ],
    corridor: Annotated[
        float, typer.Option(help="How far the curve may move from the drawn one, in metres.")
    ] = 0.15,
    apply: Annotated[
        bool, typer.Option("--apply", help="Write the corridor into a TOML path.")
    ] = False,
) -> None:
    """Show how much faster a path's racing line is, through the same waypoints."""
    with open_project() as project:
        from control.configuration.validation import require_corridor
        from treadline.racing import job
        from treadline.readers.lookup import find_file

        corridor = require_corridor("--corridor", corridor)
        settings, file = project.settings(), find_file(file, project.root)
        if apply and project.is_example and file.resolve().is_relative_to(project.root):
            raise Refusal(
                f"{file.name} belongs to the built-in example, which cannot be changed. "
                "Start a project with `treadline new DIR`, and optimize its copy."
            )
        job.optimize(file, settings, corridor, apply)
