"""What a log costs: the robot's loop to write it, and the laptop to fit and report it."""

import math
import random
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import ntcore
from wpilib.simulation import XboxControllerSim
from wpiutil import DataLogBackgroundWriter

from control.settings import LOOP_PERIOD, Settings
from subsystems.match_log import copy_network_tables
from treadline.bench.table import Table
from treadline.logs.reading import read_log
from treadline.scenarios import tuning_logs as logs
from treadline.sim.fast import FastSim
from treadline.tuning.fit import fit_log

MAX_SECONDS = 10.0
MAX_MICROSECONDS = 5.0


def run(settings: Settings, quick: bool, folder: Path) -> list[Table]:
    return [_laptop(settings, (1,) if quick else (5, 10), folder), _loop(settings, folder)]


def _laptop(settings: Settings, lengths: tuple[int, ...], folder: Path) -> Table:
    table = Table(
        "Long logs",
        ["Log", "Minutes", "Size (MB)", "tune (s)", "report (s)", "Memory to read and fit (MB)"],
        method="Each command as a new process, start-up and plots included, with the robot moving "
        "throughout. Memory is Python's peak allocation.",
    )
    for minutes in lengths:
        seconds = minutes * 60.0
        driving, sensors = logs.wandering(random.Random(0), seconds), logs.Sensors(row_period=0.005)
        rows = logs.record(settings, driving, seconds, sensors, 0)
        files = {
            "match log": _teleop_log(settings, seconds, folder / "long.wpilog"),
            "CSV, 5 ms rows": logs.write_csv(folder / "long.csv", rows),
        }
        for kind, file in files.items():
            times = [_seconds_for(command, file) for command in ("tune", "report")]
            tracemalloc.start()
            fit_log(read_log(file))
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            figures = file.stat().st_size / 1e6, *times, peak / 1e6
            table.rows.append([kind, str(minutes), *(f"{figure:.1f}" for figure in figures)])
            if max(times) > MAX_SECONDS:
                table.misses.append(f"A {minutes}-minute {kind} took over {MAX_SECONDS:g} s.")
    return table


def _teleop_log(settings: Settings, seconds: float, file: Path) -> Path:
    with FastSim(settings, log=file) as sim:
        pad = XboxControllerSim(settings.driver_port)
        sim.set_mode("teleop")
        for loop in range(round(seconds / LOOP_PERIOD), -1, -1):  # ending with the sticks at rest
            pad.setLeftY(0.8 * math.sin(loop / 40))
            pad.setRightX(0.8 * math.sin(loop / 67))
            pad.notifyNewData()
            sim.loop()
    return file


def _seconds_for(command: str, file: Path) -> float:
    began = time.perf_counter()
    arguments = [sys.executable, "-m", "treadline", command, str(file)]
    subprocess.run(arguments, cwd=file.parent, capture_output=True, check=True, timeout=300)
    return time.perf_counter() - began


def _loop(settings: Settings, folder: Path) -> Table:
    def microseconds(sim: FastSim) -> float:
        batches = []
        for _ in range(10):
            began = time.perf_counter()
            for loop in range(200):
                # NetworkTables skips a record that is the same as the last.
                sim.container.telemetry.publish((float(loop),) * 6)
            batches.append((time.perf_counter() - began) / 200 * 1e6)
            time.sleep(0.05)
        return min(batches)

    with FastSim(settings) as sim:
        sim.set_mode("teleop")
        without = microseconds(sim)
        writer = DataLogBackgroundWriter(str(folder), "loop.wpilog")
        copier = copy_network_tables(writer)
        logged = microseconds(sim)
        ntcore.NetworkTableInstance.stopEntryDataLog(copier)
        writer.stop()
    return Table(
        "Telemetry in the robot loop",
        ["Without a log (µs)", "With a log (µs)"],
        [[f"{without:.1f}", f"{logged:.1f}"]],
        "One loop's publishing on this machine, as the best mean of ten batches of 200.",
        [f"Logging adds over {MAX_MICROSECONDS:g} µs."] * (logged - without > MAX_MICROSECONDS),
    )
