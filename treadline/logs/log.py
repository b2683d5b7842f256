"""A log in memory, whichever kind of file it came from."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from control.settings import Settings
from treadline.logs.timeline import Span
from treadline.sim.run import Array

Mask = NDArray[np.bool_]
Columns = dict[str, Array]


class PoseInput(NamedTuple):
    """A vision pose or a reset, with its values as in subsystems/recording/pose_inputs.py."""

    row: int  # the first that shows its effect
    is_reset: bool
    values: list[float]


@dataclass(frozen=True)
class Log:
    columns: Columns  # one value a row, named as in the telemetry record
    modes: list[Span]  # "autonomous", "teleop", "test", "disabled", or for a CSV "recording"
    commands: list[Span] = field(default_factory=list)
    alerts: list[Span] = field(default_factory=list)  # these may overlap
    settings: Settings | None = None  # as deployed, if the log says
    notices: list[str] = field(default_factory=list)
    # The time, x and y of each pose that a camera saw; from a match log, its heading and use too.
    sightings: Array = field(default_factory=lambda: np.empty((3, 0)))
    crash: str = ""  # the traceback of the exception that ended the program
    markers: list[Span] = field(default_factory=list)
    other_commands: list[Span] = field(default_factory=list)  # than the one that is driving
    pose_inputs: list[PoseInput] = field(default_factory=list)
    progress: list[Span] = field(default_factory=list)  # test mode's instructions and results
    lacks: tuple[str, ...] = ()  # the usual columns that a CSV does not have, which are zeros here
    warnings: frozenset[str] = frozenset()  # those of the alerts' texts that are no fault
    # Each value of the topics that say which match and step it is, with the row that it came at.
    notes: dict[str, list[tuple[int, Any]]] = field(default_factory=dict)

    @property
    def has_tilt(self) -> bool:
        """Release 1.2 logged an ADIS16470's summed turning in its place."""
        summed = self.settings and self.settings.gyro == "adis16470"
        return "pitch" in self.columns and ("contact_cut" in self.columns or not summed)

    @property
    def enabled(self) -> list[Span]:
        return [one for one in self.modes if one.text != "disabled" and one.stop - one.first > 2]

    def rows_of(self, spans: list[Span]) -> Mask:
        mask = np.zeros(len(self.columns["time"]), dtype=bool)
        for span in spans:
            mask[span.rows] = True
        return mask

    def note_at(self, topic: str, row: int) -> Any:
        """Its value at that row, or None."""
        values = [value for first, value in self.notes.get(topic, ()) if first <= row]
        return values[-1] if values else None

    def during(self, span: Span) -> Columns:
        return {name: values[span.rows] for name, values in self.columns.items()}

    def seconds(self, span: Span) -> float:
        time = self.columns["time"]
        return float(np.clip(np.diff(time[span.rows]), 0.0, None).sum())


def describe_crash(traceback: str) -> str:
    """The exception and the line that raised it."""
    lines = traceback.strip().splitlines()
    last = max((i for i, line in enumerate(lines) if line.startswith('  File "')), default=-1)
    error = " ".join(line for line in lines[last + 1 :] if not line.startswith(" "))
    place = f" It was raised in {lines[last].strip().removeprefix('File ')}." if last >= 0 else ""
    return f"The program crashed with {error.rstrip('.')}.{place}"
