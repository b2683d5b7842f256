"""The fit on teams' own logs, and on simulated robots with tyres."""

import math
from dataclasses import replace

import numpy as np
import pytest

from control.errors import InputError
from tests.reference import REFERENCE
from tests.tuning.support import TIRED, fit_rows, tired_rows
from treadline.logs.reading import read_log
from treadline.scenarios import commissioning, real_logs
from treadline.scenarios.robots import random_robot, true_model
from treadline.sim.conditions import Condition
from treadline.sim.fast import FastSim
from treadline.sim.testmode import press
from treadline.tuning.advice import advise
from treadline.tuning.fit import fit_log
from treadline.tuning.tyre_fit import with_tyres

needs_logs = pytest.mark.skipif(
    not real_logs.FOLDER.is_dir(), reason="../shared/real-logs is absent"
)
one_survey = pytest.mark.xdist_group("survey")


def real_rows(team):
    return np.loadtxt(real_logs.FOLDER / f"{team}.csv", delimiter=",", skiprows=1)


@needs_logs
@pytest.mark.parametrize("team", ["3941", "1339"])
def test_a_real_log_agrees_with_the_cross_check_and_never_stiffens_the_gains(team):
    fit = fit_log(read_log(real_logs.FOLDER / f"{team}.csv"))
    for (name, (amount, share)), check in zip(
        real_logs.TOLERANCES.items(), real_logs.CROSS_CHECKS[team], strict=True
    ):
        if check:
            assert fit.estimates[name].value == pytest.approx(check, abs=amount + share * check)
    tuned = advise(fit, REFERENCE).tuned
    assert tuned.sensor_lag + tuned.lag_margin >= 0.028
    assert abs(tuned.kv_difference) < 0.15
    assert ("update too slowly" in " ".join(fit.notices)) == (team == "1339")
    assert ("one voltage" in " ".join(fit.notices)) or team != "3941"


@needs_logs
def test_a_real_log_with_a_failing_encoder_is_refused():
    with pytest.raises(InputError, match=r"encoder|do not follow"):
        fit_log(read_log(real_logs.FOLDER / "4729.csv"))


@needs_logs
def test_rows_of_rest_change_nothing(tmp_path):
    rows = real_rows("639")
    padded = []
    for test in np.split(rows, np.flatnonzero(np.diff(rows[:, 0]) > 1) + 1):
        rest = np.tile(test[0] * (1, 0, 0, 1, 1, 1), (100, 1))
        rest[:, 0] -= np.arange(100, 0, -1) * 0.005
        padded += [rest, test]
    plain, rested = (fit_rows(tmp_path, some).estimates for some in (rows, np.vstack(padded)))
    assert plain.keys() == rested.keys()
    for name, (value, margin) in plain.items():
        assert rested[name].value == pytest.approx(value, abs=margin / 5), name


def test_positions_that_repeat_and_a_gyro_that_freezes_do_not_bend_it(tmp_path):
    rows = tired_rows()
    rows[1::2, 3:5] = rows[:-1:2, 3:5][: len(rows[1::2])]
    for start in range(1050, 1900, 100):
        rows[start : start + 7, 5] = rows[start, 5]
    found = fit_rows(tmp_path, rows).estimates
    assert found["kv"].value == pytest.approx(TIRED.kv, rel=0.02)
    assert found["track_width"].value == pytest.approx(TIRED.model.track_width, rel=0.01)


@pytest.fixture(scope="module")
def surveyed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("survey")
    robot = commissioning.miscalibrated(random_robot(REFERENCE, 3), 3)
    settings, fit = commissioning.characterized(REFERENCE, robot, folder, 3)
    log = commissioning.survey_log(settings, robot, folder, 3)
    return robot, settings, fit, log, fit_log(log)


@one_survey
def test_characterization_on_tyres_covers_the_truth(surveyed):
    robot, _, fit, *_ = surveyed
    for name, true in true_model(robot).items():
        assert abs(fit.estimates[name].value - true) <= fit.estimates[name].margin, name


@one_survey
def test_the_battery_is_fitted_from_a_characterization(surveyed):
    robot, tuned, *_ = surveyed
    assert tuned.battery_volts == pytest.approx(robot.condition.battery_volts, abs=0.1)
    # The model's amps are 15% more than a CIM's, so the ohms that give the same sag are fewer.
    assert tuned.battery_ohms * 1.15 == pytest.approx(robot.condition.battery_ohms, rel=0.08)


@one_survey
def test_a_survey_is_used_though_its_wheels_fit_no_model(surveyed):
    robot, settings, _, log, _ = surveyed
    noise = 1 + np.sin(log.columns["time"] * 4)
    volts = {name: log.columns[name] * noise for name in ("left_volts", "right_volts")}
    log = replace(log, columns=log.columns | volts)
    found = with_tyres(fit_log(log), log, settings).estimates
    wheels = REFERENCE.wheel_diameter * np.mean(robot.condition.wheel_scales)
    assert found["wheel_diameter"].value == pytest.approx(wheels, rel=0.004)
    assert "kv" not in found


@one_survey
def test_a_survey_finds_both_scales_through_wild_poses(surveyed):
    robot, settings, _, log, wheel_fit = surveyed
    seen = log.sightings.copy()
    seen[1, ::15] += 2.0
    log = replace(log, sightings=seen)
    fit = with_tyres(wheel_fit, log, settings)
    wheels = REFERENCE.wheel_diameter * np.mean(robot.condition.wheel_scales)
    assert fit.estimates["wheel_diameter"].value == pytest.approx(wheels, rel=0.004)
    assert fit.estimates["gyro_scale"].value * robot.condition.gyro_scale == pytest.approx(
        1, abs=0.002
    )
    assert "wild" in " ".join(fit.notices)


@one_survey
@pytest.mark.parametrize("spoil", ["inches", "short"])
def test_a_bad_survey_gives_no_confident_value(surveyed, spoil):
    _, settings, _, log, wheel_fit = surveyed
    if spoil == "inches":
        log = replace(log, sightings=log.sightings * [[1], [39.37], [39.37]])
    else:
        log = replace(log, sightings=log.sightings[:, :110])
    assert "gyro_scale" not in with_tyres(wheel_fit, log, settings).estimates


def test_the_guided_push_and_spin_give_both_scales():
    condition = Condition(wheel_scales=(1.02, 1.02), gyro_scale=0.99, gyro_freezes=0.0)
    settings = replace(REFERENCE, cog_ahead=0.03, cog_height=0.25, wheelbase=0.6)
    with FastSim(settings, None, condition) as sim:
        plant, procedure = sim.plant, sim.container.test_mode.calibrate

        def by_hand(to_go, speed, axis, strength):
            """Push or turn until nothing is left to go."""
            for _ in range(1500):
                force = [0.0, 0.0, 0.0]
                wanted = max(-0.4, min(2 * to_go(), 0.4))
                force[axis] = strength * max(
                    -1, min(12 * (wanted - speed()) + 0.6 * (axis == 0), 1)
                )
                plant.push = tuple(force)
                sim.loop()
                if abs(to_go()) < 0.003 + 0.008 * axis:
                    break
            plant.push = 0.0, 0.0, 0.0
            sim.run_for(0.3)

        def tap(seconds=0.1):
            press(sim.container, "calibrate")
            sim.run_for(seconds)
            press(sim.container)
            sim.run_for(0.5)

        press(sim.container)
        sim.set_mode("test")
        sim.run_for(0.1)
        tap()
        by_hand(lambda: 3.0 - plant.x, lambda: plant.forward, 0, 200)
        tap()
        start = plant.heading
        tap(18)
        assert plant.heading - start == pytest.approx(5 * math.tau, abs=0.8)
        by_hand(lambda: start + 5 * math.tau - plant.heading, lambda: plant.turn_rate, 2, 70)
        tap()
        assert (procedure.finished, procedure.faults) == (True, [])
        words = " ".join(sim.container.alerts.active.values()).split()
    found = {
        name: float(words[words.index(name) + 2].rstrip("."))
        for name in ("WHEEL_DIAMETER", "GYRO_SCALE")
    }
    assert found["WHEEL_DIAMETER"] == pytest.approx(0.1524 * 1.02, rel=0.007)
    assert found["GYRO_SCALE"] == pytest.approx(1 / 0.99, abs=0.002)
