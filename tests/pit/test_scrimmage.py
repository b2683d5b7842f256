"""One short match of the scrimmage, and each saved match that is copied to tests/pit/matches/."""

import importlib.util
import warnings
from pathlib import Path

import pytest

import constants
from control.errors import InputError
from treadline.scrimmage.draw import draw_match
from treadline.scrimmage.match import Scope, load_match, project_name
from treadline.scrimmage.referee import referee, teams_own_faults
from treadline.scrimmage.robots import Program

SHORT = Scope(mujoco_every=0, teleop_seconds=25.0)


def test_a_short_match_finds_no_mistake_in_your_code(settings, library, sim):
    """The other rules do not hold up a deploy. `treadline scrimmage` checks them all."""
    match = draw_match(0, SHORT, settings, list(sim.container.autos.routines))
    if findings := teams_own_faults(match, Program(settings, library)):
        pytest.fail("\n".join(map(str, findings)), pytrace=False)


def test_every_saved_match_keeps_the_rules(settings, library):
    problems = []
    for file in sorted((Path(__file__).parent / "matches").glob("*.json")):
        try:
            match = load_match(file, project_name(Path(constants.__file__).parent))
            if match.find("mujoco") and importlib.util.find_spec("mujoco") is None:
                raise InputError(f"{file.name} needs MuJoCo, which is not installed.")
            findings = referee(match, Program(settings, library)).findings
        except InputError as error:  # as after an upgrade, which must not stop a deploy
            warnings.warn(f"It was not played: {error}", stacklevel=1)
        else:
            problems += [f"{file.name}: {finding}" for finding in findings]
    if problems:
        pytest.fail("\n".join(problems), pytrace=False)
