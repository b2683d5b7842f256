"""`treadline plan` and `treadline generate`, as a user runs them."""

import re
import shutil
from dataclasses import fields

import numpy as np
import pytest

from tests.files.support import LINE, SAMPLES, auto, command, write
from tests.programs import treadline
from tests.reference import REFERENCE, ROOT

HEADER = (
    "t,x,y,heading,left_position,left_velocity,left_acceleration,"
    "right_position,right_velocity,right_acceleration"
)


@pytest.fixture
def project(tmp_path):
    for package in ("control", "paths"):
        left_out = shutil.ignore_patterns("sources", "generated")
        shutil.copytree(ROOT / package, tmp_path / package, ignore=left_out)
    values = (f"{f.name.upper()} = {getattr(REFERENCE, f.name)!r}\n" for f in fields(REFERENCE))
    write(tmp_path / "constants.py", "".join(values))
    write(tmp_path / "robot.py", "")
    write(tmp_path / "paths/sources/line.toml", "[limits]\nmax_velocity = 0.5\n" + LINE)
    return tmp_path


def rows_of(result):
    assert result.returncode == 0, result.stderr
    header, *lines = result.stdout.splitlines()
    assert header == HEADER
    assert all(re.fullmatch(r"(-?\d+\.\d{6},){9}-?\d+\.\d{6}", line) for line in lines)
    rows = np.loadtxt(lines, delimiter=",")
    assert np.diff(rows[:, 0]) == pytest.approx(0.01)
    return rows


def test_plan_finds_a_path_by_name_and_a_flag_overrides_the_file(project):
    result = treadline(project, "plan", "line", "--max-velocity", "1.25")
    assert rows_of(result)[:, 5].max() == pytest.approx(1.25, rel=0.01)
    assert result.stderr == ""


def test_plan_takes_missing_facts_as_flags(project):
    write(project / "loose", SAMPLES["pathweaver.path"])
    refused = treadline(project, "plan", "loose")
    assert (refused.returncode, refused.stdout) == (1, "")
    assert refused.stderr.startswith("loose: ") and refused.stderr.count("\n") == 1
    rows = rows_of(treadline(project, "plan", "loose", "--units", "m", "--field-width", "8.2296"))
    assert rows[0, 1:3] == pytest.approx((1.5, 2.0))


def test_plan_joins_an_autos_paths_and_keeps_notices_off_the_csv(project):
    write(project / "paths/sources/twice.auto", auto(*[command("path", pathName="line")] * 2))
    result = treadline(project, "plan", "paths/sources/twice.auto")
    assert rows_of(result)[-1, 4] == pytest.approx(4, abs=1e-3)
    assert "'line' starts 2.00 m" in result.stderr


def test_generate_does_the_rest_and_then_fails_for_a_bad_file(project):
    write(project / "paths/sources/[red]é.toml", LINE)
    write(project / "paths/sources/bad.toml", LINE + '"\\u001b[2J" = 1')
    result = treadline(project, "generate")
    assert result.returncode == 1
    assert "[red]é" in result.stdout and (project / "paths/generated/line.profile").exists()
    assert result.stderr.startswith("paths/sources/bad.toml: waypoint 2 has the unknown key")
    assert "\x1b" not in result.stderr and "Traceback" not in result.stderr
