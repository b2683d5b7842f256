"""Real-time runs for the benchmarks and the tests, each in a process of its own."""

from treadline.sim.job import Job
from treadline.sim.run import MAX_LOOP_GAP, Run
from treadline.worker import call_in_subprocess

ATTEMPTS = 3


def drive_in_real_time(job: Job, function: str = "treadline.sim.realtime:run_in_real_time") -> Run:
    """A run that the computer disturbed is tried again. The calmest counts, whatever its errors."""
    runs: list[Run] = []
    while len(runs) < ATTEMPTS and (
        not runs or runs[-1].longest_gap(len(job.stalls)) > MAX_LOOP_GAP
    ):
        runs.append(call_in_subprocess(function, job, timeout=120))
    return min(runs, key=lambda run: run.longest_gap(len(job.stalls)))
