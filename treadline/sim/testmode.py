"""A person at the driver station in test mode, in either simulator."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, get_args

from wpilib.simulation import GenericHIDSim

from commands.container import TreadlineContainer
from commands.testmode.procedure import Procedure
from control.driver.layouts import BUTTONS, LAYOUTS
from control.settings import Settings
from paths.store import Library
from treadline.sim import driver_station
from treadline.sim.conditions import Condition
from treadline.sim.fast import FastSim
from treadline.sim.realtime import run_until_it_ends
from treadline.sim.rigged_robot import RiggedRobot
from treadline.sim.vendor_link import VendorLink

# In the order of their buttons.
Name = Literal["wiring_check", "characterize", "calibrate", "relay_test", "stream_check"]
LONGEST = 90.0  # seconds
JAM_OVER = 4.0  # seconds; CTRE's simulator can jam the hand-over of points before then


def press(container: TreadlineContainer, *names: Name) -> None:
    """Hold the buttons of these procedures, and let go of the others."""
    settings = container.drivetrain.settings
    pad, buttons = GenericHIDSim(settings.driver_ports[-1]), LAYOUTS[settings.controller].buttons
    for port in settings.driver_ports:
        GenericHIDSim(port).setAxisCount(6)
        GenericHIDSim(port).setButtonCount(10)
    for button, name in zip(BUTTONS, get_args(Name), strict=False):
        pad.setRawButton(buttons[button], name in names)
    pad.notifyNewData()


def holding(sim: FastSim, name: Name, seconds: float = LONGEST) -> Iterator[Procedure]:
    """Enable test mode and hold a button, a loop at a time, until it ends or the time is up."""
    procedure: Procedure = getattr(sim.container.test_mode, name)
    press(sim.container)
    sim.set_mode("test")
    sim.run_for(0.1)
    press(sim.container, name)
    deadline = sim.time + seconds
    sim.loop()
    while procedure.isScheduled() and sim.time < deadline:
        yield procedure
        sim.loop()
    press(sim.container)
    sim.loop()
    yield procedure


def hold(sim: FastSim, name: Name, seconds: float = LONGEST) -> Procedure:
    return list(holding(sim, name, seconds))[-1]


class _PitRobot(RiggedRobot):
    def __init__(self, settings: Settings, truth: Settings, name: Name, logs: Path | None) -> None:
        super().__init__(settings, Library(), logs=logs)
        self._truth, self._name = truth, name

    def robotInit(self) -> None:
        super().robotInit()
        self._link = VendorLink(self.container, self._truth, Condition())
        self.procedure: Procedure = getattr(self.container.test_mode, self._name)
        self.longest_gap = 0.0
        self._began = time.perf_counter()

    def robotPeriodic(self) -> None:
        super().robotPeriodic()
        elapsed = time.perf_counter() - self._began
        if self.procedure.finished or elapsed > LONGEST:
            self.endCompetition()
        elif elapsed > 1.0:  # the navX has started
            self.longest_gap = max(self.longest_gap, self.drivetrain.state.elapsed)
            driver_station.set_mode("test")
            if elapsed > (JAM_OVER if self._name == "stream_check" else 1.2):
                press(self.container, self._name)


def hold_in_real_time(
    settings: Settings, truth: Settings, name: Name, logs: Path | None = None
) -> tuple[list[str], float]:
    """On the vendors' simulators, so once in a process's life.

    Returns the faults that it found, and the most seconds between two loops.
    """
    driver_station.go_offline()
    driver_station.set_mode("disabled")
    robot = _PitRobot(settings, truth, name, logs)
    run_until_it_ends(robot)
    time.sleep(0.6)  # the log is written four times a second
    faults = robot.procedure.faults if robot.procedure.finished else ["It never finished."]
    return faults, robot.longest_gap
