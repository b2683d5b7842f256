"""A machine that freezes says nothing about the robot, but a stall of our own making is a fault.

They are told apart by witnesses: a small process on each core, which runs none of our code.
"""

import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

from control.settings import LOOP_PERIOD
from treadline.sim.calmest import ATTEMPTS
from treadline.sim.run import MAX_LOOP_GAP
from treadline.worker import call_in_subprocess

HOST_STALL = 0.012  # seconds late. A quiet machine wakes a witness within a scheduler's time slice.
WITNESS = """
import os, sys, threading, time
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, [int(sys.argv[1])])
told = threading.Thread(target=sys.stdin.read)
told.start()
worst = 0.0
while told.is_alive():
    began = time.perf_counter()
    time.sleep(0.005)
    worst = max(worst, time.perf_counter() - began - 0.005)
print(worst)
"""


@contextmanager
def witnessed():
    """Yields a list, which afterward holds how late each witness was at worst."""
    cores = sorted(os.sched_getaffinity(0))[:4] if hasattr(os, "sched_getaffinity") else [0, 1]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    witnesses = [subprocess.Popen([sys.executable, "-c", WITNESS, str(n)], **pipes) for n in cores]
    lateness = []
    try:
        yield lateness
    finally:
        lateness += [float(witness.communicate(timeout=30)[0]) for witness in witnesses]


def calmly(attempt, watch=witnessed):
    """The result of the first attempt with no stall. `attempt` gives (result, longest gap)."""
    gaps, host_stalled = [], False
    for _ in range(ATTEMPTS):
        with watch() as lateness:
            result, gap = attempt()
        if gap <= MAX_LOOP_GAP:
            return result
        gaps.append(f"{gap * 1000:.0f}")
        host_stalled |= max(lateness) > HOST_STALL
    if host_stalled:
        pytest.skip(f"this machine stalled other processes, and the loop for {', '.join(gaps)} ms")
    return pytest.fail(f"the loop stalled for {', '.join(gaps)} ms, and no other process did")


def calm_run(job, function="treadline.sim.realtime:run_in_real_time"):
    def attempt():
        run = call_in_subprocess(function, job, timeout=120)
        return run, run.longest_gap(len(job.stalls)) - (job.timing.loop_period - LOOP_PERIOD)

    return calmly(attempt)
