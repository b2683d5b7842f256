"""The pit test: it checks this project's own constants, paths and routines before a deploy."""

from pathlib import Path

import pytest

import constants
from control.errors import InputError
from control.settings import read_settings
from paths.store import load_library


@pytest.fixture(scope="session")
def settings():
    try:
        return read_settings(vars(constants))
    except InputError as error:
        message = str(error)
    pytest.fail(message, pytrace=False)


@pytest.fixture(scope="session")
def library(settings):
    return load_library(Path(constants.__file__).parent, settings)
