"""Whether a camera may overrule the wheels and the gyro, and what is wrong with it if not.

They cannot feel a slide, so a camera that has moved aside is believed. They do know that the robot
is moving, how far it has turned, and where it was a moment ago.
"""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

from control.geometry import Pose, wrap

# Found by trial with the scrimmage and suite `match`.
MAX_DOUBT, ALERT_DOUBT = 20.0, 14.0  # poses that were left out
TRUST_PER_POSE = 0.2  # taken off that for each that is used, so one wild pose in ten is no fault
TOUCH_TIME = 1.5  # seconds after contact or a slope, in which the wheels are no witness
FROZEN_TRAVEL = 0.05  # metres or radians by dead reckoning, with no change at all in the pose
LAGS = 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6  # seconds by which it may be late
EXPLAINED = 0.35  # of a pose's distance from the estimate, which lateness may leave
MIN_BASELINE = 0.5  # metres of travel that show which way the robot faces
AGREEMENT = 4.0  # standard deviations between two poses that agree

FROZEN, LATE, KNOCKED, OTHER_CLOCK, ELSEWHERE = "frozen", "late", "knocked", "clock", "elsewhere"


class Measurement(NamedTuple):
    seen: Pose
    time: float
    position_std_dev: float
    heading_std_dev: float  # infinite if the heading is to be ignored
    reckoned: Pose  # where dead reckoning had the robot then


class CameraHealth:
    def __init__(self) -> None:
        self.fault: str | None = None
        self._doubt, self._cause = 0.0, ELSEWHERE
        self._since_touch, self._knows_travel, self._knows_turning = math.inf, False, False
        self._repeated: Measurement | None = None
        self._disputed: Measurement | None = None  # the first of those that are outvoted

    def update(
        self, elapsed: float, touched: bool, knows_travel: bool, knows_turning: bool
    ) -> None:
        """What the others can vouch for. While disabled that is nothing: it may be carried."""
        self._since_touch = 0.0 if touched else self._since_touch + elapsed
        self._knows_travel = knows_travel and self._since_touch > TOUCH_TIME
        self._knows_turning = knows_turning

    def is_frozen(self, new: Measurement) -> bool:
        """Wheels that are held or spin cannot show it. Once shown, it lasts until a new pose."""
        first, is_shown = self._repeated, self._cause == FROZEN
        if first is None or first.seen != new.seen or (self._since_touch == 0.0 and not is_shown):
            self._repeated = new
            return False
        if math.dist(first.reckoned, new.reckoned) < FROZEN_TRAVEL and not is_shown:
            return False
        self.left_out(FROZEN)
        return True

    def outvoted(
        self,
        poses: list[Measurement],
        turn: float,
        frame: Pose,
        estimate_at: Callable[[float], Pose],
    ) -> bool:
        """For poses that agree that the estimate is wrong, and by `turn` in its heading."""
        new = poses[-1]
        first = self._disputed = self._disputed or new
        if new.time - first.time > 2 * LAGS[-1] and self._cause == LATE:  # too old to look up
            first = self._disputed = new
        if self._knows_travel and not _stands(first, new) and _is_late([first, new], estimate_at):
            self._cause = LATE
        elif (
            turn
            and self._knows_turning
            and not all(_travel_shows(first, one, turn, frame) for one in poses)
        ):
            self._cause = KNOCKED
        else:
            self._doubt, self._disputed = 0.0, None
            return False
        return True

    def used(self) -> None:
        self._doubt, self._disputed = max(self._doubt - TRUST_PER_POSE, 0.0), None
        if not self._doubt:
            self.fault, self._cause = None, ELSEWHERE

    def left_out(self, cause: str | None = None) -> None:
        self._cause = cause or self._cause
        if cause or self._since_touch > TOUCH_TIME:
            self._doubt = min(self._doubt + 1.0, MAX_DOUBT)
        if self._doubt > ALERT_DOUBT:
            self.fault = self._cause


def _stands(first: Measurement, new: Measurement) -> bool:
    """By the camera, while the wheels roll on."""
    rolled = first.reckoned.distance_to(*new.reckoned[:2])
    is_clear = rolled > AGREEMENT * new.position_std_dev
    return is_clear and first.seen.distance_to(*new.seen[:2]) < rolled / 2.0


def _travel_shows(first: Measurement, new: Measurement, turn: float, frame: Pose) -> bool:
    """A camera that is right about the heading also sees the robot drive that way."""
    seen = complex(*new.seen[:2]) - complex(*first.seen[:2])
    driven = complex(*new.reckoned[:2]) - complex(*first.reckoned[:2])
    noise = AGREEMENT * math.hypot(new.position_std_dev, first.position_std_dev)
    if abs(driven) < max(MIN_BASELINE, noise / abs(turn)):
        return False
    return abs(wrap(cmath.phase(seen / driven) - frame.heading - turn)) < abs(turn) / 2.0


def _is_late(some: list[Measurement], estimate_at: Callable[[float], Pose]) -> bool:
    """One lag must explain them all. Spinning wheels look like a lag too, but one that grows."""

    def misfit(lag: float) -> float:
        return max(_std_devs_apart(one, estimate_at(one.time - lag)) for one in some)

    as_dated = misfit(0.0)
    return min(map(misfit, LAGS)) < max(EXPLAINED * as_dated, min(as_dated - 1.0, AGREEMENT * 0.6))


def _std_devs_apart(one: Measurement, pose: Pose) -> float:
    return math.hypot(
        pose.distance_to(one.seen.x, one.seen.y) / one.position_std_dev,
        wrap(one.seen.heading - pose.heading) / one.heading_std_dev,
    )
