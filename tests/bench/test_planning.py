import sys

import pytest

from paths.path import through
from tests.paths.planning_support import robot
from tests.reference import REFERENCE
from treadline.bench import planning
from treadline.scenarios.planning_optimum import optimum
from treadline.scenarios.planning_paths import random_path


def test_the_dense_optimum_matches_the_closed_form():
    settings = robot(max_velocity=1.5, max_acceleration=2)
    assert optimum(through([(0, 0, 0), (4, 0, 0)]), settings) == pytest.approx(3.4167, abs=1e-3)


def test_the_tables_say_when_toppra_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "toppra", None)
    quality, speed = planning._beside_peers({"one": [random_path(1)]}, REFERENCE, 1)
    assert quality.rows[0][2] == speed.rows[0][2] == "not run"
    assert "toppra is not installed" in speed.method
    assert quality.misses == speed.misses == []
