"""The loop's cost in instructions, and what that suggests for a roboRIO."""

import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import robot as team_robot
from treadline.bench import counted_robot
from treadline.bench.counted_robot import LOOPS, MODES
from treadline.bench.table import Table
from treadline.sim.run import Array

NANOSECONDS = 3.5  # on a roboRIO 1, for each x86 instruction of Python
CAN_WAITS = 3.0, 7.0  # ms in each loop: ten calls at CTRE's 0.3 ms, and with its spikes
WARM_UP = 20  # loops left out, in which Python specializes its code
WITH_CAMERA = "teleop, with a camera"


def count_instructions() -> Table:
    table = Table(
        "The loop, in millions of instructions",
        ["Mode", "Mean", "Worst loop", "On a roboRIO 1 (ms)"],
        method=f"Counted by callgrind on the main thread, over {LOOPS - WARM_UP} loops with the "
        "match log on and without the vendors' calls. The camera is PhotonVision, at 50 pictures a "
        f"second with four tags each. The estimate takes {NANOSECONDS:g} ns an instruction, and "
        f"adds {CAN_WAITS[0]:g} to {CAN_WAITS[1]:g} ms of waiting for the CAN bus.",
    )
    if not (shutil.which("valgrind") and find_spec("photonlibpy")):
        table.method = "Not measured: it needs valgrind and photonlibpy."
        return table
    ours = counts_of(Path(team_robot.__file__).parent)
    for mode, counts in ours.items():
        figures = counts.mean(), counts.max()
        low, high = (counts.mean() * NANOSECONDS + wait for wait in CAN_WAITS)
        table.rows.append([mode, *(f"{one:.2f}" for one in figures), f"{low:.0f} to {high:.0f}"])
    if ours[WITH_CAMERA].mean() > 2 * ours["teleop"].mean():
        table.misses.append("The camera costs more than the rest of the loop")
    return table


def counts_of(project: Path) -> dict[str, Array]:
    rows = [*_counted(project), *_counted(project, "camera")]
    return dict(zip((*MODES, WITH_CAMERA), rows, strict=True))


def _counted(project: Path, *options: str) -> Array:
    """A row for each mode."""
    counter = "valgrind", "--tool=callgrind", "--separate-threads=yes", "--callgrind-out-file=count"
    marks = "--zero-before=getpgrp", "--dump-before=getppid", "--dump-line=no"
    with TemporaryDirectory() as scratch:
        script = sys.executable, "-P", counted_robot.__file__, str(project), *options
        done = subprocess.run(
            [*counter, *marks, *script], cwd=scratch, capture_output=True, text=True, timeout=1800
        )
        if done.returncode:
            raise RuntimeError(done.stderr[-2000:])
        files = sorted(Path(scratch).glob("count.*-01"), key=lambda file: int(file.suffix[1:-3]))
        totals = [re.findall(r"^totals: (\d+)", file.read_text(), re.M)[0] for file in files]
    return np.array([int(total) / 1e6 for total in totals]).reshape(-1, LOOPS)[:, WARM_UP:]
