"""Autos as editors make them, and which of them a team offers."""

import json
from dataclasses import replace

import pytest
from commands2 import cmd

from commands import autos, moves
from commands.kit import Recipe
from control.script import Marker, Step
from paths.field.field_file import unknown_obstacle
from paths.field.outline import outline_of
from paths.path import through
from paths.planner import plan
from paths.store import Library, load_library
from tests.robot.helpers import WEIGHED
from treadline.profiles.field_notices import join_notices
from treadline.profiles.generating import bring_up_to_date
from treadline.sim.fast import FastSim, run_fast
from treadline.sim.job import Job

SEASON = replace(WEIGHED, FIELD="2026", ramp_speed=1.5, tolerance=0.05)
PATHS = {
    "out": replace(through([(6, 4.6, 0), (10.5, 4.6, 0)]), markers=(Marker("grab", 0.9),)),
    "home": through([(10.5, 4.6, 0), (6.5, 4.6, 0)], reversed=True),
    "in": through([(3, 4, 180), (1.57, 4, 180)]),
    "away": through([(1.57, 4, 0), (3, 4, 0)]),
}
PROFILES = {name: plan(path, SEASON) for name, path in PATHS.items()}
OUT, HOME, IN, AWAY = (Step("path", name) for name in PATHS)


def group(kind, *children):
    return Step(kind, children=children)


def drive(script, auto="script"):
    return run_fast(Job(SEASON, Library(dict(PROFILES), {"script": script}), auto))


@pytest.fixture(autouse=True)
def named_commands(monkeypatch):
    def commands(kit):
        return {
            "aim": lambda: moves.turn_to_point(kit.drivetrain, 9, 5),
            "nudge": lambda: moves.drive_distance(kit.drivetrain, 0.2),
            "grab": lambda: cmd.waitSeconds(2.0),
            "intake": cmd.none,
        }

    monkeypatch.setattr(autos, "named_commands", commands)


@pytest.mark.parametrize("name", ["aim", "nudge"])
def test_the_first_path_gives_the_start_whatever_comes_before_it(name):
    run = drive(group("sequential", Step("named", name), OUT))
    assert run.failure is None and run.end_error < 0.05


def test_the_path_after_a_race_is_joined_with_a_warning():
    run = drive(group("sequential", group("race", OUT, Step("wait", seconds=1.2)), HOME))
    assert run.failure is None and run.end.x == pytest.approx(6.5, abs=0.05)
    assert "'out' can be cut short" in run.alerts["gap script"]


@pytest.mark.parametrize("kind", ["race", "deadline"])
def test_a_missing_command_ends_no_path(kind):
    run = drive(group(kind, group("sequential", Step("named", "collect")), OUT))
    assert run.end.x == pytest.approx(10.5, abs=0.05)


def test_a_join_with_no_room_to_turn_drives_clear_first():
    script = group("sequential", IN, AWAY)
    run = drive(script)
    assert (run.failure, run.hits) == (None, [])
    assert run.end_error < 0.08
    assert "no room for the turn" in next(join_notices(script, PROFILES, SEASON))


def test_an_editors_auto_is_a_step_that_takes_run_on():
    def alerts(run_on):
        recipe = Recipe("ours", lambda kit: [kit.follow("script", run_on=run_on)])
        run = drive(group("sequential", OUT, HOME), recipe)
        assert run.failure is None and run.end.x == pytest.approx(6.5, abs=0.05)
        return run.alerts

    assert "cut short" in alerts(()) and not alerts(["grab"])


def test_what_is_not_offered_is_not_in_the_chooser_and_can_fail_nothing():
    library = Library(
        dict(PROFILES), damaged={"broken": "Bad."}, stale={"in": "Old.", "out": "Old."}
    )
    with FastSim(replace(SEASON, autos=("out", "hmoe")), library) as sim:
        chooser = sim.container.autos
        assert list(chooser.routines) == list(chooser.stale) == ["out"]
        assert list(chooser.dropped) == ["hmoe"]
        assert "nearest is 'home'" in chooser.dropped["hmoe"]


def test_may_touch_names_an_obstacle():
    assert unknown_obstacle(replace(SEASON, may_touch=("tower", "edge"))) is None
    assert "nearest is 'tower'" in unknown_obstacle(replace(SEASON, may_touch=("towr",)))


def write(root, name, content):
    (file := root / "deploy" / name).parent.mkdir(parents=True, exist_ok=True)
    file.write_text(json.dumps(content))


def drawn(**more):
    start, out, back, end = ({"x": x, "y": 1.5} for x in (1.0, 1.5, 2.0, 2.5))
    waypoints = [{"anchor": start, "nextControl": out}, {"anchor": end, "prevControl": back}]
    return {"version": "2025.0", "waypoints": waypoints, **more}


def traced(drawn_at):
    rows = [
        (t / 10, t * t / 200 if t < 10 else 1 - (20 - t) ** 2 / 200, min(t, 20 - t) / 10)
        for t in range(21)
    ]
    samples = [
        {"t": t, "x": 1 + x, "y": 2.5, "heading": 0, "vl": v, "vr": v, "omega": 0}
        for t, x, v in rows
    ]
    return {
        "snapshot": {"waypoints": [{"y": 2.5, "intervals": 20}]},
        "params": {"waypoints": [{"y": {"exp": "typed", "val": drawn_at}, "intervals": 40}]},
        "trajectory": {"samples": samples},
    }


def test_bumpers_may_be_off_centre(tmp_path):
    write(tmp_path, "pathplanner/settings.json", {"bumperOffsetX": 0.15})
    assert outline_of(SEASON, tmp_path).centre == 0.15
    assert outline_of(replace(SEASON, bumper_offset=(0.0, 0.1)), tmp_path).centre == 0.1j


def test_stale_editors_files_get_notices(tmp_path):
    write(tmp_path, "pathplanner/settings.json", {"defaultMaxVel": 1.0})
    limits = {"maxVelocity": 3.0}
    write(
        tmp_path,
        "pathplanner/paths/a.path",
        drawn(useDefaultConstraints=True, globalConstraints=limits),
    )
    write(tmp_path, "choreo/fresh.traj", traced(2.5))
    write(tmp_path, "choreo/moved.traj", traced(6.5))
    first, second = bring_up_to_date(tmp_path, SEASON).notices
    assert "maxVelocity is 3 here and 1 there" in first
    assert "moved.traj" in second and "press Generate" in second


def test_a_path_and_a_trajectory_may_share_a_name(tmp_path):
    write(tmp_path, "pathplanner/paths/Leave.path", drawn())
    write(tmp_path, "choreo/Leave.traj", traced(2.5))
    for name in "Drawn", "Traced":
        command = {"type": "path", "data": {"pathName": "Leave"}}
        write(
            tmp_path,
            f"pathplanner/autos/{name}.auto",
            {"command": command, "choreoAuto": name == "Traced"},
        )
    assert not bring_up_to_date(tmp_path, SEASON).errors
    library = load_library(tmp_path, SEASON)
    assert not library.stale and not library.damaged
    ends = [library.profiles[library.scripts[name].name].end.y for name in ("Drawn", "Traced")]
    assert ends == pytest.approx([1.5, 2.5])


def test_a_very_low_turn_rate_is_planned(tmp_path):
    path = drawn(globalConstraints={"maxAngularVelocity": 0.1})
    path["waypoints"][0]["nextControl"] = {"x": 1.4, "y": 1.502}
    write(tmp_path, "pathplanner/paths/slow.path", path)
    assert not bring_up_to_date(tmp_path, SEASON).errors
