"""Runs a function in a process of its own, whose output goes to a log.

The vendors' libraries print from native code as they load, and their simulators can start only
once in a process.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from treadline.project import Refusal, describe_worker_crash, output_folder
from treadline.sim.job import Job
from treadline.sim.run import MAX_LOOP_GAP, Run

ATTEMPTS = 3


def log_file() -> Path:
    return output_folder() / "simulator.log"


def call_in_subprocess(
    function: str, *arguments: object, timeout: float, log: Path | None = None
) -> Any:
    """Call "module:function" on the open project, and return its result."""
    import control

    root = Path(control.__file__).resolve().parents[1]
    package_parent = Path(__file__).resolve().parents[2]
    log = log or log_file()
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        log.open("w") as output,
    ):
        exchange = Path(scratch) / "exchange"
        try:
            exchange.write_bytes(pickle.dumps((function, arguments)))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise Refusal(
                f"constants.py: EXTRA_LIMITS cannot be passed to the simulator ({error}). "
                "Make each limit an object of a top-level class, holding plain values."
            ) from None
        start = (
            "import sys; sys.path.insert(0, sys.argv[1]); import treadline; "
            "sys.path[0] = sys.argv[2]; from treadline.sim.worker import serve; serve(sys.argv[3])"
        )
        try:
            subprocess.run(
                [sys.executable, "-c", start, str(package_parent), str(root), str(exchange)],
                cwd=scratch,  # the vendors leave files where they run
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                timeout=timeout,
                check=True,
            )
        except subprocess.TimeoutExpired:
            raise Refusal(f"The simulation hung for {timeout:.0f} s. See {log}.") from None
        except subprocess.CalledProcessError:
            raise Refusal(f"The simulation crashed. See {log}.") from None
        refusal, result = pickle.loads(exchange.read_bytes())
    if refusal:
        raise Refusal(refusal)
    return result


def serve(exchange: str) -> None:
    from control.errors import InputError

    outcome: tuple[str | None, object]
    try:
        name, arguments = pickle.loads(Path(exchange).read_bytes())
        module, attribute = name.split(":")
        function: Callable[..., object] = getattr(import_module(module), attribute)
        outcome = None, function(*arguments)
    except (InputError, Refusal) as error:
        outcome = str(error), None
    except Exception as error:
        outcome = describe_worker_crash(error, Path(sys.path[0])), None
    Path(exchange).write_bytes(pickle.dumps(outcome))
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(0)  # the vendors' threads can hang an orderly exit


def drive_in_real_time(job: Job, function: str = "treadline.sim.realtime:run_in_real_time") -> Run:
    """A run that the computer disturbed is tried again. The calmest counts, whatever its errors."""
    runs: list[Run] = []
    while len(runs) < ATTEMPTS and (
        not runs or runs[-1].longest_gap(len(job.stalls)) > MAX_LOOP_GAP
    ):
        runs.append(call_in_subprocess(function, job, timeout=120))
    return min(runs, key=lambda run: run.longest_gap(len(job.stalls)))
