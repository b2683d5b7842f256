"""Opens a log by its content. Refusals leave the file's name to callers."""

import stat
from pathlib import Path

from control.errors import InputError
from treadline.logs.csv_log import read_csv
from treadline.logs.log import Log
from treadline.logs.wpilog import read_wpilog

MAX_WPILOG_BYTES = 500_000_000
MAX_CSV_BYTES = 100_000_000


def read_log(file: Path) -> Log:
    try:
        status = file.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError("It is a folder or a device. Name a .wpilog or CSV file.")
        with file.open("rb") as stream:
            start = stream.read(6)
        is_wpilog = start == b"WPILOG"
        if status.st_size > (most := MAX_WPILOG_BYTES if is_wpilog else MAX_CSV_BYTES):
            raise InputError(
                f"It has {status.st_size:,} bytes, and the limit is {most:,}. Record a shorter log."
            )
        data = file.read_bytes()
    except OSError as error:
        raise InputError(f"It cannot be read ({error.strerror}). Check its name.") from None
    if not data.strip(b"\0 \r\n"):
        raise InputError("It is empty: the power may have gone before anything was written.")
    if not is_wpilog and file.suffix.lower() == ".wpilog" and b"," not in data[:200]:
        raise InputError("It does not start as a WPILib data log. Copy it from the robot again.")
    return read_wpilog(data) if is_wpilog else read_csv(data)
