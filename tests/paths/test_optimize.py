import math

import pytest

from control.errors import InputError
from paths.planning.polyline import Polyline
from tests.paths.planning_support import checked
from tests.programs import treadline
from tests.reference import REFERENCE
from treadline.optimizing.job import optimize_text, read_native
from treadline.optimizing.knobs import Knobs
from treadline.readers import native

HOOK = """\
# To the goal <b>fast</b>
[[waypoints]]
x = 0.0  # on the line
y = 0.0
heading = 0

# The goal
[[waypoints]]
x = 2.0
y = 1.0
Heading = 90
Tangent = 1.0  # a guess
"""
EVERY_KEY = """\
units = "ft"
waypoints = [
    {x = 0, y = 0, heading = 0},
    {x = 6, y = 3, guide_in = [4, 2], guide_out = [8, 4], free_heading = true},
    {x = 12, y = 3, heading = 0, free_heading = true},
    {turn = 90},
    {x = 12, y = 9, heading = 90},
]
"""


def optimized(text, corridor=0.15):
    return optimize_text(text, REFERENCE, corridor, lambda share, seconds: None)


@pytest.mark.parametrize("corridor", [0.03, 0.15])
def test_it_is_faster_within_the_corridor(corridor):
    result = optimized(HOOK, corridor)
    path = native.parse(result.text)
    profile = checked(path)
    assert profile.duration == result.after.duration < result.before.duration
    assert path.waypoints == native.parse(HOOK).waypoints
    assert profile.end.heading == pytest.approx(math.pi / 2)
    driven = profile.column("x") + 1j * profile.column("y")
    gap = abs(driven[:, None] - Polyline(native.parse(HOOK)).points).min(axis=1).max()
    assert corridor / 2 < gap <= corridor


def test_a_free_heading_gains_more():
    free = optimized(HOOK + "free_heading = true\n")
    assert free.after.duration < optimized(HOOK).after.duration
    assert "Heading = 90\n" not in free.text


def test_a_straight_line_is_left_alone():
    text = "waypoints = [{x = 0, y = 0, heading = 0}, {x = 3, y = 0, heading = 0}]"
    result = optimized(text)
    assert (result.text, result.changes) == (text, [])


def test_the_written_file_is_the_path_that_was_timed():
    knobs = Knobs(EVERY_KEY)
    edits = knobs.edits((0.1,) * len(knobs.all))
    path = native.parse(knobs.text_with(edits))
    assert path == knobs.path_with(edits) != knobs.path
    notices = []
    checked(path, notices=notices)
    assert notices == []
    assert path.pieces[2].start_heading + path.pieces[2].angle == pytest.approx(math.pi / 2)


def test_other_formats_are_refused(tmp_path):
    file = tmp_path / "a.path"
    file.write_text("X,Y,Tangent X,Tangent Y,Fixed Theta,Name\n0,-1,1,0,true,\n2,-1,1,0,true,\n")
    (tmp_path / "pathweaver.json").write_text('{"lengthUnit": "m", "gameName": "Rapid React"}')
    with pytest.raises(InputError, match="Only Treadline's own TOML"):
        read_native(file)


def test_the_command_writes_only_when_asked_and_keeps_comments(tmp_path):
    text = HOOK.replace("# To the goal", "tolerance = 0.15  # To the goal")
    file, original = tmp_path / "hook.toml", text.replace("\n", "\r\n").encode()
    file.write_bytes(original)
    looked = treadline(tmp_path, "optimize", "hook.toml")
    assert "Before" in looked.stdout
    assert "Searching" in looked.stderr
    assert file.read_bytes() == original
    page = (tmp_path / ".treadline" / "optimize-hook.html").read_text(encoding="utf-8")
    assert page.count("<img") == 2
    assert "<b>" not in page

    assert treadline(tmp_path, "optimize", "hook.toml", "--apply").returncode == 0
    lines = file.read_bytes().decode().split("\r\n")
    assert lines[5].startswith("tangent = ")
    assert lines[-2].endswith("  # a guess")
    assert lines[-2] != "Tangent = 1.0  # a guess"
    assert lines[:5] + lines[6:-2] == text.split("\n")[:-2]


def test_the_command_refuses_in_one_line(tmp_path):
    (tmp_path / "cusp.toml").write_text(HOOK.replace("y = 1.0", "y = 0").replace("= 90", "= 180"))
    result = treadline(tmp_path, "optimize", "cusp.toml", "--apply")
    assert result.returncode == 1
    assert result.stderr.startswith("cusp.toml: The curve doubles back")
    assert result.stderr.count("\n") == 1
