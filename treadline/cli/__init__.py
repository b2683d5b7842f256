"""The `treadline` command. Each module here is one subcommand, in a function of the same name."""

import importlib
import io
import os
import sys
from typing import Annotated

import typer

from treadline import __version__
from treadline.project import Refusal

COMMANDS = (
    "drive",
    "generate",
    "plan",
    "optimize",
    "tune",
    "report",
    "scrimmage",
    "bench",
    "new",
    "upgrade",
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"treadline {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Plan, simulate and tune a tank drive.

    Works on the project that holds the current folder, or elsewhere on the built-in example.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks some names' letters
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_options)
    for name in COMMANDS:
        app.command(name)(getattr(importlib.import_module(f"treadline.cli.{name}"), name))
    try:
        app(prog_name="treadline")
    except Refusal as refusal:
        sys.exit(str(refusal))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        sys.exit(f"{error.filename or 'treadline'}: {error.strerror or error}.")
