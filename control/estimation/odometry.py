"""Turns snapshots into a DriveState, using only the sensors that can be believed."""

import math
from dataclasses import replace

from control.diagnostics.contact import Contact
from control.diagnostics.encoder_health import EncoderHealth
from control.diagnostics.gyro_health import GyroHealth
from control.estimation.frames import Frames
from control.estimation.pose_estimator import PLACED_HEADING, PLACED_POSITION, PoseEstimator, Travel
from control.estimation.readings import Change, Readings
from control.estimation.vision import VisionFusion
from control.estimation.wheel_model import WheelModel
from control.estimation.wheel_travel import WheelTravel
from control.geometry import Pose, clamp
from control.motors import LEADERS
from control.settings import FULL_VOLTS, LOOP_PERIOD, Settings
from control.state import DriveState, Snapshot, Volts

USUAL_GYRO_LAG = 0.015  # seconds: the least that teams' logs show
GYRO_SMOOTHING = 0.06  # seconds over which the gyro corrects the model's turning
LONGEST_PAIRING = 0.5  # metres between the wheels now and at the gyro's reading; more is a reset
# Standard deviations of unseen motion, in metres after one second.
GUESSED_WHEEL_NOISE = 0.03  # of a wheel whose encoder is left out
CONTACT_NOISE = 0.1  # any way, while another robot may be moving this one
# Of a plan's speed. With one encoder the turning is known late; with none, slip goes unseen.
ONE_ENCODER_PACE, BLIND_PACE = 0.7, 0.6
SURELY_TURNING = 0.7  # m/s between the wheels, by the model alone
AT_REST = Change(LOOP_PERIOD, (0.0, 0.0), (0.0, 0.0), None)
ROUGHLY = 0.35  # of the model's speed, by which wheels that witness against the gyro may differ


class Odometry:
    def __init__(self, settings: Settings, first: Snapshot) -> None:
        self._settings, self._spin_track = settings, settings.model.track_width
        self.readings, self._model = Readings(settings, first), WheelModel(settings.model)
        self._wheels = WheelTravel(settings)
        assumed = USUAL_GYRO_LAG if settings.body else 0.0
        lag = assumed if settings.gyro_lag is None else settings.gyro_lag
        self.estimator = PoseEstimator(self._wheels.track, lag, settings.gyro_lag is not None)
        self.encoders, self.gyro, self.contact = (
            EncoderHealth(settings.current_limit),
            GyroHealth(),
            Contact(settings),
        )
        self.frames = Frames()
        self._vision = VisionFusion(self.estimator, self.frames)
        self.pose_is_known = False
        self.last_seen = -math.inf  # when a camera's pose was last used
        self.uses_both_encoders = True
        self.pace = 1.0  # lowered while the robot is taller than its paths were planned for
        self._gyro_is_stale = False  # it has failed, and has given no new reading since
        self._extra_turning = 0.0  # m/s at the wheels that the gyro shows beyond the model
        self._since_gyro = self._modelled_since_gyro = 0.0
        self._left = self._right = self._turned = 0.0
        self.update(first, (0.0, 0.0))

    def update(self, snapshot: Snapshot, volts: Volts) -> DriveState:
        """`volts` is what the motors were given since the last snapshot."""
        estimator, contact = self.estimator, self.contact
        jumps, track = self.readings.encoder_jumps, self._spin_track / estimator.turn_gain
        volts = (0.0, 0.0) if snapshot.browned_out else volts
        change = self._judged(self.readings.step(snapshot), snapshot, volts, track)
        turning = self._gyro_turning(change, track)
        blind = self._settings.encoders is None
        left_lost = blind or self.encoders.left.suspect or "left leader" in snapshot.missing
        right_lost = blind or self.encoders.right.suspect or "right leader" in snapshot.missing
        self.uses_both_encoders = not (left_lost or right_lost)
        if not self.uses_both_encoders:
            change = self._guessed(change, left_lost, right_lost, turning)
        contact.update(
            snapshot, (0.0, 0.0) if blind else volts, AT_REST if blind else change, track
        )
        (left, right), (left_speed, right_speed) = change.travel, change.speeds
        elapsed, turn = change.elapsed, change.turn
        if contact.left_slipping:
            left = left_speed = 0.0
        if contact.right_slipping:
            right = right_speed = 0.0
        left, right = left - contact.spun[0], right - contact.spun[1]

        heading = estimator.heading
        travel = self._wheels.step(left, right, (left_speed, right_speed), elapsed)
        trusted = self.uses_both_encoders and not (contact.loaded or contact.bumped)
        if not trusted:
            travel = self._doubted(travel, left_lost, right_lost, elapsed)
        estimator.predict(travel, elapsed)
        if turn is None:
            estimator.drop_gyro()
        elif turn != 0.0:  # an unchanged reading is no news, and may be the start of a freeze
            since = snapshot.right_position - snapshot.left_position - snapshot.gyro_wheels
            paired = self.uses_both_encoders and jumps == self.readings.encoder_jumps
            estimator.correct_by_gyro(
                snapshot.gyro_angle * self._settings.gyro_scale,
                since / self._spin_track if paired and abs(since) < LONGEST_PAIRING else 0.0,
                self._wheels.turn_rate,
                (left_speed + right_speed) / 2,
            )

        pose = estimator.pose
        self._left, self._right = self._left + left, self._right + right
        self._turned += pose.heading - heading
        self._vision.remember(snapshot.time, pose)
        self.frames.glide(pose, max(abs(left_speed), abs(right_speed)), elapsed)
        self.state = DriveState(
            snapshot.time,
            elapsed,
            pose,
            self._left,
            self._right,
            left_speed,
            right_speed,
            self._spin_track / estimator.turn_gain,
            min(snapshot.battery, FULL_VOLTS),
            self._turned,
            contact.blocked,
            self.uses_both_encoders,
            min(
                self.pace,
                1.0 if self.uses_both_encoders else BLIND_PACE if blind else ONE_ENCODER_PACE,
            ),
        )
        return self.state

    def state_in(self, frame: Pose) -> DriveState:
        """The state, without the corrections made since one of `frames` was the best."""
        if frame is self.frames.best:
            return self.state
        return replace(self.state, pose=self.frames.seen_from(frame, self.state.pose))

    def reset(self, pose: Pose) -> None:
        self.frames.correct(self.state.pose, pose)
        self.frames.catch_up()
        self.estimator.reset(pose, PLACED_POSITION, PLACED_HEADING)
        self.state, self.pose_is_known = replace(self.state, pose=pose), True
        self._vision.forget()
        self._vision.remember(self.state.time, pose)

    def add_vision_measurement(
        self, seen: Pose, time: float, position_std_dev: float, heading_std_dev: float
    ) -> bool:
        """Blend in a pose that was true at `time`. False if it was left out."""
        if not self._vision.add(seen, time, position_std_dev, heading_std_dev):
            return False
        self.state = replace(self.state, pose=self.estimator.pose)
        self.last_seen = self.state.time
        self.pose_is_known = self.pose_is_known or self._vision.is_sure
        return True

    def clear_suspicions(self) -> None:
        self.encoders.clear()
        self.gyro.clear()

    def _judged(self, change: Change, snapshot: Snapshot, volts: Volts, track: float) -> Change:
        """Asks after each sensor's health. The turn comes back as None if the gyro is no good."""
        encoders, gyro, model, turn = self.encoders, self.gyro, self._model, change.turn
        most = snapshot.battery if snapshot.battery > 1.0 else FULL_VOLTS
        volts = (clamp(volts[0], -most, most), clamp(volts[1], -most, most))
        if volts == (0.0, 0.0) and self.uses_both_encoders:
            model.speeds = change.speeds  # it may be coasting or pushed: volts say nothing
        else:
            model.step(volts, min(change.elapsed, 0.1))
        if self._settings.encoders is None:
            turning = model.speeds[1] - model.speeds[0]
            if turn is not None:
                wheel_turn = turning * change.elapsed / self._spin_track
                gyro.update(change.elapsed, turn, wheel_turn, abs(turning) > SURELY_TURNING)
        elif LEADERS.isdisjoint(snapshot.missing):
            blind = turn is None or gyro.frozen or gyro.backward or self._gyro_is_stale
            encoders.weigh_current(snapshot, volts)
            encoders.update(change, model, None if blind or turn is None else turn * track)
            encoders.check_both(change, model, snapshot, (turn or 0.0) * track)
        if turn is not None and self._settings.encoders is not None:
            free = gyro.needs_a_witness(turn) and self._wheels_roll_freely()
            wheel_turn = (change.travel[1] - change.travel[0]) / self._spin_track
            gyro.update(change.elapsed, turn, wheel_turn, free)
        if gyro.backward:
            self.estimator.forget_scrub()
        was_stale = self._gyro_is_stale
        self._gyro_is_stale = gyro.frozen or gyro.backward or (was_stale and not turn)
        self._gyro_is_stale |= not snapshot.gyro_connected
        return replace(change, turn=None) if was_stale or self._gyro_is_stale else change

    def _wheels_roll_freely(self) -> bool:
        left, right = self.encoders.left, self.encoders.right
        return (
            self.uses_both_encoders
            and left.rolls_freely(ROUGHLY)
            and right.rolls_freely(ROUGHLY)
            and (right.measured - left.measured) * (right.predicted - left.predicted) > 0.0
            and (left.weak or not (self.contact.loaded or self.contact.bumped))
        )

    def _gyro_turning(self, change: Change, track: float) -> float:
        """Half the wheels' difference in speed, without encoders: the model's, set right by the
        gyro, whose own rate is late and uneven."""
        modelled = (self._model.speeds[1] - self._model.speeds[0]) / 2
        self._since_gyro += change.elapsed
        self._modelled_since_gyro += modelled * change.elapsed
        if change.turn or self._since_gyro > 3 * GYRO_SMOOTHING:
            seen = self._modelled_since_gyro if change.turn is None else change.turn * track / 2
            surprise = seen - self._modelled_since_gyro - self._extra_turning * self._since_gyro
            self._extra_turning += surprise / (GYRO_SMOOTHING + self._since_gyro)
            self._since_gyro = self._modelled_since_gyro = 0.0
        return modelled + self._extra_turning

    def _guessed(self, change: Change, left_lost: bool, right_lost: bool, turning: float) -> Change:
        """Each lost wheel's motion, from the other wheel and the turning."""
        (left, right), (left_speed, right_speed) = change.travel, change.speeds
        elapsed = change.elapsed
        apart = 2 * turning * elapsed
        if left_lost and right_lost:
            speed = sum(self._model.speeds) / 2
            left_speed, right_speed = speed - turning, speed + turning
            left, right = left_speed * elapsed, right_speed * elapsed
        elif left_lost:
            left = left + self.encoders.left.missed if self.encoders.left.missed else right - apart
            left_speed = right_speed - 2 * turning
        else:
            right = (
                right + self.encoders.right.missed if self.encoders.right.missed else left + apart
            )
            right_speed = left_speed + 2 * turning
        return replace(change, travel=(left, right), speeds=(left_speed, right_speed))

    def _doubted(self, travel: Travel, left_lost: bool, right_lost: bool, elapsed: float) -> Travel:
        """Such travel teaches nothing of the scrub, and gives way to the gyro and the camera."""
        touched = CONTACT_NOISE**2 * elapsed * (self.contact.blocked or self.contact.bumped)
        guessed = GUESSED_WHEEL_NOISE**2 * elapsed
        return replace(
            travel,
            smooth_turn=0.0,
            left_variance=travel.left_variance + touched + guessed * left_lost,
            right_variance=travel.right_variance + touched + guessed * right_lost,
            sideways_variance=travel.sideways_variance + touched,
        )
