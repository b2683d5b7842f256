import math

import pytest

from control.script import Step
from paths.path import Bezier, Quintic
from tests.files.support import profile_of, read_with_notices, refusal, write
from tests.reference import REFERENCE
from treadline.profiles.generating import library_for_file

HEADER = "X,Y,Tangent X,Tangent Y,Fixed Theta,Reversed,Name\n"
OLD_HEADER = HEADER.replace("Reversed,", "")
ROWS = HEADER + "5,-10,10,0,true,false,start\n15,-5,6,8,true,false,\n"
PROJECT = {"lengthUnit": "FOOT", "maxVelocity": 5, "maxAcceleration": 4, "gameName": "Slalom Path"}


def path_in(folder, rows=ROWS, name="a.path", **project):
    write(folder / "pathweaver.json", PROJECT | project)
    return write(folder / "Paths" / name, rows)


@pytest.mark.parametrize("name", ["a.path", "no extension", "v1.5"])
def test_units_origin_and_limits_come_from_the_project(tmp_path, name):
    path, _ = read_with_notices(path_in(tmp_path, name=name))
    start = path.waypoints[0]
    assert (start.x, start.y, start.label) == (pytest.approx(1.524), pytest.approx(1.524), "start")
    assert path.pieces[0].end_tangent == pytest.approx((1.8288, 2.4384))
    assert path.limits.given() == pytest.approx({"velocity": 1.524, "centre_acceleration": 1.2192})


@pytest.mark.parametrize(
    ("unit", "metres"), [("Meter", 1), ("centimeters", 0.01), ("in", 0.0254), ("Yard", 0.9144)]
)
def test_every_length_unit(tmp_path, unit, metres):
    path, _ = read_with_notices(path_in(tmp_path, lengthUnit=unit))
    assert path.waypoints[1].x == pytest.approx(15 * metres)


def test_the_first_row_reverses_the_path_and_tangents_follow_the_nose(tmp_path):
    rows = HEADER + "15,-5,10,0,true,true,\n5,-5,10,0,true,false,\n"
    profile = profile_of(path_in(tmp_path, rows))
    assert math.cos(profile.start.heading) == pytest.approx(1)
    assert profile.end.left_position == pytest.approx(-3.048, abs=1e-3)


def test_six_columns_alone_do_not_mean_2019(tmp_path):
    path, _ = read_with_notices(path_in(tmp_path, OLD_HEADER + "5,-10,9,0,true,\n15,-5,6,8,true,"))
    assert isinstance(path.pieces[0], Quintic)
    assert path.waypoints[1].y == pytest.approx(3.048)


def test_2019_is_mirrored_and_keeps_only_the_tangents_slopes(tmp_path):
    rows = OLD_HEADER + "0,1,99,99,true,\n3,1,0.1,0,true,\n"
    file = path_in(tmp_path, rows, lengthUnit="Meter", timeStep=0.02, gameName="FIRST Power Up")
    (piece,) = read_with_notices(file)[0].pieces
    assert isinstance(piece, Bezier)
    assert (*piece.start_guide, *piece.end_guide) == pytest.approx((1, 6.2296, 2, 7.2296))


def test_with_no_project_the_flags_are_named_and_then_suffice(tmp_path):
    file = write(tmp_path / "Paths" / "a.path", ROWS)
    assert all(word in refusal(file) for word in ("pathweaver.json", "--units", "--field-width"))
    path, _ = read_with_notices(file, units="ft", field_width=4.572)
    assert path.waypoints[0].y == pytest.approx(1.524)


def test_an_unknown_field_needs_its_width(tmp_path):
    message = refusal(path_in(tmp_path, gameName="our gym"))
    assert all(word in message for word in ("our gym", "fieldWidth", "--field-width"))
    path, _ = read_with_notices(path_in(tmp_path, gameName="our gym", fieldWidth=6))
    assert path.waypoints[0].y == pytest.approx(6 - 3.048)


@pytest.mark.parametrize("folder", ["Groups", "Autos"])
def test_a_group_drives_its_paths_in_order(tmp_path, folder):
    path_in(tmp_path, name="one.path")
    path_in(tmp_path, name="Two")
    group = write(tmp_path / folder / "Both", "two\r\n\r\none.path\r\n")
    library, name, _ = library_for_file(group, REFERENCE)
    assert library.scripts[name].children == (Step("path", "Two"), Step("path", "one"))


def test_a_group_cannot_name_a_file_elsewhere(tmp_path):
    path_in(tmp_path / "other")
    assert "no usable path" in refusal(write(tmp_path / "Groups/g", "../other/Paths/a.path"))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (ROWS.replace("6,8", "0,0"), "line 3: the tangent is zero"),
        (ROWS.replace("15", "NaN"), "line 3: X is 'NaN'"),
        (ROWS.replace("15", "#VALUE!"), "line 3: X is '#VALUE!'"),
        (ROWS.replace("15", "1_5"), "line 3: X is '1_5'"),
        (ROWS.replace("15", "1e999"), "line 3: X is '1e999'"),
        (ROWS.replace("15,-5", "15,5,-5,5"), "decimal commas"),
        (ROWS.replace("false", "maybe"), "Reversed is 'maybe'"),
        (ROWS + "20,-5", "line 4: Tangent X is empty"),
        (HEADER, "needs two waypoints"),
        ("dt,x,y,position,velocity,acceleration,jerk,heading\n.02,1,1,0,0,0,0,0", "no units"),
        ("0.0, 0.0, 10\n0.01, 0.5, 10\n", "no units"),
        ("x,y,heading\n1,1,0\n", "no units"),
    ],
)
def test_a_fault_is_named(tmp_path, rows, words):
    assert words in refusal(path_in(tmp_path, rows))


def test_a_fault_in_the_project_names_that_file(tmp_path):
    assert "pathweaver.json: lengthUnit is 'cubit'" in refusal(
        path_in(tmp_path, lengthUnit="cubit")
    )
