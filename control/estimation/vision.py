"""Decides what to make of each pose that a camera saw.

One that fits the estimate goes into the Kalman filter. One that does not is left out, unless the
last few agree with each other: then it is the estimate that is wrong, as after a shove.
"""

import math
from collections import deque
from typing import NamedTuple

from control.estimation.frames import Frames
from control.estimation.pose_estimator import PoseEstimator
from control.geometry import Pose, wrap

HISTORY = 100  # loops by which a pose may be late
EARLIEST = 0.1  # seconds ahead of the last snapshot
VOTERS, QUORUM, MAJORITY = 8, 4, 0.6  # the last poses, how many must agree, and what share
VOTING_TIME = 2.0  # seconds
AGREEMENT = 4.0  # standard deviations between two poses that agree
AGREEMENT_SLACK = 0.03  # metres more
OVERRULING = 4.5  # standard deviations of their mean, from the estimate
SURE_POSES = 3  # in a row, after which a pose that was never set is known
SURE_POSITION = 0.3  # metres
SURE_HEADING = 0.2  # radians


class Sighting(NamedTuple):
    seen: Pose
    time: float
    position_std_dev: float
    heading_std_dev: float  # infinite if the heading is to be ignored
    reckoned: Pose  # where dead reckoning had the robot then


class VisionFusion:
    def __init__(self, estimator: PoseEstimator, frames: Frames) -> None:
        self._estimator, self._frames = estimator, frames
        # Each loop's time and pose, and the frame that was then the best.
        self._history: deque[tuple[float, Pose, Pose]] = deque(maxlen=HISTORY)
        self._recent: deque[Sighting] = deque(maxlen=VOTERS)
        self._in_a_row = 0

    @property
    def is_sure(self) -> bool:
        return (
            self._in_a_row >= SURE_POSES
            and self._estimator.position_std_dev < SURE_POSITION
            and self._estimator.heading_std_dev < SURE_HEADING
        )

    def remember(self, time: float, pose: Pose) -> None:
        self._history.append((time, pose, self._frames.best))

    def forget(self) -> None:
        self._history.clear()
        self._recent.clear()

    def add(self, seen: Pose, time: float, position_std_dev: float, heading_std_dev: float) -> bool:
        """Whether it was used."""
        if not (
            math.isfinite(sum(seen) + position_std_dev)
            and seen != (0.0, 0.0, 0.0)  # what cameras send when they see nothing
            and self._history[0][0] - 1e-6 <= time < self._history[-1][0] + EARLIEST
            and not any(time == old.time and seen == old.seen for old in self._recent)
        ):
            return False
        estimator, frames = self._estimator, self._frames
        new = Sighting(seen, time, position_std_dev, heading_std_dev, self._reckoned_at(time))
        self._recent.append(new)
        before, then = estimator.pose, frames.best.then(new.reckoned)
        used = self._overrule(new) or estimator.correct_by_vision(
            seen, then, position_std_dev, heading_std_dev
        )
        if used:
            frames.correct(before, estimator.pose)
        self._in_a_row = self._in_a_row + 1 if used else 0
        return used

    def _overrule(self, new: Sighting) -> bool:
        """Start afresh from the recent poses, if they agree that the estimate is wrong."""
        estimator = self._estimator
        if estimator.heading_std_dev > max(SURE_HEADING, 3 * new.heading_std_dev):
            self._relocate([new], self._miss(new).heading)  # too far out for a linear filter
            return True
        voters = [old for old in self._recent if abs(new.time - old.time) < VOTING_TIME]
        miss, agreeing, misses = self._miss(new), [], []
        for old in voters:
            other = self._miss(old)
            lever = abs(miss.heading) * new.reckoned.distance_to(old.reckoned.x, old.reckoned.y)
            room = AGREEMENT * max(new.position_std_dev, old.position_std_dev) + AGREEMENT_SLACK
            angle = AGREEMENT * max(new.heading_std_dev, old.heading_std_dev)
            if (
                miss.distance_to(other.x, other.y) < room + lever
                and abs(wrap(other.heading - miss.heading)) < angle
            ):
                agreeing.append(old)
                misses.append(other)
        count = len(agreeing)
        if count < max(QUORUM, MAJORITY * len(voters)):
            return False
        distance = math.hypot(sum(m.x for m in misses), sum(m.y for m in misses)) / count
        turn = miss.heading + sum(wrap(m.heading - miss.heading) for m in misses) / count
        position = math.hypot(*(old.position_std_dev for old in agreeing)) / count
        heading = math.hypot(*(old.heading_std_dev for old in agreeing)) / count
        turned = abs(turn) > OVERRULING * math.hypot(heading, estimator.heading_std_dev)
        if turned or distance > OVERRULING * math.hypot(position, estimator.position_std_dev / 2):
            self._relocate(agreeing, turn if turned else None)
            return True
        return False

    def _relocate(self, sightings: list[Sighting], turn: float | None) -> None:
        now, count = self._frames.reckoned(self._estimator.pose), len(sightings)
        axes = Pose(0.0, 0.0, self._frames.best.heading + (turn or 0.0))
        x, y, heading = axes.then(now)
        for sighting in sightings:
            then = axes.then(sighting.reckoned)
            x, y = x + (sighting.seen.x - then.x) / count, y + (sighting.seen.y - then.y) / count
        last = sightings[-1]
        heading_std_dev = None if turn is None else last.heading_std_dev
        self._estimator.reset(Pose(x, y, heading), last.position_std_dev, heading_std_dev)

    def _miss(self, sighting: Sighting) -> Pose:
        """The camera's pose less the estimate's. An ignored heading misses by nothing."""
        seen, then = sighting.seen, self._frames.best.then(sighting.reckoned)
        turn = wrap(seen.heading - then.heading) if sighting.heading_std_dev < math.inf else 0.0
        return Pose(seen.x - then.x, seen.y - then.y, turn)

    def _reckoned_at(self, time: float) -> Pose:
        later = self._history[-1]
        for earlier in reversed(self._history):
            if earlier[0] <= time:
                break
            later = earlier
        (start, before), (end, after) = (
            (when, frame.until(pose)) for when, pose, frame in (earlier, later)
        )
        share = (time - start) / (end - start) if end > start else 0.0
        return Pose._make(a + (b - a) * share for a, b in zip(before, after, strict=True))
