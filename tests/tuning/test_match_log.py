"""What the robot publishes and logs, and what the report makes of it."""

import json
import shutil
import time
from collections import defaultdict
from dataclasses import replace
from types import SimpleNamespace

import ntcore
import numpy as np
import pytest
from commands2 import cmd
from wpimath.geometry import Pose2d
from wpiutil import wpistruct
from wpiutil.log import DataLogReader

from commands.kit import Recipe
from control.script import Marker
from paths.path import through
from paths.planner import plan
from paths.store import Library
from robot import Robot
from subsystems import match_log
from subsystems.log_folder import MIN_FREE, WANTED_FREE, default_folder, make_room
from subsystems.match_log import MatchLog
from subsystems.telemetry import LOOP_FIELDS
from tests.reference import REFERENCE, ROOT
from treadline.logs import findings
from treadline.logs.reading import read_log
from treadline.logs.runs import runs_in
from treadline.reports.drive_report import figures
from treadline.sim import driver_station
from treadline.sim.conditions import NO_SLIP, Condition
from treadline.sim.fast import FastSim

LIBRARY = Library({"s": plan(through([(1.0, 1.0, 0.0), (6.0, 4.0, 0.0)]), REFERENCE)})


def autonomous(file, condition=NO_SLIP["nominal"], follower="roborio", stall=0.0, starve=False):
    with FastSim(REFERENCE, LIBRARY, condition, log=file) as sim:
        driver_station.choose("Auto", "s")
        driver_station.choose("Follower", follower)
        sim.set_mode("autonomous")
        sim.run_for(1.0)
        if starve:
            sim.drive.leaders[0].clear()
        sim.loop(stall)
        sim.run_for(4.5)
        truth = sim.plant.pose
    log = read_log(file)
    (run,) = runs_in(log, log.settings)
    return run, truth


def test_a_clean_run_is_logged_whole_and_draws_no_remark(tmp_path):
    run, truth = autonomous(tmp_path / "a.wpilog")
    assert set(LOOP_FIELDS) <= run.columns.keys()
    assert len(run.columns["time"]) == 276
    assert truth.distance_to(run.columns["x"][-1], run.columns["y"][-1]) < 0.02
    assert [name for *_, name in run.timeline.commands] == ["s"]
    assert run.findings == ["Nothing unusual."]


@pytest.mark.parametrize(
    ("trouble", "said"),
    [
        ({"condition": NO_SLIP["flat"]}, "Saturation"),
        ({"condition": Condition(scrub=1.25).without_slip()}, "as if SCRUB were 1.2"),
        ({"stall": 0.06}, "ms, not 20, at 0.98 s, in 's'"),
        ({"starve": True, "follower": "talon"}, "Underrun at 1.0"),
    ],
)
def test_the_report_names_the_trouble(tmp_path, trouble, said):
    run, _ = autonomous(tmp_path / "a.wpilog", **trouble)
    assert said in " ".join(run.findings)


def test_an_idle_robot_logs_little_and_an_unasked_one_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with FastSim(REFERENCE) as sim:
        sim.run_for(0.5)
    assert list(tmp_path.iterdir()) == []
    assert default_folder(ROOT) is None
    with FastSim(REFERENCE, log=tmp_path / "a.wpilog") as sim:
        sim.run_for(22.0)
    assert 130 < len(read_log(tmp_path / "a.wpilog").columns["time"]) < 150


@pytest.fixture
def folder(tmp_path):
    for name in "treadline_0009_x_Q1", "treadline_0010", "treadline_10000", "FRC_teams_own":
        (tmp_path / f"{name}.wpilog").write_bytes(bytes(1000))
    return tmp_path


@pytest.mark.parametrize(
    ("budget", "free", "left", "trouble"),
    [
        (3000, WANTED_FREE, 3, None),
        (2500, WANTED_FREE, 2, None),
        (500, WANTED_FREE, 1, "LOG_MEGABYTES"),
        (3000, WANTED_FREE - 500, 2, None),
        (3000, MIN_FREE - 1500, 1, None),
        (3000, 0, 3, "full"),
    ],
)
def test_the_oldest_logs_make_room(folder, monkeypatch, budget, free, left, trouble):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=free))
    said = make_room(folder, budget, 10000)
    assert said is None if trouble is None else trouble in said
    newest_first = ["treadline_10000", "treadline_0010", "treadline_0009_x_Q1"]
    assert {file.stem for file in folder.iterdir()} == {"FRC_teams_own", *newest_first[:left]}


@pytest.mark.parametrize("place", ["logs", "treadline_0010.wpilog/logs"])
def test_a_full_or_broken_disk_is_only_an_alert(folder, monkeypatch, place):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=0))
    with FastSim(REFERENCE) as sim:
        MatchLog(folder / place, 100, sim.container.alerts).periodic()
        assert "Nothing is being logged" in sim.container.alerts.active["log"]


def test_every_widget_of_the_elastic_layout_has_its_topic():
    layout = json.loads((ROOT / "deploy" / "elastic-layout.json").read_text())
    widgets = [widget for tab in layout["tabs"] for widget in tab["grid_layout"]["containers"]]
    kinds = {"ComboBox Chooser": "String Chooser", "Field": "Field2d", "Alerts": "Alerts"}
    tables = ntcore.NetworkTableInstance.getDefault()
    with FastSim(REFERENCE) as sim:
        sim.container.alerts.show("any", "The group appears with its first alert.")
        sim.set_mode("teleop")
        sim.run_for(0.6)
        for widget in widgets:
            topic = widget["properties"]["topic"]
            if widget["type"] in kinds:
                assert tables.getEntry(f"{topic}/.type").getString("") == kinds[widget["type"]]
            else:
                assert tables.getTopic(topic).getTypeString() == widget["properties"]["data_type"]
    assert len(widgets) > 8


def test_markers_and_other_commands_are_logged_even_if_they_take_no_time(tmp_path):
    marked = replace(LIBRARY.profiles["s"], markers=(Marker("blink", 0.5), Marker("hum", 1, 2)))
    with FastSim(REFERENCE, Library({}), log=tmp_path / "a.wpilog") as sim:
        kit = sim.container.kit
        kit.library.profiles["m"] = marked
        kit.named_commands = {
            "blink": cmd.none,
            "hum": cmd.idle,
            "rest": lambda: cmd.waitSeconds(1),
        }
        steps = [kit.follow("m").withTimeout(9), kit.named("rest").andThen(kit.named("blink"))]
        sim.container.autos.add(Recipe("both", lambda kit: steps))
        simulated = sim.run_auto("both")
    log = read_log(tmp_path / "a.wpilog")
    (logged,) = runs_in(log, log.settings)
    for timeline in simulated.timeline, logged.timeline:
        blink, hum = timeline.markers
        assert (blink[2], hum[2]) == ("blink", "hum")
        assert (*blink[:2], *hum[:2]) == pytest.approx((0.5, 0.52, 1, 2), abs=0.05)
        wait, last = timeline.other_commands
        assert (wait[1] - wait[0], last[2]) == (pytest.approx(1, abs=0.05), "blink")
    assert "without waits and mechanisms" in dict(figures(simulated))["Time"]


def test_poses_are_logged_as_wpilibs_structs_every_other_loop(tmp_path):
    run, _ = autonomous(tmp_path / "a.wpilog")
    names, types, values = {}, {}, defaultdict(list)
    for record in DataLogReader(str(tmp_path / "a.wpilog")):
        if record.isStart():
            start = record.getStartData()
            names[start.entry], types[start.name] = start.name, start.type
        elif not record.isControl():
            values[names[record.getEntry()]].append(record.getRaw())
    assert types["NT:/Treadline/Pose"] == "struct:Pose2d"
    assert types["NT:/Treadline/PlannedPose"] == "struct:Pose2d[]"
    for name in "Pose2d", "Translation2d", "Rotation2d":
        assert types[f"NT:/.schema/struct:{name}"] == "structschema"
    poses = [wpistruct.unpack(Pose2d, raw) for raw in values["NT:/Treadline/Pose"]]
    logged = {pose.x for pose in poses}
    assert any(logged >= set(run.columns["x"][first::2]) for first in (0, 1))
    planned = values["NT:/Treadline/PlannedPose"]
    assert (wpistruct.unpack(Pose2d, planned[-2]).y, planned[-1]) == (
        pytest.approx(4, abs=0.01),
        b"",
    )


def test_the_report_says_how_much_of_the_loop_is_free(tmp_path, monkeypatch):
    monkeypatch.setattr(Robot, "teleopPeriodic", lambda robot: time.sleep(0.025), raising=False)
    with FastSim(REFERENCE, log=tmp_path / "a.wpilog") as sim:
        for mode in "autonomous", "teleop":
            sim.set_mode(mode)
            sim.run_for(0.4)
    log = read_log(tmp_path / "a.wpilog")
    light, heavy = runs_in(log, log.settings)
    assert 0 < np.median(light.columns["loop_seconds"]) < 0.02
    assert heavy.room.startswith("Room: none of the loop is free")
    columns = {"time": np.arange(200) / 50, "loop_seconds": np.array([0.004, 0.005] * 100)}
    assert findings.room(columns).startswith("Room: 75% of the loop is free")


def test_a_robot_left_on_in_the_pit_logs_again_when_it_is_enabled(tmp_path, monkeypatch):
    monkeypatch.setattr(match_log, "PIT_LOOPS", 10)
    with FastSim(REFERENCE) as sim:
        log = MatchLog(tmp_path, 100, sim.container.alerts)
        for mode in "disabled", "teleop":
            sim.set_mode(mode)
            for _ in range(50):
                sim.loop()
                log.periodic()
        ntcore.NetworkTableInstance.stopEntryDataLog(log._copier)
        log._writer.flush()
    for _ in range(50):  # its own thread writes it
        time.sleep(0.1)
        if (files := list(tmp_path.iterdir())) and files[0].stat().st_size > 20_000:
            break
    written = read_log(files[0])
    assert len(written.columns["time"]) == pytest.approx(61, abs=2)
    assert [(span.text, span.stop - span.first > 47) for span in written.modes[-1:]] == [
        ("teleop", True)
    ]
