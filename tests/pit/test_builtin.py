"""In pyfrc's harness: the real program starts on the vendors' simulators, and runs each mode."""

import sys
import traceback
from contextlib import ExitStack
from pathlib import Path

import pytest

import constants

ROOT = str(Path(constants.__file__).parent)
MODES = ("disabled", 0.4), ("autonomous", 2.0), ("disabled", 0.4), ("teleop", 2.0)


def test_the_robot_starts_and_lives_through_every_mode(control):
    with ExitStack() as running:
        try:
            running.enter_context(control.run_robot())
        except AssertionError:
            pytest.fail(
                "robotInit did not finish within `init_timeout`, which pyproject.toml sets. "
                + where_it_is(),
                pytrace=False,
            )
        for mode, seconds in MODES:
            is_enabled, is_autonomous = mode != "disabled", mode == "autonomous"
            control.step_timing(seconds=seconds, autonomous=is_autonomous, enabled=is_enabled)


def where_it_is():
    for frame in sys._current_frames().values():
        stack = traceback.extract_stack(frame)
        if any(one.name == "robotInit" for one in stack):
            last = [one for one in stack if one.filename.startswith(ROOT)][-1]
            return f"It is still at {Path(last.filename).name}, line {last.lineno}: {last.line}"
    return "It may have raised an exception: see above."
