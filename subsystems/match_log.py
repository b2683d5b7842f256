"""The match log: NetworkTables and the driver station, copied to a WPILib data log.

WPILib copies and writes in native code, and a thread here looks after the disk, so the loop does
no file work. DataLogManager is not used: it keeps ten logs of any size, however full the disk.
"""

import re
import threading
import time
from pathlib import Path

import ntcore
import wpilib
from wpiutil import DataLogBackgroundWriter
from wpiutil.log import DataLog

from subsystems.alerts import WARNING, Alerts
from subsystems.log_folder import MEGABYTE, logs_in, make_room
from subsystems.recording.crash_log import CrashLog

CHECK_PERIOD = 3.0  # seconds
# A camera's pictures would otherwise push the matches out of the folder, on a robot left on.
PIT_LOOPS = 6000  # disabled and off the field, after which NetworkTables is not copied

_writers: list[DataLog] = []  # WPILib keeps bare pointers to a log, so it must never be freed


def copy_network_tables(log: DataLog) -> int:
    """Returns the handle that stops the copying. AdvantageScope knows the prefix."""
    return ntcore.NetworkTableInstance.getDefault().startEntryDataLog(log, "", "NT:")


class MatchLog:
    """One file each time that the robot code starts. Any trouble is an alert, and no more."""

    def __init__(self, folder: Path, megabytes: int, alerts: Alerts) -> None:
        self._folder, self._budget, self._alerts = folder, megabytes * MEGABYTE, alerts
        self._trouble: str | None = None
        self._shown: str | None = None
        self._started = self._match = ""
        self._copier: int | None = None
        self._idle_loops = 0
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._number = max((number for number, _ in logs_in(folder)), default=0) + 1
            self._trouble = make_room(folder, self._budget, self._number)
        except OSError as error:
            self._trouble = self._describe(error)
        if self._trouble is None:
            self._name = self._best_name()
            self._writer = DataLogBackgroundWriter(str(folder), self._name)
            _writers.append(self._writer)
            self._copier = copy_network_tables(self._writer)
            CrashLog(self._writer)
            wpilib.DriverStation.startDataLog(self._writer)
            threading.Thread(target=self._look_after, name="match log", daemon=True).start()

    def periodic(self) -> None:
        if self._trouble != self._shown:
            self._shown = trouble = self._trouble
            self._alerts.set("log", bool(trouble), f"Nothing is being logged: {trouble}.", WARNING)
        if self._copier is not None:
            self._rest_in_the_pit(self._copier)

    def _rest_in_the_pit(self, copier: int) -> None:
        station = wpilib.DriverStation
        if station.isEnabled() or station.isFMSAttached():
            if self._idle_loops >= PIT_LOOPS:  # it starts with every topic's present value
                self._copier = copy_network_tables(self._writer)
            self._idle_loops = 0
        else:
            self._idle_loops += 1
            if self._idle_loops == PIT_LOOPS:
                ntcore.NetworkTableInstance.stopEntryDataLog(copier)

    def _look_after(self) -> None:
        while True:
            time.sleep(CHECK_PERIOD)
            try:
                trouble = make_room(self._folder, self._budget, self._number)
                if not any(number == self._number for number, _ in logs_in(self._folder)):
                    trouble = f"no file can be made in {self._folder}. Check that it is writable"
            except OSError as error:
                trouble = self._describe(error)
            if bool(trouble) != bool(self._trouble):
                (self._writer.pause if trouble else self._writer.resume)()
            self._trouble = trouble
            if (name := self._best_name()) != self._name:
                self._name = name
                self._writer.setFilename(name)

    def _best_name(self) -> str:
        station = wpilib.DriverStation
        if (
            not self._started
            and station.isDSAttached()
            and wpilib.RobotController.isSystemTimeValid()
        ):
            self._started = time.strftime("_%Y%m%d_%H%M%S", time.gmtime())
        if not self._match and station.isFMSAttached() and station.getMatchNumber():
            event = re.sub(r"[^A-Za-z0-9]", "", station.getEventName())[:20]
            kind = station.getMatchType().name[1]  # as in kQualification
            self._match = f"_{event}_{kind}{station.getMatchNumber()}"
        return f"treadline_{self._number:04}{self._started}{self._match}.wpilog"

    def _describe(self, error: OSError) -> str:
        return f"{self._folder} cannot be used ({error.strerror}). Check the disk or USB stick"
