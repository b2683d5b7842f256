from dataclasses import replace
from pathlib import Path

import pytest

from control.errors import InputError
from paths.store import GENERATED, load_library
from tests.files.support import FORMATS, LINE, SAMPLES, auto, command, sample, write
from tests.reference import REFERENCE
from treadline.profiles import generating, planning
from treadline.profiles.generating import bring_up_to_date
from treadline.readers.lookup import find_file


@pytest.fixture
def root(tmp_path):
    write(tmp_path / "paths/sources/line.toml", LINE)
    assert bring_up_to_date(tmp_path, REFERENCE).written == ["line"]
    return tmp_path


def generated(root):
    return {file.name: file.read_bytes() for file in (root / GENERATED).iterdir()}


def test_sources_are_found_where_the_editors_save_them(tmp_path):
    for file, content in {
        "deploy/pathplanner/paths/a.path": SAMPLES["pathplanner.path"],
        "deploy/pathplanner/old.path": SAMPLES["pathplanner_2023.path"],
        "deploy/pathplanner/autos/b.auto": auto(command("path", pathName="c.0"), choreoAuto=True),
        "deploy/pathplanner/navgrid.json": {},
        "deploy/choreo/c.traj": SAMPLES["choreo.traj"],
        "deploy/choreo/project.chor": {},
        "paths/sources/PathWeaver/pathweaver.json": SAMPLES["pathweaver.json"],
        "paths/sources/PathWeaver/Paths/d": SAMPLES["pathweaver.path"],
        "paths/sources/PathWeaver/Groups/e": "d\n",
        "paths/sources/f.txt": LINE,
        "paths/sources/.DS_Store": b"\0\0",
        "paths/sources/._f.toml": b"\0\0",
        "paths/sources/README.md": LINE,
        "paths/sources/notes.txt": "Ask about the bumpers.",
    }.items():
        write(tmp_path / file, content)
    outcome = bring_up_to_date(tmp_path, REFERENCE)
    assert (sorted(outcome.written), outcome.errors) == (["a", "b", "c", "d", "e", "f", "old"], {})
    assert [notice for notice in outcome.notices if "skipped" in notice] == [
        "paths/sources/notes.txt: It is no known kind of path, so was skipped."
    ]
    library = load_library(tmp_path, REFERENCE)
    assert (sorted(library.scripts), library.damaged, library.stale) == (["b", "e"], {}, {})


def test_a_source_is_found_by_its_name_but_not_by_another_extension(root):
    for typed in ("line", "line.toml"):
        assert find_file(Path(typed), root) == root / "paths/sources/line.toml"
    with pytest.raises(InputError, match="The nearest is 'line'"):
        find_file(Path("line.traj"), root)


def test_the_same_sources_give_the_same_bytes_anywhere(tmp_path):
    for folder in ("one", "other place"):
        for name, text in SAMPLES.items():
            write(tmp_path / folder / "paths/sources" / name, text)
        assert len(bring_up_to_date(tmp_path / folder, REFERENCE).written) == len(FORMATS)
    assert generated(tmp_path / "one") == generated(tmp_path / "other place")


def test_nothing_is_written_when_nothing_has_changed(root, monkeypatch):
    monkeypatch.setattr(generating, "write_profile_file", lambda *_: pytest.fail("rewritten"))
    assert bring_up_to_date(root, REFERENCE).unchanged == ["line"]


def test_a_broken_source_keeps_its_profile_and_does_not_stop_the_others(root):
    before = generated(root)["line.profile"]
    write(root / "paths/sources/line.toml", LINE + "headnig = 3")
    write(root / "paths/sources/needs_it.auto", auto(command("path", pathName="line")))
    write(root / "paths/sources/other.toml", LINE)
    outcome = bring_up_to_date(root, REFERENCE)
    assert outcome.errors["line"].startswith("paths/sources/line.toml: waypoint 2 has the unknown")
    assert "'line' was refused" in outcome.errors["needs_it"]
    assert outcome.written == ["other"]
    assert generated(root)["line.profile"] == before
    assert "line" in load_library(root, REFERENCE).stale


def test_an_emptied_source_with_no_extension_keeps_its_profile(root):
    file = write(root / "paths/sources/bare", LINE)
    bring_up_to_date(root, REFERENCE)
    before = generated(root)
    write(file, "")
    assert "Restore it" in bring_up_to_date(root, REFERENCE).errors["bare"]
    assert generated(root) == before


def test_a_profile_that_fails_the_checker_is_not_saved(root, monkeypatch):
    before, plan = generated(root), planning.plan_any

    def too_fast(*arguments, **options):
        profile = plan(*arguments, **options)
        profile.rows[:, 4] *= 2
        return profile

    monkeypatch.setattr(planning, "plan_any", too_fast)
    assert (
        "failed the check"
        in bring_up_to_date(root, replace(REFERENCE, max_velocity=2.9)).errors["line"]
    )
    assert generated(root) == before


@pytest.mark.parametrize(
    "other", ["deploy/pathplanner/paths/line.path", "paths/sources/b/Line.toml"]
)
def test_two_sources_with_one_name_are_refused(root, other):
    before = generated(root)
    write(root / other, LINE)
    message = bring_up_to_date(root, REFERENCE).errors["line"]
    assert other in message and "paths/sources/line.toml" in message
    assert generated(root) == before


def test_only_our_own_orphans_are_removed(root):
    write(root / GENERATED / "line copy.profile", generated(root)["line.profile"])
    write(root / GENERATED / "mine.profile", generated(root)["line.profile"] + b"edited")
    write(root / GENERATED / "notes.txt", "my notes")
    (root / "paths/sources/line.toml").unlink()
    notices = bring_up_to_date(root, REFERENCE).notices
    assert generated(root).keys() == {"line copy.profile", "mine.profile", "notes.txt"}
    assert "paths/generated/line.profile: Its source is gone, so it was removed." in notices


def test_a_trajectorys_splits_come_and_go_with_it(root):
    split = sample("choreo.traj")
    split["trajectory"]["splits"] = [0, 60]
    file = write(root / "deploy/choreo/c.traj", split)
    assert bring_up_to_date(root, REFERENCE).written == ["c", "c.0", "c.1"]
    write(file, "{")
    bring_up_to_date(root, REFERENCE)
    assert load_library(root, REFERENCE).stale.keys() == {"c", "c.0", "c.1"}
    write(file, SAMPLES["choreo.traj"])
    bring_up_to_date(root, REFERENCE)
    assert load_library(root, REFERENCE).profiles.keys() == {"c", "line"}


def test_a_folder_that_cannot_be_written_is_an_error_and_no_crash(tmp_path):
    write(tmp_path / "paths/sources/line.toml", LINE)
    write(tmp_path / GENERATED, "a file in the way")
    assert "cannot be written" in bring_up_to_date(tmp_path, REFERENCE).errors["line"]
