import math
import random
import threading

import numpy as np
import pytest
from wpimath.geometry import Pose2d

from commands import moves
from control.errors import InputError
from control.outcome import Outcome
from tests.reference import REFERENCE
from tests.robot.helpers import (
    FOLLOWERS,
    begin,
    drive,
    drive_reference,
    finish,
    motors,
    reference_with,
)
from treadline.scenarios import goals
from treadline.scenarios.mechanisms import wall_error, wall_job
from treadline.sim.fast import run_fast


@pytest.mark.parametrize("kind", goals.KINDS)
def test_every_move_arrives_without_circling(kind):
    rng = random.Random(kind)
    for goal in [
        (0.02, 0.05, 0),
        (0, 0.25, 90),
        (-1, 0, 0),
        goals.random_goal(rng),
    ]:
        score = goals.score(drive_reference(goals.recipe(kind, goal), condition="worn"))
        assert score.arrived, goal
        assert not (score.circled or score.distance > 3 or score.angle > 2), (goal, score)


@pytest.mark.parametrize("goal", [(0.02, 0.05), (0.0, 0.25)])
def test_a_near_goal_takes_one_turn_and_no_spin_at_the_end(goal):
    run = drive_reference(lambda kit: moves.drive_to_point(kit.drivetrain, *goal), condition="worn")
    assert goals.score(run).turned < math.degrees(math.atan2(*goal[::-1])) + 10


def test_a_distance_carries_on_along_the_diagonal():
    run = drive(
        lambda kit: [
            moves.drive_to_point(kit.drivetrain, -0.3, 0.3),
            moves.drive_distance(kit.drivetrain, 0.15),
        ]
    )
    assert run.end.distance_to(-0.406, 0.406) < 0.03


@pytest.mark.parametrize("steering", ["point", "arc"])
@pytest.mark.parametrize("direction", ["forward", "backward"])
def test_pursuit_drives_the_whole_of_a_path_that_passes_near_its_end(steering, direction):
    points = [(3, 0), (3, 2), (1, 2), (1, 0.1)]
    run = drive(
        lambda kit: moves.pursue(kit.drivetrain, points, steering=steering, direction=direction),
        condition="worn",
    )
    x, y = run.columns["true_x"], run.columns["true_y"]
    assert all(np.hypot(x - px, y - py).min() < 0.4 for px, py in points)
    assert run.end_error < 0.03
    speed = (run.columns["true_left_velocity"] + run.columns["true_right_velocity"]).mean()
    assert (speed < 0) == (direction == "backward")


def test_the_boomerang_arrives_roughly_aligned_without_its_final_turn():
    run = drive_reference(
        lambda kit: moves.drive_to_pose(kit.drivetrain, 3, 2, 90, final_turn=False)
    )
    assert abs(math.degrees(run.end.heading) - 90) < 30  # straight at the point it would be 56
    assert run.end_error < 0.03


def test_options_shape_a_straight_move():
    def fastest(**options):
        run = drive_reference(lambda kit: moves.drive_distance(kit.drivetrain, -4, **options))
        assert run.end.x == pytest.approx(-4, abs=0.01)
        return run.duration, -run.columns["true_left_velocity"].min()

    assert fastest(speed=1.5, acceleration=2, deceleration=2) == pytest.approx(
        (3.42, 1.5), abs=0.08
    )
    assert fastest(speed=1.5, acceleration=2, deceleration=1)[0] == pytest.approx(3.79, abs=0.08)
    assert fastest(speed=1.5, acceleration=2, deceleration=2, jerk=4)[0] == pytest.approx(
        3.92, abs=0.08
    )
    assert fastest(speed=9)[1] < REFERENCE.max_velocity


@pytest.mark.parametrize("method", ["feedforward", "cascade"])
def test_the_governor_keeps_a_straight_move_on_its_line(method):
    run = drive(
        lambda kit: moves.drive_distance(kit.drivetrain, 10, method=method), condition="flat"
    )
    assert run.duration > run.planned_duration + 0.2
    assert run.worst_off_path < 0.02


def test_chained_pivots_do_not_stop_or_add_up_errors():
    run = drive(
        lambda kit: [
            moves.pivot(kit.drivetrain, 90, end_speed=120),
            moves.pivot(kit.drivetrain, 90),
        ]
    )
    passing = np.abs(run.columns["true_heading"] - math.pi / 2).argmin()
    assert run.columns["true_right_velocity"][passing] > 0.5
    assert math.degrees(run.end.heading) == pytest.approx(180, abs=1)


def test_an_end_speed_out_of_reach_is_lowered_with_a_warning():
    run = drive(lambda kit: moves.drive_distance(kit.drivetrain, 0.2, end_speed=2.5))
    assert "reaches only 1.10 m/s" in "".join(run.alerts.values())


def test_a_timeout_ends_it(simulate):
    sim = simulate()
    move = moves.drive_distance(sim.drivetrain, 10, timeout=1)
    begin(sim, lambda kit: move)
    assert finish(sim) == pytest.approx(1, abs=0.05)
    sim.run_for(0.04)
    assert (move.outcome, motors(sim)) == (Outcome.TIMED_OUT, (0, 0))


@pytest.mark.parametrize("follower", FOLLOWERS)
@pytest.mark.parametrize("red", [False, True])
def test_a_path_is_planned_on_the_robot_from_wherever_it_is(follower, red):
    run = drive(
        lambda kit: [
            moves.drive_distance(kit.drivetrain, 1, end_speed=1.5),
            moves.drive_path(kit.drivetrain, [(4, 1, 45), (5, 3, 90)]),
        ],
        follower,
        "worn",
        red=red,
    )
    x, y = (REFERENCE.field_length - 5, REFERENCE.field_width - 3) if red else (5, 3)
    assert (run.failure, [*run.alerts]) == (None, ["gap trial"])
    assert "ends at 1.5 m/s forward, and 'plan to (5, 3)' starts at rest" in run.alerts["gap trial"]
    assert run.end.distance_to(x, y) < 0.03


@pytest.mark.parametrize("goal", [(0, 0, 0), (0.003, 0, 0), (0, 0.02, 30)])
def test_planning_to_where_it_already_is_only_turns(goal):
    run = drive(lambda kit: moves.drive_path(kit.drivetrain, [goal]))
    assert run.failure is None
    assert goals.score(run).turned == pytest.approx(goal[2], abs=2)


def test_pursuit_drives_a_line_that_fits_inside_its_lookahead():
    run = drive(lambda kit: moves.pursue(kit.drivetrain, [(0.5, 0), (0, 0)]))
    assert run.columns["true_x"].max() > 0.24
    assert run.end_error < 0.03


def test_a_goal_that_no_curve_leads_to_is_reached_by_turns_and_lines():
    run = drive(lambda kit: moves.drive_path(kit.drivetrain, [(1, 0, 180)]))
    assert run.failure is None
    assert run.end_error < 0.03
    assert run.heading_error < 2


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda d: moves.drive_distance(d, math.nan), "metres is nan"),
        (lambda d: moves.drive_distance(d, 1, speed=-1), "speed is -1"),
        (lambda d: moves.drive_distance(d, 1, end_speed=9), "end_speed is 9"),
        (lambda d: moves.drive_distance(d, 1, method="cascde"), "nearest is 'cascade'"),
        (lambda d: moves.turn_to_heading(d, "left"), "degrees is 'left'"),
        (lambda d: moves.pivot(d, 90, sped=3), "nearest is 'speed'"),
        (lambda d: moves.drive_to_point(d, 1, 1, direction="back"), "nearest is 'backward'"),
        (lambda d: moves.drive_to_point(d, 1, 1, timeout=0), "timeout is 0"),
        (lambda d: moves.drive_to_pose(d, 1, 1, 0, lead=2), "lead is 2"),
        (lambda d: moves.pursue(d, []), "points is empty"),
        (lambda d: moves.pursue(d, [(1, 2, 3)]), "needs 2 numbers"),
    ],
)
def test_an_impossible_argument_is_refused_by_name(simulate, make, words):
    with pytest.raises(InputError, match=words):
        make(simulate().drivetrain)


@pytest.mark.parametrize(("side", "offset"), [("left", 0.2), ("right", -0.2), ("both", 0.2)])
def test_wall_following_settles_and_crosses_gaps(side, offset):
    run = run_fast(wall_job(REFERENCE, side, offset, 10, seed=3))
    assert run.failure is None
    assert wall_error(run) < 2


@pytest.mark.parametrize("symmetry", ["rotated", "mirrored"])
def test_wall_following_flips_for_red(symmetry):
    settings = reference_with(
        range_sensors=True, field_symmetry=symmetry, simulated_walls=((0, 0, 9, 0),)
    )
    run = drive(
        lambda kit: moves.follow_wall(
            kit.drivetrain, kit.range_sensors, 5, side="right", clearance=0.8
        ),
        settings=settings,
        start=(1, 1, 0),
        red=True,
    )
    assert settings.field.flip(run.end)[:2] == pytest.approx((6, 0.8), abs=0.03)


def test_with_no_wall_in_sight_it_says_that_it_missed():
    run = drive(
        lambda kit: moves.follow_wall(kit.drivetrain, kit.range_sensors, 2, side="both"),
        settings=reference_with(range_sensors=True),
    )
    assert "missed" in run.failure
    assert run.end[:2] == pytest.approx((2, 0), abs=0.03)


def test_moves_keep_to_the_centripetal_limit():
    def hardest(limit):
        run = drive(
            lambda kit: moves.pursue(kit.drivetrain, [(4, 0), (7, 1), (9, 4)], steering="arc"),
            settings=reference_with(max_centripetal=limit),
        )
        left, right = (run.columns[f"true_{side}_velocity"] for side in ("left", "right"))
        return np.percentile(np.abs((left + right) / 2 * (right - left) / 0.66), 90)

    assert hardest(0.2) < 0.3 < hardest(30.0)


def test_moves_keep_to_the_turn_rate_limit():
    run = drive(
        lambda kit: moves.pivot(kit.drivetrain, 180), settings=reference_with(max_turn_rate=60)
    )
    assert run.duration == pytest.approx(3.1, abs=0.15)


def test_a_drive_to_a_point_that_is_pushed_aside_at_the_end_says_that_it_missed(simulate):
    sim = simulate()
    move = moves.drive_to_point(sim.drivetrain, 2, 0).may_fail()  # so it finds no other way
    begin(sim, lambda kit: move)
    while sim.plant.x < 1.85:
        sim.loop()
    sim.drivetrain.reset_pose(Pose2d(sim.plant.x, 0.4, 0))
    finish(sim)
    assert move.outcome is Outcome.MISSED


def test_a_plan_on_the_robot_starts_from_rest():
    run = drive(
        lambda kit: [
            moves.drive_distance(kit.drivetrain, 1.5, end_speed=2.5),
            moves.drive_path(kit.drivetrain, [(6, 0, 0)]),
        ]
    )
    assert run.routes[-1][0, 0] > 2.3  # where it had braked to
    assert run.columns["true_left_velocity"].min() > -0.1


def test_a_cancelled_plan_leaves_no_thread(simulate):
    sim = simulate(max_jerk=5)
    far = [(3 * step, step % 2, 0) for step in range(1, 30)]
    begin(sim, lambda kit: moves.drive_path(kit.drivetrain, far))
    (planner,) = [thread for thread in threading.enumerate() if thread.name == "planner"]
    sim.set_mode("disabled")
    planner.join(5)
    assert not planner.is_alive()


def test_a_higher_position_gain_holds_the_cascade_closer_to_its_virtual_robot():
    def lag(gain):
        run = drive(
            lambda kit: moves.drive_distance(
                kit.drivetrain, 3, method="cascade", position_gain=gain
            ),
            condition="worn",
        )
        assert run.failure is None
        return np.nanmax(np.abs(run.columns["reference_x"] - run.columns["x"]))

    assert lag(2) > lag(4) > lag(8)


@pytest.mark.parametrize("wall", [(-1, 0, 12, 0), (-1, 1.8, 12, 1.8)])
def test_between_walls_with_one_in_sight_it_holds_its_clearance_from_that(wall):
    run = drive(
        lambda kit: moves.follow_wall(kit.drivetrain, kit.range_sensors, 8, side="both"),
        settings=reference_with(range_sensors=True, simulated_walls=(wall,)),
        start=(0, 0.9, -4),
    )
    assert run.failure is None
    assert run.end.y == pytest.approx(0.9, abs=0.04)
