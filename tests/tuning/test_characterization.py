"""Characterization and the relay test move only while held, and only so far."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from wpilib.simulation import stepTimingAsync
from wpiutil.log import DataLogReader

from control.diagnostics.relay import measure_oscillation
from control.errors import InputError
from tests.reference import REFERENCE
from treadline.sim.conditions import CONDITIONS, NO_SLIP
from treadline.sim.fast import FastSim
from treadline.sim.testmode import hold, holding, press

NAMES = ("wiring_check", "characterize", "relay_test")
FAST_AND_HEAVY = replace(REFERENCE, ks=0.4, kv=1.6, ka=1.0, kv_turn=1.8, ka_turn=0.6)


@pytest.mark.parametrize(("truth", "distance"), [(REFERENCE, 1.0), (FAST_AND_HEAVY, 3.0)])
def test_it_stays_on_its_strip(truth, distance):
    with FastSim(replace(REFERENCE, test_distance=distance), truth=truth) as sim:
        places = [sim.plant.x for _ in holding(sim, "characterize")]
        assert sim.container.test_mode.characterize.finished
        assert sim.container.test_mode.characterize.faults == []
    assert -0.05 < min(places) < distance / 2 < max(places) < distance


def test_it_goes_the_same_way_however_long_the_robot_has_been_on():
    ends = []
    for seconds in 0.0, 317.123457:
        stepTimingAsync(seconds)
        with FastSim(REFERENCE) as sim:
            hold(sim, "characterize", 8.0)
            ends.append(sim.plant.pose)
    assert ends[1] == pytest.approx(ends[0], abs=1e-6)


def test_pressing_again_and_again_buys_no_more_floor():
    with FastSim(REFERENCE, None, NO_SLIP["nominal"]) as sim:
        places = [sim.plant.x for _ in range(6) for _ in holding(sim, "characterize", 3.5)]
    assert 2.0 < max(places) < REFERENCE.test_distance


@pytest.mark.parametrize("stop", ["release", "second button", "disable"])
@pytest.mark.parametrize(("name", "seconds"), list(zip(NAMES, (0.7, 3.0, 1.0), strict=True)))
def test_it_stops_at_once_and_stays_stopped(name, seconds, stop):
    with FastSim(REFERENCE) as sim:
        press(sim.container)
        sim.set_mode("test")
        sim.run_for(0.1)
        press(sim.container, name)
        sim.run_for(seconds)
        assert abs(sim.plant.left_volts) > 0.5
        if stop == "disable":
            sim.set_mode("disabled")
            sim.set_mode("test")  # with the button still down
        else:
            press(sim.container, *(() if stop == "release" else NAMES))
        sim.run_for(0.04)
        for _ in range(100):
            assert (sim.plant.left_volts, sim.plant.right_volts) == (0.0, 0.0)
            sim.loop()
        press(sim.container)


@pytest.mark.parametrize("name", NAMES)
def test_the_buttons_do_nothing_in_teleop(name):
    with FastSim(REFERENCE) as sim:
        hold(sim, name, 0.0)
        sim.set_mode("teleop")
        press(sim.container, name)
        sim.run_for(3.0)
        press(sim.container)
        assert abs(sim.plant.left_position) < 1e-3


@pytest.mark.parametrize("name", ["characterize", "relay_test"])
@pytest.mark.parametrize("gains", [(0, 0), (0, 1), (-1, -1), (1, -1)])
def test_bad_encoders_cause_no_runaway(name, gains):
    with FastSim(REFERENCE) as sim:
        for side, gain in enumerate(gains):
            sim.chassis.scale_encoder(side, gain)
        procedure = hold(sim, name)
        sim.run_for(1.0)
        assert math.hypot(sim.plant.x, sim.plant.y) < 0.7
        if (name, gains) != ("relay_test", (0, 1)):  # it can rock on one encoder
            assert "wiring check" in procedure.faults[0]


def test_a_side_that_runs_backward_stops_it():
    with FastSim(REFERENCE, truth=replace(REFERENCE, left_inverted=True)) as sim:
        assert "does not drive straight" in hold(sim, "characterize").faults[0]
        assert "Disable" in hold(sim, "characterize").faults[0]


def test_the_log_has_what_sysid_reads(tmp_path):
    with FastSim(REFERENCE, None, NO_SLIP["nominal"], log=tmp_path / "a.wpilog") as sim:
        hold(sim, "characterize")
    starts, entries = {}, defaultdict(list)
    for record in DataLogReader(str(tmp_path / "a.wpilog")):
        if record.isStart():
            start = record.getStartData()
            starts[start.entry] = start.name, start.type
        elif "SysId" in (name := starts.get(record.getEntry(), ("",))[0]):
            is_text = starts[record.getEntry()][1] == "string"
            entries[name].append(record.getString() if is_text else record.getDouble())
    for motion, kv in ("straight", REFERENCE.kv), ("turning", REFERENCE.kv_turn):
        state, volts, position, speed = (
            entries[f"NT:/Treadline/SysId/{motion}/{name}"]
            for name in ("state", "voltage", "position", "velocity")
        )
        tests = ["quasistatic-forward", "quasistatic-reverse", "dynamic-forward", "dynamic-reverse"]
        assert state[-8:] == [text for test in tests for text in (test, "none")]
        assert len(volts) == len(position) == len(speed) > 300
        assert speed[-1] == pytest.approx((volts[-1] + REFERENCE.ks) / kv, rel=0.03)


@pytest.mark.parametrize(("condition", "seed"), [("nominal", 0), ("worn", 1)])
def test_the_relay_test_rocks_the_robot_and_not_only_its_gears(condition, seed):
    with FastSim(REFERENCE, condition=CONDITIONS[condition], seed=seed) as sim:
        places = [sim.plant.x for _ in holding(sim, "relay_test")]
        assert sim.container.test_mode.relay_test.faults == []
    assert 0.03 < np.ptp(places[-100:]) < 0.2


@pytest.mark.parametrize(
    ("truth", "ks"), [(FAST_AND_HEAVY, 0.4), (replace(REFERENCE, ks=0.6, kv=2.3, ka=0.9), 1.0)]
)
def test_the_relay_test_is_long_enough_for_a_heavy_robot(truth, ks):
    with FastSim(replace(REFERENCE, ks=ks), condition=NO_SLIP["nominal"], truth=truth) as sim:
        assert hold(sim, "relay_test").faults == []


def test_a_rattle_gives_no_gains_that_the_constants_would_refuse():
    times = np.arange(300) * 0.02
    rattle = 0.003 * np.sin(times * math.tau / 0.08 + 0.5)
    with pytest.raises(InputError, match="did not rock"):
        measure_oscillation(times, rattle, -2.5 * np.sign(rattle))


def test_ziegler_nichols_from_a_known_oscillation():
    time = np.arange(0.0, 6.0, 0.02)
    wave = np.sin(time * math.tau / 0.5 + 0.1)
    oscillation = measure_oscillation(time, 5.0 + 0.02 * wave, -2.0 * np.sign(wave))
    ultimate, gains = 4 * 2.0 / (math.pi * 0.02), oscillation.gains
    expected = 0.6 * ultimate, 1.2 * ultimate / 0.5, 0.075 * ultimate * 0.5
    assert (gains.kp, gains.ki, gains.kd) == pytest.approx(expected, rel=0.02)
    with pytest.raises(InputError, match="did not rock"):
        measure_oscillation(time, time * 0.01, np.ones_like(time))
