"""Keeps a stream of points going to the Talons, and starts it again when that can save the path."""

import math

from control.following.gains import derive_gains
from control.following.stream import Stream
from control.following.tracker import Tracker
from control.settings import Settings
from control.state import Snapshot, Volts
from subsystems.drive.io import HANG_TIME, DriveIO

MAX_FALSE_STARTS = 1  # a jam at the start clears once; a second is a fault of the bus
POINT_TICKS = 2**23  # measured on CTRE's simulator: past this, a point's position wraps
QUEUED_METRES = 3.0  # derived: the points run a third of a second ahead, at under 9 m/s
ZEROING_SHARE = 0.125  # of that range, chosen: it leaves 80 m even to a motor's own encoder


class Streamer:
    def __init__(self, io: DriveIO, settings: Settings) -> None:
        self._io, self._gains = io, derive_gains(settings)
        on_talons = settings.encoders == "talon"
        self._range = POINT_TICKS * settings.metres_per_tick if on_talons else math.inf
        self._stream: Stream | None = None
        self._encoder_jumps = self._false_starts = 0

    def make_room(self, snapshot: Snapshot) -> None:
        """Call while disabled, when a count that is zeroed late can do no harm."""
        if _farthest(snapshot) > ZEROING_SHARE * self._range and not snapshot.wheel_speed:
            self._io.zero_encoders()

    def fits(self, snapshot: Snapshot) -> bool:
        """Whether a point can hold the encoders' counts."""
        return _farthest(snapshot) + QUEUED_METRES < self._range

    def step(
        self, tracker: Tracker, volts: Volts, snapshot: Snapshot, elapsed: float, encoder_jumps: int
    ) -> bool:
        """Have the Talons run the tracker's motion from their buffers. False on an underrun."""
        io, stream = self._io, self._stream
        top_up = stream is None or stream.wants_points(snapshot.time)
        if stream is not None:
            if top_up:
                stream.observe(io.stream_status(), snapshot.time)
            self._false_starts += stream.jammed and not stream.running
            # After a reboot, queued positions mean nothing.
            rebooted = snapshot.rebooted or self._encoder_jumps != encoder_jumps
            starved = stream.underrun or (stream.running and elapsed > HANG_TIME)
            if (starved and not rebooted) or self._false_starts > MAX_FALSE_STARTS:
                return False
            # Phoenix's hand-over of points can jam (its simulator's does, 3 s after start-up), and
            # only a clear frees it.
            if stream.jammed or rebooted:
                io.set_volts(*volts)
                io.clear_points()
                stream, top_up = None, True
        if stream is None:
            stream = self._stream = Stream(self._gains.talon_kp, self._gains.lag, snapshot.time)
            self._encoder_jumps = encoder_jumps
        if top_up:
            io.push_points(stream.next_points(tracker, snapshot))
        if stream.running:
            io.run_points(*stream.trim(volts, snapshot))
        else:
            io.set_volts(*volts)
        return True

    def end(self) -> None:
        """Call once the Talons have been given plain volts."""
        if self._stream is not None:
            self._stream, self._false_starts = None, 0
            self._io.clear_points()


def _farthest(snapshot: Snapshot) -> float:
    return max(abs(snapshot.left_position), abs(snapshot.right_position))
