"""The fast simulator: the robot's own subsystems and commands, on stepped time."""

import random
from pathlib import Path
from types import TracebackType

import commands2
import ntcore
import wpilib
from wpilib.simulation import pauseTiming, stepTimingAsync
from wpiutil import DataLogWriter

from control.settings import LOOP_PERIOD, Settings
from paths.store import Library
from robot import RobotContainer
from subsystems.hardware import Hardware
from subsystems.match_log import copy_network_tables
from treadline.sim import station
from treadline.sim.chassis import Chassis
from treadline.sim.conditions import Condition, Timing
from treadline.sim.fast_drive import STEP, FastDrive
from treadline.sim.fast_extras import FastCatapult, FastRangers
from treadline.sim.job import Job
from treadline.sim.recorder import Recorder
from treadline.sim.run import Run


class FastSim:
    """One simulated robot. Use it in a `with` block, and one at a time.

    It writes a match log, without the driver station's own entries, only if `log` names a file.
    """

    def __init__(
        self,
        settings: Settings,
        library: Library | None = None,
        condition: Condition | None = None,
        *,
        truth: Settings | None = None,
        timing: Timing | None = None,
        seed: int = 0,
        log: Path | None = None,
    ) -> None:
        station.go_offline()
        pauseTiming()
        station.set_mode("disabled")
        commands2.CommandScheduler.resetInstance()
        self._scheduler = commands2.CommandScheduler.getInstance()
        self._rng = random.Random(seed)
        self._timing = timing or Timing()
        self._mode: station.Mode = "disabled"
        self._next_loop = now = wpilib.Timer.getFPGATimestamp()
        self.chassis = Chassis(truth or settings, condition or Condition(), seed)
        self.plant = self.chassis.plant
        self.drive = FastDrive(settings, self.chassis, self._timing, self._rng, now)
        self._catapult = FastCatapult(settings, self.drive) if settings.catapult else None
        rangers = FastRangers(settings, self.chassis) if settings.range_sensors else None
        hardware = Hardware(self.drive, self._catapult, rangers)
        self.robot = RobotContainer(settings, hardware, library or Library())
        self.drivetrain = self.robot.drivetrain
        self.robot.autos.on_placed.append(self.plant.place)
        for chooser, option in ("Mixer", "curvatherp"), ("Curve", "linear"):
            station.choose(chooser, option)  # the choices of an earlier simulation linger
        station.choose("Follower", "roborio")
        self._log: DataLogWriter | None = None
        self.run_for(0.1)
        if log is not None:  # only now, when no topic holds an earlier simulation's value
            self._log = DataLogWriter(str(log))
            self._copier = copy_network_tables(self._log)

    def __enter__(self) -> "FastSim":
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self.set_mode("disabled")
        if self._log is not None:
            ntcore.NetworkTableInstance.stopEntryDataLog(self._copier)
            self._log.flush()
            self._log.stop()
        for key in tuple(self.robot.alerts.active):
            self.robot.alerts.clear(key)
        commands2.CommandScheduler.resetInstance()

    @property
    def time(self) -> float:
        return self.drive.time

    def set_mode(self, mode: station.Mode, red: bool = False) -> None:
        wpilib.SmartDashboard.updateValues()
        station.set_mode(mode, red)
        self.chassis.walls.red = red
        self.drive.enabled = mode != "disabled"
        if mode != self._mode:
            self.robot.change_mode()
            if mode == "autonomous":
                self.robot.start_autonomous()
            elif mode == "teleop":
                self.robot.start_teleop()
            elif mode == "test":
                self.robot.start_test()
        self._mode = mode

    def loop(self, stall: float = 0.0) -> None:
        """Let one period pass, or `stall` seconds more, and then run the robot's loop."""
        self._next_loop += LOOP_PERIOD + stall
        due = self._next_loop + abs(self._rng.gauss(0.0, self._timing.loop_jitter))
        before = self.time
        while self.time < due - STEP / 2:
            self.drive.step()
            if self._catapult is not None:
                self._catapult.step(STEP)
        stepTimingAsync(self.time - before + 1e-7)  # WPILib's timers count whole microseconds
        self._scheduler.run()
        self.robot.periodic()
        if self._log is not None:
            self._log.flush()

    def run_for(self, seconds: float) -> None:
        for _ in range(round(seconds / LOOP_PERIOD)):
            self.loop()


def run_fast(job: Job) -> Run:
    with FastSim(
        job.settings, job.library, job.condition, truth=job.truth, timing=job.timing, seed=job.seed
    ) as sim:
        recorder = Recorder(job, sim.robot, sim.chassis)
        sim.set_mode("autonomous", job.red)
        sim.robot.periodic()
        while not recorder.done:
            sim.loop(recorder.after_loop(sim.time))
        return recorder.finish()
