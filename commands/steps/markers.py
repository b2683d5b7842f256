"""Starts a path's markers as its progress passes them."""

import math
from collections.abc import Sequence

import commands2

from commands.routine import running_routine
from commands.scheduling.running import Entry, RunningMarkers
from control.following.tracker import Tracker
from subsystems.alerts import WARNING
from subsystems.drivetrain import Drivetrain

AT_THE_END = 0.05  # seconds; a marker this late waits until the robot has arrived


class PathMarkers:
    def __init__(
        self, drivetrain: Drivetrain, path: str, duration: float, entries: Sequence[Entry]
    ) -> None:
        self._drivetrain, self._path, self._latest = drivetrain, path, duration - AT_THE_END
        self._entries = sorted(entries, key=lambda entry: entry[0].start)
        self._running = RunningMarkers(drivetrain.status.markers)
        self._waiting: list[Entry] = []
        self._tracker: Tracker | None = None
        self.requirements = {need for _, command in entries for need in command.getRequirements()}

    @property
    def scoring(self) -> bool:
        return any(marker.run_on for marker, _ in self._running.entries)

    def start(self, tracker: Tracker) -> None:
        self._tracker, self._waiting = tracker, list(self._entries)

    def step(self, arrived: bool) -> None:
        if self._tracker is None:
            return
        progress, waiting = math.inf if arrived else self._tracker.progress, self._waiting
        while waiting and (arrived or waiting[0][0].start <= min(progress, self._latest)):
            if routine := running_routine(self._drivetrain):
                routine.running_on.make_way_for(waiting[0][1].getRequirements())
            self._running.start(waiting.pop(0))
        self._running.step(progress)

    def end(self, arrived: bool) -> None:
        running, self._tracker = self._running, None
        for entry in [entry for entry in running.entries if entry[0].run_on and arrived]:
            running.entries.remove(entry)
            self._let_run_on(entry)
        if arrived and running.entries:
            names = " and ".join(f"'{marker.name}'" for marker, _ in running.entries)
            text = f"The end of '{self._path}' cut short the command of marker {names}."
            self._drivetrain.alerts.show(
                "cut short", f"{text} To let it finish, use run_on.", WARNING
            )
        running.stop()

    def _let_run_on(self, entry: Entry) -> None:
        marker, command = entry
        if routine := running_routine(self._drivetrain):
            routine.running_on.entries.append(entry)
            return
        # Already initialized, so schedule only execute and end.
        parts = command.execute, command.end, command.isFinished
        rest = commands2.FunctionalCommand(lambda: None, *parts, *command.getRequirements())
        self._drivetrain.status.markers.end(marker.name)
        rest.setName(marker.name)
        rest.schedule()
