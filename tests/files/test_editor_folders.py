"""What an editor shows, and its own library drives, is driven."""

import json
import math

import numpy as np
import pytest
from commands2 import Subsystem, cmd
from wpimath.geometry import Pose2d

from control.errors import InputError
from control.geometry import Pose
from paths.store import load_library
from tests.reference import REFERENCE
from tests.robot.helpers import begin, finish
from treadline.profiles.generating import bring_up_to_date, library_for_file
from treadline.readers import is_path_file
from treadline.sim.conditions import NO_SLIP
from treadline.sim.fast import FastSim

PATHWEAVER = (
    "X,Y,Tangent X,Tangent Y,Fixed Theta,Reversed,Name\n"
    "1,-3,2,0,true,false,\n3,-3,2,0,true,false,\n"
)


def curve(*points, markers=(), **limits):
    """A PathPlanner path through a chain of Bezier points."""
    spots = [None, *({"x": x, "y": y} for x, y in points), None]
    keys = "prevControl", "anchor", "nextControl"
    return json.dumps(
        {
            "waypoints": [
                dict(zip(keys, spots[i : i + 3], strict=True)) for i in range(0, len(spots), 3)
            ],
            "eventMarkers": [{"name": name, "waypointRelativePos": at} for name, at in markers],
            "globalConstraints": limits,
        }
    )


def auto(*steps, **keys):
    commands = [
        {"type": "named", "data": {"name": step[1:]}}
        if step[0] == "!"
        else {"type": "path", "data": {"pathName": step}}
        for step in steps
    ]
    return json.dumps({"command": {"type": "sequential", "data": {"commands": commands}}, **keys})


def line(**more):
    return curve((2, 2), (3, 2), (4, 2), (5, 2), **more)


def planned(tmp_path, text):
    (tmp_path / "a.path").write_text(text)
    library, name, notices = library_for_file(tmp_path / "a.path", REFERENCE)
    return library.profiles[name], notices


def generated(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    outcome = bring_up_to_date(root, REFERENCE)
    library = load_library(root, REFERENCE, is_path_file)
    assert (outcome.errors, library.stale, library.damaged) == ({}, {}, {})
    return library, " ".join(outcome.notices)


def editors(root, path, script):
    files = {"deploy/pathplanner/paths/Out.path": path, "deploy/pathplanner/autos/Go.auto": script}
    return FastSim(REFERENCE, generated(root, files)[0], NO_SLIP["nominal"])


@pytest.mark.parametrize(
    ("points", "seconds"),
    [
        (((1, 1), (2.9, 1.002), (1.1, 1), (2.25, 1)), 1.3),
        (((1, 1), (2, 1), (0.98, 1), (1.98, 1)), 1.15),
        (((1, 1), (2, 1), (0.98, 1.001), (1.98, 1.001)), 1.15),
    ],
)
def test_a_straight_with_handles_that_are_too_long_is_straight(tmp_path, points, seconds):
    profile, notices = planned(tmp_path, curve(*points))
    assert np.ptp(profile.column("heading")) < 0.02
    assert (profile.duration, notices) == (pytest.approx(seconds, abs=0.04), [])


def test_a_tiny_handle_gives_no_heading_and_markers_keep_their_spots(tmp_path):
    points = (1, 4), (1.004, 3.99), (2.5, 4.7), (2.9, 4.9)
    profile, _ = planned(tmp_path, curve(*points, markers=[("half", 0.5)]))
    assert math.degrees(profile.start.heading) == pytest.approx(25, abs=4)
    spot = np.array([1, 3, 3, 1]) @ points / 8
    assert profile.sample(profile.markers[0].start).pose.distance_to(*spot) < 0.01


def test_a_real_cusp_is_refused_and_a_spin_that_was_not_drawn_is_announced(tmp_path):
    with pytest.raises(InputError, match="cusp"):
        planned(tmp_path, curve((0, 0), (1, 0), (-0.7, 0), (0.3, 0)))
    assert "on the spot" in planned(tmp_path, curve((0, 0), (1.5, 0.1), (1.5, 0), (0, 0.2)))[1][0]


def test_the_editors_lowest_limits_are_planned_and_named_in_degrees(tmp_path):
    assert planned(tmp_path, line(maxAngularVelocity=0.1))[0].duration < 2.1
    bends = (6, 5), (5.4, 5.5), (4.6, 5.3), (3.9, 5.45), (3.66, 5.5), (3.3, 5.5), (3.05, 5.9)
    assert (
        planned(tmp_path, curve(*bends, maxAcceleration=1.4, maxAngularAcceleration=5))[0].duration
        > 5
    )
    with pytest.raises(InputError, match=r"degrees/s, is 0\.001"):
        planned(tmp_path, line(maxAngularVelocity=0.001))


def test_a_path_and_an_auto_may_share_a_name(tmp_path):
    library, _ = generated(
        tmp_path,
        {
            "deploy/pathplanner/paths/Leave.path": line(),
            "deploy/pathplanner/autos/Leave.auto": auto("Leave"),
        },
    )
    assert ([*library.scripts], [*library.profiles]) == (["Leave"], ["Leave (path)"])
    with FastSim(REFERENCE, library, NO_SLIP["nominal"]) as sim:
        assert sim.run_auto("Leave").end.distance_to(5, 2) < 0.02
        assert sim.container.kit.follow("Leave").predict(None).x == pytest.approx(5)


def test_pathweavers_names_exports_and_empty_groups(tmp_path):
    example = "[[waypoints]]\nx = 1\ny = 1\n[[waypoints]]\nx = 9\ny = 1\n"
    files = {
        "Paths/Slalom.path": PATHWEAVER,
        "Paths/Slalom.wpilib.json": "[]",
        "output/Slalom.wpilib.json": "[]",
        "Groups/Unnamed": "",
        "pathweaver.json": '{"lengthUnit": "Meter", "fieldWidth": 8}',
        "../slalom.toml": example,
    }
    library, said = generated(
        tmp_path, {f"paths/sources/PathWeaver/{k}": v for k, v in files.items()}
    )
    assert ([*library.profiles], library.profiles["Slalom"].end.x) == (["Slalom"], pytest.approx(3))
    assert all(words in said for words in ("example's name", "names no path", "an export"))


def test_unknown_commands_are_all_named_and_the_auto_still_drives(tmp_path):
    with editors(tmp_path, line(markers=[("event", 0.5)]), auto("!raise", "Out", "!score")) as sim:
        said = sim.container.autos.missing["Go"]
        assert ("'raise', 'score'" in said, "event" in said) == (True, False)
        run = sim.run_auto("Go")
        assert sim.container.alerts.active["missing Go"] == said
    assert (run.failure, run.notices, run.end.x) == (None, [said], pytest.approx(5, abs=0.02))


@pytest.mark.parametrize(
    "keys", [{"resetOdom": False}, {"startingPose": None}, {"resetOdom": True}]
)
def test_a_known_pose_is_kept_unless_the_auto_resets_it(tmp_path, keys):
    with editors(tmp_path, line(), auto("Out", **keys)) as sim:
        sim.container.autos.on_selected.clear()
        sim.plant.place(Pose(2, 2.3, 0))
        sim.drivetrain.reset_pose(Pose2d(2, 2.3, 0))
        begin(sim, "Go")
        finish(sim)
        assert sim.plant.y == pytest.approx(2.3 if keys.get("resetOdom") else 2, abs=0.04)


@pytest.mark.parametrize(
    ("at", "run_on", "whole"), [(1, (), True), (0.9, (), False), (0.9, ["intake"], True)]
)
def test_a_markers_command_runs_past_the_path_or_is_reported(tmp_path, at, run_on, whole):
    ends = []
    with editors(tmp_path, line(markers=[("intake", at)]), auto("Out")) as sim:
        sim.container.kit.named_commands = {
            "intake": lambda: cmd.waitSeconds(1).finallyDo(ends.append)
        }
        begin(sim, lambda kit: kit.follow("Out", run_on=run_on), start=None)
        finish(sim)
        assert (ends, "cut short" in sim.container.alerts.active) == ([not whole], not whole)


def test_a_later_step_takes_its_subsystem_from_a_command_that_ran_on(tmp_path):
    calls = []
    with editors(tmp_path, line(markers=[("intake", 1)]), auto("Out")) as sim:
        arm = Subsystem()
        sim.container.kit.named_commands = {
            "intake": lambda: cmd.startEnd(
                lambda: calls.append("on"), lambda: calls.append("off"), arm
            )
        }
        later = cmd.runOnce(lambda: calls.append("next"), arm)
        begin(sim, lambda kit: [kit.follow("Out"), cmd.waitSeconds(0.3), later], start=None)
        finish(sim)
    assert calls == ["on", "off", "next"]


def test_waypoints_may_leave_out_their_headings(tmp_path):
    text = "".join(f"[[waypoints]]\nx = {x}\ny = {y}\n" for x, y in ((1, 1), (3, 1), (3, 3)))
    (tmp_path / "a.toml").write_text(text)
    profile = library_for_file(tmp_path / "a.toml", REFERENCE)[0].profiles["a"]
    middle = np.hypot(profile.column("x") - 3, profile.column("y") - 1).argmin()
    assert np.degrees(profile.column("heading")[[0, middle, -1]]) == pytest.approx(
        [0, 45, 90], abs=2
    )
