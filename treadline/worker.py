"""Runs a function in a process of its own, whose output goes to a log.

The vendors' libraries print from native code as they load, and their simulators can start only
once in a process.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from treadline.project import Refusal, describe_worker_crash, output_folder

START = (
    "import sys; sys.path.insert(0, sys.argv[1]); import treadline; sys.path[0] = sys.argv[2]; "
    "from treadline.worker import serve; serve(*sys.argv[3:])"
)


def log_file() -> Path:
    return output_folder() / "simulator.log"


class Worker:
    """It loads its function's module at once, and then waits for the arguments."""

    def __init__(self, process: "subprocess.Popen[bytes]", exchange: Path, log: Path) -> None:
        self._process, self._exchange, self._log = process, exchange, log

    def send(self, *arguments: object) -> None:
        try:
            self._exchange.write_bytes(pickle.dumps(arguments))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise Refusal(
                f"constants.py: EXTRA_LIMITS cannot be passed to the simulator ({error}). "
                "Make each limit an object of a top-level class, holding plain values."
            ) from None
        assert self._process.stdin is not None
        with suppress(OSError):  # `result` tells why it has gone
            self._process.stdin.close()

    def result(self, timeout: float) -> Any:
        try:
            crashed = self._process.wait(timeout)
        except subprocess.TimeoutExpired:
            raise Refusal(f"The simulation hung for {timeout:.0f} s. See {self._log}.") from None
        if crashed:
            raise Refusal(f"The simulation crashed. See {self._log}.")
        refusal, result = pickle.loads(self._exchange.read_bytes())
        if refusal:
            raise Refusal(refusal)
        return result


@contextmanager
def start_worker(function: str, log: Path | None = None) -> Iterator[Worker]:
    """For "module:function", on the open project."""
    import control

    root = Path(control.__file__).resolve().parents[1]
    package_parent, log = Path(__file__).resolve().parents[1], log or log_file()
    with ExitStack() as cleanup:
        scratch = cleanup.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        exchange = Path(scratch) / "exchange"
        process = subprocess.Popen(
            [sys.executable, "-X", "utf8", "-c", START, package_parent, root, function, exchange],
            cwd=scratch,  # the vendors leave files where they run
            stdin=subprocess.PIPE,
            stdout=cleanup.enter_context(log.open("wb")),
            stderr=subprocess.STDOUT,
        )
        cleanup.enter_context(process)
        cleanup.callback(process.kill)
        yield Worker(process, exchange, log)


def call_in_subprocess(
    function: str, *arguments: object, timeout: float, log: Path | None = None
) -> Any:
    with start_worker(function, log) as worker:
        worker.send(*arguments)
        return worker.result(timeout)


def serve(name: str, exchange: str) -> None:
    from control.errors import InputError

    outcome: tuple[str | None, object]
    try:
        module, attribute = name.split(":")
        try:
            function: Callable[..., object] = getattr(import_module(module), attribute)
        finally:
            sys.stdin.read()
        outcome = None, function(*pickle.loads(Path(exchange).read_bytes()))
    except (InputError, Refusal) as error:
        outcome = str(error), None
    except Exception as error:
        outcome = describe_worker_crash(error, Path(sys.path[0])), None
    Path(exchange).write_bytes(pickle.dumps(outcome))
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(0)  # the vendors' threads can hang an orderly exit
