"""Keeps characterization on its strip of floor. It trusts no gain, since none is known yet."""

import math

from control.settings import Settings
from control.state import Snapshot, Volts

STOPPING_TIME = 0.7  # seconds of travel that even a heavy, fast-geared robot needs to brake
WRONG_WAY = 0.05  # metres against the volts
CLEARLY_DRIVEN = 1.5  # volts above kS at which a wheel must roll
TURNING_FRICTION = 3.0  # volts more, to scrub on the spot; teams' logs show up to 2.6
ROLLED = 0.005  # metres
STUCK_TIME = 0.3  # seconds
MAX_VEER = math.radians(60)  # a weave overshoots its angle by as much again
MAX_CREEP = 0.5  # metres forward or back while turning on the spot
WANDER = 0.3  # more for each metre of spin, since a nose-heavy robot circles its pivot
WEAVE_ANGLE = math.radians(15)  # either side of the strip's line
MAX_SWING_TIME = 1.4  # seconds
# Volts. They grow through each swing, since turning friction is 0.3 to 2.6 V.
FIRST_STEERING, STEERING_RAMP, MAX_STEERING = 1.5, 3.0, 3.6


class Guard:
    """Watches one ramp or step. The strip runs TEST_DISTANCE ahead of `origin`."""

    def __init__(
        self, settings: Settings, origin: Snapshot, start: Snapshot, turning: bool
    ) -> None:
        self._origin, self._start, self._turning = origin, start, turning
        self._length = settings.test_distance
        self._stopping_time = max(STOPPING_TIME, settings.ka / settings.kv + 0.1)
        self._must_roll = settings.ks + CLEARLY_DRIVEN + TURNING_FRICTION * turning
        self._last_roll = {"left": (start.time, 0.0), "right": (start.time, 0.0)}  # time, travel
        self._weaves = False  # an inner wheel may then roll either way

    def out_of_room(self, snapshot: Snapshot, way: float) -> bool:
        """True when the robot must brake now. `way` is 1 forward and -1 back."""
        if self._turning:
            return False
        along = sum(snapshot.travel_since(self._origin)) / 2
        room = self._length - along if way > 0.0 else along
        return room <= snapshot.wheel_speed * self._stopping_time

    def fault(self, snapshot: Snapshot, volts: Volts) -> str | None:
        """Why the sensors cannot be trusted to stop the robot."""
        if silent := snapshot.missing + snapshot.unconfigured:
            return f"the {silent[0]} does not answer"
        if snapshot.rebooted:
            return f"the {snapshot.rebooted[0]} Talon rebooted"
        left, right = snapshot.travel_since(self._start)
        self._weaves |= abs(abs(volts[0]) - abs(volts[1])) > FIRST_STEERING
        weaker = min(abs(volts[0]), abs(volts[1]))
        for side, travel, side_volts in ("left", left, volts[0]), ("right", right, volts[1]):
            if travel * side_volts < 0.0 and abs(travel) > WRONG_WAY and not self._weaves:
                return f"the {side} encoder counts against its motors"
            then, before = self._last_roll[side]
            if weaker < self._must_roll or abs(travel - before) > ROLLED:
                self._last_roll[side] = snapshot.time, travel
            elif snapshot.time - then > STUCK_TIME:
                return (
                    f"the {side} encoder stands still at {abs(side_volts):.1f} V (it is dead, the "
                    "robot is blocked, or KS is far too low)"
                )
        if self._turning:
            crept = abs(left + right) / 2 > MAX_CREEP + WANDER * abs(right - left) / 2
            return "it does not turn on the spot" if crept else None
        veer = snapshot.gyro_angle - self._origin.gyro_angle
        return "it does not drive straight" if abs(veer) > MAX_VEER else None


class Weave:
    """How hard to steer, to slalom gently down the strip. Tyres creep most in wide curves."""

    def __init__(self, settings: Settings, origin: Snapshot, now: float) -> None:
        self._origin, self._track = origin, settings.model.track_width
        self._way, self._since = 1.0, now

    def volts(self, snapshot: Snapshot) -> float:
        left, right = snapshot.travel_since(self._origin)
        by_gyro = snapshot.gyro_angle - self._origin.gyro_angle
        angle = (by_gyro if snapshot.gyro_connected else (right - left) / self._track) * self._way
        if angle > WEAVE_ANGLE or (angle > 0.0 and snapshot.time > self._since + MAX_SWING_TIME):
            self._way, self._since = -self._way, snapshot.time
        return self._way * min(
            FIRST_STEERING + STEERING_RAMP * (snapshot.time - self._since), MAX_STEERING
        )
