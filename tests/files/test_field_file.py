"""A season's field, or a practice room, from one file."""

import base64
import gzip
import json
import math
import re
from dataclasses import replace

import pytest
from robotpy_apriltag import AprilTagField, AprilTagFieldLayout
from wpimath.geometry import Pose3d, Rotation3d

from commands import moves
from control.errors import InputError
from paths.field.field_file import field_notices, load_field, on_its_field
from tests.cli.support import code_blocks, edit, unpack
from tests.programs import treadline
from tests.reference import ROOT, SHIPPED, field_2026
from tests.robot.helpers import drive
from treadline.scaffold import new_project
from treadline.sim.fast import FastSim
from treadline.sim.tags import Tags

PAGE = (ROOT / "docs" / "field.md").read_text(encoding="utf-8")
ROOM = """
units = "{unit}"
length = {0}
width = {1}
symmetry = "mirrored"
obstacles = [{{ x = {2}, y = {2}, length = {3}, width = {3}, both_halves = true }}]
ramps = [{{ x = {1}, y = {2}, length = {2}, width = {2}, height = {4} }}]
tags = [{{ id = 7, x = {0}, y = {2}, z = {3}, heading = 180 }}]
"""
SIZES = 10.0, 5.0, 2.0, 0.5, 0.1


def on(tmp_path, text):
    (tmp_path / "room.toml").write_text(text)
    return on_its_field(replace(SHIPPED, FIELD="room.toml"), tmp_path)


def room(unit, metres):
    return ROOM.format(*(size / metres for size in SIZES), unit=unit)


@pytest.mark.parametrize(("unit", "metres"), [("m", 1.0), ("in", 0.0254), ("mm", 0.001)])
def test_its_size_symmetry_and_parts_come_from_the_file_in_any_unit(tmp_path, unit, metres):
    settings = on(tmp_path, room(unit, metres))
    field = load_field(settings, tmp_path)
    assert (settings.field_length, field.width, settings.field.mirrored) == pytest.approx(
        (10, 5, 1)
    )
    assert field.obstacles[1].corners[0] == pytest.approx((8.25, 1.75))
    assert (field.ramps[0].height, *field.tags[0].place) == pytest.approx((0.1, 10, 2, 0.5))
    assert field_notices(settings, tmp_path) == []


def test_the_simulated_camera_sees_that_fields_tags_alone(tmp_path):
    facing_the_hub = Pose3d(2.0, 4.0, 0.5, Rotation3d())
    facing_its_tag = Pose3d(6.0, 3.0, 0.5, Rotation3d())
    tags = Tags(load_field(on(tmp_path, room("m", 1.0)), tmp_path))
    assert [one.number for one in tags.seen_from(facing_its_tag)] == [7]
    assert tags.seen_from(facing_the_hub) == [] != Tags(field_2026(0.5)).seen_from(facing_the_hub)


def test_2026s_tags_are_wpilibs_and_its_json_gives_the_same(tmp_path):
    layout = AprilTagFieldLayout.loadField(AprilTagField.k2026RebuiltWelded)
    layout.serialize(str(tmp_path / "layout.json"))
    for field in field_2026(0.5), load_field(on(tmp_path, 'tags = "layout.json"'), tmp_path):
        assert len(field.tags) == len(layout.getTags())
        for tag in field.tags:
            off = tag.pose - layout.getTagPose(tag.number)
            assert off.translation().norm() < 1e-3 and off.rotation().angle < 1e-3


def test_a_lone_tag_is_placed_by_the_fields_own_layout(tmp_path):
    (file := tmp_path / "room.toml").write_text(room("m", 1.0))
    pytest.importorskip("photonlibpy")
    with FastSim(replace(SHIPPED, FIELD=str(file), pose_camera="photonvision")) as sim:
        sim.plant.place(sim.plant.pose._replace(x=8.0, y=3.0, heading=-0.3))
        sim.run_for(2.0)
        assert sim.drivetrain.state.pose.distance_to(8.0, 3.0) < 0.15


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("length = 651.2\nwidth = 317.7", 'length is 651.2 m.*write units = "in"'),
        ("length = 54.3\nwidth = 26.5", 'write units = "ft"'),
        ('units = "in"\nlength = 16.5\nwidth = 8', 'write units = "m"'),
        ('units = "furlongs"', "must be m, cm"),
        ("length = 12", "width is None"),
        ('symmetry = "flipped"', '"rotated" or "mirrored"'),
        ('tags = "none.json"', "none.json.*cannot be read"),
        ("tags = [{ id = 1, x = 1, y = 1, z = 1 }]", "tag 1's heading"),
        ('picture = "field.pdf"', ".png or .jpg"),
    ],
)
def test_a_wrong_unit_or_key_is_named(tmp_path, text, said):
    with pytest.raises(InputError, match=f"^room.toml: .*{said}"):
        load_field(on(tmp_path, text), tmp_path)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[[obstacles]]\nx = 150\ny = 90\nlength = 30\nwidth = 30", 'write units = "in"'),
        ('units = "in"\n[[obstacles]]\nx = 4\ny = 2\nlength = 1\nwidth = 1', "Check its units"),
        ('picture = "gone.png"', "gone.png is not there"),
    ],
)
def test_what_is_only_doubtful_gets_a_notice(tmp_path, text, said):
    (notice,) = field_notices(on(tmp_path, text), tmp_path)
    assert said in notice


def test_a_path_that_ends_three_centimetres_into_the_towers_upright_touches_and_arrives():
    def up_to_it(kit):
        return moves.drive_path(kit.drivetrain, [(1.5, 3.3, 180)])

    run = drive(up_to_it, settings=SHIPPED, start=(3.0, 3.3, 180))
    assert run.failure is None and run.collisions and not run.hits
    assert run.end.x == pytest.approx(1.105 + SHIPPED.bumper_length / 2, abs=0.01)


def test_the_manuals_field_is_driven_flipped_and_drawn_in_a_project(tmp_path):
    project = unpack(new_project("team"), tmp_path)
    (project / "room.toml").write_text(code_blocks(PAGE, "toml")[0])
    (project / "room.png").write_bytes((ROOT / "docs" / "replay.png").read_bytes())
    edit(project / "constants.py", 'FIELD = "2026"', 'FIELD = "room.toml"')
    done = treadline(project, "drive", "back_up", "--fast", "--alliance", "red", "--camera")
    assert done.returncode == 0 and "room.toml" not in done.stderr, done.stderr
    run = page_data(next(project.glob(".treadline/drive-*.html")))
    assert run["field"]["size"] == pytest.approx([12.192, 7.62])
    assert run["field"]["picture"]["url"].startswith("data:image/png")
    assert 8.0 < run["series"]["true_x"][0] < 12.0 and math.isfinite(run["series"]["x"][-1])


def page_data(file):
    packed = re.search(r'id="runs"[^>]*>([^<]*)', file.read_text(encoding="utf-8"))[1]
    return json.loads(gzip.decompress(base64.b64decode(packed)))[0]
