"""The fast simulator: the project's own robot program, on stepped time."""

import random
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

import ntcore
import phoenix5
import wpilib
from wpilib.simulation import DriverStationSim, RoboRioSim, pauseTiming, stepTimingAsync
from wpimath.geometry import Pose2d
from wpiutil import DataLogWriter

from control.settings import LOOP_PERIOD, Settings
from paths.store import Library
from subsystems import simulation
from subsystems.hardware import Hardware
from subsystems.match_log import copy_network_tables
from treadline.sim import driver_station, teardown
from treadline.sim.camera import CameraSim
from treadline.sim.chassis import Chassis
from treadline.sim.conditions import Condition, Timing
from treadline.sim.fast_drive import STEP, FastDrive
from treadline.sim.field_crew import FieldCrew
from treadline.sim.job import Job
from treadline.sim.pieces import PieceSim
from treadline.sim.recorder import Recorder
from treadline.sim.rigged_robot import RiggedRobot
from treadline.sim.run import Run
from treadline.sim.sleeps import sleep_that_complains
from treadline.sim.stepped_planner import step_the_planner
from treadline.sim.stepped_talons import SteppedTalons

DITHER = 97  # loops
WAITED_FOR_CTRE = (
    "A simulated Talon uses a closed loop, a limit or another feature that only CTRE's simulator "
    "has, so this ran in real time."
)


class SteppedRobot(RiggedRobot):
    """Its periodic hooks and callbacks are called from here."""

    callbacks: Sequence[tuple[Callable[[], None], float]] = ()

    def addPeriodic(self, callback: Callable[[], None], period: float, offset: float = 0.0) -> None:
        if wrap := getattr(self, "_timed_and_contained", None):  # a robot.py from 1.0 has none
            callback = wrap(callback)
        self.callbacks = [*self.callbacks, (callback, period)]

    def step(self, mode: driver_station.Mode, loops: int) -> None:
        for callback, period in self.callbacks:
            per_loop = LOOP_PERIOD / period
            for _ in range(int((loops + 1) * per_loop) - int(loops * per_loop)):
                callback()
        getattr(self, f"{mode}Periodic")()
        self.robotPeriodic()


class FastSim:
    """One simulated robot. Use it in a `with` block, and one at a time.

    It writes a match log, without the driver station's own entries, only if `log` names a file.
    `prepare` is given the chassis before the robot is switched on.
    """

    robot_class = SteppedRobot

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
        wait_for_talons: bool = True,
        prepare: Callable[[Chassis], object] = bool,
    ) -> None:
        driver_station.go_offline()
        pauseTiming()
        microseconds = wpilib.RobotController.getFPGATime()
        stepTimingAsync(1.0 - microseconds % 1_000_000 / 1e6 + 5e-7)  # so that runs round alike
        driver_station.set_mode("disabled")
        teardown.make_room()
        self._rng = random.Random(seed)
        self._timing = timing or Timing()
        self._mode: driver_station.Mode = "disabled"
        self._next_loop = now = wpilib.Timer.getFPGATimestamp()
        self._loops = 0
        self._wait_for_talons, self._wall_clock = wait_for_talons, 0.0
        self._log: DataLogWriter | None = None

        self.chassis = Chassis(
            truth or settings, condition or Condition(), seed, self._timing.gyro_lag
        )
        self.plant = self.chassis.plant
        prepare(self.chassis)
        simulation.world = self.chassis.world
        self.drive = FastDrive(settings, self.chassis, self._timing, self._rng, now)
        self.camera = CameraSim(settings, self.chassis.world)
        self.pieces = PieceSim(settings, self.chassis.world)
        with ExitStack() as cleanup:
            self.talons = SteppedTalons(cleanup)
            step_the_planner(cleanup)
            self._build(settings, library or Library())
            cleanup.callback(setattr, time, "sleep", time.sleep)
            vars(time)["sleep"] = sleep_that_complains(self.container.alerts)
            self.run_for(0.1)
            if log is not None:  # only now, when no topic holds an earlier simulation's value
                self._log = DataLogWriter(str(log))
                cleanup.callback(self._log.stop)
                cleanup.callback(self._log.flush)
                copier = copy_network_tables(self._log)
                cleanup.callback(ntcore.NetworkTableInstance.stopEntryDataLog, copier)
            self._cleanup = cleanup.pop_all()

    def __enter__(self) -> "FastSim":
        return self

    def __exit__(self, *exception: object) -> None:
        with self._cleanup:
            if vars(self.robot):  # or a later simulation has taken it apart already
                self.set_mode("disabled")
                for key in tuple(self.container.alerts.active):
                    self.container.alerts.clear(key)

    @property
    def time(self) -> float:
        return self.drive.time

    @property
    def true_pose(self) -> Pose2d:
        return self.plant.pose.to_wpilib()

    def set_mode(self, mode: driver_station.Mode, red: bool = False) -> None:
        wpilib.SmartDashboard.updateValues()
        driver_station.set_mode(mode, red)
        self.drive.enabled = mode != "disabled"
        before, self._mode = self._mode, mode
        if mode != before:
            getattr(self.robot, f"{before}Exit")()
            getattr(self.robot, f"{mode}Init")()

    def loop(self, stall: float = 0.0) -> None:
        """Let one period pass, or `stall` seconds more, and then run the robot's loop."""
        self._next_loop += self._timing.loop_period + stall
        due = self._next_loop + abs(self._rng.gauss(0.0, self._timing.loop_jitter))
        before = self.time
        while self.time < due - STEP / 2:
            self.drive.step()
        # Some microseconds more, or a wait could end exactly on a loop, and rounding would decide.
        microseconds = self._loops % DITHER + 0.5
        stepTimingAsync(self.time - wpilib.Timer.getFPGATimestamp() + microseconds / 1e6)
        RoboRioSim.setVInVoltage(self.plant.bus_volts)
        if self._wait_for_talons and self.talons.need_wall_clock:
            self._wait_for_wall_clock(self.time - before)
        self.robot.step(self._mode, self._loops)
        self.camera.step()
        self.pieces.step()
        self._loops += 1
        if self._log is not None:
            self._log.flush()

    def skip(self, seconds: float) -> None:
        """Let a long time pass at once, for a robot that stands disabled."""
        seconds = round(seconds)
        self.drive.skip(seconds)
        self._next_loop += seconds
        stepTimingAsync(seconds)
        self.camera.step()  # which has been sending all the while

    def restart_noise(self, seed: int) -> None:
        """From here on, two runs with one seed have the same noise, whatever came before."""
        self._rng.seed(seed)
        self.drive.restart_frames()
        self.chassis.gyro.restart_noise(seed)
        self.camera.restart_noise(seed)
        self.pieces.set_out(seed)

    def run_for(self, seconds: float) -> None:
        DriverStationSim.notifyNewData()  # so that it sees a stick that a test has just moved
        for _ in range(round(seconds / self._timing.loop_period)):
            self.loop()

    def run_auto(self, name: str, *, red: bool = False, follower: str | None = None) -> Run:
        """Run a path or routine to its end. The result's `failure` is None if it got there."""
        settings, library = self.drivetrain.settings, self.container.kit.library
        return self.run_job(Job(settings, library, name, follower or settings.follower, red=red))

    def run_job(self, job: Job) -> Run:
        self.set_mode("disabled", job.red)
        recorder = Recorder(job, self.container, self.chassis)
        self.crew.carry(recorder.routine, job.red)
        self.set_mode("autonomous", job.red)
        self.container.periodic()
        while not recorder.done:
            self.loop(recorder.after_loop(self.time))
        run = recorder.finish()
        if self._wall_clock:
            run.notices.append(WAITED_FOR_CTRE)
        return run

    def _build(self, settings: Settings, library: Library) -> None:
        self.robot = self.robot_class(settings, library, lambda _: Hardware(self.drive, settings))
        teardown.retire(self.robot)
        self.robot.robotInit()
        self.container, self.drivetrain = self.robot.container, self.robot.drivetrain
        teardown.retire(self.container, self.container.hardware)
        self.crew = FieldCrew(self.container, self.plant.place)
        # The choices of an earlier simulation linger.
        driver_station.choose("Auto", "do nothing")
        driver_station.choose("Follower", settings.follower)
        driver_station.choose("Mixer", "curvatherp")
        driver_station.choose("Curve", "linear")
        self.robot.disabledInit()

    def _wait_for_wall_clock(self, elapsed: float) -> None:
        phoenix5.Unmanaged.feedEnable(100 if self.drive.enabled else 0)  # milliseconds
        time.sleep(max(self._wall_clock + elapsed - time.perf_counter(), 0.0))
        self._wall_clock = time.perf_counter()


def run_fast(job: Job) -> Run:
    with FastSim(
        job.settings, job.library, job.condition, truth=job.truth, timing=job.timing, seed=job.seed
    ) as sim:
        return sim.run_job(job)
