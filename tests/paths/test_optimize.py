import pytest

from tests.programs import treadline
from treadline.racing.job import with_corridor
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


@pytest.mark.parametrize("top", ["", 'units = "ft"\n', "Corridor = 0.5  # mine\n"])
def test_a_corridor_is_written_in_the_files_own_unit(top):
    text = with_corridor(top + HOOK, 0.15)
    assert native.parse(text).corridor == pytest.approx(0.15, abs=1e-6)
    assert text.count("#") == (top + HOOK).count("#")


def test_an_editors_file_is_timed_and_never_written(tmp_path):
    file = tmp_path / "a.path"
    text = "X,Y,Tangent X,Tangent Y,Fixed Theta,Reversed,Name\n"
    text += "1,-7,1,0,true,false,\n3,-6,0,1,true,false,\n"
    file.write_text(text)
    (tmp_path / "pathweaver.json").write_text('{"lengthUnit": "m", "gameName": "Rapid React"}')
    looked = treadline(tmp_path, "optimize", "a.path", "--corridor", "0.2")
    assert "% less" in looked.stdout
    assert "set CORRIDOR = 0.2 in constants.py" in looked.stdout
    refused = treadline(tmp_path, "optimize", "a.path", "--apply")
    assert (refused.returncode, file.read_text()) == (1, text)
    assert "no place for a corridor" in refused.stderr


def test_the_command_writes_only_when_asked_and_keeps_comments(tmp_path):
    text = HOOK.replace("# To the goal", "tolerance = 0.15  # To the goal")
    file, original = tmp_path / "hook.toml", text.replace("\n", "\r\n").encode()
    file.write_bytes(original)
    looked = treadline(tmp_path, "optimize", "hook.toml")
    assert "Before" in looked.stdout
    assert file.read_bytes() == original
    page = (tmp_path / ".treadline" / "optimize-hook.html").read_text(encoding="utf-8")
    assert page.count("<img") == 2
    assert "<b>" not in page

    assert treadline(tmp_path, "optimize", "hook.toml", "--apply").returncode == 0
    assert file.read_bytes() == b"corridor = 0.15\r\n" + original
    last_row = treadline(tmp_path, "plan", "hook.toml").stdout.splitlines()[-1]
    assert f"after {float(last_row.split(',')[0]):.2f} s" in looked.stdout


def test_the_command_refuses_in_one_line(tmp_path):
    (tmp_path / "cusp.toml").write_text(HOOK.replace("y = 1.0", "y = 0").replace("= 90", "= 180"))
    result = treadline(tmp_path, "optimize", "cusp.toml", "--apply")
    assert result.returncode == 1
    assert result.stderr.startswith("cusp.toml: The curve doubles back")
    assert result.stderr.count("\n") == 1
