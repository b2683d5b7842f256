"""The pose, by a Kalman filter in which the wheels predict and the gyro and cameras correct.

    f:  the robot moves WHEEL_SCALE × forward and SLIDE_SCALE × sideways, and turns TURN_GAIN × turn
    h:  gyro = HEADING - GYRO_OFFSET - GYRO_LAG × turn rate

WPILib's estimator takes the gyro's heading as it comes, so a late gyro bends every turn. This one
knows how x and y depend on the other states, so what it learns late in a turn also corrects the
position that it worked out early in the turn.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from control.estimation.kalman_filter import KalmanFilter
from control.estimation.readings import MAX_GYRO_LAG
from control.geometry import Pose, clamp, wrap
from control.settings import LOOP_PERIOD

X, Y, HEADING, GYRO_OFFSET, TURN_GAIN, GYRO_LAG, WHEEL_SCALE, SLIDE_SCALE = range(8)

# Standard deviations before anything is learned.
UNKNOWN = 10.0, math.pi  # of the position and the heading
PLACED = 0.01, 0.005  # a robot set on its mark by eye
TURN_GAIN_STD_DEV = 0.1  # real robots' scrub is 1.07 to 1.21
LAG_STD_DEV, MEASURED_LAG_STD_DEV = 0.03, 0.004  # seconds, without GYRO_LAG and with it
EARLY_GAIN_STD_DEV, ENOUGH_TURNING = 0.04, 2.5  # more, until it has seen so many radians
UNTUNED_GATE = 1.5  # standard deviations
WHEEL_SCALE_STD_DEV = 0.004  # tread wears by up to 2.7% between calibrations
SLIDE_SCALE_STD_DEV = 0.2

# Process noise, as standard deviations after one radian of turning.
TURN_GAIN_DRIFT = 0.003
UNSEEN_GAIN_DRIFT = 0.03  # with no gyro to show a skid; found by trial with the scrimmage
LAG_DRIFT = 0.001  # seconds
GYRO_SCALE_DRIFT = 0.002  # radians; a calibrated scale is still about 0.1% out
GYRO_DRIFT = 0.0003  # radians after one second; a navX drifts about a degree a minute

# The gyro's measurement noise.
GYRO_NOISE = 0.002  # radians
GYRO_JITTER = 0.004  # seconds, in when a reading was taken
ENCODER_JITTER = 0.003  # seconds between the two encoders' readings, with 7 ms frames
OUTLIER_GATE = 3.0  # standard deviations; a reading farther out counts for less
SKID_READINGS = 3  # outliers in a row that mean the robot was knocked round
SKID_GAIN_STD_DEV = 0.02  # added by each skid, so that a wrongly learned gain is soon put right
NOISE_FILTER_GAIN = 0.1  # share of each reading in the estimate of how noisy the gyro really is
USUAL_SCATTER = 0.7  # of the expected variance; under 1, so that its noise is rather overrated

VISION_GATE = 4.0  # standard deviations; one good pose in a thousand is farther out


@dataclass(slots=True)
class Travel:
    """One loop's motion by the wheels and the slip model, in metres and radians."""

    forward: float
    sideways: float
    turn: float
    smooth_turn: float  # by the wheels' speeds; jitter in positions would pass for a wrong gain
    left_variance: float  # of the ground that each side covered
    right_variance: float
    sideways_variance: float


class PoseEstimator:
    def __init__(self, track_width: float, gyro_lag: float, lag_is_measured: bool) -> None:
        self._track, self._is_tuned = track_width, lag_is_measured
        self._lag_prior = gyro_lag, MEASURED_LAG_STD_DEV if lag_is_measured else LAG_STD_DEV
        self.filter = KalmanFilter([0.0] * 8, [UNKNOWN[0], *UNKNOWN] + [0.0] * 5)
        self.filter.H[HEADING], self.filter.H[GYRO_OFFSET] = 1.0, -1.0
        # Setting one entry through a memoryview costs half of what it does through numpy.
        self._F: Any = self.filter.F.data
        self._Q: Any = self.filter.Q.data
        self._gyro_is_aligned = False
        self._outliers = 0
        self._noise_scale, self._last_innovation = 1.0, 0.0
        self.forget_scrub()

    @property
    def pose(self) -> Pose:
        x = self.filter.x
        return Pose(x[X], x[Y], x[HEADING])

    @property
    def heading(self) -> float:
        return self.filter.x[HEADING]

    @property
    def turn_gain(self) -> float:
        """Real turning over what the wheels and the model suggest."""
        return self.filter.x[TURN_GAIN]

    @property
    def lag(self) -> float:
        return self.filter.x[GYRO_LAG]

    @property
    def position_std_dev(self) -> float:
        """The root of the expected squared distance from the truth."""
        return math.sqrt(self.filter.variance(X) + self.filter.variance(Y))

    @property
    def heading_std_dev(self) -> float:
        return math.sqrt(self.filter.variance(HEADING))

    def forget_scrub(self) -> None:
        """Drop all that was learned of the robot, though not where it is."""
        self._turn_seen = 0.0
        self.filter.forget(TURN_GAIN, 1.0, TURN_GAIN_STD_DEV)
        self.filter.forget(GYRO_LAG, *self._lag_prior)
        self.filter.forget(WHEEL_SCALE, 1.0, WHEEL_SCALE_STD_DEV)
        self.filter.forget(SLIDE_SCALE, 1.0, SLIDE_SCALE_STD_DEV)

    def reset(self, pose: Pose, position_std_dev: float, heading_std_dev: float | None) -> None:
        """With no `heading_std_dev`, the heading and what is known of it are kept."""
        kalman = self.filter
        kalman.forget(X, pose.x, position_std_dev)
        kalman.forget(Y, pose.y, position_std_dev)
        if heading_std_dev is not None:
            offset = kalman.x[GYRO_OFFSET] + pose.heading - kalman.x[HEADING]
            kalman.forget(HEADING, pose.heading, heading_std_dev)
            self._tie_gyro_to_heading(offset)

    def drop_gyro(self) -> None:
        """The next gyro reading is taken to agree with the heading, whatever it says."""
        if self._gyro_is_aligned:
            # Early in a turn, lag passes for scrub. No gyro will now put that right, so only as
            # much of the gain is kept as stands clear of doubt: well clear, if SCRUB was measured.
            learned, clear = self.turn_gain - 1.0, OUTLIER_GATE if self._is_tuned else UNTUNED_GATE
            early = EARLY_GAIN_STD_DEV * max(1.0 - self._turn_seen / ENOUGH_TURNING, 0.0)
            variance = clear**2 * (self.filter.variance(TURN_GAIN) + early**2)
            self.filter.x[TURN_GAIN] = 1.0 + learned**3 / (learned**2 + variance)
        self._gyro_is_aligned = False

    def predict(self, travel: Travel, elapsed: float) -> None:
        state = self.filter.x
        turn = state[TURN_GAIN] * travel.turn
        chord = 1.0 - turn * turn / 24
        forward, sideways = travel.forward * chord, travel.sideways * chord
        cos, sin = math.cos(state[HEADING] + turn / 2.0), math.sin(state[HEADING] + turn / 2.0)
        dx = state[WHEEL_SCALE] * forward * cos - state[SLIDE_SCALE] * sideways * sin
        dy = state[WHEEL_SCALE] * forward * sin + state[SLIDE_SCALE] * sideways * cos
        state[X] += dx
        state[Y] += dy
        state[HEADING] += turn

        F, Q = self._F, self._Q
        F[X, HEADING], F[X, WHEEL_SCALE], F[X, SLIDE_SCALE] = -dy, forward * cos, -sideways * sin
        F[Y, HEADING], F[Y, WHEEL_SCALE], F[Y, SLIDE_SCALE] = dx, forward * sin, sideways * cos
        F[HEADING, TURN_GAIN] = travel.smooth_turn
        # A side's error moves the robot and turns it. So when the gyro shows a turn that the wheels
        # did not, the side that is less sure takes the blame, and the position follows.
        both, turned = travel.left_variance + travel.right_variance, abs(travel.smooth_turn)
        along, across = both / 4, travel.sideways_variance
        imbalance = (travel.right_variance - travel.left_variance) / 2.0 / self._track
        self._turn_seen += turned * self._gyro_is_aligned
        Q[X, X] = along * cos * cos + across * sin * sin
        Q[Y, Y] = along * sin * sin + across * cos * cos
        Q[X, Y] = Q[Y, X] = (along - across) * sin * cos
        Q[X, HEADING] = Q[HEADING, X] = imbalance * cos
        Q[Y, HEADING] = Q[HEADING, Y] = imbalance * sin
        Q[HEADING, HEADING] = both / self._track**2
        Q[GYRO_OFFSET, GYRO_OFFSET] = GYRO_SCALE_DRIFT**2 * turned + GYRO_DRIFT**2 * elapsed
        drift = TURN_GAIN_DRIFT if self._gyro_is_aligned else UNSEEN_GAIN_DRIFT
        Q[TURN_GAIN, TURN_GAIN] = drift * drift * turned
        Q[GYRO_LAG, GYRO_LAG] = LAG_DRIFT**2 * turned
        self.filter.predict()

    def correct_by_gyro(self, gyro: float, turn_since: float, rate: float, speed: float) -> None:
        """`turn_since` is the wheels' turn since the reading arrived, and `rate` theirs now."""
        kalman = self.filter
        state = kalman.x
        rate *= state[TURN_GAIN]
        then = state[HEADING] - state[TURN_GAIN] * turn_since - state[GYRO_LAG] * rate
        if not self._gyro_is_aligned:
            self._gyro_is_aligned = True
            self._tie_gyro_to_heading(then - gyro)
            return
        innovation = gyro - (then - state[GYRO_OFFSET])
        kalman.H[GYRO_LAG] = -rate
        skew = ENCODER_JITTER * speed / self._track
        R = (GYRO_NOISE**2 + (GYRO_JITTER * rate) ** 2 + skew**2) * self._noise_scale
        PHt, S = kalman.expect(R)

        # Readings that keep scattering, as on a crowded bus, count for less from then on.
        scatter = clamp((innovation - self._last_innovation) ** 2 / (2.0 * S), 0.0, OUTLIER_GATE**2)
        change = 1.0 + NOISE_FILTER_GAIN * (scatter - USUAL_SCATTER)
        self._noise_scale = clamp(self._noise_scale * change, 1.0, 100.0)
        self._last_innovation = innovation

        self._outliers = self._outliers + 1 if innovation**2 > OUTLIER_GATE**2 * S else 0
        if self._outliers >= SKID_READINGS and abs(innovation) > MAX_GYRO_LAG * abs(rate):
            self._allow_for_skid(innovation, speed)
            PHt, S = kalman.expect(R)
        elif self._outliers:
            S = innovation**2 / OUTLIER_GATE
        kalman.update(PHt, S, innovation)
        self._keep_within_reason()

    def correct_by_vision(
        self, seen: Pose, then: Pose, position_std_dev: float, heading_std_dev: float
    ) -> bool:
        """`then` is where the estimate has the robot when it was seen. False for an outlier."""
        now, rows = self.pose, 3 if heading_std_dev < math.inf else 2
        H = np.zeros((3, 8))
        H[:, :3] = (1.0, 0.0, now.y - then.y), (0.0, 1.0, then.x - now.x), (0.0, 0.0, 1.0)
        innovation = np.array([seen.x - then.x, seen.y - then.y, wrap(seen.heading - then.heading)])
        R = np.diag(np.square([position_std_dev, position_std_dev, heading_std_dev][:rows]))
        fits = self.filter.update_within(VISION_GATE, H[:rows], innovation[:rows], R)
        self._keep_within_reason()
        return fits

    def _keep_within_reason(self) -> None:
        """Wheels that spin against a wall would teach it that they do not turn the robot at all."""
        state = self.filter.x
        state[TURN_GAIN] = clamp(state[TURN_GAIN], 0.4, 1.6)
        state[GYRO_LAG] = clamp(state[GYRO_LAG], -0.05, 0.15)

    def _tie_gyro_to_heading(self, offset: float) -> None:
        """The offset comes from the heading, so it is exactly as unsure, and errs the same way."""
        P = self.filter.P
        self.filter.x[GYRO_OFFSET] = offset
        P[GYRO_OFFSET] = P[HEADING]
        P[:, GYRO_OFFSET] = P[:, HEADING]

    def _allow_for_skid(self, angle: float, speed: float) -> None:
        """The robot was knocked round as the outliers began, and has driven the new way since."""
        heading, travel = self.filter.x[HEADING], speed * SKID_READINGS * LOOP_PERIOD
        knock = np.zeros(8)
        knock[:3] = -travel * math.sin(heading), travel * math.cos(heading), 1.0
        self.filter.P += np.outer(knock, knock) * angle**2
        self.filter.P[TURN_GAIN, TURN_GAIN] += SKID_GAIN_STD_DEV**2
