"""Plain `robotpy test` is the pit test that deploy runs, on a team's constants.py and paths.

`robotpy test -- --full` runs Treadline's own tests on every core, and the real-time ones alone.
They include the whole pit test, in a new project.
"""

import os
from contextlib import ExitStack
from pathlib import Path

import pytest

TESTS = Path(__file__).parent
MAX_WORKERS = 4
FIRST = "test_your_robot", "test_releases", "test_upgrade"  # the longest, so that no core idles


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="run Treadline's own tests")


@pytest.hookimpl(wrapper=True)
def pytest_cmdline_main(config):
    option = config.option
    if option.full and not hasattr(config, "workerinput"):
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process compiles everything
        os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
        if option.numprocesses is None:
            option.numprocesses = min(os.cpu_count() or 1, MAX_WORKERS)
        option.dist, option.loadscopereorder = "loadgroup", False
    elif option.full:
        option.loadgroup = True
    return (yield)


def pytest_ignore_collect(collection_path, config):
    if collection_path.parent == TESTS and collection_path.is_dir():
        return (collection_path.name == "pit") == config.getoption("--full") or None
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


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: (is_real_time(item), item.path.stem not in FIRST))
    for item in filter(is_real_time, items):
        item.add_marker(pytest.mark.xdist_group("real time"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """Each worker holds its own lock while it runs a test. A real-time test takes them all."""
    with ExitStack() as held:
        if worker := getattr(item.config, "workerinput", None):
            from filelock import FileLock

            everyone = [f"gw{number}" for number in range(worker["workercount"])]
            folder = Path(item.config.option.basetemp).parent
            for name in everyone if is_real_time(item) else [worker["workerid"]]:
                held.enter_context(FileLock(folder / f"{name}.lock"))
        return (yield)


def is_real_time(item):
    return item.get_closest_marker("realtime") is not None
