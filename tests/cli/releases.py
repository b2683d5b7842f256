"""A new project of each earlier release, made by that release's own `treadline new`."""

import functools
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import pytest

from tests.cli.support import contents
from tests.reference import ROOT

COMMITS = {"1.0.0": "001e651", "1.1.0": "c8c058e", "1.2.0": "4ef3379"}


@functools.cache
def released(version):
    listed = subprocess.run(["git", "archive", COMMITS[version]], cwd=ROOT, capture_output=True)
    if listed.returncode:
        pytest.skip("this copy has no git history")
    with (
        tempfile.TemporaryDirectory() as scratch,
        tarfile.open(fileobj=io.BytesIO(listed.stdout)) as tar,
    ):
        tar.extractall(source := Path(scratch, "source"), filter="data")
        new = [sys.executable, "-m", "treadline", "new", "robot"]
        subprocess.run(new, cwd=scratch, env=os.environ | {"PYTHONPATH": str(source)}, check=True)
        return contents(Path(scratch, "robot"))
