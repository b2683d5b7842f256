import math

import numpy as np
import pytest
from commands2 import FunctionalCommand, cmd

from commands import moves
from control.outcome import Outcome
from tests.reference import REFERENCE
from tests.robot.helpers import (
    FOLLOWERS,
    begin,
    drive,
    drive_reference,
    finish,
    mixed,
    motors,
    reference_with,
)

each_follower = pytest.mark.parametrize("follower", FOLLOWERS)
MOVES = {
    "distance": lambda kit: moves.drive_distance(kit.drivetrain, 4),
    "turn": lambda kit: moves.pivot(kit.drivetrain, 350),
    "point": lambda kit: moves.drive_to_point(kit.drivetrain, 3, 2),
    "pursue": lambda kit: moves.pursue(kit.drivetrain, [(2, 0), (3, 2)]),
}
WAYS = [
    *(("full loop", follower) for follower in FOLLOWERS),
    ("reversed", "talon"),
    *((name, "roborio") for name in MOVES),
]


def drive_by(way, *arguments, drive=drive, **more):
    return drive(MOVES.get(way[0], way[0]), way[1], *arguments, **more)


def setting(name, value):
    if name == "gyro_frozen":
        return lambda chassis: setattr(chassis.gyro, "stuck", value)
    return lambda chassis: setattr(chassis, name, value)


def largest_jump(run):
    """Of the estimate beyond the true motion, in one loop."""
    c = {name: values[1:] for name, values in run.columns.items()}
    return max(np.abs(np.diff(c[name] - c[f"true_{name}"])).max() for name in ("x", "y", "heading"))


@pytest.mark.parametrize(("way", "when", "fault"), mixed(8, WAYS, [0, 0.9, 2], ["lost", "frozen"]))
def test_without_the_gyro_it_carries_on_from_the_wheels(way, when, fault):
    event = setting("gyro_connected", False) if fault == "lost" else setting("gyro_frozen", True)
    run = drive_by(way, events=((when, event),), drive=drive_reference)
    assert run.failure is None
    assert run.end_error < 0.1
    assert largest_jump(run) < 0.03
    turned = np.ptp(run.columns["true_heading"][round(when / 0.02) :])
    if fault == "lost" or turned > 0.2:
        assert list(run.alerts) == [f"gyro {fault}"]


@pytest.mark.parametrize(("name", "sound"), [("gyro_connected", True), ("gyro_frozen", False)])
def test_a_gyro_that_comes_back_is_used_again_with_no_jump(name, sound):
    events = (1.8, setting(name, not sound)), (2.6, setting(name, sound))
    run = drive("full loop", events=events)
    assert largest_jump(run) < 0.03
    assert run.end_error < 0.05
    knock = 3.5, lambda chassis: chassis.plant.knock(0.2)
    assert drive("full loop", events=(*events, knock)).heading_error < 2


@pytest.mark.parametrize("way", WAYS)
def test_an_upside_down_gyro_does_not_spin_the_robot(way):
    run = drive_by(way, truth=reference_with(gyro_upside_down=True))
    assert np.ptp(run.columns["true_heading"]) < math.radians(90)
    assert not run.worst_off_path > 0.6
    assert run.end_error < 0.05 or "GYRO_UPSIDE_DOWN" in run.alerts["gyro backward"]


@pytest.mark.parametrize(
    ("way", "when", "gain", "side"), mixed(12, WAYS, [0, 0.7, 1.2], [0, -1], [0, 1])
)
def test_with_a_dead_or_reversed_encoder_it_finishes_on_the_other(way, when, gain, side):
    events = ((when, lambda chassis: chassis.scale_encoder(side, gain)),)
    run = drive_by(way, "worn", events=events)
    assert (run.failure, list(run.alerts)) == (None, [("left encoder", "right encoder")[side]])
    assert run.end_error < 0.15
    assert not run.heading_error > 3
    assert run.columns["true_left_volts"][-1] == run.columns["true_right_volts"][-1] == 0


@each_follower
def test_one_encoder_without_the_gyro_is_not_enough(follower):
    events = (0.5, setting("gyro_connected", False)), (1.0, lambda c: c.scale_encoder(0, 0))
    run = drive("hook", follower, events=events)
    assert run.failure
    assert run.duration < 2
    assert run.worst_off_path < 0.3


@each_follower
@pytest.mark.parametrize("when", [0.0, 0.5])
@pytest.mark.parametrize("gains", [(0, 0), (-1, -1), (0, -1)])
def test_with_both_encoders_dead_it_stops_in_half_a_metre_and_reversed_in_one(
    gains, when, follower
):
    events = tuple((when, lambda c, i=side: c.scale_encoder(i, gains[i])) for side in (0, 1))
    run = drive("hook", follower, events=events)
    assert run.failure
    assert run.end.distance_to(run.columns["true_x"][round(when / 0.02)], 1) < (
        1 if any(gains) else 0.5
    )


@pytest.mark.parametrize("brake", [False, True])
def test_teleop_still_drives_with_a_reversed_encoder(simulate, pad, brake):
    sim = simulate(truth=reference_with(left_encoder_reversed=True), active_brake=brake)
    pad.setLeftY(-0.5)
    sim.set_mode("teleop")
    sim.run_for(2)
    assert "LEFT_ENCODER_REVERSED" in sim.container.alerts.active["left encoder"]
    assert sim.plant.x > 2
    assert sim.drivetrain.state.pose.distance_to(sim.plant.x, sim.plant.y) < 0.4
    pad.setLeftY(0)
    sim.set_mode("teleop")
    sim.run_for(1)
    assert motors(sim) == (0, 0)
    sim.chassis.scale_encoder(0, -1)
    pad.setLeftY(-0.5)
    sim.set_mode("teleop")
    sim.run_for(1)
    assert not sim.container.alerts.active


@pytest.mark.parametrize(("way", "when"), mixed(7, WAYS, [0.0, 0.9]))
def test_blocked_it_gives_up_and_says_so(way, when):
    run = drive_by(way, events=((when, lambda c: setattr(c.plant, "blocked", True)),))
    assert "did not arrive: stalled" in run.failure
    assert list(run.alerts) == ["autonomous"]
    assert run.duration < when + 2


@each_follower
def test_held_for_a_moment_it_goes_on(follower):
    events = tuple(
        (t, lambda c, on=on: setattr(c.plant, "blocked", on)) for t, on in ((1, True), (1.5, False))
    )
    run = drive("weave", follower, events=events)
    assert (run.failure, run.alerts) == (None, {})
    assert run.worst_off_path < 0.05


@each_follower
@pytest.mark.parametrize("degrees", [-40, 15])
def test_knocked_round_it_returns_to_the_path(follower, degrees):
    run = drive_reference(
        "weave", follower, "worn", events=((1.5, lambda c: c.plant.knock(math.radians(degrees))),)
    )
    assert (run.failure, run.alerts) == (None, {})
    assert run.worst_off_path > 0.05
    assert run.end_error < 0.06


@each_follower
@pytest.mark.parametrize("when", [0.3, 2.0])
def test_a_talon_that_reboots_does_not_jump_the_pose(simulate_reference, follower, when):
    sim = simulate_reference()
    begin(sim, "hook", follower)
    sim.run_for(when)
    sim.drive.reboot(1)
    finish(sim)
    assert sim.plant.pose.distance_to(6, 4) < 0.03
    assert list(sim.container.alerts.raised) == ["talon rebooted"]
    assert "right leader Talon (id 3)" in sim.container.alerts.active["talon rebooted"]


@each_follower
def test_a_silent_leader_stops_autonomous_but_a_silent_follower_does_not(simulate, follower):
    sim = simulate()
    sim.drive.unplugged.add("left follower")
    begin(sim, "lane change", follower)
    finish(sim)
    assert sim.plant.pose.distance_to(7, 4) < 0.05
    sim.set_mode("disabled")
    begin(sim, "hook", follower)
    sim.run_for(1)
    sim.drive.unplugged.add("right leader")
    assert finish(sim) < 0.1
    assert "id 3" in sim.container.alerts.active["talon missing"]


@each_follower
def test_a_hung_loop_stops_the_motors_and_teleop_still_works(simulate, pad, follower):
    sim = simulate()
    begin(sim, "hook", follower)
    sim.run_for(1.5)
    sim.loop(stall=1.0)
    assert motors(sim) == (0, 0)
    assert "hung for 1.0 s" in sim.container.alerts.active["hung loop"]
    assert finish(sim) < 0.1
    pad.setLeftY(-0.5)
    sim.set_mode("teleop")
    sim.run_for(1)
    assert min(motors(sim)) > 5


@pytest.mark.parametrize("fault", ["left_encoder_reversed", "gyro_upside_down"])
def test_a_silent_follower_does_not_blind_the_other_checks(simulate, fault):
    sim = simulate(truth=reference_with(**{fault: True}))
    sim.drive.unplugged.add("right follower")
    begin(sim, "lane change")
    sim.run_for(1.5)
    assert len(sim.container.alerts.active.keys() & {"left encoder", "gyro backward"}) == 1
    assert abs(sim.plant.turned) < math.radians(60)


def test_turning_on_blocks_does_not_spoil_the_next_autonomous(simulate_reference, pad):
    sim = simulate_reference()
    pad.setRightX(0.6)
    sim.set_mode("teleop")
    for _ in range(150):
        sim.loop()
        sim.plant.turned = 0.0
    sim.set_mode("disabled")
    sim.run_for(1)
    assert sim.drivetrain.state.track_width > 0.665
    begin(sim, "hook")
    sim.loop()
    assert sim.drivetrain.state.track_width == pytest.approx(0.66, abs=0.01)
    finish(sim)
    assert sim.plant.pose == pytest.approx((6, 4, math.pi), abs=0.02)


def test_after_a_brief_hang_the_roborio_carries_on_and_a_stream_stops():
    carried, stopped = (drive("weave", follower, stalls=((2.0, 0.4),)) for follower in FOLLOWERS)
    assert (carried.failure, list(carried.alerts)) == (None, ["hung loop"])
    assert carried.end_error < 0.03
    assert stopped.failure
    assert "underrun" in stopped.alerts


def test_an_underrun_stops_the_motors_and_leaves_no_points(simulate):
    sim = simulate()
    begin(sim, "hook", "talon")
    sim.run_for(1.5)
    sim.drive.leaders[0].buffer.clear()
    sim.drive.leaders[0].underrun = True
    assert finish(sim) < 0.11
    sim.run_for(0.04)
    assert motors(sim) == (0, 0)
    assert "underrun" in sim.container.alerts.active
    assert not any(talon.buffer or talon.queued for talon in sim.drive.leaders)


@pytest.mark.parametrize("when", [loop / 50 for loop in (*range(1, 21), *range(100, 104))])
def test_a_jammed_hand_over_of_points_is_freed_before_it_underruns(simulate, when):
    sim = simulate()
    begin(sim, "full loop", "talon")
    sim.run_for(when)
    sim.drive.leaders[1].jammed = True
    finish(sim)
    assert not sim.container.alerts.raised
    assert sim.plant.pose.distance_to(6, 2) < 0.015


@pytest.mark.parametrize("phase", range(4))
def test_an_exception_in_an_autonomous_costs_only_that_autonomous(simulate, pad, phase):
    def bad(*_):
        raise KeyError("oops")

    def routine(kit):
        hooks = [lambda: None, lambda: None, lambda interrupted: None, lambda: True]
        hooks[phase] = bad
        late = cmd.waitSeconds(1).andThen(FunctionalCommand(*hooks))
        return [move.alongWith(late)]

    sim = simulate()
    move = moves.drive_distance(sim.drivetrain, 6)
    begin(sim, routine)
    assert finish(sim) < 1.2
    sim.run_for(0.04)
    assert motors(sim) == (0, 0)
    assert move.outcome is Outcome.INTERRUPTED
    assert "KeyError: 'oops'" in sim.container.alerts.active["autonomous"]
    pad.setLeftY(-0.5)
    sim.set_mode("teleop")
    sim.run_for(1)
    assert min(motors(sim)) > REFERENCE.ks


def test_a_stream_that_never_starts_is_given_up(simulate):
    sim = simulate()
    begin(sim, "hook", "talon")
    for _ in range(50):
        sim.drive.leaders[0].clear()
        sim.drive.leaders[0].jammed = True
        sim.loop()
    assert "underrun" in sim.container.alerts.active
    assert motors(sim) == (0, 0)


def test_points_queued_before_a_reboot_are_thrown_away_at_once(simulate):
    sim = simulate()
    begin(sim, "hook", "talon")
    sim.run_for(2)
    sim.drive.reboot(1)
    sim.loop()
    assert not any(streaming for streaming, _ in (talon.command for talon in sim.drive.leaders))
