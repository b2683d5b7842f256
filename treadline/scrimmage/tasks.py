"""What a player's process can be asked to do."""

import itertools
from functools import cache
from pathlib import Path

from control.errors import InputError
from paths.store import load_library
from treadline.project import Project
from treadline.scrimmage.draw import draw_match
from treadline.scrimmage.match import Match, Scope
from treadline.scrimmage.player import still_alive
from treadline.scrimmage.referee import referee
from treadline.scrimmage.robots import Program
from treadline.scrimmage.rules import Finding, Rule, Score
from treadline.sim.fast import FastSim

_loops = itertools.count()


def autos(project: Project) -> list[str]:
    """The names that the Auto chooser offers."""
    program = _program(project)
    with FastSim(program.settings, program.library) as sim:
        if troubles := [*sim.container.alerts.mistakes, *sim.container.autos.dropped.values()]:
            raise InputError(" ".join(troubles))
        return list(sim.container.autos.routines)


def draw(project: Project, seed: int, scope: Scope, names: list[str]) -> Match:
    return draw_match(seed, scope, _program(project).settings, names)


def judge(project: Project, match: Match, only: Rule | None = None) -> Score:
    return referee(match, _program(project), _each_loop, only)


def page(project: Project, match: Match, findings: list[Finding], file: Path) -> None:
    from treadline.scrimmage.page import write_page  # which takes a while to load

    write_page(match, _program(project), findings, file, _each_loop)


def _each_loop(sim: FastSim) -> None:
    if next(_loops) % 50 == 0:
        still_alive()


@cache
def _program(project: Project) -> Program:
    settings = project.settings()
    return Program(settings, load_library(project.root, settings))
