"""Nothing drives off on a pose or an alliance that it does not know."""

import math
from dataclasses import replace

import hal
import pytest
from commands2 import ScheduleCommand, cmd
from wpilib.simulation import DriverStationSim, XboxControllerSim
from wpimath.geometry import Pose2d

from commands import catapult, moves
from commands.follow import FollowProfile
from commands.kit import Recipe
from commands.steps.markers import PathMarkers
from control.outcome import Outcome
from control.script import Marker
from paths.path import through
from paths.planner import plan
from paths.store import Library
from tests.reference import REFERENCE
from tests.robot.helpers import LIBRARY, begin, drive, finish, motors


def set_alliance(station):
    DriverStationSim.setAllianceStationId(getattr(hal.AllianceStationID, station))
    DriverStationSim.notifyNewData()


@pytest.mark.parametrize(("x", "said"), [(None, "does not know where"), (11, "10.0 m from")])
def test_a_path_on_a_button_is_refused_from_far_away_or_from_nowhere(simulate, x, said):
    sim = simulate()
    if x:
        sim.drivetrain.reset_pose(Pose2d(x, 1, 0))
    sim.set_mode("teleop")
    (path := sim.container.kit.follow("hook")).schedule()
    sim.run_for(1)
    assert (path.outcome, sim.plant.pose) == (Outcome.REFUSED, (0, 0, 0))
    assert said in sim.container.alerts.active["drive command"]


@pytest.mark.parametrize(
    "steps",
    [
        lambda kit: [moves.drive_to_point(kit.drivetrain, 3, 2)],
        lambda kit: [moves.drive_path(kit.drivetrain, [(3, 2, 0)])],
        lambda kit: cmd.either(kit.follow("hook"), kit.follow("weave"), lambda: True),
    ],
)
def test_a_routine_with_no_start_stands_still_and_fails(steps):
    run = drive(steps, start=None, red=True)
    assert run.end == (0, 0, 0)
    assert "@routine(start=" in run.failure


def test_it_sets_off_once_the_pose_is_known(simulate_reference):
    sim = simulate_reference()
    sim.container.autos.add(Recipe("blind", lambda kit: moves.drive_to_point(kit.drivetrain, 3, 2)))
    begin(sim, "blind")
    sim.run_for(2)
    assert motors(sim) == (0, 0)
    sim.drivetrain.reset_pose(Pose2d())
    finish(sim)
    assert sim.plant.pose.distance_to(3, 2) < 0.03


def test_a_path_that_ends_moving_far_past_its_goal_has_missed(simulate):
    sim = simulate()
    profile = plan(through([(0, 0, 0), (3, 0, 0)], end_speed=1.0), REFERENCE)
    path = FollowProfile(sim.drivetrain, profile).may_fail()
    begin(sim, lambda kit: path)
    sim.run_for(profile.duration - 0.1)
    sim.drivetrain.reset_pose(Pose2d(7.9, 0, 0))
    finish(sim)
    assert path.outcome is Outcome.MISSED


def test_one_alliance_holds_for_a_whole_routine_and_an_unknown_one_is_announced(simulate_reference):
    def steps(kit):
        return [
            cmd.waitSeconds(0.4),
            moves.drive_to_point(kit.drivetrain, 1, 1),
            moves.turn_to_heading(kit.drivetrain, 0),
            kit.follow("hook"),
        ]

    sim = simulate_reference()
    set_alliance("kUnknown")
    sim.loop()
    assert "alliance" in sim.container.alerts.active
    set_alliance("kBlue1")
    sim.loop()
    assert not sim.container.alerts.active
    begin(sim, steps)
    sim.run_for(0.2)
    set_alliance("kRed1")
    finish(sim)
    assert sim.plant.pose.distance_to(6, 4) < 0.03


@pytest.mark.parametrize("apart", [lambda move: move.asProxy(), ScheduleCommand])
def test_a_drive_step_that_would_cancel_its_routine_is_refused_before_the_match(simulate, apart):
    autos = simulate().container.autos
    autos.add(Recipe("p", lambda kit: [apart(moves.drive_distance(kit.drivetrain, 1))]))
    assert "asProxy" in autos.dropped["p"]
    autos.add(Recipe("q", lambda kit: [apart(cmd.waitSeconds(1))]))
    assert "q" in autos.routines


def test_a_routine_that_another_command_cancels_says_so(simulate):
    sim = simulate()
    begin(sim, "hook")
    sim.run_for(0.5)
    moves.pivot(sim.drivetrain, 10).schedule()
    assert "cancelled" in sim.container.alerts.active["autonomous"]


def test_a_markers_exception_in_teleop_stops_only_its_path(simulate):
    sim = simulate()
    sim.drivetrain.reset_pose(Pose2d(1, 1, 0))
    markers = PathMarkers(
        sim.drivetrain, "a", 5, [(Marker("bad", 0.5), cmd.runOnce(lambda: 1 / 0))]
    )
    sim.set_mode("teleop")
    (path := FollowProfile(sim.drivetrain, LIBRARY.profiles["hook"], markers=markers)).schedule()
    sim.run_for(2)
    assert (path.outcome, motors(sim)) == (Outcome.FAULT, (0, 0))
    assert "ZeroDivisionError" in str(sim.container.alerts.active)


def test_a_winch_timeout_ends_the_routine(simulate):
    sim = simulate(catapult=True, winch_timeout=0.3)
    first, second = (catapult.shoot(sim.container.kit.catapult) for _ in range(2))
    begin(sim, lambda kit: [first, second])
    finish(sim)
    assert (first.outcome, second.outcome) == (Outcome.TIMED_OUT, None)
    assert "'shoot' timed out" in sim.container.routine.failure


@pytest.mark.parametrize(("mode", "shots"), [("test", 0), ("teleop", 1)])
def test_the_operators_a_fires_only_in_teleop(simulate, mode, shots):
    sim, pad = simulate(catapult=True), XboxControllerSim(1)
    for held in False, True, False:
        pad.setAButton(held)
        sim.set_mode(mode)
        sim.run_for(2)
    assert sim.container.kit.catapult.sim.shots == shots


def test_a_path_that_ends_at_speed_stops_though_its_marker_runs_on(simulate):
    moving = plan(through([(0, 0, 0), (3, 0, 0)], end_speed=2.0), REFERENCE)
    sim = simulate(
        library=Library({"fly": replace(moving, markers=(Marker("on", 1, run_on=True),))})
    )
    sim.container.kit.named_commands = {"on": lambda: cmd.waitSeconds(3)}
    begin(sim, lambda kit: kit.follow("fly"))
    while sim.drivetrain.status.command:
        sim.loop()
    assert sim.container.routine.isScheduled()
    assert sim.drivetrain.volts == (0, 0)


@pytest.mark.parametrize(("symmetry", "turned"), [("rotated", 30), ("mirrored", -30)])
def test_a_heading_with_no_known_pose_counts_from_start_up_on_red_too(
    simulate_reference, symmetry, turned
):
    sim = simulate_reference(field_symmetry=symmetry)
    begin(sim, lambda kit: moves.turn_to_heading(kit.drivetrain, 30), red=True, start=None)
    finish(sim)
    assert math.degrees(sim.plant.heading) == pytest.approx(turned, abs=2)
