import math

import pytest

from control.script import Marker, Step
from paths.path import Bezier, Limits
from tests.files.support import (
    SAMPLES,
    auto,
    command,
    profile_of,
    read_with_notices,
    refusal,
    sample,
    write,
)
from tests.reference import REFERENCE
from treadline.profiles.generating import library_for_file


@pytest.fixture
def drawn():
    return sample("pathplanner.path")


def test_curve_limits_zones_and_markers_carry_over(tmp_path, drawn):
    drawn["goalEndState"]["velocity"], drawn["idealStartingState"]["velocity"] = 1, 0.5
    path, notices = read_with_notices(write(tmp_path / "a.path", drawn))
    assert path.pieces[0].start_guide == pytest.approx((2.7, 2.0))
    assert (path.start_speed, path.end_speed) == (0.5, 1)
    assert (path.limits.centre_velocity, path.limits.centre_acceleration) == (2.5, 2.0)
    assert path.limits.turn_rate == pytest.approx(3 * math.pi)
    (zone,) = path.zones
    assert (zone.start, zone.end, zone.limits.centre_velocity, zone.replaces) == (2, 2.5, 1.5, True)
    assert path.markers == (Marker("intake", 1.5, 2.5, Step("named", "intake")),)
    assert not notices


def test_reversed_drives_the_same_curve_tail_first(tmp_path, drawn):
    forward = profile_of(write(tmp_path / "a.path", drawn))
    backward = profile_of(write(tmp_path / "b.path", drawn | {"reversed": True}))
    assert backward.end.pose[:2] == pytest.approx(forward.end.pose[:2], abs=1e-4)
    assert math.cos(backward.end.heading - forward.end.heading) == pytest.approx(-1)
    assert backward.end.left_position == pytest.approx(-forward.end.right_position, abs=1e-3)


def test_a_zone_raises_the_files_limit_only_as_far_as_the_robots(tmp_path, drawn):
    drawn["globalConstraints"]["maxVelocity"] = 1.0
    drawn["constraintZones"][0] |= {"minWaypointRelativePos": 0.5, "maxWaypointRelativePos": 3}
    drawn["constraintZones"][0]["constraints"] |= {"maxVelocity": 0, "unlimited": True}
    peak = profile_of(write(tmp_path / "a.path", drawn)).column("left_velocity").max()
    assert 2.5 < peak <= REFERENCE.max_velocity * 1.02


def test_the_2024_layout(tmp_path, drawn):
    del drawn["idealStartingState"], drawn["eventMarkers"][0]["endWaypointRelativePos"]
    drawn |= {"version": 1.0, "previewStartingState": {"velocity": 0.75}}
    path, _ = read_with_notices(write(tmp_path / "a.path", drawn))
    assert (path.start_speed, path.markers[0].end) == (0.75, None)


def test_an_end_speed_beyond_this_robot_is_lowered_with_a_notice(tmp_path, drawn):
    drawn["goalEndState"]["velocity"] = 4.5
    library, name, notices = library_for_file(write(tmp_path / "a.path", drawn), REFERENCE)
    assert 0 < library.profiles[name].end.left_velocity < 2.6
    assert any("speed" in notice for notice in notices)


def test_a_blank_marker_is_left_out_and_a_late_one_moves_to_the_end(tmp_path, drawn):
    drawn["eventMarkers"] = [
        {"name": "", "waypointRelativePos": 0, "command": None},
        {"name": "late", "waypointRelativePos": 7, "command": None},
    ]
    path, notices = read_with_notices(write(tmp_path / "a.path", drawn))
    assert path.markers == (Marker("late", 3.0, optional=True),)
    assert "marker 1 has no name" in notices


@pytest.mark.parametrize("settings", ["deploy/pathplanner", ".pathplanner"])
@pytest.mark.parametrize("holonomic", [True, False])
def test_only_a_holonomic_project_gets_the_warning(tmp_path, drawn, settings, holonomic):
    write(tmp_path / settings / "settings.json", {"holonomicMode": holonomic})
    drawn["rotationTargets"] = [{"waypointRelativePos": 1, "rotationDegrees": 90}]
    _, notices = read_with_notices(write(tmp_path / "deploy/pathplanner/paths/a.path", drawn))
    assert ("nose first" in notices) == holonomic


def test_a_later_version_is_refused(tmp_path, drawn):
    assert "Update" in refusal(write(tmp_path / "a.path", drawn | {"version": "2031.0"}))


def test_a_2023_reversal_stop_and_speeds(tmp_path):
    def at(x, before, after, **keys):
        controls = [None if c is None else {"x": c, "y": 1} for c in (before, after)]
        anchor = {"anchorPoint": {"x": x, "y": 1}}
        return anchor | dict(zip(("prevControl", "nextControl"), controls, strict=True)) | keys

    event = {"names": ["shoot"], "waitBehavior": "deadline", "waitTime": 1.5}
    waypoints = [
        at(1, None, 2, velOverride=0.5),
        at(4, 3, 5, isStopPoint=True, stopEvent=event),
        at(7, 6, 6, isReversal=True),
        at(4, 5, 3, velOverride=0.8),
        at(1, 2, None),
    ]
    markers = [{"position": 0.5, "names": ["a", "b"]}, {"position": 3, "name": "c"}]
    file = write(tmp_path / "a.path", {"waypoints": waypoints, "markers": markers})
    path, notices = read_with_notices(file)
    assert [piece.reversed for piece in path.pieces] == [False, False, True, True]
    assert path.pieces[2] == Bezier((6, 1), (5, 1), True)
    assert (path.start_speed, path.waypoints[1].wait, path.waypoints[3].max_speed) == (
        0.5,
        1.5,
        0.8,
    )
    assert path.limits == Limits()
    assert [marker.name for marker in path.markers[:3]] == ["a", "b", "c"]
    assert path.markers[3].step.children[0] == Step("wait", seconds=1.5)
    assert "does not wait" in notices
    assert profile_of(file).end.left_position == pytest.approx(0, abs=2e-3)


def test_an_auto_keeps_its_tree_and_finds_its_paths(tmp_path):
    write(tmp_path / "paths" / ".5 Café.path", SAMPLES["pathplanner.path"])
    write(tmp_path / "paths" / "unused.path", "broken")
    race = command("race", command("path", pathName=".5 café"), command("wait", waitTime=2))
    file = write(
        tmp_path / "autos" / "Go.auto", auto(command("deadline", race, command("named", name="n")))
    )
    library, name, _ = library_for_file(file, REFERENCE)
    inner = Step("race", children=(Step("path", ".5 Café"), Step("wait", seconds=2)))
    deadline = Step("deadline", children=(inner, Step("named", "n")))
    assert library.scripts[name] == Step("sequential", children=(deadline,))
    assert list(library.profiles) == [".5 Café"]


def test_an_auto_outside_the_project_may_share_its_paths_name(tmp_path):
    write(tmp_path / "paths" / "Go.path", SAMPLES["pathplanner.path"])
    file = write(tmp_path / "autos" / "Go.auto", auto(command("path", pathName="Go")))
    library, name, _ = library_for_file(file, REFERENCE)
    assert (name, list(library.profiles)) == ("Go (auto)", ["Go"])


@pytest.mark.parametrize("name", ["../../secret", "..\\..\\secret", "{root}/secret", "Socre"])
def test_an_auto_reaches_only_paths_in_its_own_project(tmp_path, name):
    write(tmp_path / "secret.path", SAMPLES["pathplanner.path"])
    write(tmp_path / "project/paths/Score.path", SAMPLES["pathplanner.path"])
    script = auto(command("path", pathName=name.format(root=tmp_path)))
    said = refusal(write(tmp_path / "project/autos/a.auto", script))
    assert "no usable path has that name" in said and ("'Score'" in said) == (name == "Socre")


@pytest.mark.parametrize(
    ("node", "words"),
    [
        (command("path", pathName=None), "command 1 follows a path, but none is chosen"),
        (command("race", command("loop")), "command 1.1's type is 'loop'"),
        (command("wait", waitTime=1e6), "waitTime"),
        (command("named", name="\x1b[2J"), "control characters"),
    ],
)
def test_a_fault_in_an_auto_is_named(tmp_path, node, words):
    assert words in refusal(write(tmp_path / "a.auto", auto(node)))
