"""Runs programs as a user does, each in a process of its own."""

import functools
import importlib.util
import multiprocessing
import os
import py_compile
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Loading these takes longer than most commands do, so `treadline` is forked from a process that
# has them. None of the project's own modules is among them.
LIBRARIES = [
    *("typer", "rich.console", "rich.table", "tomlkit", "shapely", "wpimath.geometry"),
    *("scipy.optimize", "scipy.ndimage", "scipy.stats", "scipy.signal", "scipy.interpolate"),
    *("matplotlib.figure", "matplotlib.backends.backend_agg"),
]
TIMEOUT = 600  # seconds


def run(program, *arguments, folder):
    return subprocess.run(
        [sys.executable, "-m", program, *map(str, arguments)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        timeout=TIMEOUT,
    )


def treadline(folder, *arguments):
    if sys.platform != "linux":
        return run("treadline", *arguments, folder=folder)
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(LIBRARIES)
    with tempfile.TemporaryDirectory() as scratch:
        outputs = [Path(scratch, name) for name in ("stdout", "stderr")]
        process = context.Process(target=_main, args=(folder, [*map(str, arguments)], outputs))
        process.start()
        process.join(TIMEOUT)
        process.kill()
        texts = (file.read_text(encoding="utf-8") for file in outputs)
        return subprocess.CompletedProcess(arguments, process.exitcode, *texts)


def pit_test(project, tests):
    """Those tests of the pit test whose names have any of these words."""
    return run("robotpy", "test", "--", "-k", tests, folder=project)


def with_bytecode(project):
    """So that each new project need not compile our code. Python checks it against the source."""
    for name, bytecode in _bytecode().items():
        if (project / name).is_file():
            cached = Path(importlib.util.cache_from_source(project / name))
            cached.parent.mkdir(exist_ok=True)
            cached.write_bytes(bytecode)
    return project


@functools.cache
def _bytecode():
    packages = "commands", "control", "paths", "subsystems"
    files = (file for package in packages for file in (ROOT / package).rglob("*.py"))
    by_hash, found = py_compile.PycInvalidationMode.CHECKED_HASH, {}
    with tempfile.TemporaryDirectory() as scratch:
        for file in files:
            py_compile.compile(file, compiled := Path(scratch, "one"), invalidation_mode=by_hash)
            found[file.relative_to(ROOT)] = compiled.read_bytes()
    return found


def _main(folder, arguments, outputs):
    for descriptor, file in enumerate(outputs, 1):
        os.dup2(os.open(file, os.O_WRONLY | os.O_CREAT), descriptor)
    os.chdir(folder)
    sys.argv = ["treadline", *arguments]
    runpy.run_module("treadline", run_name="__main__")
