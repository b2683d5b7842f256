"""Decides what to make of each pose that a camera saw.

One that fits the estimate goes into the Kalman filter. One that does not is left out, unless the
last few agree with each other: then it is the estimate that is wrong, as after a shove, if
the other sensors do not outvote them.
"""

import cmath
import math
from collections import deque

from control.diagnostics.camera_health import (
    AGREEMENT,
    MIN_BASELINE,
    OTHER_CLOCK,
    CameraHealth,
    Measurement,
)
from control.estimation.frames import frame_for
from control.estimation.pose_estimator import PoseEstimator
from control.geometry import Pose, wrap

MAX_AGE, HISTORY = 2.0, 110  # seconds by which a pose may be late, and the loops that cover it
MAX_LEAD = 0.1  # seconds ahead of the last snapshot
VOTERS, QUORUM, MAJORITY = 8, 4, 0.6  # the last poses, how many must agree, and what share
VOTING_TIME = 2.0  # seconds
AGREEMENT_SLACK = 0.03  # metres more between two poses that agree
OVERRULING = 4.5  # standard deviations of their mean, from the estimate
KNOWN_POSES = 3  # in a row, after which a pose that was never set is known
KNOWN_POSITION = 0.3  # metres
KNOWN_HEADING = 0.2  # radians
LINEAR_HEADING = 1.0  # radians of doubt, past which the filter would converge on a wrong heading
BASELINE_HEADING = 0.08  # radians, to which travel must show the heading


class VisionFusion:
    def __init__(self, estimator: PoseEstimator, health: CameraHealth, sensor_lag: float) -> None:
        self._estimator, self._health, self._sensor_lag = estimator, health, sensor_lag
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

    def pose_at(self, time: float) -> Pose | None:
        """By all that is known now. None from before the pose was last set."""
        first, now = self._history[0][0], self._history[-1][0]
        is_known = max(first - 1e-6, now - MAX_AGE) <= time < now + MAX_LEAD
        return self._estimate_at(time) if is_known else None

    def add(self, seen: Pose, time: float, position_std_dev: float, heading_std_dev: float) -> bool:
        """Whether it was used."""
        estimator, health, now = self._estimator, self._health, self._history[-1][0]
        # Cameras send zeros when they see nothing.
        if not math.isfinite(sum(seen) + position_std_dev) or seen == (0.0, 0.0, 0.0):
            return False
        if not now - MAX_AGE < time < now + MAX_LEAD:
            health.left_out(OTHER_CLOCK)
            return False
        is_known = any(time == old.time and seen == old.seen for old in self._recent)
        if is_known or time < self._history[0][0] - 1e-6:
            return False
        # The encoders show a place later than the camera saw it: by 4 cm at full speed.
        reckoned = self._reckoned_at(time + self._sensor_lag)
        new = Measurement(seen, time, position_std_dev, heading_std_dev, reckoned)
        if health.is_frozen(new):
            return False
        self._recent.append(new)
        before = estimator.pose
        if used := self._initialize(new) or self._fuse(new):
            self.frame = frame_for(before.relative_to(self.frame), estimator.pose)
            health.used()
        else:
            health.left_out()
        self._in_a_row = self._in_a_row + 1 if used else 0
        return used

    def _fuse(self, new: Measurement) -> bool:
        agreeing, turn = self._dispute(new)
        if not agreeing:
            then = self.frame.transform_by(new.reckoned)
            return self._estimator.correct_by_vision(new.seen, then, *new[2:4])
        if self._health.outvoted(agreeing[-QUORUM:], turn, self.frame, self._estimate_at):
            return False
        self._relocate(agreeing, turn or None, new.heading_std_dev)
        return True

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

    def _dispute(self, new: Measurement) -> tuple[list[Measurement], float]:
        """The recent poses, if they agree that the estimate is wrong, and its heading's error."""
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
            return [], 0.0
        distance = math.hypot(sum(m.x for m in residuals), sum(m.y for m in residuals)) / count
        turn = residual.heading + sum(wrap(m.heading - residual.heading) for m in residuals) / count
        position = math.hypot(*(old.position_std_dev for old in agreeing)) / count
        heading = math.hypot(*(old.heading_std_dev for old in agreeing)) / count
        turned = abs(turn) > OVERRULING * math.hypot(heading, estimator.heading_std_dev)
        if turned or distance > OVERRULING * math.hypot(position, estimator.position_std_dev / 2.0):
            return agreeing, turn if turned else 0.0
        return [], 0.0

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

    def _estimate_at(self, time: float) -> Pose:
        return self.frame.transform_by(self._reckoned_at(time + self._sensor_lag))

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
