"""Where logs go, and deleting the oldest so that they never fill the disk."""

import os
import re
import shutil
from pathlib import Path

import wpilib

MEGABYTE = 1_000_000
WANTED_FREE = 30 * MEGABYTE  # old logs are deleted to keep this much
MIN_FREE = 10 * MEGABYTE  # nothing is logged below this
# Numbered, because the roboRIO's clock is wrong until a driver station connects.
_NAME = re.compile(r"treadline_(\d+)(_.*)?\.wpilog")


def default_folder(project: Path) -> Path | None:
    """Never a place that deploy uploads or replaces. None under `robotpy test`."""
    if wpilib.RobotBase.isReal():
        return Path("/u/logs" if os.access("/u", os.W_OK) else "/home/lvuser/logs")  # /u is USB
    from wpilib.simulation import isTimingPaused  # pyfrc's tests run on paused time

    return None if isTimingPaused() else project / ".treadline" / "logs"


def logs_in(folder: Path) -> list[tuple[int, Path]]:
    """Treadline's own logs with their numbers, oldest first."""
    named = ((_NAME.fullmatch(file.name), file) for file in folder.iterdir())
    return sorted((int(found[1]), file) for found, file in named if found)


def make_room(folder: Path, budget: int, current: int) -> str | None:
    """Delete old logs, but never number `current`. Returns why logging cannot go on, if so."""
    sizes = {(number, file): file.stat().st_size for number, file in logs_in(folder)}
    used, free = sum(sizes.values()), shutil.disk_usage(folder).free
    if free + used < MIN_FREE:  # deleting would lose them for nothing
        sizes = {}
    for (number, file), size in sizes.items():
        if number != current and (used > budget or free < WANTED_FREE):
            file.unlink()
            used, free = used - size, free + size
    if free < MIN_FREE:
        return f"the disk of {folder} is full. Delete files from it, or plug in a USB stick"
    if used > budget:
        return "this log has reached LOG_MEGABYTES. Restart the robot code, or raise that"
    return None
