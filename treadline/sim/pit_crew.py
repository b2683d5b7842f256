"""A person at the driver station in test mode, for the fast simulator."""

from typing import Literal

from wpilib.simulation import XboxControllerSim

from commands.testmode.procedure import Procedure
from robot import RobotContainer
from treadline.sim.fast import FastSim

Name = Literal["wiring_check", "characterize", "relay_test"]
LONGEST = 90.0  # seconds


def press(container: RobotContainer, name: Name | None) -> None:
    """Hold the button of this procedure and no other."""
    pad = XboxControllerSim(container.drivetrain.settings.driver_port)
    pad.setAButton(name == "wiring_check")
    pad.setBButton(name == "characterize")
    pad.setYButton(name == "relay_test")
    pad.notifyNewData()


def hold(sim: FastSim, name: Name, seconds: float = LONGEST) -> Procedure:
    """Enable test mode, and hold the procedure's button until it ends or the time is up."""
    procedure: Procedure = getattr(sim.robot.test_mode, name)
    press(sim.robot, None)
    sim.set_mode("test")
    sim.run_for(0.1)
    press(sim.robot, name)
    deadline = sim.time + seconds
    sim.loop()
    while procedure.isScheduled() and sim.time < deadline:
        sim.loop()
    press(sim.robot, None)
    sim.loop()
    return procedure
