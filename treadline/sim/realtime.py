"""Runs the real robot program headless on the vendors' simulators. Once in a process's life."""

import threading
import time

import wpilib
from wpilib.simulation import DriverStationSim

from control.settings import LOOP_PERIOD
from treadline.sim import driver_station
from treadline.sim.job import Job
from treadline.sim.recorder import Recorder
from treadline.sim.rigged_robot import RiggedRobot
from treadline.sim.run import Run
from treadline.sim.vendor_link import VendorLink

WARM_UP = 0.6  # seconds disabled, while the navX starts and the first frames arrive

_robots: list[wpilib.TimedRobot] = []  # destroying one can deadlock the vendors' threads


class ScriptedRobot(RiggedRobot):
    def __init__(self, job: Job) -> None:
        super().__init__(job.settings, job.library)
        self._job = job
        self._in_autonomous = False

    def robotInit(self) -> None:
        super().robotInit()
        job, container = self._job, self.container
        self.link = VendorLink(container, job.truth or job.settings, job.condition, job.fine_plant)
        self.recorder = Recorder(job, container, self.link.chassis)
        self._enable_at = time.perf_counter() + WARM_UP

    def autonomousInit(self) -> None:
        super().autonomousInit()
        self._in_autonomous = True

    def robotPeriodic(self) -> None:
        super().robotPeriodic()
        self.link.update()
        if self._in_autonomous:
            if stall := self.recorder.after_loop(wpilib.Timer.getFPGATimestamp()):
                time.sleep(stall)
            if (period := self._job.timing.loop_period) > LOOP_PERIOD:
                # After an overrun, WPILib starts the next loop at once.
                spent = wpilib.Timer.getFPGATimestamp() - self.drivetrain.snapshot.time
                _work_for(period - spent)
            if self.recorder.done:
                self.endCompetition()
        elif time.perf_counter() > self._enable_at:
            driver_station.set_mode("autonomous", self._job.red)


def run_in_real_time(job: Job, kind: type[ScriptedRobot] = ScriptedRobot) -> Run:
    driver_station.go_offline()
    driver_station.set_mode("disabled", job.red)
    robot = kind(job)
    run_until_it_ends(robot)
    return robot.recorder.finish()


def run_until_it_ends(robot: wpilib.TimedRobot) -> None:
    """Run the robot's loop, with a driver station's packets, until it calls `endCompetition`."""
    _robots.append(robot)
    threading.Thread(target=_send_packets, name="driver station", daemon=True).start()
    robot.startCompetition()


def _send_packets() -> None:
    while True:
        DriverStationSim.notifyNewData()
        time.sleep(LOOP_PERIOD)


def _work_for(seconds: float) -> None:
    """Unlike a sleep, this keeps the GIL from the other threads, as a real overload does."""
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        pass
