"""The estimator on a made-up drive, where the truth is known in closed form."""

import math
import random
from dataclasses import replace

import pytest

from control.estimation.odometry import Odometry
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
