"""`treadline drive`."""

from enum import StrEnum
from typing import Annotated

import typer

from treadline.cli.plan import FieldWidth, Units
from treadline.project import Refusal, open_project
from treadline.worker import start_worker


class Follower(StrEnum):
    roborio = "roborio"
    talon = "talon"


class Alliance(StrEnum):
    blue = "blue"
    red = "red"


def drive(
    auto: Annotated[
        str | None,
        typer.Argument(
            help="A path or routine of the project, or any path file. Default: s_curve."
        ),
    ] = None,
    follower: Annotated[
        Follower | None, typer.Option(help="What runs the profile. Default: FOLLOWER.")
    ] = None,
    condition: Annotated[str, typer.Option(help="The robot: nominal, worn or flat.")] = "nominal",
    alliance: Annotated[Alliance, typer.Option(help="Red flips the field.")] = Alliance.blue,
    fast: Annotated[
        bool, typer.Option("--fast", help="Step time, in place of the vendors' simulators.")
    ] = False,
    what_if: Annotated[
        bool, typer.Option("--what-if", help="Also find the one change that would gain most time.")
    ] = False,
    runs: Annotated[
        int | None,
        typer.Option(min=1, max=100_000, help="Draw this many random robots. Implies --fast."),
    ] = None,
    camera: Annotated[
        bool, typer.Option("--camera", help="Add a noisy, late camera, if the robot has none.")
    ] = False,
    seed: Annotated[int, typer.Option(help="For the fast simulator's noise and robots.")] = 0,
    units: Units = None,
    field_width: FieldWidth = None,
) -> None:
    """Run an autonomous in simulation, print its errors, and write a report."""
    if runs is not None and condition != "nominal":
        raise Refusal("--runs draws its own conditions. Leave out --condition, or --runs.")
    function = "treadline.sim.session:" + ("run_once" if runs is None else "run_many")
    with open_project() as project, start_worker(function) as worker:  # it loads meanwhile
        from treadline import driving
        from treadline.profiles.generating import FileOptions
        from treadline.sim.conditions import condition_named

        job = driving.prepare(
            project,
            auto,
            FileOptions(units, field_width),
            follower,
            condition=condition_named(condition),
            red=alliance is Alliance.red,
            seed=seed,
        )
        if camera:
            job = job.with_camera()
        if runs is None:
            driving.drive_once(worker, job, condition, fast, what_if)
        else:
            driving.drive_many(worker, job, runs)
