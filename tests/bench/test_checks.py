"""The benchmarks' own checks can fail."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from tests.reference import REFERENCE
from treadline.bench import margins, match, moves, real_logs, tuning
from treadline.scenarios.commissioning import TunedRobot
from treadline.scenarios.mechanisms import wall_error, wall_job
from treadline.scenarios.robots import random_robot
from treadline.sim.fast import run_fast
from treadline.tuning.estimate import Estimate

NOTHING_FITTED = TunedRobot(random_robot(REFERENCE, 0), 0, REFERENCE, SimpleNamespace(estimates={}))


@pytest.mark.parametrize(("seconds", "found"), [(0.1, False), (6.0, True)])
def test_a_failed_sensor_counts_as_found_only_within_the_time(monkeypatch, seconds, found):
    monkeypatch.setattr(match, "MATCH", 10.0)
    monkeypatch.setattr(match, "FINDING_TIME", seconds)
    _, (raised, real) = match._teleop([NOTHING_FITTED], 1)
    assert (real in raised) == found


def test_a_wall_follower_that_stops_short_misses():
    jam = 4.0, lambda chassis: setattr(chassis.plant, "blocked", True)
    run = run_fast(replace(wall_job(REFERENCE, "right", 0.0, 0.0, seed=0), events=(jam,)))
    assert 3.0 < run.end.x < 7.0
    assert wall_error(run) > moves.WALL_CM


def test_an_interlock_that_is_never_tried_misses(monkeypatch):
    idle = SimpleNamespace(shots=0, taking_in=0.0, taking_in_unprimed=0.0)
    monkeypatch.setattr(moves, "mash_buttons", lambda *args, **named: idle)
    assert moves._interlock(REFERENCE, quick=True).misses


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # the median of nothing
def test_a_value_that_is_never_fitted_misses(monkeypatch):
    monkeypatch.setattr(margins, "fleet", lambda *args, **named: [NOTHING_FITTED])
    (table,) = margins.run(REFERENCE, quick=True)
    assert len(table.misses) == len(table.rows)


def test_margins_that_are_too_narrow_miss():
    found = {name: Estimate(getattr(REFERENCE.model, name) * 1.001, 0.0) for name in tuning.TARGETS}
    (miss,) = tuning._accuracy({"a log": [(REFERENCE, found)]}).misses
    assert "margins" in miss


@pytest.mark.skipif(not real_logs.FOLDER.is_dir(), reason="../shared/real-logs is absent")
def test_halves_that_cannot_be_fitted_miss(monkeypatch):
    monkeypatch.setattr(real_logs, "CROSS_CHECKS", {"1018": real_logs.CROSS_CHECKS["1018"]})
    monkeypatch.setattr(real_logs, "halves_agree", lambda log: {})
    (table,) = real_logs.run(REFERENCE, quick=True)
    assert "could not be compared" in " ".join(table.misses)
