"""The drivetrain's narrow adapter: a snapshot in, volts or profile points out."""

from collections.abc import Sequence
from typing import Protocol

from control.following.stream import StreamPoint, StreamStatus
from control.state import Snapshot

HANG_TIME = 0.2  # seconds without an output, after which the adapter stops the motors itself


class DriveIO(Protocol):
    def read(self) -> Snapshot: ...

    def set_volts(self, left: float, right: float) -> None:
        """Drive directly. Queued points are kept, but do not run."""

    def run_one_motor(self, motor: str, volts: float) -> None:
        """Drive the motor of that name, or none, while the others coast, until `set_volts`."""

    def push_points(self, points: Sequence[StreamPoint]) -> None:
        """Queue points for both Talons, in the snapshot's own wheel positions."""

    def run_points(self, left_trim: float, right_trim: float) -> None:
        """Run the queued points on both sides at once, adding these volts."""

    def stream_status(self) -> StreamStatus: ...

    def clear_points(self) -> None:
        """Empty both buffers of both Talons, and forget any underrun."""

    def zero_encoders(self) -> None:
        """Those on the Talons. It shows in a later snapshot."""
