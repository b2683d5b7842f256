"""A process that plays matches, so that a team's code that hangs or crashes costs only that."""

import faulthandler
import multiprocessing
import os
import re
import signal
import sys
import tempfile
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from control.errors import InputError
from treadline.project import Project, Refusal, describe_worker_crash

HANG = 15.0  # seconds of the wall clock for fifty of the robot's loops
START_UP = 120.0  # seconds, likewise, for loading the libraries
MAX_CALLS = 60  # since NetworkTables has room for only so many robots in one process
_TEAM_LINE = re.compile(r'File "(.+?)", line (\d+)')


class Hang(Exception):
    """Its text is the file and the line."""


class Player:
    def __init__(self, project: Project, log: Path) -> None:
        self._project, self._log = project, log
        self._process: Any = None
        self._calls, self._closed = 0, False
        self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)

    def call(self, function: str, *arguments: object) -> Any:
        """One of treadline/scrimmage/tasks.py."""
        if self._process is None or self._calls >= MAX_CALLS:
            self._start()
        self._calls += 1
        try:
            self._pipe.send((function, arguments))
            error, result = self._pipe.recv()
        except (EOFError, OSError):
            self._stop()
            if self._closed:
                raise KeyboardInterrupt from None
            raise self._cause_of_death() from None
        if error:
            raise error
        return result

    def close(self) -> None:
        """From any thread. A call that is under way raises KeyboardInterrupt."""
        self._closed = True
        self._stop()
        self._scratch.cleanup()

    def _start(self) -> None:
        self._stop()
        if self._closed:
            raise KeyboardInterrupt
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        arguments = theirs, self._project, self._log, self._scratch.name, HANG
        process = context.Process(target=_serve, args=arguments, daemon=True)
        process.start()
        theirs.close()
        self._process, self._calls = process, 0

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()  # the vendors' threads can hang an orderly exit
            process.join()

    def _cause_of_death(self) -> Exception:
        _, timed_out, stacks = self._log.read_text("utf-8", "replace").rpartition("Timeout (")
        if not timed_out:
            return Refusal(f"The simulation crashed. See {self._log}.")
        # The main thread's stack is the last, and each has its latest call first.
        for file, line in _TEAM_LINE.findall(stacks.rpartition("\n\n")[2]):
            if (path := Path(file)).is_relative_to(
                self._project.root
            ) and ".venv" not in path.parts:
                return Hang(f"{path.relative_to(self._project.root).as_posix()}, line {line}")
        return Hang(f"a place that {self._log} shows")


def still_alive(seconds: float | None = None) -> None:
    """In the player's process. It ends, with its stack in the log, unless this is called again."""
    faulthandler.dump_traceback_later(seconds or HANG, file=2, exit=True)


def _serve(pipe: Connection, project: Project, log: Path, scratch: str, hang: float) -> None:
    global HANG
    HANG = hang
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with log.open("w") as output:
        for descriptor in 1, 2:  # the vendors print from native code
            os.dup2(output.fileno(), descriptor)
    os.chdir(scratch)  # and leave files where they run
    while True:
        function, arguments = pipe.recv()
        outcome: tuple[Exception | None, object]
        try:
            still_alive(START_UP)
            for library in "wpilib", "phoenix5", "scipy.optimize", "shapely", "commands2":
                import_module(library)
            still_alive(START_UP / 4)
            tasks = import_module("treadline.scrimmage.tasks")
            outcome = None, getattr(tasks, function)(project, *arguments)
        except (InputError, Refusal) as error:
            outcome = error, None
        except (Exception, SystemExit) as error:
            outcome = Refusal(describe_worker_crash(error, project.root)), None
        faulthandler.cancel_dump_traceback_later()
        sys.stderr.flush()
        pipe.send(outcome)
