"""Keeps a stream of points going to the Talons, and starts it again when that can save the path."""

from control.following.gains import Gains
from control.following.stream import Stream
from control.following.tracker import Tracker
from control.state import Snapshot, Volts
from subsystems.drive.io import HANG_TIME, DriveIO

MAX_FALSE_STARTS = 1  # a jam at the start clears once; a second is a fault of the bus


class Streamer:
    def __init__(self, io: DriveIO, gains: Gains) -> None:
        self._io, self._gains = io, gains
        self._stream: Stream | None = None
        self._encoder_jumps = self._false_starts = 0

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
