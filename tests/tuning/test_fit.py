"""The fit, on good logs and on logs that must not be believed."""

import json
import random

import numpy as np
import pytest

from tests.reference import REFERENCE, ROOT
from tests.tuning.support import (
    TIRED,
    assert_within_targets,
    fit_rows,
    refusal_of,
    tired_fit,
    tired_rows,
)
from treadline.scenarios import tuning_logs as logs

T, LEFT_VOLTS, RIGHT_VOLTS, LEFT, RIGHT, HEADING = range(6)


@pytest.mark.parametrize("seed", range(2))
def test_unknown_robots_with_noisy_late_sensors(tmp_path, seed):
    rng = random.Random(seed)
    truth, sensors = logs.random_robot(REFERENCE, rng), logs.random_sensors(rng)
    driving = logs.wandering(rng, 40.0) if seed % 2 else logs.ramps_and_steps
    found = fit_rows(tmp_path, logs.record(truth, driving, 40.0, sensors, seed)).estimates
    assert_within_targets(found, truth)
    assert found["kv_difference"].value == pytest.approx(truth.kv_difference, abs=0.02)
    assert found["sensor_lag"].value == pytest.approx(sensors.encoder_lag, abs=0.003)


def test_margins_grow_with_the_noise(tmp_path):
    rows = tired_rows()
    quiet = tired_fit().estimates
    rows[:, LEFT:] += np.random.default_rng(0).normal(0.0, 0.005, (len(rows), 3))
    noisy = fit_rows(tmp_path, rows).estimates
    for name in "ks", "kv", "ka":
        assert noisy[name].margin > 3 * quiet[name].margin
        assert abs(noisy[name].value - getattr(TIRED, name)) < 1.5 * noisy[name].margin


def test_a_bump_a_reset_a_gap_and_a_rezeroed_gyro_do_not_bend_it(tmp_path):
    rows = tired_rows()
    time = rows[:, T].copy()
    rows[:, LEFT] -= 0.3 * np.clip((time - 12.0) / 0.4, 0.0, 1.0)
    rows[time > 3.0, RIGHT] -= 7.0
    rows[time > 23.0, HEADING] += 1.0
    rows[time > 30.0, T] -= 30.0
    fit = fit_rows(tmp_path, rows[(time < 7.0) | (time > 8.0)])
    assert_within_targets(fit.estimates, TIRED)
    assert "fit badly" in fit.notices[0]


def test_team_5800s_real_log(tmp_path):
    files = list((ROOT.parent / "shared" / "team-files" / "sysid").rglob("*.json"))
    if not files:
        pytest.skip("../shared/team-files/sysid is absent")
    data = json.loads(files[0].read_text())
    tests = ("slow-forward", "slow-backward", "fast-forward", "fast-backward")
    rows = np.vstack([data[test] for test in tests])[:, [0, 1, 2, 3, 4, 7]]
    rows[:, [LEFT, RIGHT]] *= data["unitsPerRotation"]
    assert "Both encoders are reversed" in refusal_of(tmp_path, rows)
    rows[:, [LEFT, RIGHT]] *= -1
    found = fit_rows(tmp_path, rows).estimates
    assert found["kv"].value == pytest.approx(3.184, rel=0.05)
    assert "track_width" not in found


@pytest.mark.parametrize(
    ("kept", "known", "unknown", "said"),
    [
        (slice(1000), ("ks", "kv", "ka"), {"kv_turn", "ka_turn", "track_width"}, "no turning"),
        (slice(1000, None), ("kv_turn", "track_width"), {"ks", "kv", "ka"}, "no straight"),
    ],
)
def test_half_a_log_gives_half_a_model(tmp_path, kept, known, unknown, said):
    fit = fit_rows(tmp_path, tired_rows()[kept])
    assert_within_targets(fit.estimates, TIRED, known)
    assert not unknown & fit.estimates.keys()
    assert said in fit.notices[0]


@pytest.mark.parametrize("noise", [0.0, 1.0])
def test_a_useless_gyro_gives_no_track_width(tmp_path, noise):
    rows = tired_rows()[1000:]
    rows[:, HEADING] = np.random.default_rng(0).normal(0.0, noise, len(rows))
    fit = fit_rows(tmp_path, rows)
    assert "track_width" not in fit.estimates
    assert "track_width is unknown" in " ".join(fit.notices)


@pytest.mark.parametrize(
    ("factors", "said"),
    [
        ((1, 0, 0, 0, 0, 0), "no motion"),
        ((1, 1, 1, 0, 0, 1), "no motion"),
        ((1, 1, 1, -1, 1, 1), "left encoder is reversed"),
        ((1, 1, 1, 1, -1, 1), "RIGHT_ENCODER_REVERSED"),
        ((1, 1, 1, 1, 0, 1), "right encoder is dead"),
        ((1, 1, 1, 1, 1, -1), "GYRO_UPSIDE_DOWN"),
        ((1, 1, 1, 1, 1, 57.2958), "degrees"),
        ((1, 1, 1, 39.37, 39.37, 1), "metres"),
        ((1, 1, 1, 8555, 8555, 1), "metres"),
        ((1, 1 / 12, 1 / 12, 1, 1, 1), "must be volts"),
        ((1000, 1, 1, 1, 1, 1), "seconds"),
        ((-1, 1, 1, 1, 1, 1), "increase"),
    ],
)
def test_a_wrong_column_is_named(tmp_path, factors, said):
    assert said in refusal_of(tmp_path, tired_rows() * factors)


def test_swapped_encoders(tmp_path):
    assert "swapped" in refusal_of(tmp_path, tired_rows()[:, [0, 1, 2, 4, 3, 5]])


def test_one_steady_speed_cannot_tell_friction_from_drag(tmp_path):
    rows = logs.record(TIRED, lambda time: (5.0, 5.0), 14.0, logs.Sensors(), 0)
    assert "one speed" in refusal_of(tmp_path, rows[200:])


def test_volts_from_another_run(tmp_path):
    rows = logs.record(TIRED, logs.wandering(random.Random(0), 20.0), 20.0, logs.Sensors(), 0)
    rows[:, 1:3] = np.roll(rows[:, 1:3], 30, axis=0)
    assert "do not follow" in refusal_of(tmp_path, rows)
