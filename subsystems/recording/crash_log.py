"""Writes the exception that ends the program into the match log."""

import logging
import time
import traceback

from wpiutil.log import DataLog, StringLogEntry

from subsystems.alerts import encodable

CRASH_ENTRY = "/Treadline/Crash"
WRITING_TIME = 0.3  # seconds for the log's own thread; the motors' watchdogs do not wait for it


class CrashLog(logging.Handler):
    """RobotPy reports such an exception to Python's logging, whatever robot.py looks like."""

    def __init__(self, log: DataLog) -> None:
        super().__init__(logging.ERROR)
        self._log, self._entry = log, StringLogEntry(log, CRASH_ENTRY)
        logging.getLogger().addHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        if record.exc_info and "Unhandled exception" in record.getMessage():
            text = "".join(traceback.format_exception(record.exc_info[1]))
            self._entry.append(encodable(text))
            self._log.flush()
            time.sleep(WRITING_TIME)
