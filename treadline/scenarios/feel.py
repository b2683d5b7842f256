"""What a driver feels in the first minute, for Treadline's teleop or for WPILib's arcade drive."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import wpilib
from wpilib.drive import DifferentialDrive
from wpilib.simulation import DriverStationSim, XboxControllerSim

from control.geometry import Pose
from control.settings import FULL_VOLTS, LOOP_PERIOD, Settings
from paths.field.obstacles import FieldMap, Ramp
from treadline.scenarios.bumps import right_bump
from treadline.scenarios.commissioning import simulate
from treadline.scenarios.robots import Robot
from treadline.sim.fast import FastSim

QUARTER_TURN = math.pi / 2
RUN_UP = 2.0  # seconds to full speed
TAP = 0.1  # seconds
TIMEOUT = 5.0
START = Pose(50.0, 50.0, 0.0)  # far from any wall
BUMP_HEIGHT = 0.151  # metres: 15 degrees over a 2026 bump's length


class Driver:
    """Works the sticks, and watches the true robot."""

    def __init__(self, sim: FastSim) -> None:
        self.sim, self.plant, self._pad = sim, sim.plant, XboxControllerSim(0)
        self.travel = self.rightmost = 0.0  # metres, and its lowest heading
        self.browned_out = False

    def hold(
        self, throttle: float, turn: float, seconds: float, until: Callable[[], bool] = bool
    ) -> float:
        """Returns the seconds that it was held."""
        self._pad.setLeftY(-throttle)
        self._pad.setRightX(turn)
        DriverStationSim.notifyNewData()
        began, plant = self.sim.time, self.plant
        for _ in range(round(seconds / LOOP_PERIOD)):
            before = plant.pose
            self.sim.loop()
            self.travel += before.distance_to(plant.x, plant.y)
            self.rightmost = min(self.rightmost, plant.heading)
            self.browned_out |= self.sim.chassis.browned_out
            if until():
                break
        return self.sim.time - began

    def stop(self) -> float:
        """Lets go, and returns the metres that the robot goes on for."""
        before = self.travel
        self.hold(0.0, 0.0, TIMEOUT, lambda: math.hypot(*self.plant.velocity) < 0.02)
        return self.travel - before

    def quarter_turn(self, throttle: float) -> tuple[float, float]:
        """The seconds and the metres that it takes at full turn."""
        heading, travel = self.plant.heading, self.travel
        turned = [0.0]

        def done() -> bool:
            turned.append(heading - self.plant.heading)
            return turned[-1] > QUARTER_TURN

        seconds = self.hold(throttle, 1.0, TIMEOUT, done)
        past = max(turned[-1] - QUARTER_TURN, 0.0) / (turned[-1] - turned[-2] or 1.0) * LOOP_PERIOD
        return seconds - past, self.travel - travel - past * math.hypot(*self.plant.velocity)


@contextmanager
def driving(settings: Settings, robot: Robot, arcade: bool = False) -> Iterator[Driver]:
    with simulate(settings, robot) as sim:
        drivetrain, pad = sim.drivetrain, wpilib.XboxController(0)

        def arcade_drive() -> None:
            wheels = DifferentialDrive.arcadeDriveIK(-pad.getLeftY(), -pad.getRightX(), True)
            drivetrain.set_volts(wheels.left * FULL_VOLTS, wheels.right * FULL_VOLTS)

        if arcade:
            drivetrain.setDefaultCommand(drivetrain.run(arcade_drive))
        driver = Driver(sim)
        sim.set_mode("teleop")
        driver.hold(0.0, 0.0, 0.3)
        try:
            yield driver
        finally:
            driver.hold(0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Feel:
    first_second: float  # metres
    stopping: float  # metres, from full speed
    spin: float  # seconds for a quarter turn
    turn_travel: float  # metres in a quarter turn at full speed
    overrun: float  # degrees, after the stick is let go at that quarter turn
    peak_overrun: float  # the farthest that it turns, before it comes back
    tap: float  # degrees
    drift: float  # degrees, in the run up to full speed
    nudge: float  # metres in a second of a tenth of the stick
    browned_out: bool


def feel(settings: Settings, robot: Robot, arcade: bool = False) -> Feel:
    with driving(settings, robot, arcade) as driver:
        plant = driver.plant

        def degrees_turned_by(turn: float, seconds: float) -> float:
            heading = plant.heading
            driver.hold(0.0, turn, seconds)
            driver.hold(0.0, 0.0, 1.6)
            return math.degrees(heading - plant.heading)

        driver.hold(1.0, 0.0, 1.0)
        first_second = driver.travel
        driver.hold(1.0, 0.0, RUN_UP - 1.0)
        drift, stopping = abs(math.degrees(plant.heading)), driver.stop()
        driver.hold(0.0, 0.0, 0.5)
        spin, _ = driver.quarter_turn(0.0)
        released, overrun = plant.heading, degrees_turned_by(0.0, 0.0)
        peak, tap = math.degrees(released - driver.rightmost), degrees_turned_by(1.0, TAP)
        before = driver.travel
        driver.hold(0.1, 0.0, 1.0)
        nudge = driver.travel - before
        driver.hold(1.0, 0.0, RUN_UP)
        _, turn_travel = driver.quarter_turn(1.0)
        driver.hold(1.0, 0.0, 1.0)
        driver.hold(-1.0, 0.0, 1.0)
        figures = first_second, stopping, spin, turn_travel, overrun, peak, tap, drift, nudge
        return Feel(*figures, driver.browned_out)


def after_a_bump(
    settings: Settings, robot: Robot, run_up: float, arcade: bool = False
) -> tuple[float, float]:
    """Its stopping distance and its time for a quarter turn, each over that on the flat.

    It starts `run_up` metres before the bump, and is judged from where its tail has left it. On the
    flat it is judged from the same speed.
    """
    near, length = run_up + settings.bumper_length / 2, right_bump(settings).length
    bump = Ramp("bump", START.ahead(near + length / 2), length, 20.0, BUMP_HEIGHT)
    field = FieldMap(2 * START.x, 2 * START.y, (), ramps=(bump,))
    bumpy = replace(robot, condition=replace(robot.condition, field=field))
    beyond = START.x + near + length + settings.bumper_length

    def ratio(measure: Callable[[Driver], float]) -> float:
        with driving(settings, bumpy, arcade) as driver:
            driver.plant.place(START)
            driver.hold(1.0, 0.0, TIMEOUT, lambda: driver.plant.x > beyond)
            speed, over = math.hypot(*driver.plant.velocity), measure(driver)
        with driving(settings, robot, arcade) as driver:
            driver.hold(1.0, 0.0, RUN_UP, lambda: math.hypot(*driver.plant.velocity) >= speed)
            return over / measure(driver)

    return ratio(Driver.stop), ratio(lambda driver: driver.quarter_turn(1.0)[0])
