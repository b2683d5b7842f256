"""Starts a path's markers as its progress passes them."""

import math
from collections.abc import Sequence

import commands2

from commands.routine import running_routine
from commands.scheduling.running import Entry, RunningMarkers
from control.following.motion import Motion
from control.following.tracker import Tracker
from control.moves.take_up import TakeUp
from subsystems.alerts import WARNING
from subsystems.drivetrain import Drivetrain

NOT_BEGUN = -math.inf  # as a time of the path
AT_THE_END = 0.05  # seconds; a marker this late waits until the robot has arrived
MAX_ASIDE = 0.5  # metres, chosen: nearer, a marker that fires does more good than one that does not


class PathMarkers:
    def __init__(
        self, drivetrain: Drivetrain, path: str, duration: float, entries: Sequence[Entry]
    ) -> None:
        self._drivetrain, self._path, self._duration = drivetrain, path, duration
        self._entries = sorted(entries, key=lambda entry: entry[0].start)
        self._running = RunningMarkers(drivetrain.status.markers)
        self._waiting: list[Entry] = []
        self._followed: tuple[Tracker, Motion] | None = None
        self._progress = NOT_BEGUN
        self.requirements = {need for _, command in entries for need in command.getRequirements()}
        self.first_time = min((one.start for one, _ in entries), default=math.inf)
        self.has_one_at_the_end = any(one.start > duration - AT_THE_END for one, _ in entries)

    @property
    def progress(self) -> float:
        """The farthest time of the path that the robot has reached."""
        if self._followed:
            tracker, part = self._followed
            time = tracker.reached
            time = part.profile_time(time) if isinstance(part, TakeUp) else time
            self._progress = max(self._progress, min(time, self._duration - AT_THE_END))
        return self._progress

    @property
    def next_time(self) -> float:
        """Of the first that is yet to start, or else the path's end."""
        starts = (one.start for one, _ in self._waiting if one.start > self._progress)
        return next(starts, self._duration)

    @property
    def are_running_on(self) -> bool:
        return any(marker.run_on for marker, _ in self._running.entries)

    def skip_to(self, time: float, fired_until: float) -> None:
        """A range that the robot is still inside has not been passed."""
        self._progress = passed = max(time - 1e-6, fired_until) if time else fired_until
        self._waiting = [
            (marker, command)
            for marker, command in self._entries
            if (marker.end or marker.start) > min(passed, self._duration - AT_THE_END)
        ]

    def follow(self, tracker: object, part: Motion) -> None:
        """No other stage of the step moves them on."""
        assert isinstance(tracker, Tracker)
        self._followed = tracker, part

    def step(self, arrived: bool) -> None:
        if self._followed is None:
            return
        progress, waiting = math.inf if arrived else self.progress, self._waiting
        while waiting and waiting[0][0].start <= progress:
            self._start(waiting.pop(0), arrived)
        self._running.step(progress)

    def _start(self, entry: Entry, arrived: bool) -> None:
        """One whose place the robot passes far to the side of is left out."""
        assert self._followed
        (marker, command), drivetrain = entry, self._drivetrain
        gap = drivetrain.state.pose.distance_to(*self._followed[0].reference[:2])
        if (
            gap > MAX_ASIDE
            and marker.end is None
            and drivetrain.settings.pose_feedback
            and not arrived
        ):
            text = f"Marker '{marker.name}' did not fire: the robot was {gap:.1f} m off its path."
            drivetrain.alerts.show("marker missed", text, WARNING)
            return
        if routine := running_routine(drivetrain):
            routine.running_on.make_way_for(command.getRequirements())
        self._running.start(entry)

    def end(self, arrived: bool) -> None:
        running, self._followed, self._progress = self._running, None, NOT_BEGUN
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
