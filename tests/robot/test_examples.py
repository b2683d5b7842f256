"""The shipped routines, on the shipped constants."""

import pytest

import constants
from control.settings import read_settings
from paths.store import load_library
from tests.reference import ROOT
from treadline.sim.conditions import CONDITIONS
from treadline.sim.job import Job
from treadline.sim.session import run_many, run_once

SETTINGS = read_settings(vars(constants))
LIBRARY = load_library(ROOT, SETTINGS)


@pytest.mark.parametrize("name", ["collect_and_shoot", "along_the_wall", "out_and_back"])
def test_each_routine_arrives_on_a_worn_robot(name):
    _, (run,) = run_once(Job(SETTINGS, LIBRARY, name, condition=CONDITIONS["worn"]), fast=True)
    assert (run.failure, run.alerts, run.hits) == (None, {}, [])
    assert run.tallies.get("Shots") == ("1" if "shoot" in name else None)


def test_the_same_seed_draws_the_same_robots():
    first, again, other = (
        run_many(Job(SETTINGS, LIBRARY, "back_up", seed=seed), 1)[1][0].end for seed in (1, 1, 2)
    )
    assert first == pytest.approx(again, abs=1e-6)
    assert first != pytest.approx(other, abs=1e-4)
