"""Plans the points that keep the Talons' motion-profile buffers a little ahead of the robot.

A Talon gives each point's feedforward plus its own position loop, a thousand times a second. It
cannot read the navX or foresee the battery, so points are queued only LEAD ahead, from the
tracker's forecast. Whatever the tracker has learned since a point was queued goes out at once as a
trim in volts, which the Talon adds to the running profile.
"""

from collections import deque
from typing import NamedTuple

from control.following.tracker import Tracker
from control.geometry import clamp
from control.settings import LOOP_PERIOD
from control.state import Snapshot, Volts

POINT_PERIOD = 0.02  # seconds; the Talon interpolates between points
# Seconds of points that are queued at most. No point is ever due exactly then, to fall by rounding.
LEAD = 0.3245
BATCH = 4  # points queued at a time, which costs far less than one each loop
START_DELAY = 0.059  # seconds; points cross the bus one at a time, and meanwhile the roboRIO drives
START_POINTS = 4  # in each Talon before both start
START_TIMEOUT = 0.3  # seconds
LOW_POINTS = BATCH + 2  # left in a Talon, with more waiting to cross: the hand-over has jammed
TRIM_DELAY = 0.005  # seconds for a trim to reach a Talon
CLOCK_GAIN = 0.12  # share of the Talons' clock error taken each time; a count is 20 ms coarse
MAX_CLOCK_ERROR = 0.05  # seconds; more is a late status frame, and not the clock


class StreamPoint(NamedTuple):
    left_position: float
    right_position: float
    left_velocity: float
    right_velocity: float
    left_volts: float
    right_volts: float


_TRIMMED_PARTS = 0, 1, 4, 5  # of a point: its positions and its volts


class StreamStatus(NamedTuple):
    ready: int  # points inside the Talon that has fewer
    waiting: float  # points not yet run, on the roboRIO or in a Talon, as a mean of the sides
    underrun: bool


class Stream:
    def __init__(self, talon_kp: float, lag: float, now: float) -> None:
        self._kp = talon_kp
        self._lag = lag
        self._created = now
        self._origin = now + START_DELAY  # when the first point runs, by the roboRIO's clock
        self._points: deque[StreamPoint] = deque(maxlen=round(2.0 * LEAD / POINT_PERIOD))
        self._count = 0
        self._running_low = False
        self.running = False
        self.underrun = False
        self.jammed = False

    def wants_points(self, now: float) -> bool:
        # A buffer that is low would not last until the next batch, so it is watched every loop.
        filling = not self.running or self._running_low or now < self._created + LEAD
        return filling or self._next_point_in(now) < LEAD - (BATCH - 1) * POINT_PERIOD

    def observe(self, status: StreamStatus, now: float) -> None:
        if self.running:
            self.underrun = status.underrun
            filled = now > self._created + LEAD
            stuck = status.waiting - status.ready >= BATCH - 1
            self._running_low = stuck and status.ready <= LOW_POINTS
            self.jammed = self._running_low and (filled or status.ready <= START_POINTS // 2)

            # A Talon counts time by its own clock, so follow how many points it has used.
            origin = now - (self._count - status.waiting) * POINT_PERIOD
            self._origin += CLOCK_GAIN * clamp(
                origin - self._origin, -MAX_CLOCK_ERROR, MAX_CLOCK_ERROR
            )
        elif now > self._created + START_DELAY - LOOP_PERIOD / 2.0:
            self.running = status.ready >= START_POINTS and not status.underrun
            self._origin = now + TRIM_DELAY
            self.jammed = not self.running and now > self._created + START_TIMEOUT

    def next_points(self, tracker: Tracker, snapshot: Snapshot) -> list[StreamPoint]:
        points = []
        while (ahead := self._next_point_in(snapshot.time)) < LEAD:
            # The forecast's travel leads the sensors by the whole lag; the Talon's own have none.
            left, right, left_speed, right_speed, *volts = tracker.forecast(
                ahead - LOOP_PERIOD / 2.0
            )
            back = self._lag - LOOP_PERIOD / 2.0 - TRIM_DELAY
            points.append(
                StreamPoint(
                    snapshot.left_position + left - left_speed * back,
                    snapshot.right_position + right - right_speed * back,
                    left_speed,
                    right_speed,
                    *volts,
                )
            )
            self._count += 1
        self._points.extend(points)
        return points

    def trim(self, volts: Volts, snapshot: Snapshot) -> Volts:
        """What to add, so that over the next loop the Talons give `volts`."""
        ahead = TRIM_DELAY + LOOP_PERIOD / 2.0
        place = (snapshot.time + ahead - self._origin) / POINT_PERIOD
        place = clamp(place - self._count + len(self._points), 0.0, len(self._points) - 1.001)
        index = int(place)
        fraction = place - index
        before, after = self._points[index], self._points[index + 1]
        left, right, left_volts, right_volts = [
            before[part] + (after[part] - before[part]) * fraction for part in _TRIMMED_PARTS
        ]
        ahead += TRIM_DELAY  # the snapshot is about that old
        left_error = left - snapshot.left_position - snapshot.left_velocity * ahead
        right_error = right - snapshot.right_position - snapshot.right_velocity * ahead
        return (
            volts[0] - left_volts - self._kp * left_error,
            volts[1] - right_volts - self._kp * right_error,
        )

    def _next_point_in(self, now: float) -> float:
        return self._origin - now + self._count * POINT_PERIOD
