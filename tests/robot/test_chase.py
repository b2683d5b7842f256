"""Chasing what a camera sees."""

import math
from dataclasses import replace

import pytest

from commands import moves
from commands.kit import Recipe
from constants import SIMULATED_PIECES
from control.errors import InputError
from control.estimation.target import as_place
from control.geometry import Pose
from control.outcome import Outcome
from paths.store import load_library
from tests.reference import ROOT, SHIPPED
from tests.robot.helpers import motors
from treadline.readers import is_path_file
from treadline.sim.fast import FastSim


def chase(sim, target, start=(0, 0, 0), **options):
    """`target` takes the seconds since it began."""
    move, began = [], sim.time

    def build(kit):
        move.append(moves.chase(kit.drivetrain, lambda: target(sim.time - began), **options))
        return move

    sim.container.autos.add(Recipe("trial", build, start))
    run = sim.run_auto("trial")
    assert motors(sim) == (0, 0)
    return move[0], run


@pytest.mark.parametrize(
    "target",
    [
        lambda t: (2.5, 1.0) if t % 0.4 < 0.15 else None,
        lambda t: (2.5, 1.0) if t < 1.3 else None,
        lambda t: (2.5, 1.0) if t % 0.5 < 0.4 else (2.0, -1.0),
        lambda t: (2.5, 1.0) if t > 0.5 else (2.0, -0.5),
        lambda t: (2.5, min(t, 1.0)),
        lambda t: (math.nan, 0.0) if t % 0.2 > 0.1 else [2.5, 1.0],
    ],
    ids=["flickers", "vanishes", "jumps", "changes for good", "rolls", "garbage between"],
)
def test_it_ends_on_an_unreliable_target(simulate, target):
    sim = simulate()
    move, _ = chase(sim, target)
    assert move.arrived and sim.plant.pose.distance_to(2.5, 1.0) < 0.1


@pytest.mark.parametrize("given", [None, (math.inf, 0), (1, 2, 3), "no", 5, (1e9, 0), (None, 1)])
def test_what_is_no_place_counts_as_unseen(given):
    assert as_place(given) is None


@pytest.mark.parametrize(
    ("place", "reason"), [(None, "saw nothing"), ((5.0, 0.0), "beyond its reach of 2 m")]
)
def test_with_nothing_to_go_for_it_stays_and_says_why(simulate, place, reason):
    sim = simulate()
    move, run = chase(sim, lambda t: place, reach=2.0, timeout=0.8)
    assert move.outcome is Outcome.MISSED and reason in run.failure
    assert run.duration < 0.8 and sim.plant.pose.distance_to(0, 0) < 0.01


def test_it_does_not_follow_a_target_out_of_its_reach(simulate):
    sim = simulate()
    move, _ = chase(sim, lambda t: (1.0 + 1.5 * t, 0.0), reach=2.5)
    assert not move.arrived and 0.2 < sim.plant.x < 2.55


def test_a_target_that_raises_stops_only_the_chase(simulate):
    sim = simulate()
    _, run = chase(sim, lambda t: (3.0, 0.0) if t < 0.6 else 1 / 0)
    assert run.failure and "ZeroDivisionError" in " ".join(run.alerts.values())


def test_the_tail_can_lead_and_stop_short(simulate):
    sim = simulate()
    move, _ = chase(sim, lambda t: (-2.0, 0.5), direction="backward", stop_short=0.6)
    ahead, aside = sim.plant.pose.offset_to(-2.0, 0.5)
    assert move.arrived and ahead == pytest.approx(-0.6, abs=0.05) and abs(aside) < 0.05


@pytest.mark.parametrize(
    ("start", "place", "arrives"),
    [((2.0, 4.0, 0), (5.5, 4.0), False), ((2.0, 1.8, -90), (2.0, 0.08), True)],
    ids=["behind the hub", "against the wall"],
)
def test_it_hits_nothing_of_the_field(simulate, start, place, arrives):
    move, run = chase(simulate(FIELD="2026"), lambda t: place, start)
    assert move.arrived is arrives and not run.hits and run.duration < 4.0
    assert arrives or "in the way" in run.failure


def test_a_target_that_was_called_by_mistake_is_refused(simulate):
    with pytest.raises(InputError, match="Leave off its"):
        moves.chase(simulate().drivetrain, (1.0, 2.0))


@pytest.mark.parametrize("camera", ["limelight", "photonvision"])
def test_a_sighting_is_placed_as_of_its_picture(simulate, monkeypatch, camera):
    """While it spins at 2 rad/s, 80 ms would be 30 cm."""
    monkeypatch.setattr("treadline.sim.pieces.DEGREES", 0.0)
    sim = simulate(piece_camera=camera, piece_camera_mount=(0.2, 0.1, 0.6, -20.0, 10.0))
    sim.plant.place(Pose(0.0, 0.0, -1.5))
    sim.run_for(0.3)
    sim.drivetrain.reset_pose(sim.true_pose)
    sim.pieces.set_out(0, [(2.0, 0.5)])
    drive, pieces, seen = sim.drivetrain, sim.container.kit.pieces, []
    sim.set_mode("teleop")
    drive.run(lambda: drive.set_volts(-3.5, 3.5)).schedule()
    while sim.plant.heading < 1.5:
        sim.loop()
        seen.append(pieces.nearest())
    assert seen[-1] is None or sim.plant.turn_rate > 1.5
    assert len(places := [one for one in seen if one]) > 10
    assert max(math.dist(one, (2.0, 0.5)) for one in places[:-15]) < 0.12
    assert pieces.locate(0.0, 30.0, sim.time) is None  # above the horizon


@pytest.mark.parametrize("red", [False, True])
def test_the_shipped_routine_fetches_a_piece_and_finishes_its_path(red):
    settings = replace(SHIPPED, piece_camera="limelight", simulated_pieces=SIMULATED_PIECES)
    with FastSim(settings, load_library(ROOT, settings, is_path_file)) as sim:
        run = sim.run_auto("fetch_a_piece", red=red)
        assert len(sim.pieces.misses) == 1 and sim.pieces.misses[0] < 0.1
    assert run.failure is None and not run.hits and run.end_error < 0.1
