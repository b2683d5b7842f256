"""A model of a leader Talon SRX for stepped time: its frames, its buffers and its position loop."""

import math
import random
from collections import deque

from control.following.stream import POINT_PERIOD
from control.settings import FULL_VOLTS

SPEED_STEPS = 5  # a speed is the count's change over this many steps
BUFFER_POINTS = 100
POINT_RANGE = 2.0**24  # ticks; a point's position has 24 bits, and wraps


class Frame:
    """A periodic CAN frame with a phase of its own."""

    def __init__(self, period: float, rng: random.Random, now: float) -> None:
        self._period = period
        self.restart(rng, now)

    def restart(self, rng: random.Random, now: float) -> None:
        self.next = now + rng.uniform(0.0, self._period)

    def due(self, now: float) -> bool:
        if now < self.next:
            return False
        self.next += self._period * (1 + math.floor((now - self.next) / self._period))
        return True


class TalonModel:
    """Works in the Talon's own sense: ticks and volts after inversion and sensor phase."""

    def __init__(
        self, volts_per_tick: float, frames: tuple[float, float], rng: random.Random, now: float
    ) -> None:
        self._volts_per_tick = volts_per_tick
        feedback_period, control_period = frames
        self._feedback = Frame(feedback_period, rng, now)
        self._control = Frame(control_period, rng, now)
        self.frames = self._feedback, self._control
        self.command = (False, 0.0)  # run the points?, and the volts or the trim
        self.queued: deque[tuple[float, float]] = deque()  # (ticks, volts) on the roboRIO
        self.buffer: deque[tuple[float, float]] = deque()
        self.underrun = False
        self.jammed = False  # no point crosses until the next clear
        self.reported = (0.0, 0.0)  # ticks and ticks per second, as the last frame had them
        self._active = self.command
        self._point: tuple[float, float] | None = None
        self._point_age = 0.0
        self._awaiting_receipt = False
        self._counts: deque[tuple[float, float]] = deque(maxlen=SPEED_STEPS + 1)

    def clear(self) -> None:
        self.queued.clear()
        self.buffer.clear()
        self._point = None
        self.underrun = self.jammed = False

    def reboot(self) -> None:
        self.buffer.clear()
        self._counts.clear()
        self._point = None

    def step(self, now: float, elapsed: float, ticks: float) -> float:
        """The volts that it tries to give."""
        self._counts.append((now, ticks))
        if now >= self._feedback.next and self._feedback.due(now):
            then, before = self._counts[0]
            self.reported = ticks, (ticks - before) / (now - then) if now > then else 0.0
        if now >= self._control.next and self._control.due(now):
            self._active = self.command
            self._awaiting_receipt = not self._awaiting_receipt  # so every other frame has a point
            has_room = len(self.buffer) < BUFFER_POINTS and not self.jammed
            if self.queued and has_room and self._awaiting_receipt:
                position, feedforward = self.queued.popleft()
                self.buffer.append((math.remainder(position, POINT_RANGE), feedforward))
        streaming, volts = self._active
        if streaming:
            volts += self._run_points(elapsed, ticks)
        return volts if -FULL_VOLTS < volts < FULL_VOLTS else math.copysign(FULL_VOLTS, volts)

    def _run_points(self, elapsed: float, ticks: float) -> float:
        self._point_age += elapsed
        if self._point is None or self._point_age >= POINT_PERIOD:
            if self.buffer:
                self._point_age = 0.0 if self._point is None else self._point_age % POINT_PERIOD
                self._point = self.buffer.popleft()
            else:
                self.underrun = True  # it holds the last point, feedforward included
        if self._point is None:
            return 0.0
        position, volts = self._point
        if self.buffer:
            position += (self.buffer[0][0] - position) * min(self._point_age / POINT_PERIOD, 1.0)
        return volts + self._volts_per_tick * (position - ticks)
