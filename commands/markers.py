"""Runs a path's marker commands as its progress passes them.

They run inside the path's command. Given to the scheduler, a marker that shares a subsystem with
a later step would cancel the whole routine.
"""

from collections.abc import Sequence

import commands2

from control.script import Marker


class MarkerRunner:
    def __init__(self, markers: Sequence[tuple[Marker, commands2.Command]]) -> None:
        self._markers = sorted(markers, key=lambda pair: pair[0].start)
        self.requirements = {need for _, command in markers for need in command.getRequirements()}
        self._next = 0
        self._running: list[tuple[Marker, commands2.Command]] = []

    def restart(self) -> None:
        self._next = 0

    def step(self, progress: float) -> None:
        while self._next < len(self._markers) and self._markers[self._next][0].start <= progress:
            self._start(self._markers[self._next])
            self._next += 1
        for entry in tuple(self._running):
            marker, command = entry
            command.execute()
            if command.isFinished():
                self._end(entry, interrupted=False)
            elif marker.end is not None and progress >= marker.end:
                self._end(entry, interrupted=True)

    def stop(self) -> None:
        while self._running:
            self._end(self._running[-1], interrupted=True)

    def _start(self, entry: tuple[Marker, commands2.Command]) -> None:
        needs = entry[1].getRequirements()
        for other in tuple(self._running):
            if not needs.isdisjoint(other[1].getRequirements()):
                self._end(other, interrupted=True)
        self._running.append(entry)
        entry[1].initialize()

    def _end(self, entry: tuple[Marker, commands2.Command], interrupted: bool) -> None:
        self._running.remove(entry)
        entry[1].end(interrupted)
