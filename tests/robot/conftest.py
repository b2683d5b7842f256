from contextlib import ExitStack
from dataclasses import replace

import pytest
from wpilib.simulation import DriverStationSim, XboxControllerSim

from tests.reference import REFERENCE
from tests.robot.helpers import LIBRARY, REFERENCE_LIBRARY, ROBOT
from treadline.sim.conditions import CONDITIONS, NO_SLIP
from treadline.sim.fast import FastSim


def starter(robot, usual_library, conditions):
    with ExitStack() as stack:

        def start(condition="nominal", library=usual_library, truth=None, timing=None, **changes):
            settings = replace(robot, **changes)
            return stack.enter_context(
                FastSim(settings, library, conditions[condition], truth=truth, timing=timing)
            )

        yield start


@pytest.fixture
def simulate():
    """Starts a fast simulation of the shipped robot, with any settings changed."""
    yield from starter(ROBOT, LIBRARY, CONDITIONS)


@pytest.fixture
def simulate_reference():
    """The same for the reference robot, on wheels that cannot slip."""
    yield from starter(REFERENCE, REFERENCE_LIBRARY, NO_SLIP)


@pytest.fixture
def pad():
    controller = XboxControllerSim(0)
    yield controller
    for axis in range(6):
        DriverStationSim.setJoystickAxis(0, axis, 0.0)
    DriverStationSim.setJoystickButtons(0, 0)
    DriverStationSim.notifyNewData()
