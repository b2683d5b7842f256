"""A mistake inside a button's command shows only when it runs, so each is made to."""

import pytest
from wpilib.simulation import DriverStationSim

from commands.scheduling.internals import scheduled_commands
from treadline.sim.fast import FastSim

PORTS, BUTTONS, AXES = 6, 16, 6
MAX_LOOPS = 150  # for which a command that one control starts is left to run


def controls():
    """For each: how to set it on a port, and its values when pressed and released."""
    for button in range(BUTTONS):
        yield DriverStationSim.setJoystickButtons, 1 << button, 0
    for degrees in range(0, 360, 45):
        yield lambda port, value: DriverStationSim.setJoystickPOV(port, 0, value), degrees, -1
    for axis in range(AXES):
        for way in 1.0, -1.0:
            yield (
                lambda port, value, n=axis: DriverStationSim.setJoystickAxis(port, n, value),
                way,
                0,
            )


@pytest.fixture
def plugged_in():
    def plug(axes, buttons, povs):
        for port in range(PORTS):
            DriverStationSim.setJoystickAxisCount(port, axes)
            DriverStationSim.setJoystickButtonCount(port, buttons)
            DriverStationSim.setJoystickPOVCount(port, povs)
            DriverStationSim.setJoystickPOV(port, 0, -1)

    plug(AXES, BUTTONS, 1)
    yield
    plug(0, 0, 0)


def test_every_control_of_every_controller_can_be_pressed(settings, library, plugged_in):
    with FastSim(settings, library, wait_for_talons=False) as sim:

        def run_what_it_starts():
            before = set(scheduled_commands())
            sim.set_mode("teleop")
            for _ in range(MAX_LOOPS):
                sim.loop()
                if set(scheduled_commands()) - {sim.container.teleop} <= before:
                    return

        for port in range(PORTS):
            for move, pressed, released in controls():
                for value in released, pressed, released:
                    move(port, value)
                    run_what_it_starts()
        if troubles := sim.container.alerts.exceptions.values():
            pytest.fail("\n".join(troubles), pytrace=False)
