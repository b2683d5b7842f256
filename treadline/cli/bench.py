"""`treadline bench`."""

import platform
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from treadline.bench.table import Table
from treadline.project import Refusal, open_project

SUITES = (
    *("speed", "driver", "tipping", "tyres", "match", "moves", "ramps", "navigation", "hardware"),
    *("aids", "real_logs", "real_driving", "margins", "tuning"),
    *("planning", "reading", "following", "spread", "loop", "scrimmage"),
)


def bench(
    suites: Annotated[
        list[str] | None, typer.Argument(help=f"Any of {', '.join(SUITES)}. Default: all.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Fewer cases, for a first look.")] = False,
) -> None:
    """Measure this robot's figures beside the peers. All of it takes about two hours."""
    with open_project() as project:
        from control.errors import suggest
        from treadline.reports.page import Page
        from treadline.scenarios.robots import on_reference_hardware
        from treadline.worker import call_in_subprocess

        for suite in suites or ():
            if suite not in SUITES:
                raise Refusal(f"There is no suite '{suite}'. {suggest(suite, SUITES)}")
        settings, console, page = project.settings(), Console(), Page("Treadline benchmarks")
        page.paragraph(f"Python {platform.python_version()} on {platform.platform()}.")
        misses, settings = [], on_reference_hardware(settings)
        for suite in suites or SUITES:
            with Console(stderr=True).status(f"Measuring {suite}"):
                tables: list[Table] = call_in_subprocess(
                    f"treadline.bench.{suite}:run", settings, quick, timeout=7200
                )
            for table in tables:
                _print(console, table)
                page.heading(table.title)
                page.table(table.header, table.rows)
                page.paragraph(table.method)
                page.bullets(f"Missed: {miss}" for miss in table.misses)
                misses += table.misses
        print(f"Targets missed: {len(misses)}. Report: {page.save('bench')}")


def _print(console: Console, table: Table) -> None:
    shown = RichTable(*table.header, title=Text(table.title), title_justify="left")
    for row in table.rows:
        shown.add_row(*map(Text, row))
    console.print(shown)
    console.print(table.method, markup=False, highlight=False)
    for miss in table.misses:
        console.print(f"Missed: {miss}", markup=False, style="red")
    console.print()
