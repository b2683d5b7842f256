"""Markers by a path's progress, and leaving a path and coming back."""

from dataclasses import replace

import pytest
from commands2 import cmd

from commands import moves
from control.errors import InputError
from control.script import Marker
from paths.path import through
from paths.planner import plan
from paths.store import Library
from subsystems import simulation
from tests.robot.helpers import FOLLOWERS, ROBOT, drive
from treadline.readers import native

MARKERS = tuple(Marker(name, place) for name, place in (("a", 0.1), ("b", 0.3), ("c", 0.9)))
LINE = replace(through([(0, 0, 0), (8, 0, 0)]), markers=MARKERS)
LIBRARY = Library({"line": plan(LINE, ROBOT)})
PLACES = {
    one.name: LIBRARY.profiles["line"].sample(one.start).x
    for one in LIBRARY.profiles["line"].markers
}


def drive_marked(steps, follower="roborio", **more):
    fired = []

    def marking(name):
        return lambda: cmd.runOnce(lambda: fired.append((name, simulation.world.pose())))

    def build(kit):
        kit.named_commands = {name: marking(name) for name in "abcd"}
        return steps(kit)

    return drive(build, follower, library=LIBRARY, **more), fired


@pytest.mark.parametrize("follower", FOLLOWERS)
@pytest.mark.parametrize(("piece", "names"), [((3.5, 0.7), "ac"), ((0.3, 0.6), "abc")])
def test_a_path_is_resumed_and_no_marker_fires_twice(follower, piece, names):
    def steps(kit):
        return [
            kit.follow("line").withTimeout(0.85),
            moves.drive_to_point(kit.drivetrain, *piece),
            kit.follow("line", resume=True),
        ]

    run, fired = drive_marked(steps, follower)
    assert (run.failure, run.alerts) == (None, {})
    assert run.end_error < 0.05
    assert "".join(name for name, _ in fired) == names
    assert max(pose.distance_to(PLACES[name], 0) for name, pose in fired) < 0.15


def test_it_resumes_without_stopping():
    def steps(kit):
        return [
            moves.drive_to_pose(kit.drivetrain, 3, 0.7, 0, end_speed=2),
            kit.follow("line", resume=True),
        ]

    run, _ = drive_marked(steps)
    speeds = (run.columns["true_left_velocity"] + run.columns["true_right_velocity"]) / 2
    between = (run.columns["true_x"] > 3) & (run.columns["true_x"] < 7)
    assert speeds[between].min() > 1
    assert run.end_error < 0.05


def test_past_its_end_it_goes_back_to_that():
    run, fired = drive_marked(lambda kit: kit.follow("line", resume=True), start=(8.6, 0.1, 0))
    assert (run.failure, fired, run.end_error < 0.08) == (None, [], True)


def test_a_marker_waits_for_a_robot_that_is_held():
    def hold(held):
        return lambda chassis: setattr(chassis.plant, "blocked", held)

    when = LIBRARY.profiles["line"].markers[1].start - 0.08
    run, fired = drive_marked(
        lambda kit: kit.follow("line"), events=((when, hold(True)), (when + 0.5, hold(False)))
    )
    assert run.failure is None
    assert abs(dict(fired)["b"].x - PLACES["b"]) < 0.1


def test_markers_before_the_end():
    by_metres = {"metres_before_end": {"d": 1.5}}
    _, fired = drive_marked(lambda kit: kit.follow("line", **by_metres))
    assert dict(fired)["d"].x == pytest.approx(6.5, abs=0.12)
    run, _ = drive_marked(lambda kit: kit.follow("line", seconds_before_end={"d": 0.8}))
    start = next(start for start, _, name in run.timeline.markers if name == "d")
    assert start == pytest.approx(LIBRARY.profiles["line"].duration - 0.8, abs=0.06)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"seconds_before_end": 0.8}, "needs a name with each number"),
        ({"seconds_before_end": {"e": 0.8}}, "There is no command 'e'"),
        ({"metres_before_end": {"d": -1}}, "metres_before_end"),
        ({"metres_before_end": {"d": 150}}, "metres_before_end"),
    ],
)
def test_a_wrong_marker_before_the_end_is_refused(options, said):
    with pytest.raises(InputError, match=said):
        drive_marked(lambda kit: kit.follow("line", **options))


def test_a_file_gives_markers_before_the_end_in_its_own_units():
    text = """
    units = "ft"
    waypoints = [{x = 0, y = 0, heading = 0}, {x = 20, y = 0, heading = 0}]
    markers = [
        {name = "far", distance_before_end = 30},
        {name = "near", distance_before_end = 5},
        {name = "soon", seconds_before_end = 0.5, run_on = true},
    ]
    """
    profile = plan(native.parse(text), ROBOT)
    far, near, soon = profile.markers
    assert far == Marker("far", 0.0)
    assert profile.sample(near.start).x == pytest.approx(15 * 0.3048, abs=0.03)
    assert (soon.start, soon.run_on) == (pytest.approx(profile.duration - 0.5), True)
