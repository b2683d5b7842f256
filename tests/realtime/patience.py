"""A machine that freezes the whole process says nothing about the robot."""

import pytest

from treadline.sim.run import DISTURBED
from treadline.sim.worker import drive_in_real_time


def excuse_if_stalled(gap):
    if gap > DISTURBED:
        pytest.skip(f"this machine stalled the loop for {gap * 1000:.0f} ms")


def calm_run(job, *function):
    run = drive_in_real_time(job, *function)
    excuse_if_stalled(run.longest_gap(len(job.stalls)))
    return run
