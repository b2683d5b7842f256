"""`treadline optimize`."""

import pathlib
from typing import Annotated

import typer

from treadline.project import Refusal, open_project


def optimize(
    file: Annotated[
        pathlib.Path,
        typer.Argument(metavar="FILE", help="A TOML path, or the name of one in the project."),
    ],
    corridor: Annotated[
        float, typer.Option(help="How far the curve may move from the drawn one, in metres.")
    ] = 0.15,
    apply: Annotated[bool, typer.Option("--apply", help="Write the changes to the file.")] = False,
) -> None:
    """Reshape a path to drive faster, through the same waypoints."""
    with open_project() as project:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn

        from control.errors import InputError, printable, require_number
        from paths.files.text_file import read_text
        from treadline.optimizing.job import optimize_text, read_native, save
        from treadline.optimizing.report import write_report
        from treadline.readers.lookup import find_file
        from treadline.readers.messages import about

        require_number("--corridor, in metres,", corridor, 0.001, 5.0)
        settings, file = project.settings(), find_file(file, project.root)
        if apply and project.is_example and file.resolve().is_relative_to(project.root):
            raise Refusal(
                f"{file.name} belongs to the built-in example, which cannot be changed. "
                "Start a project with `treadline new DIR`, and optimize its copy."
            )
        console = Console(stderr=True)
        bar = Progress("{task.description}", BarColumn(), TaskProgressColumn(), console=console)
        task = bar.add_task("Searching", total=1.0)

        def show(share: float, seconds: float) -> None:
            bar.start()  # not sooner, so that a refusal is the only thing printed
            bar.update(task, completed=share, description=f"Searching: {seconds:.2f} s")

        with about(file):
            text = read_native(file)
            try:
                result = optimize_text(text, settings, corridor, show)
            finally:
                if bar.live.is_started:
                    bar.stop()
            if apply and result.changes:
                if read_text(file) != text:
                    raise InputError("It was edited during the search. Run the command again.")
                save(file, result.text)

        before, after = result.before.duration, result.after.duration
        summary = f"Before {before:.2f} s, after {after:.2f} s: " + (
            f"{1 - after / before:.1%} less. The curve moves by at most "
            f"{result.widest_gap * 100:.1f} cm of the {corridor * 100:g} cm allowed."
            if result.changes
            else f"nothing faster was found within {corridor * 100:g} cm of the curve."
        )
        name = printable(file.name)
        profiles, texts = (result.before, result.after), (text, result.text)
        report = write_report(name, summary, result.path, profiles, texts)
    print(summary, *(f"  {change}" for change in result.changes), sep="\n")
    print(f"Both curves: {report}")
    if not result.changes:
        print("Try a wider --corridor, or mark waypoints with free_heading = true.")
    elif apply:
        print(f"Wrote {name}. Run `treadline generate` before you deploy.")
    else:
        print(f"{name} is unchanged. Add --apply to write these changes.")
