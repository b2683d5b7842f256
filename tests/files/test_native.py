import math
import re

import pytest

from control.script import Marker
from paths.path import Bezier, Limits, Quintic, Turn, Zone
from tests.files.support import LINE, profile_of, refusal, write
from tests.reference import ROOT
from treadline.readers import native


def test_the_smallest_file_drives_from_pose_to_pose(tmp_path):
    text = (
        "reversed = false\n[[waypoints]]\nx = 1.0\ny = 1.0\nheading = 0\ntangent = 3.0\n"
        "[[waypoints]]\nx = 4.0\ny = 2.5\nheading = 45\n"
    )
    assert native.parse(text).pieces[0].start_tangent == (3.0, 0.0)
    profile = profile_of(write(tmp_path / "a.toml", text))
    assert profile.start.pose == pytest.approx((1, 1, 0), abs=1e-4)
    assert profile.end.pose == pytest.approx((4, 2.5, math.pi / 4), abs=1e-4)


def test_a_reversed_path_keeps_its_headings_on_the_nose(tmp_path):
    text = "reversed = true\n" + LINE.replace("x = 3.0", "x = -1.0")
    profile = profile_of(write(tmp_path / "a.toml", text))
    assert math.cos(profile.end.heading) == pytest.approx(1)
    assert profile.end.left_position == pytest.approx(-2, abs=1e-3)


def test_the_unit_scales_lengths_and_speeds_but_not_angles_or_volts():
    path = native.parse(
        'units = "Feet"\nend_speed = 2\n[limits]\nmax_velocity = 10\nmax_turn_rate = 180\n'
        f"max_voltage = 8\n{LINE}tangent = 5\nmax_speed = 4\n"
    )
    assert path.waypoints[1].x == pytest.approx(0.9144)
    assert path.pieces[0].end_tangent == pytest.approx((1.524, 0))
    assert (path.end_speed, path.waypoints[1].max_speed) == pytest.approx((0.6096, 1.2192))
    assert path.limits.given() == pytest.approx(
        {"velocity": 3.048, "turn_rate": math.pi, "voltage": 8}
    )


def test_a_bezier_comes_from_guide_points_or_from_headings():
    guided = "waypoints = [{x=0, y=0, guide_out=[1, 0]}, {x=3, y=3, guide_in=[3, 2]}]"
    assert native.parse(guided).pieces == (Bezier((1, 0), (3, 2)),)
    (piece,) = native.parse(
        'curve = "bezier"\n'
        "waypoints = [{x=0, y=0, heading=0, tangent=3}, {x=3, y=3, heading=90, tangent=3}]"
    ).pieces
    assert (*piece.start_guide, *piece.end_guide) == pytest.approx((1, 0, 3, 2))


def test_reversals_and_turns_keep_one_waypoint_for_each_table(tmp_path):
    text = (
        "waypoints = [{x=0, y=0, heading=0}, {x=2, y=0, heading=0, wait=0.5},"
        "{turn=90, reversal=true}, {x=2, y=-1, heading=90, free_heading=true}]"
    )
    path = native.parse(text)
    assert [type(piece) for piece in path.pieces] == [Quintic, Turn, Quintic]
    assert path.pieces[1] == Turn(0, math.pi / 2)
    assert path.pieces[2].reversed
    assert (path.waypoints[1].wait, path.waypoints[3].free_heading) == (0.5, True)
    end = profile_of(write(tmp_path / "a.toml", text)).end
    assert end.pose == pytest.approx((2, -1, math.pi / 2), abs=1e-3)
    assert (end.left_position + end.right_position) / 2 == pytest.approx(1, abs=1e-3)


def test_places_count_from_one_or_name_a_waypoint():
    path = native.parse(
        f'{LINE}name = "goal"\n[[zones]]\nfrom = 1.5\nto = "goal"\nmax_velocity = 1\n'
        '[[markers]]\nname = "a"\nat = 1\n[[markers]]\nname = "b"\nfrom = 1.25\nto = 2\n'
    )
    assert path.zones == (Zone(0.5, 1.0, Limits(velocity=1.0)),)
    assert path.markers == (Marker("a", 0.0), Marker("b", 0.25, 1.0))


@pytest.mark.parametrize(("limit", "peak"), [(1.0, 1.0), (9.0, 3.0)])
def test_a_file_lowers_the_robots_limit_but_never_raises_it(tmp_path, limit, peak):
    text = f"[limits]\nmax_velocity = {limit}\n" + LINE.replace("x = 3.0", "x = 12.0")
    profile = profile_of(write(tmp_path / "a.toml", text))
    assert profile.column("left_velocity").max() == pytest.approx(peak, rel=0.01)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            LINE + "tangnet = 2",
            "waypoint 2 has the unknown key 'tangnet'. The nearest is 'tangent'",
        ),
        ("reverse = true" + LINE, "The nearest is 'reversed'"),
        (LINE.replace("waypoints", "waypoint"), "The nearest is 'waypoints'"),
        (LINE + "[limits]\nmax_velocty = 1", "The nearest is 'max_velocity'"),
        (LINE + "reversed = true", "Move it to the top of the file"),
        ("max_velocity = 1" + LINE, "Move it under [limits]"),
        (LINE + "X = 4", "has the key 'x' twice"),
        (LINE.replace("y = 1.0\n", "", 1), "waypoint 1's y is missing"),
        (LINE.replace("3.0", '"3"'), "waypoint 2's x is '3', but must be a number"),
        (LINE.replace("3.0", "true"), "waypoint 2's x is true"),
        (LINE.replace("3.0", "nan"), "waypoint 2's x is nan"),
        (LINE.replace("3.0", "-inf"), "waypoint 2's x is -inf"),
        (LINE.replace("3.0", "3,5"), "line 8: 'x = 3,5' is not valid TOML"),
        (LINE.replace("3.0", "3,5"), "with a point"),
        (LINE + "stop = True", "small letters"),
        (LINE.replace("3.0", "1.0"), "waypoint 2"),
        (LINE + "tangent = 0", "tangent is 0, but must be above zero"),
        (LINE + "reversal = true", "means nothing at that end"),
        (LINE + "turn = 90", "both 'turn' and 'x'"),
        (LINE + "guide_in = [2, 2]", "Make them agree"),
        (LINE + "guide_in = [2]", "as [x, y]"),
        ('units = "furlong"' + LINE, "units is 'furlong'"),
        ('curve = "clothoid"' + LINE, "one of quintic, bezier"),
        (LINE + "[[zones]]\nfrom = 1\nto = 2", "sets no limit"),
        (LINE + "[[zones]]\nfrom = 2\nto = 1\nmax_jerk = 9", "Swap them"),
        (
            LINE + '[[markers]]\nname = "a"\nat = 0',
            "at is 0, but must be a finite number from 1 to 2",
        ),
        (LINE + 'name = "goal"\n[[markers]]\nname = "a"\nat = "gaol"', "The nearest is 'goal'"),
        (LINE + '[[markers]]\nname = "a"', "either 'at'"),
        (LINE + "[limits]\nmax_voltage = 1", "kS"),
        ("[[waypoints]]\nx = 1\ny = 1\nheading = 0", "needs two waypoints"),
        ("\n", "empty"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_mistake_is_named(tmp_path, text, words):
    assert words in refusal(write(tmp_path / "a.toml", text))


def test_every_example_in_the_manual_plans(tmp_path):
    manual = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")
    examples = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    assert examples
    for text in examples:
        assert profile_of(write(tmp_path / "a.toml", text)).duration > 1
