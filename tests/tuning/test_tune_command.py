"""`treadline tune` and `treadline report`, as a user runs them."""

import json
from dataclasses import replace

import pytest

from control.errors import InputError
from paths.store import load_library
from tests.programs import treadline
from tests.reference import REFERENCE, ROOT
from tests.tuning.support import (
    NO_LINE_TO_TRY,
    TIRED,
    frozen_log,
    make_project,
    tired_fit,
    tired_rows,
)
from treadline.project import Project
from treadline.scenarios.commissioning import fixed
from treadline.scenarios.tuning_logs import write_csv
from treadline.sim.conditions import NO_SLIP, Timing
from treadline.sim.fast import FastSim, run_fast
from treadline.sim.job import Job
from treadline.sim.testmode import hold
from treadline.tuning import constants_file
from treadline.tuning.advice import advise, all_gains
from treadline.tuning.estimate import Estimate

EXACT = NO_SLIP["nominal"]
WAYPOINTS = "".join(
    f"[[waypoints]]\nx = {x}\ny = {y}\nheading = {heading}\n"
    for x, y, heading in ((1, 1, 0), (4, 3, 60), (7, 4, -20))
)


def test_the_whole_way_on_a_quite_different_robot(tmp_path):
    typed = replace(
        REFERENCE,
        **{"left_leader_id": 11, "left_follower_id": 7, "right_leader_id": 22},
        **{"right_follower_id": 9, "wheel_diameter": 0.1016, "track_width": 0.52},
        ticks_per_wheel_turn=1440,
    )
    wired = replace(typed, right_inverted=False, left_encoder_reversed=True)
    truth = replace(
        wired, ks=1.45, kv=4.3, ka=0.95, kv_turn=5.2, ka_turn=0.7, kv_difference=-0.2, scrub=1.25
    )
    timing = Timing(encoder_lag=0.012, gyro_lag=0.02)
    with FastSim(typed, None, EXACT, truth=truth, timing=timing) as sim:
        settings = fixed(typed, hold(sim, "wiring_check").faults)
    assert settings == wired
    with FastSim(
        settings, None, EXACT, truth=truth, timing=timing, log=tmp_path / "a.wpilog"
    ) as sim:
        for name in "characterize", "relay_test":
            assert hold(sim, name).faults == []
    make_project(tmp_path, settings)
    (tmp_path / "paths/sources").mkdir()
    (tmp_path / "paths/sources/s.toml").write_text(WAYPOINTS)

    done = treadline(tmp_path, "tune", "a.wpilog", "--apply", "--gains", "ziegler-nichols")
    assert (done.returncode, treadline(tmp_path, "generate").returncode) == (0, 0)
    by_relay = Project(tmp_path, False).settings()
    assert by_relay.wheel_pid is not None
    assert by_relay.max_velocity == pytest.approx((10 - 1.45) / 4.4, rel=0.02)
    library = load_library(tmp_path, by_relay)
    for tuned in by_relay, replace(by_relay, wheel_pid=None):
        for follower in "roborio", "talon":
            run = run_fast(Job(tuned, library, "s", follower, EXACT, truth=truth, timing=timing))
            assert run.failure is None
            assert run.end_error < 0.02


def test_json_alone_is_printed_and_nothing_is_changed_unasked(tmp_path):
    constants = make_project(tmp_path, replace(REFERENCE, **NO_LINE_TO_TRY)) / "constants.py"
    before = constants.read_bytes()
    write_csv(tmp_path / "straight.csv", tired_rows()[:1000])
    result = treadline(tmp_path, "tune", "straight.csv", "--json")
    found = json.loads(result.stdout)
    assert found["kv"] == pytest.approx(TIRED.kv, rel=0.02)
    assert [found[name] for name in ("kv_turn", "ka_turn", "track_width")] == [None] * 3
    assert "no turning" in result.stderr
    assert "KV_TURN" not in found["changes"]
    assert constants.read_bytes() == before


def test_refusals_are_one_line_and_change_nothing(tmp_path):
    log, example = frozen_log(tmp_path), (ROOT / "constants.py").read_bytes()
    other = make_project(tmp_path / "other", replace(REFERENCE, wheel_diameter=0.1))
    for folder, arguments, said in (
        (tmp_path, ("tune", log, "--apply"), "example cannot be changed"),
        (other, ("tune", log, "--apply"), "frozen.wpilog: It was recorded with WHEEL_DIAMETER"),
        (tmp_path, ("report", log, "--run", 9), "frozen.wpilog: It has no run 9"),
    ):
        result = treadline(folder, *arguments)
        assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
        assert said in result.stderr
    assert (ROOT / "constants.py").read_bytes() == example


def test_a_report_outside_a_project_keeps_text_as_text(tmp_path):
    log = frozen_log(tmp_path)
    log.write_bytes(log.read_bytes().replace(b"Hold A", b"<b>ldA"))
    result = treadline(tmp_path, "report", log, "--run", 3)
    assert "Run 3: teleop" in result.stdout
    page = (tmp_path / ".treadline" / "report-frozen.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
    assert "driver&#x27;s curve" in page
    assert "limiter&#x27;s effect" in page


def test_only_the_values_change():
    text = 'N = "é"; KS = 1  # é\nKV: float = 2\nKV = (1 +\n  2)  # last\nKVX = 3'
    assert constants_file.edited(text, {"KS": 1.5, "KV": 2.5, "SCRUB": 1.1}) == (
        'N = "é"; KS = 1.5  # é\nKV: float = 2\nKV = (2.5)  # last\nKVX = 3\nSCRUB = 1.1\n'
    )


def test_apply_keeps_line_ends_and_the_old_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = make_project(tmp_path, REFERENCE) / "constants.py"
    before = file.read_text(encoding="utf-8").replace("\n", "\r\n").encode() + b"KA *= 2\r\n"
    file.write_bytes(before)
    with pytest.raises(InputError, match="KA is set again"):
        constants_file.apply(file, {"KA": 0.6})
    backup = constants_file.apply(file, {"KS": 1.25})
    assert file.read_bytes() == before.replace(b"\nKS = 1.0", b"\nKS = 1.25")
    assert constants_file.apply(file, {"KS": 1.5}) != backup
    assert backup.read_bytes() == before


def test_advice_never_raises_a_limit_or_writes_what_the_robot_refuses():
    estimates = {"kv": (2.0, 0.0), "track_width": (2.2, 0.0), "sensor_lag": (0.008, 0.0)}
    fit = replace(
        tired_fit(), estimates={name: Estimate(*pair) for name, pair in estimates.items()}
    )
    advice = advise(fit, replace(REFERENCE, sensor_lag=0.008))
    assert advice.changes == {"KV": 2.0}
    assert "SCRUB is not changed" in advice.notices[0]


def test_gains_soften_with_lag_and_convert_to_talon_units():
    prompt, late = (all_gains(replace(REFERENCE, sensor_lag=lag)) for lag in (0.01, 0.06))
    assert late["forward"]["kp"] < prompt["forward"]["kp"] / 2
    per_volt_per_metre = 1023 / 12 * 0.000116889  # metres a tick
    converted = prompt["forward_in_talon_units"]
    assert converted["kp"] == pytest.approx(prompt["forward"]["kp"] * per_volt_per_metre, rel=1e-4)
    assert converted["kd"] == pytest.approx(
        prompt["forward"]["kd"] * per_volt_per_metre * 1e3, 1e-4
    )


def test_a_tapes_three_numbers_are_applied_and_impossible_ones_refused(tmp_path):
    make_project(tmp_path, replace(REFERENCE, encoders=None, ks=0.5, kv=2.0, **NO_LINE_TO_TRY))
    refused = treadline(tmp_path, "tune", "--tape", 1.3, 0.8, 200, "--apply")
    assert (refused.returncode, "in that order" in refused.stderr) == (1, True)
    assert treadline(tmp_path, "tune", "--tape", 0.845, 1.255, 250, "--apply").returncode == 0
    tuned = Project(tmp_path, False).settings()
    assert (tuned.ks, tuned.kv) == pytest.approx((1.0, 2.9), abs=0.15)
    assert 1.0 < tuned.ks_turn < 2.0
