"""`treadline tune`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from treadline.project import Refusal, open_project

LOG_HELP = (
    "A .wpilog from the robot, or a CSV with the columns t, left_volts, right_volts, "
    "left_position, right_position and heading, and from a camera x and y."
)
LogFile = Annotated[Path, typer.Argument(metavar="LOG", help=LOG_HELP)]


class Gains(StrEnum):
    model = "model"
    ziegler_nichols = "ziegler-nichols"


def tune(
    log: Annotated[Path | None, typer.Argument(metavar="LOG", help=LOG_HELP)] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print only JSON.")] = False,
    apply: Annotated[bool, typer.Option("--apply", help="Write to constants.py.")] = False,
    raise_limits: Annotated[
        bool,
        typer.Option(
            "--raise-limits", help="Also raise the limits to what the robot can safely do."
        ),
    ] = False,
    gains: Annotated[
        Gains,
        typer.Option(help="Where the wheels' gains come from. The second needs a relay test."),
    ] = Gains.model,
    tape: Annotated[
        tuple[float, float, float] | None,
        typer.Option(
            metavar="FIRST SECOND DEGREES",
            help="With no encoders, and in place of a log: what test mode's tape test measured.",
        ),
    ] = None,
) -> None:
    """Fit the drivetrain's model to a log, and derive its gains and limits."""
    if (log is None) == (tape is None):
        raise Refusal("Give a LOG, or with no encoders --tape FIRST SECOND DEGREES, but not both.")
    with open_project(older_too=True) as project:
        from treadline.tuning import job

        if tape is not None:
            job.tune_by_tape(project, tape, as_json=as_json, apply=apply, raise_limits=raise_limits)
        elif log is not None:
            relay = gains is Gains.ziegler_nichols
            job.tune(
                project, log, relay=relay, as_json=as_json, apply=apply, raise_limits=raise_limits
            )
