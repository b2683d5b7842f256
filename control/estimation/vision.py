"""Decides what to make of each pose that a camera saw.

One that fits the estimate goes into the Kalman filter. One that does not is left out, unless the
last few agree with each other: then it is the estimate that is wrong, as after a shove.
"""

import cmath
import math
from collections import deque
from typing import NamedTuple

from control.estimation.frames import frame_for
from control.estimation.pose_estimator import PoseEstimator
from control.geometry import Pose, wrap

HISTORY = 100  # loops by which a pose may be late
MAX_LEAD = 0.1  # seconds ahead of the last snapshot
VOTERS, QUORUM, MAJORITY = 8, 4, 0.6  # the last poses, how many must agree, and what share
VOTING_TIME = 2.0  # seconds
AGREEMENT = 4.0  # standard deviations between two poses that agree
AGREEMENT_SLACK = 0.03  # metres more
OVERRULING = 4.5  # standard deviations of their mean, from the estimate
KNOWN_POSES = 3  # in a row, after which a pose that was never set is known
KNOWN_POSITION = 0.3  # metres
KNOWN_HEADING = 0.2  # radians
LINEAR_HEADING = 1.0  # radians of doubt, past which the filter would converge on a wrong heading
MIN_BASELINE, BASELINE_HEADING = 0.5, 0.08  # metres of travel, and the radians that it must give


class Measurement(NamedTuple):
    seen: Pose
    time: float
    position_std_dev: float
    heading_std_dev: float  # infinite if the heading is to be ignored
    reckoned: Pose  # where dead reckoning had the robot then


class VisionFusion:
    def __init__(self, estimator: PoseEstimator, sensor_lag: float) -> None:
        self._estimator, self._sensor_lag = estimator, sensor_lag
        self.frame = Pose(0.0, 0.0, 0.0)  # where dead reckoning's origin lies on the field
        # Each loop's time and pose, and the frame that was then the best.
        self._history: deque[tuple[float, Pose, Pose]] = deque(maxlen=HISTORY)
        self._recent: deque[Measurement] = deque(maxlen=VOTERS)
        self._anchor: Measurement | None = None  # from which travel will show the heading
        self._in_a_row = 0

    @property
    def knows_position(self) -> bool:
        return self._in_a_row >= KNOWN_POSES and self._estimator.position_std_dev < KNOWN_POSITION

    @property
    def knows_heading(self) -> bool:
        return self._estimator.heading_std_dev < KNOWN_HEADING

    def remember(self, time: float, pose: Pose) -> None:
        self._history.append((time, pose, self.frame))

    def restart(self, before: Pose, time: float) -> None:
        """The estimate was `before`, and has been set afresh."""
        self.frame = frame_for(before.relative_to(self.frame), self._estimator.pose)
        self._history.clear()
        self._recent.clear()
        self._anchor, self._in_a_row = None, 0
        self.remember(time, self._estimator.pose)

    def add(self, seen: Pose, time: float, position_std_dev: float, heading_std_dev: float) -> bool:
        """Whether it was used."""
        if not (
            math.isfinite(sum(seen) + position_std_dev)
            and seen != (0.0, 0.0, 0.0)  # what cameras send when they see nothing
            and self._history[0][0] - 1e-6 <= time < self._history[-1][0] + MAX_LEAD
            and not any(time == old.time and seen == old.seen for old in self._recent)
        ):
            return False
        estimator = self._estimator
        # The encoders show a place later than the camera saw it: by 4 cm at full speed.
        reckoned = self._reckoned_at(time + self._sensor_lag)
        new = Measurement(seen, time, position_std_dev, heading_std_dev, reckoned)
        self._recent.append(new)
        before, then = estimator.pose, self.frame.transform_by(new.reckoned)
        used = (
            self._initialize(new)
            or self._overrule(new)
            or estimator.correct_by_vision(seen, then, position_std_dev, heading_std_dev)
        )
        if used:
            self.frame = frame_for(before.relative_to(self.frame), estimator.pose)
        self._in_a_row = self._in_a_row + 1 if used else 0
        return used

    def _initialize(self, new: Measurement) -> bool:
        """Find the heading, while the estimate's is too far out for a linear filter."""
        unsure = self._estimator.heading_std_dev
        if unsure > max(KNOWN_HEADING, 3 * new.heading_std_dev):
            self._relocate([new], self._residual(new).heading, new.heading_std_dev)
            return True
        if unsure < LINEAR_HEADING:
            return False
        # Only positions can be used. The way between two of them is the way that the robot drove.
        anchor = self._anchor or new
        seen = complex(*new.seen[:2]) - complex(*anchor.seen[:2])
        driven = complex(*new.reckoned[:2]) - complex(*anchor.reckoned[:2])
        noise = math.hypot(new.position_std_dev, anchor.position_std_dev)
        agree = abs(abs(seen) - abs(driven)) < AGREEMENT * noise + AGREEMENT_SLACK
        self._anchor = anchor if agree else new
        if agree and noise < BASELINE_HEADING * abs(driven) and abs(driven) > MIN_BASELINE:
            turn = cmath.phase(seen / driven) - self.frame.heading
            self._relocate([new], wrap(turn), BASELINE_HEADING)
        else:
            self._relocate([new], None, math.inf)
        self._in_a_row *= agree
        return True

    def _overrule(self, new: Measurement) -> bool:
        """Start afresh from the recent poses, if they agree that the estimate is wrong."""
        estimator = self._estimator
        voters = [old for old in self._recent if abs(new.time - old.time) < VOTING_TIME]
        residual, agreeing, residuals = self._residual(new), [], []
        for old in voters:
            other = self._residual(old)
            lever = abs(residual.heading) * new.reckoned.distance_to(old.reckoned.x, old.reckoned.y)
            room = AGREEMENT * max(new.position_std_dev, old.position_std_dev) + AGREEMENT_SLACK
            angle = AGREEMENT * max(new.heading_std_dev, old.heading_std_dev)
            if (
                residual.distance_to(other.x, other.y) < room + lever
                and abs(wrap(other.heading - residual.heading)) < angle
            ):
                agreeing.append(old)
                residuals.append(other)
        count = len(agreeing)
        if count < max(QUORUM, MAJORITY * len(voters)):
            return False
        distance = math.hypot(sum(m.x for m in residuals), sum(m.y for m in residuals)) / count
        turn = residual.heading + sum(wrap(m.heading - residual.heading) for m in residuals) / count
        position = math.hypot(*(old.position_std_dev for old in agreeing)) / count
        heading = math.hypot(*(old.heading_std_dev for old in agreeing)) / count
        turned = abs(turn) > OVERRULING * math.hypot(heading, estimator.heading_std_dev)
        if turned or distance > OVERRULING * math.hypot(position, estimator.position_std_dev / 2.0):
            self._relocate(agreeing, turn if turned else None, new.heading_std_dev)
            return True
        return False

    def _relocate(
        self, measurements: list[Measurement], turn: float | None, std_dev: float
    ) -> None:
        """`std_dev` is the heading's, after `turn`."""
        now, count = self._estimator.pose.relative_to(self.frame), len(measurements)
        axes = Pose(0.0, 0.0, self.frame.heading + (turn or 0.0))
        x, y, heading = axes.transform_by(now)
        for measurement in measurements:
            then = axes.transform_by(measurement.reckoned)
            x, y = (
                x + (measurement.seen.x - then.x) / count,
                y + (measurement.seen.y - then.y) / count,
            )
        std_devs = measurements[-1].position_std_dev, None if turn is None else std_dev
        self._estimator.reset(Pose(x, y, heading), *std_devs)

    def _residual(self, measurement: Measurement) -> Pose:
        """The camera's pose less the estimate's. An ignored heading misses by nothing."""
        seen, then = measurement.seen, self.frame.transform_by(measurement.reckoned)
        turn = wrap(seen.heading - then.heading) if measurement.heading_std_dev < math.inf else 0.0
        return Pose(seen.x - then.x, seen.y - then.y, turn)

    def _reckoned_at(self, time: float) -> Pose:
        later = self._history[-1]
        for earlier in reversed(self._history):
            if earlier[0] <= time:
                break
            later = earlier
        (start, before), (end, after) = (
            (when, pose.relative_to(frame)) for when, pose, frame in (earlier, later)
        )
        fraction = (time - start) / (end - start) if end > start else 0.0
        return Pose._make(a + (b - a) * fraction for a, b in zip(before, after, strict=True))
