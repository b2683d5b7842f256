"""What the one runner gives every drive command: its pose, its start check and its verdict."""

import math
from dataclasses import replace

import numpy as np
import pytest
from commands2 import cmd
from wpimath.geometry import Pose2d

from commands import moves
from commands.kit import Recipe
from commands.steps.drive_runner import DriveCommand
from commands.steps.drive_stages import come_to_rest, turn_to
from control.geometry import Pose, wrap
from control.outcome import Outcome
from control.script import Marker
from paths.field.field_file import load_field
from paths.path import through
from paths.planner import plan
from paths.store import Library
from subsystems import simulation
from tests.cli.support import code_blocks
from tests.reference import REFERENCE, ROOT
from tests.robot.helpers import WEIGHED, begin, drive, drive_reference, finish, motors
from treadline.collisions import Bumpers
from treadline.sim import driver_station
from treadline.sim.fast import FastSim

SEEING = replace(REFERENCE, pose_camera="limelight")
HUB = Bumpers(load_field(replace(REFERENCE, FIELD="2026")), REFERENCE)


def trace(sim, seconds, each_loop=lambda: None):
    poses = []
    for _ in range(round(seconds * 50)):
        each_loop()
        sim.loop()
        poses.append(sim.plant.pose)
    return np.array(poses)


@pytest.mark.parametrize(
    ("move", "believed", "most"),
    [(moves.drive_to_pose, None, 4.2), (moves.navigate, Pose2d(11.1, 6.9, -math.pi / 2), 5.5)],
)
def test_a_move_begun_on_the_roll_steers_by_the_cameras_pose(simulate, pad, move, believed, most):
    sim = simulate(FIELD="2026")
    sim.plant.place(Pose(13.6, 6.9, -math.pi / 2))
    if believed:
        sim.drivetrain.reset_pose(believed)
    pad.setLeftY(-0.25)
    sim.set_mode("teleop", red=True)
    sim.run_for(0.6)

    def look():
        sim.drivetrain.add_vision_pose(sim.true_pose, sim.time, metres=0.03, degrees=2)

    trace(sim, 0.5, look)
    pad.setLeftY(0)
    sim.set_mode("teleop", red=True)
    (command := move(sim.drivetrain, 2.5, 4.035, 0)).schedule()
    poses = trace(sim, 7, look)
    assert command.arrived
    assert sim.plant.pose.distance_to(14.041, 4.034) < 0.06
    assert np.hypot(*np.diff(poses[:, :2], axis=0).T).sum() < most
    assert HUB.gap(poses) > 0


def test_on_the_other_alliances_start_it_says_so_while_disabled_and_does_not_start(simulate):
    sim = simulate(pose_camera="limelight")
    driver_station.choose("Auto", "hook")
    sim.set_mode("disabled", red=True)
    sim.loop()
    sim.plant.place(Pose(1, 1, 0))
    sim.run_for(1)
    assert "from its start for red" in sim.container.alerts.active["start"]
    begin(sim, "hook", red=True)
    sim.run_for(1)
    assert "did not start" in sim.container.routine.failure
    assert sim.plant.pose == (1, 1, 0)
    assert sim.drivetrain.state.pose.distance_to(1, 1) < 0.05


@pytest.mark.parametrize("auto", ["hook", lambda kit: moves.drive_distance(kit.drivetrain, 8)])
def test_enabled_again_in_practice_away_from_its_start_it_does_not_start_over(simulate, auto):
    sim = simulate(pose_camera="limelight")
    begin(sim, auto, start=(1, 1, 0))
    sim.run_for(1.6)
    sim.set_mode("disabled")
    sim.run_for(3)
    there = sim.plant.pose
    sim.set_mode("autonomous")
    sim.run_for(0.5)
    assert "did not start" in sim.container.routine.failure
    assert there.x > 3.5
    assert sim.plant.pose == pytest.approx(there, abs=0.01)


@pytest.mark.parametrize("off", [0.25, 0.5])
def test_a_misplaced_turn_to_a_point_stays_on_its_spot_and_aims_by_the_camera(off):
    with FastSim(replace(WEIGHED, pose_camera="limelight")) as sim:
        begin(sim, lambda kit: moves.turn_to_point(kit.drivetrain, 2, 5), start=(2, 2, 0))
        sim.plant.place(Pose(2 + off, 2, 0))
        finish(sim)
        pose = sim.plant.pose
        assert sim.container.routine.failure is None
    assert pose.distance_to(2 + off, 2) < 0.04
    assert abs(wrap(pose.bearing_to(2, 5) - pose.heading)) < math.radians(2.5)


@pytest.mark.parametrize(("inside", "arrives"), [(0.03, True), (0.12, True), (0.19, False)])
@pytest.mark.parametrize("kind", ["path", "distance", "pose"])
def test_blocked_within_15_cm_of_the_goal_is_arrival(simulate, kind, inside, arrives):
    sim = simulate(library=Library({"in": plan(through([(0, 0, 0), (1, 0, 0)]), REFERENCE)}))
    command = {
        "path": lambda: sim.container.kit.follow("in"),
        "distance": lambda: moves.drive_distance(sim.drivetrain, 1),
        "pose": lambda: moves.drive_to_pose(sim.drivetrain, 1, 0, 0),
    }[kind]()
    begin(sim, lambda kit: command)
    while sim.container.routine.isScheduled():
        sim.plant.blocked = sim.plant.x > 1 - inside
        sim.loop()
    assert command.outcome is (Outcome.SETTLED if arrives else Outcome.STALLED)
    assert ("near miss" in sim.container.alerts.active) == (inside == 0.12)


def test_blocked_at_the_start_of_a_loop_is_no_arrival():
    round_trip = through([(0, 0, 0), (2, 1, 90), (0, 2, 180), (-2, 1, 270), (0, 0, 360)])
    block = 0.0, lambda chassis: setattr(chassis.plant, "blocked", True)
    run = drive("loop", library=Library({"loop": plan(round_trip, REFERENCE)}), events=(block,))
    assert "stalled" in run.failure


@pytest.mark.parametrize(
    ("reading", "value"),
    [
        *(("left_velocity", math.nan), ("right_velocity", math.inf), ("left_position", 1e300)),
        *(("gyro_angle", math.nan), ("battery", math.nan), ("tilt", (math.inf, 0.0))),
    ],
)
def test_one_reading_that_is_not_a_number_is_left_out(simulate, pad, reading, value):
    sim = simulate()
    sim.drivetrain.reset_pose(Pose2d())
    sim.set_mode("teleop")
    (move := moves.drive_to_point(sim.drivetrain, 1.5, 0.5)).schedule()
    sim.run_for(0.8)
    read = sim.drive.read
    sim.drive.read = lambda: replace(read(), **{reading: value})
    sim.loop()
    sim.drive.read = read
    sim.run_for(3)
    assert (move.arrived, sim.container.alerts.raised) == (True, {})
    assert sim.drivetrain.state.pose == pytest.approx(sim.plant.pose, abs=0.02)


def knocked_near_the_end(path, leftward, *more_events, markers=(), named=None):
    profile = replace(plan(path, REFERENCE), markers=markers)
    knock = profile.duration - 0.45, lambda chassis: chassis.plant.knock(leftward=leftward)
    events = knock, *((profile.duration + after, event) for after, event in more_events)

    def follow(kit):
        kit.named_commands = named or {}
        return kit.follow("path")

    library = Library({"path": profile})
    return drive(follow, settings=SEEING, library=library, start=None, events=events), profile


@pytest.mark.parametrize(
    ("path", "leftward"),
    [
        (through([(5.95, 2, 90), (5.95, 3.5, 90), (6.4, 4, 0)]), -0.25),
        (through([(3.3, 1, 0), (0.8, 1.5, 0)], reversed=True), 0.2),
    ],
    ids=["curved", "reversed"],
)
def test_a_second_try_backs_only_along_the_way_that_it_came(path, leftward):
    run, profile = knocked_near_the_end(path, leftward)
    assert run.failure is None
    assert run.duration > profile.duration + 1
    assert run.end_error < 0.07
    assert run.worst_off_path < abs(leftward) + 0.05
    assert HUB.gap(np.column_stack([run.columns[f"true_{n}"] for n in Pose._fields])) > 0


def test_held_while_it_backs_for_a_second_try_it_has_not_arrived():
    hold = 0.7, lambda chassis: setattr(chassis.plant, "blocked", True)
    run, _ = knocked_near_the_end(through([(1, 1, 0), (4, 1, 0)]), 0.12, hold)
    assert run.end_error > 0.2
    assert "stalled" in run.failure


def test_a_marker_at_the_end_fires_after_the_last_try():
    path, fired = through([(1, 1, 0), (4, 1, 0)]), []
    marker = Marker("shoot", plan(path, REFERENCE).duration)
    named = {"shoot": lambda: cmd.runOnce(lambda: fired.append(simulation.world.pose()))}
    knocked_near_the_end(path, 0.3, markers=(marker,), named=named)
    (pose,) = fired
    assert pose.distance_to(4, 1) < 0.06


def test_no_shipped_button_drives_by_a_pose_that_may_be_stale(simulate, pad):
    sim = simulate()
    sim.drivetrain.reset_pose(Pose2d(8, 2, 0))
    sim.set_mode("teleop")
    sim.loop()
    pad.setYButton(True)
    sim.set_mode("teleop")
    sim.run_for(1)
    assert sim.plant.pose == (0, 0, 0)


@pytest.mark.parametrize("mode", ["teleop", "autonomous"])
def test_an_exception_in_a_stage_costs_only_its_command(simulate, mode):
    def stages(move):
        yield turn_to(move, 0.5)
        raise KeyError("oops")

    sim = simulate()
    command = DriveCommand(sim.drivetrain, "ours", stages, needs_pose=False)
    if mode == "teleop":
        sim.set_mode(mode)
        command.schedule()
    else:
        begin(sim, lambda kit: command)
    sim.run_for(2)
    assert (command.outcome, motors(sim)) == (Outcome.FAULT, (0, 0))
    assert "'oops' (tests/robot/test_runner.py, line" in sim.container.alerts.exceptions["'ours'"]


def test_endless_stages_that_take_no_time_do_not_block_the_loop(simulate):
    def stages(move):
        while True:
            yield come_to_rest(move)

    sim = simulate()
    begin(sim, lambda kit: DriveCommand(kit.drivetrain, "ours", stages, timeout=0.5))
    assert finish(sim) < 0.6
    assert "timed out" in sim.container.routine.failure


def test_the_manuals_new_move_works_on_red():
    manual = (ROOT / "docs" / "routines.md").read_text(encoding="utf-8")
    (example,) = [block for block in code_blocks(manual) if "DriveCommand(" in block]
    exec(example, names := {})
    auto = Recipe("range", lambda kit: names["to_range"](kit.drivetrain, 4.6, 4.0, 2.0), (1, 2, 0))
    run = drive_reference(auto, red=True)
    end = REFERENCE.field.flip(run.end)
    assert run.failure is None
    assert end.offset_to(4.6, 4.0) == pytest.approx((2.0, 0.0), abs=0.04)


def test_a_cancelled_move_stops_the_motors_itself(simulate):
    sim = simulate()
    sim.set_mode("teleop")
    (command := moves.drive_distance(sim.drivetrain, 3)).schedule()
    sim.run_for(0.5)
    assert min(sim.drivetrain.volts) > 1
    command.cancel()
    assert sim.drivetrain.volts == (0, 0)
