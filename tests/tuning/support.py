"""Robots, logs and a project for the tuning tests."""

import functools
import gzip
import shutil
import tempfile
from dataclasses import fields, replace
from pathlib import Path

import pytest

from control.errors import InputError
from tests.programs import with_bytecode
from tests.reference import REFERENCE, ROOT
from treadline.logs.reading import read_log
from treadline.scenarios import tuning_logs as logs
from treadline.scenarios.tuning_logs import TARGETS
from treadline.tuning.fit import fit_log

TIRED = replace(
    REFERENCE, ks=1.3, kv=2.5, ka=0.7, kv_turn=3.0, ka_turn=0.45, kv_difference=0.1, scrub=1.15
)
NO_LINE_TO_TRY = {"corridor": 0.15}  # or `tune` spends seconds on what a racing line would gain


@functools.cache
def _rows():
    return logs.record(TIRED, logs.ramps_and_steps, 40.0, logs.Sensors(), seed=1)


def tired_rows():
    """t, left_volts, right_volts, left_position, right_position, heading: straight, then turns."""
    return _rows().copy()


def frozen_log(folder: Path) -> Path:
    """Written by release 1.0 for TIRED: characterization, relay test, autonomous and teleop."""
    file = folder / "frozen.wpilog"
    file.write_bytes(gzip.decompress((Path(__file__).parent / "frozen/1.0.wpilog.gz").read_bytes()))
    return file


def fit_rows(folder: Path, rows):
    return fit_log(read_log(logs.write_csv(folder / "log.csv", rows)))


@functools.cache
def tired_fit():
    with tempfile.TemporaryDirectory() as folder:
        return fit_rows(Path(folder), _rows())


def refusal_of(folder: Path, rows) -> str:
    with pytest.raises(InputError) as caught:
        fit_rows(folder, rows)
    return str(caught.value)


def assert_within_targets(estimates, truth, names=TARGETS):
    for name in names:
        true = getattr(truth.model, name)
        assert estimates[name].value == pytest.approx(true, rel=TARGETS[name]), name


def make_project(folder: Path, settings) -> Path:
    for package in ("control", "paths"):
        left_out = shutil.ignore_patterns("sources", "generated", "__pycache__")
        shutil.copytree(ROOT / package, folder / package, ignore=left_out)
    lines = (f"{f.name.upper()} = {getattr(settings, f.name)!r}  # é\n" for f in fields(settings))
    (folder / "constants.py").write_text("".join(lines), encoding="utf-8")
    (folder / "robot.py").touch()
    return with_bytecode(folder)
