"""What happens where one step of a routine meets the next."""

import math
from dataclasses import replace

import numpy as np
import pytest
from commands2 import cmd
from wpilib.simulation import DriverStationSim

from commands import moves
from commands.kit import Recipe
from control.geometry import Pose, wrap
from control.outcome import Outcome
from paths.path import through
from paths.planner import plan
from paths.store import Library
from tests.reference import SHIPPED
from tests.robot.helpers import FOLLOWERS, ROBOT, begin, drive, finish
from treadline.sim.conditions import Condition
from treadline.sim.fast import FastSim

SEEING = replace(SHIPPED, pose_camera="limelight")
TOUCHING = replace(SHIPPED, may_touch=("hub",))


def library(**paths):
    return Library({name: plan(path, ROBOT) for name, path in paths.items()})


def line(first, last, y=3, **more):
    return through([(first, y, 0), (last, y, 0)], **more)


def turned(run):
    return math.degrees(np.abs(np.diff(run.columns["true_heading"])).sum())


def speeds(run):
    return (run.columns["true_left_velocity"] + run.columns["true_right_velocity"]) / 2


def hardest(run):
    """In m/s², over a tenth of a second."""
    return np.abs(speeds(run)[5:] - speeds(run)[:-5]).max() / 0.1


def knock(when, **how):
    return when, lambda chassis: chassis.plant.knock(**how)


@pytest.mark.parametrize(
    ("then", "end"),
    [
        (lambda d: [moves.pivot(d, 90), moves.drive_distance(d, 1)], (9.5, 4)),
        (lambda d: [moves.drive_distance(d, -0.3)], (9.2, 3)),
    ],
)
def test_an_error_is_taken_out_before_the_routine_ends(then, end):
    run = drive(
        lambda kit: [kit.follow("line"), *then(kit.drivetrain)],
        settings=SEEING,
        library=library(line=line(6.5, 9.5)),
        start=(6.5, 3, 0),
        events=(knock(1.5, leftward=0.3),),
    )
    assert run.failure is None
    assert run.goal[:2] == pytest.approx(end, abs=0.005)
    assert run.end_error < 0.08


def test_a_turn_is_judged_on_its_heading_and_the_error_before_it_is_reported():
    def steps(kit):
        return [cmd.waitSeconds(1.5), moves.turn_to_heading(kit.drivetrain, 90)]

    run = drive(steps, settings=SEEING, start=(6.5, 3, 180), events=(knock(0.2, leftward=0.3),))
    assert run.failure is None
    assert run.end_error == pytest.approx(0.3, abs=0.05)
    assert "cm and" in run.alerts["near miss"]


@pytest.mark.parametrize("inside", [0.05, 0.45])
def test_it_backs_away_from_what_it_may_touch(inside):
    def steps(kit):
        return [
            moves.drive_distance(kit.drivetrain, 1.094 + inside, speed=0.5),
            moves.drive_distance(kit.drivetrain, -0.5),
        ]

    run = drive(steps, settings=TOUCHING, start=(2.5, 4, 0))
    assert run.failure is None
    assert run.columns["true_x"].max() - run.end.x == pytest.approx(0.5, abs=0.1)


def test_held_short_of_what_it_may_touch_it_has_not_arrived():
    with FastSim(TOUCHING, library(line=line(2, 3.65, y=4))) as sim:
        begin(sim, lambda kit: kit.follow("line"), start=(2, 4, 0))
        while sim.container.routine.isScheduled():
            sim.plant.blocked = sim.plant.x > 3.22
            sim.loop()
        assert "stalled" in sim.container.routine.failure


def test_a_relative_step_never_goes_against_its_direction():
    def steps(kit):
        return [cmd.waitSeconds(1.5), moves.drive_distance(kit.drivetrain, -0.3)]

    shove = 0.1, lambda chassis: chassis.plant.place(Pose(6.9, 4, 180 * math.pi / 180))
    run = drive(steps, settings=SEEING, start=(6.4, 4, 180), events=(shove,))
    assert run.failure is None
    assert speeds(run).max() < 0.1
    assert run.end.x == pytest.approx(7.2, abs=0.06)


def test_after_a_teams_own_driving_a_step_measures_from_where_the_robot_is():
    def steps(kit):
        own = cmd.runEnd(
            lambda: kit.drivetrain.set_volts(3, 3), kit.drivetrain.stop, kit.drivetrain
        )
        return [own.withTimeout(0.6), cmd.waitSeconds(0.6), moves.drive_distance(kit.drivetrain, 1)]

    run = drive(steps)
    assert run.end.x == pytest.approx(run.columns["true_x"][58] + 1, abs=0.04)


def test_after_the_pose_is_set_a_step_measures_from_there():
    def steps(kit):
        def set_it():
            kit.drivetrain.reset_pose(Pose(5, 5, 0).to_wpilib())
            return True

        return cmd.either(moves.drive_distance(kit.drivetrain, 1), cmd.none(), set_it)

    assert drive(steps).end[:2] == pytest.approx((1, 0), abs=0.04)


def test_a_turn_one_way_does_not_go_round_for_the_error_of_the_step_before():
    def steps(kit):
        return [
            moves.drive_to_pose(kit.drivetrain, 2, 1, 90, end_speed=1),
            moves.turn_to_heading(kit.drivetrain, 90, direction="right"),
        ]

    run = drive(steps)
    assert (run.failure, run.heading_error < 2) == (None, True)
    assert turned(run) < 180


def test_an_aim_after_a_fast_step_is_judged_from_where_it_stops():
    def steps(kit):
        return [
            moves.drive_distance(kit.drivetrain, 2, end_speed=2.8),
            moves.turn_to_point(kit.drivetrain, 3, 1),
        ]

    run = drive(steps)
    error = abs(math.degrees(wrap(run.end.bearing_to(3, 1) - run.end.heading)))
    assert error < 2
    assert run.heading_error == pytest.approx(error)
    assert hardest(run) < 4.5


@pytest.mark.parametrize(("y", "outcome"), [(0.6, Outcome.REFUSED), (1.2, Outcome.SETTLED)])
def test_a_swing_is_refused_a_place_that_it_cannot_face(y, outcome):
    made = []

    def steps(kit):
        made.append(moves.turn_to_point(kit.drivetrain, 0, y, about="left"))
        return made[0]

    run = drive(steps)
    assert made[0].outcome is outcome
    assert run.heading_error < 2 if made[0].arrived else turned(run) < 0.1


@pytest.mark.parametrize("follower", FOLLOWERS)
@pytest.mark.parametrize(
    ("first", "second", "said"),
    [
        (line(0, 3, end_speed=2), line(3, 5), "ends at 2.0 m/s forward, and 'b' starts at rest"),
        (line(0, 3), line(3, 6, start_speed=2), "ends at rest, and 'b' starts at 2.0 m/s forward"),
        (
            line(0, 3, end_speed=1),
            line(3, 1, start_speed=1, reversed=True),
            "ends at 1.0 m/s forward, and 'b' starts at 1.0 m/s backward",
        ),
    ],
)
def test_speeds_that_disagree_are_named_and_driven_within_the_limits(first, second, said, follower):
    run = drive(
        lambda kit: [kit.follow("a"), kit.follow("b")],
        follower,
        library=library(a=first, b=second),
        start=(0, 3, 0),
    )
    assert f"'a' {said}" in run.alerts["gap trial"]
    assert (run.failure, run.end_error < 0.04) == (None, True)
    assert hardest(run) < 1.5 * ROBOT.max_acceleration


def test_speeds_that_agree_raise_no_alert():
    paths = library(a=line(0, 3, end_speed=2), b=line(3, 6, start_speed=2))
    run = drive(lambda kit: [kit.follow("a"), kit.follow("b")], library=paths, start=(0, 3, 0))
    assert run.alerts == {}


def test_a_tall_robot_that_is_cut_short_is_eased_to_rest():
    tall = replace(ROBOT, cog_ahead=0.12, cog_height=0.4, wheelbase=0.52)
    with FastSim(tall, condition=Condition(plant="mujoco")) as sim:
        begin(sim, lambda kit: moves.drive_distance(kit.drivetrain, 6).withTimeout(1.3))
        tilts = []
        for _ in range(140):
            sim.loop()
            tilts.append(sim.plant.tilt)
        assert not sim.container.routine.isScheduled()
        assert sim.drivetrain.volts == (0, 0)
    assert max(tilts) < math.radians(4)


@pytest.fixture
def in_a_match():
    DriverStationSim.setFmsAttached(True)
    yield
    DriverStationSim.setFmsAttached(False)
    DriverStationSim.notifyNewData()


def lose_the_link(sim, after, seconds=4):
    sim.run_for(after)
    sim.set_mode("disabled")
    sim.run_for(seconds)
    sim.set_mode("autonomous")


@pytest.mark.parametrize("after", [0.7, 2.0, 3.1, 4.2, 9])
def test_after_a_lost_link_it_goes_on_from_its_step(in_a_match, after):
    shots = []

    def steps(kit):
        return [
            moves.drive_distance(kit.drivetrain, 1),
            cmd.runOnce(lambda: shots.append(1)),
            cmd.sequence(kit.follow("line"), moves.pivot(kit.drivetrain, 90)).withTimeout(10),
            moves.pursue(kit.drivetrain, [(4, 3.7), (4, 4.5)]).alongWith(cmd.waitSeconds(0.1)),
        ]

    with FastSim(ROBOT, library(line=line(1, 4))) as sim:
        begin(sim, steps, start=(0, 3, 0))
        lose_the_link(sim, after)
        finish(sim)
        assert (sim.container.routine.failure, shots) == (None, [1])
        assert sim.plant.pose.distance_to(4, 4.5) < 0.06


def test_after_a_lost_link_in_a_teams_own_driving_it_stands(in_a_match):
    def steps(kit):
        return kit.drivetrain.run(lambda: kit.drivetrain.arcade_drive(0.5, 0)).withTimeout(2)

    with FastSim(ROBOT) as sim:
        begin(sim, steps)
        lose_the_link(sim, 1)
        there = sim.plant.x
        sim.run_for(1)
        assert "link was lost" in sim.container.routine.failure
        assert sim.plant.x == pytest.approx(there, abs=0.001)


def test_carried_back_in_practice_it_starts_again():
    with FastSim(ROBOT, library(line=line(1, 4))) as sim:
        sim.container.autos.on_selected.clear()
        sim.container.autos.add(Recipe("trial", lambda kit: kit.follow("line")))
        sim.plant.place(Pose(1, 3, 0))
        begin(sim, "trial")
        sim.run_for(1.2)
        sim.set_mode("disabled")
        sim.run_for(4)
        sim.plant.place(Pose(1, 3, 0))
        sim.set_mode("autonomous")
        finish(sim)
        assert sim.plant.pose.distance_to(4, 3) < 0.05
