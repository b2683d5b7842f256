"""The answer that a match's report opens with, and an event's matches side by side."""

import re
from contextlib import ExitStack
from dataclasses import replace

import pytest
from commands2 import cmd
from wpilib import DriverStation
from wpilib.simulation import DriverStationSim, XboxControllerSim

from commands import moves
from commands.kit import Recipe
from control.errors import InputError
from paths.field.obstacles import FieldMap, box
from paths.path import through
from paths.planner import plan
from paths.store import Library
from tests.cli.support import refusal
from tests.programs import treadline
from tests.reference import SHIPPED
from tests.tuning.support import frozen_log
from treadline.logs import event
from treadline.logs.match import latest, matches_in
from treadline.logs.reading import read_log
from treadline.logs.runs import runs_in
from treadline.sim import driver_station
from treadline.sim.conditions import Condition
from treadline.sim.fast import FastSim

SETTINGS = replace(SHIPPED, FIELD=None)
LIBRARY = Library({"out": plan(through([(1.0, 1.0, 0.0), (4.0, 2.0, 0.0)]), SETTINGS)})
NAME = "two <b>pieces</b>"
ON_RED = FieldMap(100.0, 100.0, (box("a goal", 10.85, 6.07, 0.6, 3.0),))


def steps(kit):
    score = moves.drive_distance(kit.drivetrain, 1.5)
    return [kit.follow("out"), cmd.waitSeconds(0.4).withName("shoot"), score]


def play(folder, number, red=False, lost_link=False, practice=False, **condition):
    """On red, the last step runs into something that the blue end does not have."""
    file = folder / f"treadline_{number:04}{f'_CAPH_Q{number}' * (not practice)}.wpilog"
    condition = Condition(field=ON_RED if red else None, **condition)
    with FastSim(SETTINGS, LIBRARY, condition, log=file) as sim, ExitStack() as cleanup:
        cleanup.callback(DriverStationSim.setMatchNumber, 0)
        cleanup.callback(DriverStationSim.setFmsAttached, False)
        DriverStationSim.setFmsAttached(not practice)
        DriverStationSim.setEventName("CAPH")
        DriverStationSim.setMatchType(DriverStation.MatchType.kQualification)
        DriverStationSim.setMatchNumber(0 if practice else number)
        sim.container.autos.add(Recipe(NAME, steps))
        driver_station.choose("Auto", NAME)
        sim.set_mode("disabled", red)
        sim.crew.carry(sim.container.autos.routines[NAME], red)
        for mode, seconds in ("autonomous", 1.0), ("disabled", lost_link), ("autonomous", 5.5):
            if seconds:
                sim.set_mode(mode, red)
                sim.run_for(seconds)
        sim.plant.place(sim.plant.pose._replace(x=50.0, y=50.0))
        for stick in 0.0, 0.7, 0.7, 0.7, 0.7, -0.7, -0.7, 0.0:
            XboxControllerSim(0).setLeftY(stick)
            sim.set_mode("teleop", red)
            sim.run_for(2.0)
    return file


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    logs = tmp_path_factory.mktemp("stick") / "logs"
    logs.mkdir()
    play(logs, 3, lost_link=True)
    play(logs, 9, red=True, wheel_scales=(0.997, 1.0), battery_ohms=0.03)
    play(logs, 17, wheel_scales=(0.994, 1.0))
    play(logs, 24, red=True, wheel_scales=(0.99, 1.0))
    play(logs, 25, practice=True)
    (logs / "treadline_0026_CAPH_Q30.wpilog").write_bytes(b"")
    return logs.parent


pytestmark = pytest.mark.xdist_group("an event")


def test_a_folder_gives_its_latest_match_and_the_step_that_failed(folder):
    done = treadline(folder, "report", ".")
    headline, header, path, wait, score, _, first, *_ = done.stdout.splitlines()
    assert headline == (
        f"CAPH Qualification 24, red alliance, autonomous '{NAME}' on the roborio follower: it "
        "stopped in 'drive 1.5 m'."
    )
    assert header.split()[:2] == ["Step", "Planned"]
    name, planned, took, off, outcome = re.split(" {2,}", path.strip())
    assert (name, outcome) == ("out", "arrived") and int(off.split()[0]) < 5
    assert float(planned) == pytest.approx(LIBRARY.profiles["out"].duration, abs=0.01)
    assert float(took) == pytest.approx(float(planned), abs=0.2)
    assert wait.split()[:3] == ["shoot", "-", "0.40"] and score.endswith("stalled")
    assert "stopped: 'drive 1.5 m' did not arrive" in first and "Contact" in done.stdout
    assert "Q30.wpilog is left out. It is empty" in done.stderr
    page = next(folder.glob(".treadline/*Q24.html")).read_text(encoding="utf-8")
    assert "<b>pieces" not in page and page.index("stalled") < page.index('class="playback"')


def test_an_events_drifts_are_named(folder):
    entries = event.read_event(folder, [])
    assert [one.label for one in entries] == [f"Qualification {n}" for n in (3, 9, 17, 24)]
    step, battery, wheels = event.drifts(entries)
    assert "'drive 1.5 m' failed in 2 of 2 matches on red" in step and "RED_CORRECTIONS" in step
    assert battery.startswith("The battery of Qualification 9 sagged")
    assert re.match(r"The left wheels have become (0.9|1.0|1.1)%", wheels)
    assert event.drifts(entries[:1]) == []


def test_a_lost_link_does_not_split_a_match_and_causes_come_by_cost(folder):
    log = read_log(next(folder.rglob("*Q3.wpilog")))
    (match,) = matches_in(log)
    causes = match.causes(runs_in(log, SETTINGS))
    costs = [float(found[1]) for one in causes if (found := re.match(r"\((.*?) s\)", one))]
    assert match.result.startswith("finished") and costs == sorted(costs, reverse=True)
    assert any("Lost link: it was disabled for 1.0 s in autonomous" in one for one in causes)


def test_a_log_of_release_1_0_names_its_autonomous_and_steps(tmp_path):
    match = latest(matches_in(read_log(frozen_log(tmp_path))))
    assert match.auto == match.steps[0].name and match.steps[0].seconds > 1.0


def test_a_folder_with_no_match_says_why(tmp_path):
    assert "no .wpilog file" in refusal(treadline(tmp_path, "report", "."))
    with FastSim(SETTINGS, log=tmp_path / "treadline_0001.wpilog") as sim:
        sim.set_mode("teleop")
        sim.run_for(0.3)
    with pytest.raises(InputError, match="None of its 1 logs has a match or an autonomous"):
        event.read_event(tmp_path, [])


@pytest.mark.parametrize("fault", ["cut short", "damaged"])
def test_a_log_that_ends_early_says_why(folder, tmp_path, fault):
    data = next(folder.rglob("*Q17.wpilog")).read_bytes()
    middle, file = len(data) // 2, tmp_path / "a.wpilog"
    file.write_bytes(data[:middle] + (b"\xff" * 600 + data[middle + 600 :]) * (fault == "damaged"))
    (notice,) = read_log(file).notices
    assert notice.startswith(f"It is {fault}")
