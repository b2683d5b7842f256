import os
import subprocess
import sys

from robotpy_installer.cli_deploy import Deploy

from tests.reference import ROOT


def run(program, *arguments, folder):
    """Runs `treadline` or `robotpy` as a user does."""
    return subprocess.run(
        [sys.executable, "-m", program, *map(str, arguments)],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        timeout=600,
    )


def edit(file, old, new):
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new, 1), encoding="utf-8")


def uploaded_copy(project, target):
    """Exactly what robotpy-installer would upload, by its own code. It contacts nothing."""
    Deploy._copy_to_tmpdir(None, target, project)
    return target
