"""Runs a path's marker commands as its progress passes them.

They run inside the path's command. Given to the scheduler, a marker that shares a subsystem with
a later step would cancel the whole routine.
"""

from collections.abc import Callable, Sequence, Set

import commands2

from control.script import Marker
from subsystems.activity import Activity

Entry = tuple[Marker, commands2.Command]
Needs = Set[commands2.Subsystem]


class Running:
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


class MarkerRunner:
    def __init__(
        self, markers: Sequence[Entry], starting: Callable[[Needs], None], log: Activity
    ) -> None:
        """`starting` hears of each command's subsystems before it takes them."""
        self._markers, self._starting = sorted(markers, key=lambda pair: pair[0].start), starting
        self.requirements = {need for _, command in markers for need in command.getRequirements()}
        self.runs_on = any(marker.run_on for marker, _ in markers)
        self.running = Running(log)
        self._next = 0

    @property
    def any_left(self) -> bool:
        return self._next < len(self._markers) or bool(self.running.entries)

    def restart(self) -> None:
        self._next = 0

    def step(self, progress: float) -> None:
        while self._next < len(self._markers) and self._markers[self._next][0].start <= progress:
            entry, self._next = self._markers[self._next], self._next + 1
            self._starting(entry[1].getRequirements())
            self.running.start(entry)
        self.running.step(progress)

    def take_those_that_run_on(self) -> list[Entry]:
        entries = self.running.entries
        self.running.entries = [entry for entry in entries if not entry[0].run_on]
        return [entry for entry in entries if entry[0].run_on]
