"""Plain `robotpy test` runs tests/pit/, as deploy does. `robotpy test -- --full` runs everything.

Only tests/pit/ reads constants.py and the project's paths. The other tests bring their own robot.
"""

from pathlib import Path

import pytest

PIT = Path(__file__).parent / "pit"


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="also run the real-time and long tests")


def pytest_ignore_collect(collection_path, config):
    if not config.getoption("--full") and not collection_path.is_relative_to(PIT):
        return None if PIT.is_relative_to(collection_path) else True
    return None


def pytest_configure(config):
    if config.getoption("--full"):
        from hypothesis import HealthCheck, settings

        settings.register_profile(
            "seeded",
            derandomize=True,
            deadline=None,
            database=None,
            max_examples=50,
            suppress_health_check=list(HealthCheck),
        )
        settings.load_profile("seeded")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.get_closest_marker("realtime") is not None)
