"""`treadline scrimmage`."""

from pathlib import Path
from typing import Annotated

import typer

from treadline.project import Refusal, open_project

MATCHES = 20


def scrimmage(
    file: Annotated[Path | None, typer.Argument(help="A saved match to replay.")] = None,
    matches: Annotated[
        int | None, typer.Option(min=1, max=1_000_000, help=f"How many. Default: {MATCHES}.")
    ] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="The first match's. Default: 0.")] = None,
    wide: Annotated[
        bool,
        typer.Option("--wide", help="Draw other robots, routines and mistakes, to test Treadline."),
    ] = False,
) -> None:
    """Play random matches with faults, and check each against the rules."""
    if file is not None and (wide or matches is not None or seed is not None):
        raise Refusal(
            "A saved match holds all of its own choices. Leave out the file, or the flags."
        )
    with open_project() as project:
        from treadline.scrimmage import job
        from treadline.scrimmage.player import Hang

        try:
            if file is None:
                job.play_matches(project, matches or MATCHES, seed or 0, wide)
            else:
                job.replay_match(project, file)
        except Hang as hang:
            raise Refusal(f"The robot never started: it hangs at {hang}. Fix that line.") from None
