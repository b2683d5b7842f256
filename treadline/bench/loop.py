"""What the whole program costs beside a bare WPILib robot: time, start-up and memory."""

import gc
import json
import os
import random
import statistics
import subprocess
import sys
import threading
import time
import tracemalloc
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import wpilib
from wpilib.simulation import XboxControllerSim

import robot as team_robot
from control.settings import LOOP_PERIOD, Settings
from treadline.bench.bare_robot import BareRobot
from treadline.bench.instructions import count_instructions
from treadline.bench.table import Table
from treadline.scenarios.courses import course_library
from treadline.sim import driver_station
from treadline.sim.chassis import Chassis
from treadline.sim.fast import FastSim
from treadline.sim.job import Job
from treadline.sim.realtime import WARM_UP, run_until_it_ends
from treadline.sim.rigged_robot import RiggedRobot
from treadline.sim.vendor_link import DeviceLink, VendorLink
from treadline.sim.vendor_sensors import gyro_feed
from treadline.worker import call_in_subprocess

COURSE, BARE = "full loop", "bare LTV"
SIMULATORS_THREADS = "plant", "driver station", "stopwatch"
EDGE = 0.4  # seconds left out at each end of the path
GROWTH_TARGET = 50_000  # bytes from the second match to the last


def run(settings: Settings, quick: bool) -> list[Table]:
    if sys.platform != "linux":
        return [_memory(settings, 3 if quick else 10)]  # the others read Linux's own counters
    counted = [] if quick else [count_instructions()]
    timed = _cost(settings, 1 if quick else 7), _start_up()
    return [*counted, *timed, _memory(settings, 3 if quick else 10)]


def _cost(settings: Settings, rounds: int) -> Table:
    table = Table(
        "The cost of the whole program",
        ["Robot", "Main thread (µs a loop)", "Other threads", "Times the bare robot"],
        method="Processor time of every Python thread but the simulator's, while driving a path in "
        f"real time on the vendors' devices, with the match log on. Medians of {rounds} rounds, "
        "each robot in a process of its own. The bare robot is command-based, and only reads two "
        "Talons and the navX, updates WPILib's odometry, steps LTVUnicycleController and sets "
        "two Talons.",
    )
    library, kinds = course_library(settings), (BARE, "roborio", "talon")
    costs: dict[str, list[tuple[float, float]]] = {kind: [] for kind in kinds}
    for kind in kinds * rounds:
        job = Job(settings, library, COURSE, kind)
        costs[kind].append(
            call_in_subprocess("treadline.bench.loop:time_threads", job, timeout=120)
        )
    for kind, pairs in costs.items():
        main, others = map(statistics.median, zip(*pairs, strict=True))
        ratio = statistics.median(
            sum(ours) / sum(bare) for ours, bare in zip(pairs, costs[BARE], strict=True)
        )
        table.rows.append([kind, f"{main:.0f}", f"{others:.0f}", f"{ratio:.2f}"])
    return table


class _LoggingRobot(RiggedRobot):
    def __init__(self, job: Job) -> None:
        super().__init__(job.settings, job.library, logs=Path.cwd() / "logs")  # a scratch folder
        self._job = job

    def robotInit(self) -> None:
        super().robotInit()
        self.link = VendorLink(self.container, self._job.settings, self._job.condition)
        driver_station.choose("Auto", COURSE)
        driver_station.choose("Follower", self._job.follower)


def time_threads(job: Job) -> tuple[float, float]:
    """Microseconds in each loop's time: of the main thread, and of the others."""
    driver_station.go_offline()
    driver_station.set_mode("disabled")
    robot: wpilib.TimedRobot
    if job.follower == BARE:
        robot = bare = BareRobot(job)
        chassis, feeds = Chassis(job.settings, job.condition), [gyro_feed(bare.drive.gyro)]
        vars(bare)["link"] = DeviceLink(chassis, bare.drive.talons, feeds)
    else:
        robot = _LoggingRobot(job)
    seconds = job.library.profiles[COURSE].duration - 2 * EDGE
    costs: list[float] = []

    def stopwatch() -> None:
        while not hasattr(robot, "link"):
            time.sleep(0.05)
        time.sleep(WARM_UP)
        driver_station.set_mode("autonomous")
        time.sleep(EDGE)
        before = _thread_seconds()
        time.sleep(seconds)
        costs.extend(now - before.get(name, 0.0) for name, now in _thread_seconds().items())
        robot.endCompetition()

    threading.Thread(target=stopwatch, name="stopwatch", daemon=True).start()
    run_until_it_ends(robot)
    if isinstance(robot, _LoggingRobot) and not robot.drivetrain.status.reference:
        raise RuntimeError(f"It was not driving to the end: {robot.container.alerts.raised}")
    if isinstance(robot, BareRobot) and abs(chassis.plant.left_position) < seconds / 2:
        raise RuntimeError("The bare robot did not drive its path.")
    main, *others = (cost * 1e6 * LOOP_PERIOD / seconds for cost in costs)
    return main, sum(others)


def _thread_seconds() -> dict[int, float]:
    """By thread, with the main one first."""
    return {
        thread.ident: time.clock_gettime(time.pthread_getcpuclockid(thread.ident))
        for thread in threading.enumerate()
        if thread.ident and thread.name not in SIMULATORS_THREADS and thread.is_alive()
    }


def _start_up() -> Table:
    script, project = Path(__file__).with_name("start_up.py"), Path(team_robot.__file__).parent
    columns = []
    for cached in True, False:
        rounds = []
        for _ in range(5):
            with TemporaryDirectory() as empty:
                elsewhere = [] if cached else ["-B", "-X", f"pycache_prefix={empty}"]
                done = subprocess.run(
                    [sys.executable, "-P", *elsewhere, str(script), str(project)],
                    env=os.environ | {"PYTHONDONTWRITEBYTECODE": ""},
                    capture_output=True,
                    text=True,
                    timeout=120,
                )
            rounds.append(json.loads(done.stdout.split("STAGES")[1].splitlines()[0]))
        columns.append(np.median([list(stages.values()) for stages in rounds], axis=0))
    rows = [
        [stage, f"{seconds:.2f}", f"{compiling:.2f}", f"{megabytes:.0f}"]
        for stage, (seconds, megabytes), (compiling, _) in zip(rounds[0], *columns, strict=True)
    ]
    return Table(
        "Start-up",
        ["After", "Processor time so far (s)", "With no cached bytecode", "Memory so far (MB)"],
        rows,
        "The main thread's time and the resident memory of a fresh process, as medians of five.",
    )


def _memory(settings: Settings, matches: int) -> Table:
    rng, held = random.Random(0), []
    library = course_library(settings)
    with FastSim(settings, library) as sim:
        pad = XboxControllerSim(settings.driver_port)
        tracemalloc.start()
        for match in range(matches):
            driver_station.choose("Auto", rng.choice(list(library.profiles)))
            driver_station.choose("Follower", ("roborio", "talon")[match % 2])
            sim.set_mode("autonomous")
            sim.run_for(15)
            for _ in range(135):
                pad.setLeftY(rng.uniform(-1, 1))
                pad.setRightX(rng.uniform(-1, 1))
                sim.set_mode("teleop")
                sim.run_for(1)
            sim.set_mode("disabled")
            sim.run_for(3)
            gc.collect()
            held.append(tracemalloc.get_traced_memory()[0])
        tracemalloc.stop()
    growth = held[-1] - held[1]
    return Table(
        "Memory over many matches",
        ["After match 2 (kB)", f"After match {matches} (kB)"],
        [[f"{held[1] / 1000:.0f}", f"{held[-1] / 1000:.0f}"]],
        "Python's heap beyond start-up, by tracemalloc, over whole matches in the fast simulator.",
        [f"memory grew by {growth} bytes"] if growth > GROWTH_TARGET else [],
    )
