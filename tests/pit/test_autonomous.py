import warnings

import pytest

from treadline.sim.fast import FastSim, run_fast
from treadline.sim.job import Job


def fail_on(problems):
    if problems:
        pytest.fail("\n".join(problems), pytrace=False)


@pytest.fixture(scope="module")
def autos(settings, library):
    with FastSim(settings, library) as sim:
        return sim.robot.autos


def test_every_profile_is_up_to_date(library):
    fail_on([*library.stale.values(), *library.damaged.values()])


def test_every_autonomous_can_be_built(autos):
    for gap in autos.gaps.values():
        warnings.warn(gap, stacklevel=1)
    fail_on(list(autos.dropped.values()))


@pytest.mark.parametrize(("alliance", "follower"), [("blue", "roborio"), ("red", "talon")])
def test_every_autonomous_arrives(settings, library, autos, alliance, follower):
    problems = []
    for name in autos.routines:
        run = run_fast(Job(settings, library, name, follower, red=alliance == "red"))
        if run.failure:
            problems.append(
                f"'{name}' stopped: {run.failure}. To watch it, run "
                f'`treadline drive "{name}" --fast --alliance {alliance} --follower {follower}`.'
            )
    fail_on(problems)
