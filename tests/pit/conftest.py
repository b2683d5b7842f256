"""The pit test: it checks this project's own constants, paths and routines before a deploy."""

import logging
import re
from pathlib import Path

import pytest

import constants
from control.errors import InputError
from control.settings import read_settings
from paths.field.field_file import on_its_field
from paths.store import load_library
from treadline.versions import mismatch

ROOT = Path(constants.__file__).parent

# Before any other import from `treadline`, which another version would fail with no useful message.
if problem := mismatch(ROOT):
    raise ImportError(problem)


@pytest.fixture(scope="session")
def settings():
    from treadline.mistakes.constants import refuse_misspelt_constants

    try:
        refuse_misspelt_constants(vars(constants), ROOT)
        return on_its_field(read_settings(vars(constants)))
    except InputError as error:
        message = str(error)
    pytest.fail(message, pytrace=False)


@pytest.fixture(scope="session")
def library(settings):
    from treadline.readers import is_path_file

    return load_library(ROOT, settings, is_path_file)


@pytest.fixture
def sim(settings, library):
    """The whole robot in the fast simulator, disabled. For your own tests too."""
    from treadline.sim.fast import FastSim

    with FastSim(settings, library) as simulator:
        yield simulator


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """The robot catches an exception and drives on. Here, it fails whichever test met it."""
    caught = []
    handler = logging.Handler(logging.ERROR)
    handler.emit = caught.append
    logging.getLogger("treadline").addHandler(handler)
    try:
        result = yield
    finally:
        logging.getLogger("treadline").removeHandler(handler)
    if messages := dict.fromkeys(record.getMessage() for record in caught if record.exc_info):
        pytest.fail("\n".join(messages), pytrace=False)
    return result


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter):
    """One mistake can fail a dozen tests, and pytest's own summary cuts each message short."""
    result = yield
    reports = [*terminalreporter.getreports("failed"), *terminalreporter.getreports("error")]
    crashes = [getattr(report.longrepr, "reprcrash", None) for report in reports]
    messages = [re.sub(r"^(\S*InputError|Failed): ", "", one.message) for one in crashes if one]
    if messages:
        terminalreporter.section("What to fix")
        terminalreporter.line("\n".join(dict.fromkeys(messages)))
    return result
