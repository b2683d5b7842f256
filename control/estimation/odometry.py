"""Turns snapshots into a DriveState, from the sensors that `SensorChecks` believes."""

import math
from dataclasses import replace

from control.diagnostics.sensor_checks import SensorChecks
from control.estimation.pose_estimator import PLACED, UNKNOWN, PoseEstimator, Travel
from control.estimation.tilt import Tilt
from control.estimation.vision import KNOWN_POSITION, VisionFusion
from control.estimation.wheel_travel import WheelTravel
from control.geometry import Pose, clamp
from control.settings import Settings
from control.state import DriveState, Pair, Snapshot, Volts

USUAL_GYRO_LAG = 0.015  # seconds: the least that teams' logs show
MAX_PAIRING_GAP = 0.5  # metres between the wheels now and at the gyro's reading; more is a reset
# The rest were found by trial with suites `match`, `hardware` and `ramps`.
# Standard deviations of unseen motion, in metres after one second.
LOST_WHEEL_NOISE = 0.03  # of a wheel whose encoder is left out
UNSEEN_SCRUB_NOISE = 0.15  # after a metre of turning at the wheels, that no sensor sees
CONTACT_NOISE = 0.1  # any way, while another robot may be moving this one
SLOPE_FACTOR = 1.65  # of the tilt: wheels meet a slope before the frame tilts, and slip on it
SLOPE_NOISE = 0.04  # after one metre on a ramp
NEARLY_STRAIGHT = 0.3  # the difference of the wheels' speeds over their sum, with the scrimmage
# Of a plan's speed. With one encoder the turning is known late; with none, slip goes unseen.
ONE_ENCODER_SPEED_SCALE, NO_ENCODER_SPEED_SCALE = 0.7, 0.6
CAMERA_TIMEOUT = 1.0  # seconds since its last pose, after which the robot may have been carried


class Odometry:
    def __init__(self, settings: Settings, first: Snapshot) -> None:
        self._settings, self._spin_track = settings, settings.model.track_width
        self.checks, self.tilt = SensorChecks(settings, first), Tilt(settings.gyro_tilt)
        self.readings, self._wheels = self.checks.readings, WheelTravel(settings)
        assumed = USUAL_GYRO_LAG if settings.body else 0.0
        lag = assumed if settings.gyro_lag is None else settings.gyro_lag
        self.estimator = PoseEstimator(self._wheels.track, lag, settings.gyro_lag is not None)
        self.vision = VisionFusion(
            self.estimator, self.checks.camera, settings.sensor_lag if settings.encoders else 0
        )
        self.pose_is_known = False
        self.pose_epoch = 0  # counts the times that it was set, or first found by a camera
        self.speed_scale = 1.0  # lowered while the robot is taller than its paths were planned for
        self._last_seen = -math.inf
        self._left = self._right = self._turned = 0.0
        self.update(first, (0.0, 0.0), enabled=False)

    @property
    def is_seen(self) -> bool:
        """Whether a camera shows where the robot is now."""
        return self.state.time < self._last_seen + CAMERA_TIMEOUT

    def update(self, snapshot: Snapshot, volts: Volts, enabled: bool = True) -> DriveState:
        """`volts` is what the motors were given since the last snapshot."""
        estimator, checks, contact = self.estimator, self.checks, self.checks.contact
        jumps, track = self.readings.encoder_jumps, self._spin_track / estimator.turn_gain
        change, tilt = checks.step(snapshot, volts, track, self.tilt.on_slope, enabled), self.tilt
        if checks.gyro.backward or checks.gyro.still:
            estimator.forget_scrub()
        (left, right), speeds, elapsed = change.travel, change.speeds, change.elapsed
        reading = snapshot.tilt if checks.uses_gyro else None
        rolled = left if left * left < right * right else right  # the other may spin in the air
        tilt.update(reading, rolled, elapsed, enabled)

        heading, travel = estimator.heading, self._wheels.step(left, right, speeds, elapsed)
        if contact.loaded or contact.bumped or not checks.uses_both_encoders:
            travel = self._inflate_variance(travel, elapsed)
        if tilt.on_slope:
            travel = self._on_slope(travel)
            # An obstacle or scrubbing tyres also take speed, and would pass for the slope's pull.
            rolls_on = abs(speeds[1] - speeds[0]) < NEARLY_STRAIGHT * abs(speeds[0] + speeds[1])
            if rolls_on and checks.uses_both_encoders and not contact.loaded:
                tilt.update_pitch_axis(self._unexplained_speed(speeds, volts, elapsed))
        estimator.predict(travel, elapsed)
        if change.turn is None:
            estimator.drop_gyro()
        elif change.turn != 0.0:  # an unchanged reading is no news, and may start a freeze
            since = snapshot.right_position - snapshot.left_position - snapshot.gyro_wheels
            since -= self.readings.jitter[1] - self.readings.jitter[0]
            paired = checks.uses_both_encoders and jumps == self.readings.encoder_jumps
            estimator.correct_by_gyro(
                snapshot.gyro_angle * self._settings.gyro_scale,
                since / self._spin_track if paired and abs(since) < MAX_PAIRING_GAP else 0.0,
                self._wheels.turn_rate,
                (speeds[0] + speeds[1]) / 2.0,
            )
        pose = estimator.pose
        self._left, self._right = self._left + left, self._right + right
        self._turned += pose.heading - heading
        self.vision.remember(snapshot.time, pose)
        scale = self.speed_scale
        if not checks.uses_both_encoders:
            fitted = self._settings.encoders is not None
            scale = min(scale, ONE_ENCODER_SPEED_SCALE if fitted else NO_ENCODER_SPEED_SCALE)
        self.state = DriveState(
            snapshot.time,
            elapsed,
            pose,
            self._left,
            self._right,
            *speeds,
            self._spin_track / estimator.turn_gain,
            snapshot.available_volts,
            self._turned,
            contact.blocked,
            checks.uses_both_encoders,
            scale,
            checks.uses_both_encoders or change.turn is not None,
            tilt.on_slope,
        )
        return self.state

    def reset(self, pose: Pose | None) -> None:
        """None says that the robot has been moved to somewhere unknown."""
        before = self.state.pose
        self.estimator.reset(pose or before, *(PLACED if pose else UNKNOWN))
        self.vision.restart(before, self.state.time)
        self.state = replace(self.state, pose=pose or before)
        self.pose_is_known, self._last_seen = pose is not None, -math.inf
        self.pose_epoch += 1

    def reset_part(self, part: Pose) -> None:
        """The position alone, or the heading alone: the other is NaN."""
        before, estimator = self.state.pose, self.estimator
        pose, is_placed = part.filled_from(before), not math.isnan(part.x)
        spread = PLACED[0] if is_placed else estimator.position_std_dev / math.sqrt(2)
        estimator.reset(pose, spread, None if is_placed else PLACED[1])
        self.vision.restart(before, self.state.time)
        self.state = replace(self.state, pose=pose)
        self.pose_is_known |= spread < KNOWN_POSITION and self.vision.knows_heading
        self.pose_epoch += 1

    def add_vision_measurement(
        self, seen: Pose, time: float, position_std_dev: float, heading_std_dev: float
    ) -> bool:
        """Blend in a pose that was true at `time`. False if it was left out."""
        vision = self.vision
        if not vision.add(seen, time, position_std_dev, heading_std_dev):
            return False
        self.state = replace(self.state, pose=self.estimator.pose)
        self.pose_epoch += not self.pose_is_known
        if self.pose_is_known or vision.knows_position:
            self._last_seen = self.state.time
            self.pose_is_known |= vision.knows_heading
        return True

    def _unexplained_speed(self, speeds: Pair, volts: Volts, elapsed: float) -> float:
        model, most = self._settings.model, self.state.available_volts
        spare = clamp(sum(volts) / 2.0, -most, most) - sum(model.volts(*speeds, 0.0, 0.0)) / 2.0
        gained = sum(speeds) / 2.0 - self.state.speed - spare / model.ka * elapsed
        return gained if gained * spare < 0.0 else 0.0  # wheels also run ahead in a wheelie

    def _on_slope(self, travel: Travel) -> Travel:
        """Less of the wheels' travel is along the floor, and they slip and leave the ground."""
        variance = SLOPE_NOISE**2 * abs(travel.forward)
        return replace(
            travel,
            forward=travel.forward * math.cos(min(SLOPE_FACTOR * self.tilt.angle, 1.0)),
            smooth_turn=0.0,
            left_variance=travel.left_variance + variance,
            right_variance=travel.right_variance + variance,
            sideways_variance=travel.sideways_variance + variance / 2.0,
        )

    def _inflate_variance(self, travel: Travel, elapsed: float) -> Travel:
        """Such travel teaches nothing of the scrub, and gives way to the gyro and the camera."""
        checks, lost = self.checks, LOST_WHEEL_NOISE**2 * elapsed
        if not (checks.uses_both_encoders or checks.uses_gyro):
            lost += (
                UNSEEN_SCRUB_NOISE**2 * abs(self._wheels.turn_rate) * self._spin_track / 2 * elapsed
            )
        touched = CONTACT_NOISE**2 * elapsed * (checks.contact.blocked or checks.contact.bumped)
        return replace(
            travel,
            smooth_turn=0.0,
            left_variance=travel.left_variance + touched + lost * checks.left_lost,
            right_variance=travel.right_variance + touched + lost * checks.right_lost,
            sideways_variance=travel.sideways_variance + touched,
        )
