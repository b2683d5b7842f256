"""A stand-in for a team's code, which can raise at every place where the robot calls such code."""

# Its commands reach each motor through an owner that the simulator empties, which frees the port.

import sys
from collections.abc import Callable
from typing import Any

import commands2
import wpilib
from commands2 import cmd
from commands2.button import Trigger

from commands import moves
from commands.driver_aids import aim_at, snap_to, steer_to
from commands.kit import Kit
from treadline.scrimmage.targets import StandInTarget
from treadline.sim import teardown
from treadline.sim.fast import SteppedRobot

FIRST_PORT = 10  # PWM, on the MXP, which leaves a project its own ten
OUTPUT = 0.5
SHOT_SECONDS = 0.4
HOOKS = "robotPeriodic", "teleopPeriodic", "autonomousPeriodic", "addPeriodic"
ROUTINE_SITES = "a step of the routine", "the condition of a step", "the shooter's periodic"


class Mechanism(commands2.Subsystem):
    def __init__(self, motor: wpilib.PWMSparkMax, periodic: Callable[[], object]) -> None:
        super().__init__()
        self.motor, self._periodic = motor, periodic

    def periodic(self) -> None:
        self._periodic()

    def rest(self) -> None:
        self.motor.stopMotor()

    def spin(self) -> commands2.Command:
        return self.startEnd(lambda: self.motor.set(OUTPUT), self.rest)


class Helper:
    """As teams wrap a motor and its sensor."""

    def __init__(self, motor: wpilib.PWMSparkMax) -> None:
        self.motor = motor


class Wrapped(commands2.Subsystem):
    def __init__(self, devices: Any) -> None:
        super().__init__()
        self.devices = devices


class TeamCode:
    """One site at a time is `active`: it runs its motor, and once `raising`, raises too."""

    def __init__(self) -> None:
        self.active: str | None = None
        self.raising = self.has_raised = False
        self.motors: dict[str, wpilib.PWMSparkMax] = {}  # by site
        self._ports = iter(range(FIRST_PORT, 20))

    def build(self, kit: Kit, robot: SteppedRobot) -> None:
        self.shooter = self._mechanism("the shooter's periodic")
        self.motors |= dict.fromkeys(ROUTINE_SITES, self.shooter.motor)
        self.bystander = Mechanism(self._motor(), bool)
        Trigger(wpilib.DriverStation.isTeleopEnabled).whileTrue(self.bystander.spin())
        robot.own_motor = self._motor(*HOOKS)  # type: ignore[attr-defined]
        robot.addPeriodic(lambda: self.hook("addPeriodic"), 0.02)
        self._bind_commands()
        self._bind_loose_motors()
        _bind_moves(kit)
        kit.named_commands = {**kit.named_commands, "shoot": self.shoot}

    def shoot(self) -> commands2.Command:
        def execute() -> None:
            self.shooter.motor.set(OUTPUT)
            self.check("a step of the routine")

        shot = self.shooter.runEnd(execute, self.shooter.rest)
        return shot.withTimeout(SHOT_SECONDS).withName("shoot")

    def hook(self, site: str) -> None:
        if self.active == site:
            self.motors[site].set(OUTPUT)
            self.check(site)

    def check(self, site: str, error: Callable[[], object] = lambda: 1 / 0) -> bool:
        if self.raising and self.active == site:
            self.has_raised = True
            error()
        return False

    def finish(self) -> None:
        for motor in self.motors.values():
            motor.stopMotor()
        self.active, self.raising, self.has_raised = None, False, False

    def _bind_commands(self) -> None:
        sites = "execute", "isFinished", "initialize", "end", "sys.exit"
        sites += ("a trigger's condition", "the condition of onTrue", "a default command")  # type: ignore[assignment]
        arm = self._mechanism("a subsystem's periodic", *sites)

        def command(site: str, ends: bool = False) -> commands2.Command:
            def end(interrupted: bool) -> None:
                self.check(site)
                arm.motor.stopMotor()

            def start() -> None:
                arm.motor.set(OUTPUT)
                self.check(site)

            return commands2.FunctionalCommand(
                start,
                lambda: self.check("execute") or self.check("sys.exit", sys.exit),
                end if ends else lambda _: arm.motor.stopMotor(),
                lambda: self.check("isFinished") or (site == "end" and self.raising),
                arm,
            )

        for site in "execute", "isFinished", "sys.exit", "a subsystem's periodic":
            self._while(site).whileTrue(command("nowhere"))
        self._while("initialize", late=True).whileTrue(command("initialize"))
        self._while("end").whileTrue(command("end", ends=True))
        condition = "a trigger's condition"
        Trigger(lambda: self.check(condition) or self.active == condition).whileTrue(arm.spin())
        edge = "the condition of onTrue"
        Trigger(lambda: self.check(edge) or self.active == edge).onTrue(
            arm.runOnce(lambda: arm.motor.set(OUTPUT)).andThen(
                cmd.waitUntil(lambda: self.active != edge), arm.runOnce(arm.rest)
            )
        )
        arm.setDefaultCommand(arm.run(lambda: self.hook("a default command")))

    def _bind_loose_motors(self) -> None:
        """Those that are no attribute of a subsystem that the command has."""
        in_dict = Wrapped({"arm": self._motor("motors in a dict")})
        helped = Wrapped(Helper(self._motor("motors in a helper")))
        Mechanism(self._motor("no requirement"), bool)
        needs = {
            "motors in a dict": [in_dict],
            "motors in a helper": [helped],
            "no requirement": [],
        }
        for site, required in needs.items():
            self._while(site).whileTrue(cmd.run(lambda site=site: self.hook(site), *required))  # type: ignore[misc]
        racer = Mechanism(self._motor("a race's end"), bool)

        def stop() -> None:
            self.check("a race's end")
            racer.rest()

        runner = cmd.startEnd(lambda: racer.motor.set(OUTPUT), stop)
        self._while("a race's end").whileTrue(runner.raceWith(cmd.waitUntil(lambda: self.raising)))
        self._motor("EventLoop.bind")
        loop = commands2.CommandScheduler.getInstance().getDefaultButtonLoop()
        loop.bind(lambda: self.hook("EventLoop.bind"))

    def _while(self, site: str, late: bool = False) -> Trigger:
        return Trigger(lambda: self.active == site and (self.raising or not late))

    def _mechanism(self, *sites: str) -> Mechanism:
        return Mechanism(self._motor(*sites), lambda: self.check(sites[0]))

    def _motor(self, *sites: str) -> wpilib.PWMSparkMax:
        motor = wpilib.PWMSparkMax(next(self._ports))
        self.motors |= dict.fromkeys(sites, motor)
        return motor


TELEOP_SITES = (
    *("initialize", "execute", "isFinished", "end", "a race's end", "sys.exit"),
    *("a trigger's condition", "the condition of onTrue", "a default command"),
    *("a subsystem's periodic", "EventLoop.bind"),
    *("motors in a dict", "motors in a helper", "no requirement"),
    *("robotPeriodic", "teleopPeriodic", "addPeriodic"),
)
AUTONOMOUS_SITES = (*ROUTINE_SITES, "autonomousPeriodic", "robotPeriodic", "a subsystem's periodic")


class RobotWithMistakes(SteppedRobot):
    def robotInit(self) -> None:
        self.team = TeamCode()
        teardown.retire(self.team)
        super().robotInit()
        self.team.build(self.container.kit, self)

    def robotPeriodic(self) -> None:
        super().robotPeriodic()
        self.team.hook("robotPeriodic")

    def teleopPeriodic(self) -> None:
        self.team.hook("teleopPeriodic")

    def autonomousPeriodic(self) -> None:
        self.team.hook("autonomousPeriodic")


def _bind_moves(kit: Kit) -> None:
    """In each of the ways that the manual shows."""
    drive, driver = kit.drivetrain, kit.driver
    driver.button("a").onTrue(moves.turn_to_heading(drive, 90))
    driver.button("x").whileTrue(moves.drive_to_pose(drive, 8.0, 4.0, 0))
    driver.button("y").onTrue(moves.navigate(drive, 2.5, 4.035, 0).until(driver.sticks_moved))
    driver.button("start").onTrue(moves.drive_distance(drive, -1.0))
    middle, behind = (StandInTarget(kit, (8.0, 4.0), one) for one in ("flickers", "jumps"))
    driver.button("dpad up").whileTrue(moves.chase(drive, middle, reach=6.0))
    driver.button("dpad down").whileTrue(steer_to(drive, middle))
    driver.button("left stick").whileTrue(aim := aim_at(drive, behind, backward=True))
    driver.button("right stick").onTrue(snap_to(drive, 90))
    aim.on_target.onTrue(driver.rumble())
