"""The estimator on a made-up drive, where the truth is known in closed form."""

import math
import random
from dataclasses import replace

import pytest

from control.diagnostics.gyro_health import GyroHealth
from control.estimation.odometry import Odometry
from control.estimation.pose_estimator import PoseEstimator, Travel
from control.geometry import Pose
from control.state import Snapshot
from tests.reference import REFERENCE


def weave(seconds, scrub=1.1, turning=1.5):
    """True (x, y, heading, left, right, left speed, right speed), every millisecond."""
    rows, x, y, heading, left, right = [], 0.0, 0.0, 0.0, 0.0, 0.0
    for step in range(round(seconds * 1000) + 1):
        t = step / 1000
        speed = 2.5 * min(t, seconds - t, 1.0)
        rate = turning * math.sin(t * 1.3) * speed / 2.5
        aside = rate * 0.66 * scrub / 2
        rows.append((x, y, heading, left, right, speed - aside, speed + aside))
        x += speed * math.cos(heading + rate / 2000) / 1000
        y += speed * math.sin(heading + rate / 2000) / 1000
        heading += rate / 1000
        left, right = left + (speed - aside) / 1000, right + (speed + aside) / 1000
    return rows


def snapshots(rows, lag_ms=0, skew_ms=0):
    rng = random.Random(0)
    for step in range(0, len(rows), 20):
        left = rows[max(step - rng.randint(0, skew_ms), 0)][3]
        right = rows[max(step - rng.randint(0, skew_ms), 0)][4]
        gyro = rows[max(step - lag_ms, 0)][2] + rng.gauss(0, 1e-4)
        yield Snapshot(step / 1000, left, right, *rows[step][5:], gyro, right - left, True, 12.0)


def run(stream):
    odometry = Odometry(REFERENCE, next(stream))
    for snapshot in stream:
        odometry.update(
            snapshot, REFERENCE.model.volts(snapshot.left_velocity, snapshot.right_velocity, 0, 0)
        )
    return odometry


@pytest.mark.parametrize("lag_ms", [0, 15, 40])
def test_it_learns_the_scrub_and_is_not_bent_by_the_gyros_lag(lag_ms):
    rows = weave(4)
    odometry = run(snapshots(rows, lag_ms))
    assert odometry.state.pose.distance_to(*rows[-1][:2]) < 0.01
    assert odometry.state.track_width == pytest.approx(0.66 * 1.1, rel=0.005)
    assert odometry.estimator.lag == pytest.approx(lag_ms / 1000, abs=0.003)


def test_encoder_jitter_on_a_straight_is_not_mistaken_for_scrub():
    odometry = run(snapshots(weave(4, turning=0.0), skew_ms=3))
    assert odometry.state.track_width == pytest.approx(0.66, rel=0.01)


def test_a_count_that_is_only_late_loses_no_travel():
    rows = weave(4, turning=0.0)
    stream = list(snapshots(rows))
    stream[100:105] = [replace(stream[100], time=held.time) for held in stream[100:105]]
    assert run(iter(stream)).state.pose.x == pytest.approx(rows[-1][0], abs=0.002)


def test_a_gyro_that_zeroes_itself_does_not_turn_the_pose():
    rows = weave(4)
    stream = list(snapshots(rows))
    zero = stream[120].gyro_angle
    stream[120:] = [replace(s, gyro_angle=s.gyro_angle - zero) for s in stream[120:]]
    assert abs(zero) > 1
    assert run(iter(stream)).state.pose.heading == pytest.approx(rows[-1][2], abs=0.01)


def test_two_snapshots_at_one_timestamp():
    stream = list(snapshots(weave(2)))
    assert all(map(math.isfinite, run(iter([*stream[:50], *stream[49:]])).state.pose))


def test_a_late_outside_pose_corrects_the_past_and_keeps_the_motion_since():
    rows = weave(4)
    odometry = run(iter(list(snapshots(rows))[:126]))

    def seen(step):  # the robot really started 1 m to the left, a quarter turn round
        x, y, heading = rows[step][:3]
        return Pose(-y, x + 1, heading + math.pi / 2)

    taken = 2.21 - REFERENCE.sensor_lag  # the encoders showed that place so much later
    assert odometry.add_vision_measurement(seen(2210), taken, 0.001, 0.001)
    assert odometry.state.pose == pytest.approx(seen(2500), abs=0.01)


def test_an_outside_pose_counts_by_its_spread_and_bad_ones_not_at_all():
    odometry = run(snapshots(weave(4)))
    odometry.reset(Pose(0, 0, 0))
    assert not odometry.add_vision_measurement(Pose(5, 5, 0), 1.0, 0.1, 0.1)
    assert not odometry.add_vision_measurement(Pose(math.nan, 0, 0), 4.0, 0.1, 0.1)
    assert odometry.state.pose == (0, 0, 0)
    assert not odometry.add_vision_measurement(Pose(1, 0, 0), 4.0, 0.1, 0.1)
    assert odometry.add_vision_measurement(Pose(0.2, 0, 0), 4.0, 0.1, 0.1)
    assert odometry.state.pose.x == pytest.approx(0.2 * 0.01**2 / (0.01**2 + 0.1**2), rel=0.01)
    assert not odometry.add_vision_measurement(Pose(0.2, 0, 0), 4.0, 0.1, 0.1)  # the same again


class Rig:
    """Wheels that do as they are told, whatever the volts, and a gyro that only jitters."""

    def __init__(self):
        self._last = Snapshot(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, True, 12.0)
        self.odometry = Odometry(replace(REFERENCE, gyro_tilt=(0.0, 0.0)), self._last)

    def drive(self, seconds, volts, speeds, tilt=(0.0, 0.0)):
        for _ in range(round(seconds / 0.02)):
            self._last = replace(
                self._last,
                time=self._last.time + 0.02,
                left_position=self._last.left_position + speeds[0] * 0.02,
                right_position=self._last.right_position + speeds[1] * 0.02,
                left_velocity=speeds[0],
                right_velocity=speeds[1],
                gyro_angle=1e-5 - self._last.gyro_angle,
                tilt=tilt,
            )
            self.odometry.update(self._last, volts)


def test_pushing_on_a_side_slope_does_not_move_the_nose():
    rig = Rig()
    rig.drive(3.0, (8.0, 8.0), (0.1, 0.1), tilt=(0.0, 0.2))
    rig.drive(1.0, REFERENCE.model.volts(1.0, 1.0, 2.5, 2.5), (1.0, 1.0), tilt=(-0.25, 0.0))
    assert rig.odometry.tilt.pitch == pytest.approx(-0.25, abs=0.03)


def test_coasting_does_not_prove_encoders_that_count_backward():
    rig, forward = Rig(), REFERENCE.model.volts(1.5, 1.5, 0.0, 0.0)
    rig.drive(1.0, (0.0, 0.0), (-0.5, -0.5))
    rig.drive(0.2, (0.0, 0.0), (0.0, 0.0))
    rig.drive(1.0, forward, (-1.5, -1.5))
    encoders = rig.odometry.checks.encoders
    assert encoders.left.failed and encoders.right.failed


def test_one_wheel_that_spins_against_a_wall_does_not_doubt_the_gyro():
    rig = Rig()
    rig.drive(4.0, REFERENCE.model.volts(0.01, 1.8, 0.0, 0.0), (0.01, 1.8))
    assert rig.odometry.checks.uses_gyro


def test_a_camera_cannot_teach_it_that_the_wheels_turn_it_backward():
    estimator, spin = PoseEstimator(0.66, 0.0, False), Travel(0.0, 0.0, 0.05, 0.05, 0.0, 0.0, 0.0)
    estimator.reset(Pose(0.0, 0.0, 0.0), 0.01, 0.01)
    for loop in range(500):
        estimator.predict(spin, 0.02)
        estimator.correct_by_vision(Pose(0.0, 0.0, -0.001 * loop), estimator.pose, 0.05, 0.2)
        assert estimator.turn_gain > 0.3


def test_a_backward_gyro_is_not_cleared_by_many_small_agreements():
    gyro = GyroHealth()
    for _ in range(30):
        for turn, wheel_turn in [(-0.03, 0.03)] * 30 + [(0.0, 0.0)] * 50 + [(0.008, 0.01)] * 4:
            gyro.update(0.02, turn, wheel_turn, lambda: True, False)
        assert gyro.backward
