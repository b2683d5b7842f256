"""Runs markers' commands inside another command.

Given to the scheduler, a marker that shares a subsystem with a later step would cancel the routine.
"""

from collections.abc import Set

import commands2

from control.script import Marker
from subsystems.recording.activity import Activity

Entry = tuple[Marker, commands2.Command]
Needs = Set[commands2.Subsystem]


class RunningMarkers:
    """Marker commands that have started, and not yet ended."""

    def __init__(self, log: Activity) -> None:
        self.entries: list[Entry] = []
        self._log = log

    def start(self, entry: Entry) -> None:
        marker, command = entry
        self.make_way_for(command.getRequirements())
        self.entries.append(entry)
        self._log.begin(marker.name)
        command.initialize()

    def step(self, progress: float = 0.0) -> None:
        for entry in tuple(self.entries):
            marker, command = entry
            command.execute()
            if command.isFinished():
                self._end(entry, interrupted=False)
            elif marker.end is not None and progress >= marker.end:
                self._end(entry, interrupted=True)

    def make_way_for(self, needs: Needs) -> None:
        for entry in tuple(self.entries):
            if not needs.isdisjoint(entry[1].getRequirements()):
                self._end(entry, interrupted=True)

    def stop(self) -> None:
        while self.entries:
            self._end(self.entries[-1], interrupted=True)

    def _end(self, entry: Entry, interrupted: bool) -> None:
        self.entries.remove(entry)
        self._log.end(entry[0].name)
        entry[1].end(interrupted)
