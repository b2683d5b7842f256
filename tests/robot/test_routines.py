import math
from dataclasses import replace

import numpy as np
import pytest
from commands2 import Subsystem, cmd

from commands import moves
from commands.kit import Recipe
from control.geometry import wrap
from control.outcome import Outcome
from control.script import Marker, Step
from paths.path import through
from paths.planner import plan
from paths.store import Library
from tests.reference import REFERENCE
from tests.robot.helpers import (
    FOLLOWERS,
    LIBRARY,
    begin,
    drive,
    drive_reference,
    finish,
    motors,
    reference_with,
)
from treadline.sim import driver_station

CHAIN = Library(
    {
        "out": plan(through([(0, 0, 0), (3, 1, 0)], end_speed=2.0), REFERENCE),
        "on": plan(through([(3, 1, 0), (6, 2, 0)], start_speed=2.0, end_speed=1.5), REFERENCE),
    }
)


def with_markers(*markers):
    return Library({"hook": replace(LIBRARY.profiles["hook"], markers=markers)})


@pytest.mark.parametrize("follower", FOLLOWERS)
def test_paths_and_moves_chain_without_stopping(follower):
    run = drive_reference(
        lambda kit: [
            kit.follow("out"),
            kit.follow("on"),
            moves.drive_distance(kit.drivetrain, 1, end_speed=1.5),
            moves.drive_to_point(kit.drivetrain, 9, 2.5, end_speed=1.5),
            moves.drive_to_point(kit.drivetrain, 11, 3),
        ],
        follower,
        "worn",
        library=CHAIN,
    )
    columns = run.columns
    speed = (columns["true_left_velocity"] + columns["true_right_velocity"]) / 2
    assert speed[(columns["true_x"] > 1) & (columns["true_x"] < 10)].min() > 1.2
    assert (run.failure, run.alerts) == (None, {})
    assert run.end_error < 0.03


@pytest.mark.parametrize("follower", FOLLOWERS)
def test_no_zero_goes_out_at_a_join_but_a_chain_that_breaks_off_stops(simulate, follower):
    sim, sent = simulate(library=CHAIN), []
    send = sim.drive.set_volts
    sim.drive.set_volts = lambda *volts: (sent.append((sim.plant.x, volts)), send(*volts))
    begin(sim, lambda kit: [kit.follow("out"), kit.follow("on"), cmd.waitSeconds(1)], follower)
    finish(sim)
    assert min(min(volts) for x, volts in sent if 1 < x < 5.8) > 2
    assert sim.plant.x < 6.3


def test_a_routine_that_repeats_for_ever_is_cut_short(monkeypatch):
    monkeypatch.setattr("treadline.sim.recorder.MAX_ROUTINE_TIME", 3.0)
    monkeypatch.setattr("treadline.sim.recorder.MAX_WAIT", 1.0)
    run = drive(lambda kit: moves.pivot(kit.drivetrain, 90).repeatedly())
    assert run.failure is None
    assert "cut short" in run.notices[0]


def test_a_path_that_starts_moving_can_be_joined_from_rest():
    run = drive("on", library=CHAIN, condition="worn")
    assert run.failure is None
    assert run.worst_off_path < 0.025


@pytest.mark.parametrize("follower", FOLLOWERS)
@pytest.mark.parametrize("condition", ["nominal", "flat"])
def test_markers_follow_progress_and_not_the_clock(simulate, follower, condition):
    profile, seen = LIBRARY.profiles["hook"], []
    markers = Marker("point", 0.0), Marker("range", 2.0, 3.5), Marker("point", profile.duration)
    sim = simulate(condition, with_markers(*markers))

    def note():
        seen.append(sim.plant.pose)

    sim.container.kit.named_commands = {
        "point": lambda: cmd.runOnce(note),
        "range": lambda: cmd.startEnd(note, note),
    }
    sim.container.autos.build_all()
    begin(sim, "hook", follower)
    finish(sim)
    for pose, time in zip(seen, (0.0, 2.0, 3.5, profile.duration), strict=True):
        assert pose.distance_to(*profile.sample(time)[:2]) < 0.1


def test_a_cancelled_path_ends_its_markers_commands(simulate):
    sim, events = simulate(library=with_markers(Marker("hold", 0.5))), []
    hold = cmd.startEnd(lambda: events.append("on"), lambda: events.append("off"))
    sim.container.kit.named_commands = {"hold": lambda: hold}
    sim.container.autos.build_all()
    begin(sim, "hook")
    sim.run_for(1)
    sim.set_mode("disabled")
    assert events == ["on", "off"]


def test_an_editors_autonomous_runs_its_groups_and_waits():
    wait = Step("wait", seconds=1.0)
    race = Step("race", children=(Step("wait", seconds=0.5), Step("wait", seconds=9)))
    paths = (
        Step("path", "out"),
        Step("deadline", children=(Step("path", "on"), Step("wait", seconds=9))),
    )
    library = Library(CHAIN.profiles, {"auto": Step("sequential", children=(wait, race, *paths))})
    run = drive_reference("auto", library=library)
    assert run.duration == pytest.approx(1.5 + run.planned_duration, abs=0.15)
    assert run.end_error < 0.02


@pytest.mark.parametrize("symmetry", ["rotated", "mirrored"])
def test_a_whole_routine_flips_for_red(symmetry):
    settings = reference_with(field_symmetry=symmetry)

    def routine(kit):
        wheels = kit.drivetrain
        return [
            kit.follow("lane change"),
            moves.pivot(wheels, 40),
            moves.drive_distance(wheels, 1),
            moves.turn_to_point(wheels, 5, 5),
            moves.drive_to_pose(wheels, 5, 6, 170),
            moves.pursue(wheels, [(4, 6), (3, 5)]),
            moves.turn_to_heading(wheels, 30),
        ]

    blue, red = (drive(routine, settings=settings, start=None, red=red) for red in (False, True))
    for index in range(0, min(len(run.columns["time"]) for run in (blue, red)), 25):
        pose = blue.end._make(blue.columns[f"true_{name}"][index] for name in blue.end._fields)
        x, y, _ = settings.field.flip(pose)
        assert np.hypot(red.columns["true_x"] - x, red.columns["true_y"] - y).min() < 0.06
    assert abs(wrap(settings.field.flip(red.end).heading - math.radians(30))) < 0.02


def test_a_routine_does_not_drive_on_after_a_failure(simulate):
    sim = simulate()
    first, second = (moves.drive_distance(sim.drivetrain, metres) for metres in (3, -2))
    fired = []
    begin(sim, lambda kit: [first, cmd.runOnce(lambda: fired.append(True)), second])
    sim.run_for(0.8)
    sim.plant.blocked = True
    finish(sim, within=2)
    sim.plant.blocked, stopped_at = False, sim.plant.x
    sim.run_for(1)
    assert not fired
    assert (first.outcome, motors(sim)) == (Outcome.STALLED, (0, 0))
    assert sim.plant.x == pytest.approx(stopped_at, abs=0.005)


@pytest.mark.parametrize(("blocked", "end_x"), [(True, -0.5), (False, 1.0)])
def test_a_routine_can_branch_on_a_failure(simulate_reference, blocked, end_x):
    sim = simulate_reference()
    free = cmd.runOnce(lambda: setattr(sim.plant, "blocked", False))
    back_off = free.andThen(moves.drive_distance(sim.drivetrain, -0.5))
    sim.plant.blocked = blocked
    begin(
        sim,
        lambda kit: [
            moves.drive_distance(kit.drivetrain, 1).on_failure(back_off),
            moves.turn_to_heading(kit.drivetrain, 90),
        ],
    )
    finish(sim)
    assert sim.container.routine.failure is None
    assert sim.plant.pose == pytest.approx((end_x, 0, math.pi / 2), abs=0.02)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda kit: kit.follow("hok"), "no path 'hok'. The nearest is 'hook'"),
        (lambda kit: kit.named("intak"), "no command 'intak'. The nearest is 'intake'"),
        (lambda kit: moves.drive_distance(kit.drivetrain, 1, speed=0), "speed is 0"),
        (lambda kit: kit.catapult, "CATAPULT = True"),
        (lambda kit: 1 / 0, "ZeroDivisionError"),
        (lambda kit: None, "must return"),
    ],
)
def test_a_bad_routine_is_dropped_alone(simulate, build, words):
    autos = simulate().container.autos
    autos.add(Recipe("bad", build))
    assert words in autos.dropped["bad"]
    assert "bad" not in autos.routines
    assert "hook" in autos.routines


def test_an_unknown_marker_is_named_and_a_damaged_profile_drops_only_that_path(simulate, pad):
    library = with_markers(Marker("intkae", 1.0))
    library.profiles["weave"] = LIBRARY.profiles["weave"]
    library.damaged["torn"] = "Its profile is cut short."
    library.stale["weave"] = "Run `treadline generate`."
    sim = simulate(library=library)
    alerts = sim.container.alerts.active
    assert "The nearest is 'intake'" in sim.container.autos.missing["hook"]
    assert "cut short" in alerts["dropped torn"]
    assert "treadline generate" in alerts["stale weave"]
    assert sim.container.autos.routines.keys() & {"hook", "weave", "torn"} == {"hook", "weave"}
    begin(sim, "torn")
    sim.run_for(0.5)
    assert motors(sim) == (0, 0)
    pad.setLeftY(-0.5)
    sim.set_mode("teleop")
    sim.run_for(1)
    assert sim.plant.x > 0.5


def test_a_path_that_starts_elsewhere_is_reported_before_the_match(simulate):
    autos = simulate(library=CHAIN).container.autos

    def via(metres):
        return lambda kit: [
            kit.follow("out").deadlineFor(cmd.idle()),
            moves.drive_distance(kit.drivetrain, metres).deadlineFor(cmd.idle()),
            kit.follow("on"),
        ]

    autos.add(Recipe("joined", via(0)))
    autos.add(Recipe("apart", via(0.4)))
    assert "cm from" not in autos.gaps["joined"]
    assert "'on' starts 40 cm from where 'drive 0.4 m' ends" in autos.gaps["apart"]


def test_the_field_display_shows_the_chosen_path_and_then_the_pose(simulate):
    sim = simulate()
    driver_station.choose("Auto", "hook")
    sim.set_mode("disabled", red=True)
    sim.container.autos.preview()
    end = sim.drivetrain.field.getObject("Path").getPoses()[-1]
    assert (end.x, end.y) == pytest.approx((REFERENCE.field_length - 6, REFERENCE.field_width - 4))
    begin(sim, "hook")
    finish(sim)
    sim.run_for(0.2)
    field = sim.drivetrain.field
    for shown in field.getObject("Path").getPoses()[-1], field.getRobotPose():
        assert (shown.x, shown.y) == pytest.approx((6, 4), abs=0.02)


def test_markers_fire_again_each_time_that_a_path_is_driven(simulate):
    sim, fired = simulate(library=with_markers(Marker("count", 0.5))), []
    sim.container.kit.named_commands = {"count": lambda: cmd.runOnce(lambda: fired.append(1))}
    sim.container.autos.build_all()
    for _ in range(2):
        sim.run_auto("hook")
    assert len(fired) == 2


def test_a_marker_interrupts_an_earlier_one_on_the_same_subsystem(simulate):
    sim, events = simulate(library=with_markers(Marker("a", 0.5), Marker("b", 1.0))), []
    arm = Subsystem()

    def noting(name):
        return lambda: arm.startEnd(lambda: events.append(name), lambda: events.append(f"/{name}"))

    sim.container.kit.named_commands = {name: noting(name) for name in "ab"}
    sim.container.autos.build_all()
    assert arm in sim.container.autos.routines["hook"].getRequirements()
    sim.run_auto("hook")
    assert events == ["a", "/a", "b", "/b"]


def test_a_marker_may_not_drive(simulate):
    sim = simulate(library=with_markers(Marker("spin", 0.5)))
    sim.container.kit.named_commands = {"spin": lambda: moves.pivot(sim.drivetrain, 90)}
    sim.container.autos.build_all()
    assert "uses the drivetrain" in sim.container.autos.dropped["hook"]


@pytest.mark.parametrize("options", [{"timeout": 0.3}, {"end_speed": 1.0}])
def test_after_a_routine_a_move_on_a_button_ends_by_itself_and_stops(simulate, options):
    sim, sent = simulate(), []
    begin(sim, lambda kit: moves.drive_distance(kit.drivetrain, 1, end_speed=1.0))
    finish(sim)
    sim.set_mode("teleop")
    move = moves.drive_distance(sim.drivetrain, 1, **options)
    move.finallyDo(lambda interrupted: sent.append(sim.drivetrain.volts)).schedule()
    sim.run_for(2)
    assert sent == [(0, 0)]
    assert "autonomous" not in sim.container.alerts.raised


def test_a_routine_that_failed_starts_afresh(simulate):
    sim = simulate()
    sim.plant.blocked = True
    assert sim.run_auto("hook").failure
    sim.plant.blocked = False
    assert sim.run_auto("hook").failure is None
    assert "autonomous" not in sim.container.alerts.active


def test_a_path_whose_heading_does_not_join_is_reported(simulate):
    autos = simulate().container.autos
    autos.add(Recipe("turned", lambda kit: kit.follow("hook"), (1, 1, 20)))
    assert "starts 20 degrees from" in autos.gaps["turned"]


def test_many_short_moves_measure_from_each_others_goals():
    run = drive(lambda kit: [moves.pivot(kit.drivetrain, 10) for _ in range(18)], condition="worn")
    assert math.degrees(run.goal.heading) == pytest.approx(180, abs=1e-6)
