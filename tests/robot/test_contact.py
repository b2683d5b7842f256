"""Other robots and a weak battery are no sensor's fault."""

import random
from dataclasses import replace

import numpy as np
import pytest

from commands import moves
from tests.robot.helpers import (
    FOLLOWERS,
    TYRE_LIBRARY,
    WEIGHED,
    begin,
    drive_reference,
    finish,
    on_tyres,
)
from treadline.scenarios import defence
from treadline.scenarios.commissioning import fleet
from treadline.scenarios.defence import SENSOR_ALERTS, drive_under_defence
from treadline.sim.conditions import Condition, Timing
from treadline.sim.fast import FastSim, run_fast

each_follower = pytest.mark.parametrize("follower", FOLLOWERS)
SLIPPERY = replace(WEIGHED, tyre_grip=0.8, current_limit=80, peak_current_limit=150)


@pytest.mark.parametrize(
    ("path", "when", "follower"),
    [
        ("hook", 0.4, "talon"),
        ("hook", 1.5, "roborio"),
        ("hook", 2.6, "talon"),
        ("reversed", 1, "roborio"),
    ],
)
def test_held_for_half_a_second_it_leans_and_carries_on(path, when, follower):
    run = on_tyres(path, follower, events=defence.held(when, 0.5))
    assert (run.failure, run.alerts) == (None, {})
    assert run.end_error < 0.25
    leaning = slice(round(when * 50) + 15, round(when * 50) + 25)
    for side in "left", "right":
        assert np.abs(run.columns[f"true_{side}_velocity"][leaning]).max() < 0.15


@each_follower
def test_pushed_backward_the_pose_follows_the_wheels(follower):
    run = on_tyres("hook", follower, events=defence.pushed(0.1, 0.6, -1.1, 0.0))
    assert run.columns["true_left_velocity"].min() < -0.5
    assert (run.failure, run.alerts) == (None, {})
    assert run.end_error < 0.25


@pytest.mark.parametrize(
    "move",
    [
        lambda drive: moves.drive_distance(drive, 0.5),
        lambda drive: moves.drive_to_point(drive, 0.6, 0),
        lambda drive: moves.pivot(drive, 60),
    ],
)
def test_a_blocked_move_with_tyres_that_can_spin_does_not_arrive(move):
    run = on_tyres(lambda kit: move(kit.drivetrain), settings=SLIPPERY, events=defence.held(0, 9))
    assert "stalled" in run.failure
    assert list(run.alerts) == ["autonomous"]
    assert run.duration < 2.5


def test_one_wheel_stalled_and_the_other_spinning_blames_neither():
    with FastSim(SLIPPERY) as sim:
        sim.set_mode("autonomous")
        sim.plant.held = True
        for _ in range(100):
            sim.drivetrain.set_volts(3.0, 6.0)
            sim.loop()
        assert abs(sim.plant.left_velocity) < 0.01 < 0.4 < sim.plant.right_velocity
        assert not sim.container.alerts.raised
        assert sim.drivetrain.state.pose.distance_to(0, 0) < 0.1


def test_under_defence_only_the_failed_sensor_is_blamed_and_only_until_a_disable():
    with FastSim(WEIGHED) as sim:
        drive_under_defence(sim, random.Random(0), 20)
        assert not SENSOR_ALERTS & sim.container.alerts.raised.keys()
        sim.chassis.scale_encoder(1, 0)
        drive_under_defence(sim, random.Random(1), 6)
        assert SENSOR_ALERTS & sim.container.alerts.active.keys() == {"right encoder"}
        sim.set_mode("disabled")
        sim.run_for(0.1)
        assert not SENSOR_ALERTS & sim.container.alerts.active.keys()


@pytest.mark.parametrize("when", [0.0, 0.3, 0.6])
def test_a_gyro_that_freezes_for_150_ms_is_no_fault(when):
    events = tuple(
        (time, lambda chassis, on=on: setattr(chassis.gyro, "stuck", on))
        for time, on in ((when, True), (when + 0.15, False))
    )
    run = on_tyres(lambda kit: moves.pivot(kit.drivetrain, 300), events=events)
    assert (run.failure, run.alerts) == (None, {})
    assert run.heading_error < 2


def test_both_encoders_dead_are_named_and_not_taken_for_a_stall():
    events = tuple((0.8, lambda c, side=side: c.scale_encoder(side, 0)) for side in (0, 1))
    assert {"left encoder", "right encoder"} <= on_tyres("hook", events=events).alerts.keys()


def test_a_scrub_learned_in_the_first_moments_of_a_turn_is_dropped_with_the_gyro():
    errors = []
    for seed, when in enumerate(np.arange(0.3, 0.8, 0.05)):
        lose = ((when, lambda chassis: setattr(chassis, "gyro_connected", False)),)
        run = drive_reference(
            "weave", "talon", events=lose, timing=Timing(gyro_lag=0.03), seed=seed
        )
        errors.append(run.end_error)
    assert np.median(errors) < 0.06 and max(errors) < 0.2


@each_follower
def test_a_brownout_is_named_and_the_path_goes_on(follower):
    with FastSim(WEIGHED, TYRE_LIBRARY) as sim:
        begin(sim, "hook", follower)
        sim.run_for(1.0)
        sim.plant.condition = Condition(battery_volts=6.0)
        sim.run_for(1.0)
        sim.plant.condition = Condition()
        finish(sim)
        assert list(sim.container.alerts.raised) == ["brownout"]
        assert sim.plant.pose.distance_to(6, 4) < 0.15


def test_wheelspin_from_before_a_block_was_certain_is_taken_back():
    run = on_tyres("hook", settings=SLIPPERY, events=defence.held(1.2, 9))
    believed, true = (run.columns[name][-1] for name in ("x", "true_x"))
    assert believed == pytest.approx(true, abs=0.06)


def test_a_snag_in_a_curve_is_found_though_the_wheels_bounce():
    (slippery,) = fleet(replace(WEIGHED, tolerance=0.05), 1, first_seed=106)
    for path, when in ("hook", 2.42), ("weave", 2.66):
        run = run_fast(replace(slippery.job(path), events=defence.held(when, 0.5)))
        assert run.end_error < 0.15
