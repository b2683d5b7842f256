"""No exception in a team's code costs the driver the match."""

from types import SimpleNamespace

import commands2
import pytest
import wpilib
from commands2 import cmd
from ntcore import NetworkTableInstance

from tests.reference import REFERENCE
from tests.robot.helpers import LIBRARY
from treadline.sim.job import Job


class Arm(commands2.Subsystem):
    def __init__(self):
        super().__init__()
        self.motor, self.broken = wpilib.PWMSparkMax(0), False

    def periodic(self):
        self.check()

    def check(self):
        return 1 / (not self.broken) > 0

    def lift(self):
        return self.run(lambda: self.motor.set(0.5))


def fail(*_):
    raise KeyError("oops")


def in_a_command(part):
    parts = {"initialize": lambda: None, "execute": lambda: None, "end": lambda _: None}
    parts |= {"isFinished": lambda: part == "end", part: fail}

    def bind(arm, button, sim):
        faulty = commands2.FunctionalCommand(*parts.values())
        start = arm.runOnce(lambda: arm.motor.set(0.5))
        button.onTrue(start.andThen(faulty))

    return bind


def in_a_condition(arm, button, sim):
    lift = arm.startEnd(lambda: arm.motor.set(0.5), arm.motor.stopMotor)
    button.and_(lambda: arm.motor.get() == 0 or fail()).whileTrue(lift)


def in_periodic(arm, button, sim):
    button.whileTrue(arm.lift().beforeStarting(lambda: setattr(arm, "broken", True)))


def in_a_default_command(arm, button, sim):
    arm.setDefaultCommand(arm.run(lambda: (arm.motor.set(0.5), fail())))


def in_a_callback(arm, button, sim):
    sim.robot.addPeriodic(lambda: (arm.motor.set(0.5), fail()), 0.02)


def in_scheduling(arm, button, sim):
    lift = arm.lift()
    cmd.sequence(lift)
    button.onTrue(lift)


@pytest.mark.parametrize(
    "bind",
    [
        *map(in_a_command, ("initialize", "execute", "isFinished", "end")),
        *(in_a_condition, in_periodic, in_a_default_command, in_a_callback, in_scheduling),
    ],
)
def test_that_part_stops_and_the_rest_drives_on(simulate_reference, pad, caplog, bind):
    sim, arm = simulate_reference(), Arm()
    bind(arm, sim.container.kit.driver.button("a"), sim)
    pad.setLeftY(-1)
    for down in False, True, False, True:
        pad.setAButton(down)
        sim.set_mode("teleop")
        sim.run_for(0.3)
    assert arm.motor.get() == 0
    assert sim.drivetrain.volts == (12, 12)
    alerts = sim.container.alerts
    assert alerts.exceptions and set(alerts.exceptions.values()) <= set(alerts.active.values())
    assert len([record for record in caplog.records if record.exc_info]) == len(alerts.exceptions)
    logged = NetworkTableInstance.getDefault().getEntry("/Treadline/Traceback").getString("")
    assert logged.startswith("Traceback")


def test_a_command_that_raises_while_it_drives_leaves_the_robot_to_the_driver(simulate, pad):
    sim = simulate()
    drive = sim.drivetrain
    sim.container.kit.driver.button("a").onTrue(drive.run(lambda: (drive.set_volts(6, 6), fail())))
    for down in False, True:
        pad.setAButton(down)
        sim.set_mode("teleop")
        sim.run_for(0.2)
    assert drive.volts == (0, 0)
    assert drive.getCurrentCommand() is sim.container.teleop
    assert "test_exceptions.py, line" in str(sim.container.alerts.exceptions)


def test_a_simulated_run_keeps_what_was_caught(simulate):
    sim, arm = simulate(), Arm()
    arm.broken = True
    run = sim.run_job(Job(REFERENCE, LIBRARY, "lane change"))
    assert run.failure is None
    assert "Arm.periodic()" in run.exceptions[0]


def test_a_subsystem_with_no_stop_has_its_motors_stopped_however_it_holds_them(simulate):
    sim, arm = simulate(), Arm()
    arm.parts = {"wrist": [SimpleNamespace(motor=wpilib.PWMSparkMax(1))]}
    arm.neighbour = SimpleNamespace(drivetrain=None, motor=wpilib.PWMSparkMax(2))
    for motor in arm.parts["wrist"][0].motor, arm.neighbour.motor:
        motor.set(0.5)
    del motor
    sim.container.kit.stop()
    assert arm.parts["wrist"][0].motor.get() == 0 != arm.neighbour.motor.get()
