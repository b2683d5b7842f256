"""The generated format, and what the robot makes of it."""

import os
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from control.profile import WheelProfile
from control.script import Marker, Step
from paths.files.profile_file import ProfileFile, file_name
from paths.store import GENERATED, Library, load_library
from tests.files.support import LINE, SAMPLES, auto, command, write
from tests.reference import REFERENCE
from treadline.profiles.generating import bring_up_to_date
from treadline.profiles.writer import write_profile_file


def save_library(library, root):
    for name, content in (library.profiles | library.scripts).items():
        write_profile_file(root / GENERATED, ProfileFile(name, content))


@pytest.fixture
def root(tmp_path):
    write(tmp_path / "paths/sources/line.toml", LINE)
    write(tmp_path / "paths/sources/weave.path", SAMPLES["pathweaver.path"])
    write(tmp_path / "paths/sources/pathweaver.json", SAMPLES["pathweaver.json"])
    write(tmp_path / "deploy/pathplanner/autos/go.auto", auto(command("path", pathName="line")))
    assert not bring_up_to_date(tmp_path, REFERENCE).errors
    return tmp_path


def noise(rows, seed=1):
    return WheelProfile(np.random.default_rng(seed).uniform(-999, 999, (rows, 9)).round(6))


def test_a_library_comes_back_as_it_was_saved(tmp_path):
    step = Step("race", children=(Step("named", 'é "x"\n\n'), Step("wait", seconds=0.5)))
    profile = replace(noise(5), markers=(Marker("a", 0.0), Marker("b", 0.01, 0.03, step)))
    save_library(Library({".5 é": profile}, {"go": Step("path", ".5 é")}), tmp_path)
    library = load_library(tmp_path, REFERENCE)
    assert np.array_equal(library.profiles[".5 é"].rows, profile.rows)
    assert library.profiles[".5 é"].markers == profile.markers
    assert (library.scripts, library.damaged, library.stale) == (
        {"go": Step("path", ".5 é")},
        {},
        {},
    )


def test_format_1_still_opens():
    """Never regenerate these files: teams have committed ones like them."""
    library = load_library(Path(__file__).parent / "frozen" / "version_1", REFERENCE)
    assert not library.damaged
    profile = library.profiles[".5 Café"]
    assert profile.duration == pytest.approx(0.02)
    assert profile.end == (1.0006, 2.0, 0.5, 0.0006, 0.06, 3.0, 0.0004, 0.04, 2.0)
    assert profile.markers == (Marker("intake", 0.01, 0.02, Step("named", "spin")),)
    steps = (Step("path", ".5 Café"), Step("wait", seconds=1.5))
    assert library.scripts == {"go": Step("sequential", children=steps)}


def test_a_long_profile_is_split_under_the_deploy_limit_even_with_windows_line_ends(tmp_path):
    save_library(Library({"long": noise(6000)}), tmp_path)
    files = sorted((tmp_path / GENERATED).iterdir())
    assert len(files) > 2
    for file in files:
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
        assert file.stat().st_size <= 250_000
    assert np.array_equal(load_library(tmp_path, REFERENCE).profiles["long"].rows, noise(6000).rows)
    files[0].unlink()
    assert "missing" in load_library(tmp_path, REFERENCE).damaged["long"]
    save_library(Library({"long": noise(5)}), tmp_path)
    assert [file.name for file in (tmp_path / GENERATED).iterdir()] == ["long.profile"]


def test_a_write_that_fails_half_way_leaves_the_old_profile(tmp_path, monkeypatch):
    save_library(Library({"long": noise(3000)}), tmp_path)
    room = iter([True, False])

    def fsync(_):
        if not next(room):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(OSError, match="No space"):
        save_library(Library({"long": noise(3000, seed=2)}), tmp_path)
    assert np.array_equal(load_library(tmp_path, REFERENCE).profiles["long"].rows, noise(3000).rows)
    assert not list((tmp_path / GENERATED).glob(".*"))


def test_file_names_are_safe_and_distinct_on_every_system():
    names = ["a", "A", ".a", "a.", "é", "e", "con", "NUL", "../a", "a:b", "路", "x" * 200, "a.zip"]
    files = [file_name(name) for name in names]
    assert len({file.lower() for file in files}) == len(names)
    for file in files:
        stem = file.removesuffix(".profile")
        assert stem.isascii() and stem.replace("-", "").replace("_", "").isalnum()
        assert len(file) < 80 and stem not in ("con", "nul")


DAMAGE = {
    "cut": (lambda data: data[: data.rindex(b"\n", 0, -1) + 1], "checksum"),
    "edited": (lambda data: data.replace(b"1.000000", b"1.500000", 1), "checksum"),
    "empty": (lambda data: b"", "damaged"),
    "binary": (lambda data: bytes(range(256)), "line.profile"),
    "newer": (lambda data: data.replace(b"format 1", b"format 2"), "newer Treadline"),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_damage_drops_only_that_path_and_its_autos_until_generate_mends_it(root, kind):
    spoil, words = DAMAGE[kind]
    file = root / GENERATED / "line.profile"
    file.write_bytes(spoil(file.read_bytes()))
    library = load_library(root, REFERENCE)
    assert (list(library.profiles), library.scripts) == (["weave"], {})
    assert words in library.damaged["line"] and "treadline generate" in library.damaged["line"]
    assert "'line'" in library.damaged["go"]
    assert bring_up_to_date(root, REFERENCE).written == ["line"]


def test_a_source_with_no_profile_is_reported(root):
    shutil.rmtree(root / GENERATED)
    assert load_library(root, REFERENCE).damaged.keys() == {"line", "weave", "go"}


def test_a_folder_with_no_paths_is_an_empty_library(tmp_path):
    assert load_library(tmp_path / "absent", REFERENCE) == Library()


@pytest.mark.parametrize(
    ("file", "old", "new", "name"),
    [
        ("paths/sources/line.toml", "3.0", "3.5", "line"),
        ("paths/sources/pathweaver.json", "Meter", "Yard", "weave"),
        ("deploy/pathplanner/autos/go.auto", "line", "weave", "go"),
    ],
)
def test_an_edit_makes_just_that_profile_stale(root, file, old, new, name):
    write(root / file, (root / file).read_text().replace(old, new))
    library = load_library(root, REFERENCE)
    assert list(library.stale) == [name]
    assert Path(file).name in library.stale[name] and "treadline generate" in library.stale[name]
    assert library.profiles.keys() == {"line", "weave"}
    bring_up_to_date(root, REFERENCE)
    assert not load_library(root, REFERENCE).stale


def test_a_deleted_source_is_stale(root):
    (root / "paths/sources/weave.path").unlink()
    assert "gone" in load_library(root, REFERENCE).stale["weave"]


@pytest.mark.parametrize("change", [{"kv": 3.0}, {"scrub": 1.1}, {"max_jerk": 20.0}])
def test_a_new_model_or_limit_makes_every_path_stale(root, change):
    assert load_library(root, replace(REFERENCE, **change)).stale.keys() == {"line", "weave"}


def test_line_ends_marks_and_other_settings_make_nothing_stale(root):
    for file in root.rglob("*.*"):
        file.write_bytes(b"\xef\xbb\xbf" + file.read_bytes().replace(b"\n", b"\r\n"))
    settings = replace(REFERENCE, left_leader_id=9, dead_zone=0.2)
    library = load_library(root, settings)
    assert (len(library.profiles), library.stale, library.damaged) == (2, {}, {})
    assert not bring_up_to_date(root, settings).written


def test_odd_names_survive_deploy(tmp_path, monkeypatch):
    names = [".5KL HP", "Café au lait", "[bold]x", "v1.2"]
    for name in names:
        write(tmp_path / "laptop/deploy/pathplanner/paths" / f"{name}.path", LINE)
    bring_up_to_date(tmp_path / "laptop", REFERENCE)
    robot = shutil.copytree(
        tmp_path / "laptop", tmp_path / "robot", ignore=shutil.ignore_patterns(".*")
    )
    folder = robot / "deploy/pathplanner/paths"
    (folder / "Café au lait.path").rename(folder / "Cafe\u0301 au lait.path")  # as macOS may
    monkeypatch.chdir(tmp_path)
    library = load_library(robot, REFERENCE)
    assert (sorted(library.profiles), library.stale, library.damaged) == (sorted(names), {}, {})
    file = robot / GENERATED / file_name(".5KL HP")
    file.write_bytes(file.read_bytes()[:2000])
    assert list(load_library(robot, REFERENCE).damaged) == [".5KL HP"]
