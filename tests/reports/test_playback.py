"""The reports in a real browser."""

import os
import random
import shutil
from dataclasses import replace

import pytest
from commands2 import cmd
from wpilib.simulation import XboxControllerSim

from commands.kit import Recipe
from control.script import Marker
from paths.field.obstacles import FieldMap, box
from paths.path import through
from paths.planner import plan
from paths.store import Library
from subsystems import simulation
from tests.reference import REFERENCE
from treadline.logs.reading import read_log
from treadline.logs.runs import runs_in, runs_to_draw
from treadline.reports import drive_report, log_report, runs_report
from treadline.sim import driver_station
from treadline.sim.conditions import NO_SLIP
from treadline.sim.fast import FastSim, run_fast
from treadline.sim.job import Job
from treadline.sim.session import run_many

HOSTILE = "</script><img src=x onerror=\"document.title='hacked'\"> $$x$$ & é"
SETTINGS = replace(REFERENCE, FIELD="2026", pose_camera="limelight")
PROFILE = plan(through([(1.0, 2.0, 0.0), (3.2, 3.0, 30.0)]), SETTINGS)
LIBRARY = Library({"out": PROFILE})
FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)
PLAYER = "const player = [...document.querySelectorAll('.playback')].at(-1).player; "
pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture(scope="module")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    if not (driver := shutil.which("chromedriver")):
        pytest.skip("chromedriver is not on PATH")
    options = webdriver.ChromeOptions()
    for flag in FLAGS + ("--no-sandbox",) * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "WARNING"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


@pytest.fixture
def show(browser, tmp_path, monkeypatch):
    from selenium.webdriver.support.wait import WebDriverWait

    monkeypatch.chdir(tmp_path)

    def until(script):
        return WebDriverWait(browser, 60).until(lambda _: browser.execute_script(PLAYER + script))

    def open_page(file, width=1400, height=800):
        screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 500}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.get(file.as_uri())
        until("return Boolean(player)")
        return until

    yield open_page
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []


def find(browser, selector):
    return browser.find_elements("css selector", selector)


def ask(browser, expression):
    return browser.execute_script(f"{PLAYER} return {expression}")


def hostile_routine(kit):
    kit.library.profiles[HOSTILE] = replace(PROFILE, markers=(Marker(HOSTILE, 0.8),))
    kit.named_commands = {HOSTILE: lambda: cmd.waitSeconds(0.3)}
    alert = cmd.runOnce(lambda: kit.drivetrain.alerts.show("any", HOSTILE))
    return [kit.follow(HOSTILE), alert, cmd.waitSeconds(0.5).withName(HOSTILE)]


def test_a_run_plays_scrubs_and_zooms_and_its_names_stay_text(browser, show):
    job = Job(SETTINGS, Library({}), Recipe(HOSTILE, hostile_routine))
    run = run_fast(job)
    until = show(drive_report.write(run, job, "a test", "x"))
    assert browser.title == HOSTILE
    assert find(browser, "img") == []
    for lane in "driving", "other", "markers", "alerts":
        assert HOSTILE in [
            bar.get_attribute("textContent") for bar in find(browser, f".{lane} .bar")
        ]

    find(browser, ".markers .bar")[0].click()  # the cursor goes there, in every view
    time = ask(browser, "player.time")
    assert 0.78 < time < 1.15
    assert find(browser, ".markers .now")[0].get_attribute("textContent") == HOSTILE
    row = (run.columns["time"] - run.columns["time"][0] <= time + 0.005).sum() - 1
    shown = float(find(browser, "[data-column]")[0].text)
    assert shown == pytest.approx(run.columns["true_left_velocity"][row], abs=0.011)
    for label, prefix in ("true", "true_"), ("believed", ""), ("planned", "reference_"):
        corners = ask(browser, f"source(player.field.plot, '{label}').data.x.slice(1, 5)")
        assert sum(corners) / 4 == pytest.approx(run.columns[f"{prefix}x"][row], abs=0.002)
    assert len(ask(browser, "source(player.field.plot, 'used').data.x")) > 10
    assert len(ask(browser, "source(player.field.plot, 'markers').data.x")) == 1

    wide = "player.field.plot.x_range.end - player.field.plot.x_range.start"
    fitted = ask(browser, wide)
    assert 2.2 < fitted < 7
    find(browser, "[data-field='0.6']")[0].click()
    assert ask(browser, wide) == pytest.approx(0.6 * fitted, rel=0.02)
    find(browser, "[data-field='all']")[0].click()
    assert ask(browser, wide) > 16.5
    find(browser, "[data-time='0.5']")[0].click()
    spans = ask(browser, "player.plots.map((plot) => plot.x_range.end - plot.x_range.start)")
    assert spans == pytest.approx([ask(browser, "player.seconds") / 2] * 3)
    find(browser, ".play")[0].click()
    until("return player.time === player.seconds && !player.playing")


def test_many_runs_play_the_worst(browser, show):
    job = Job(REFERENCE, LIBRARY, "out")
    _, runs = run_many(job, 3)
    show(runs_report.write(runs, job, "a test"))
    worst = max(runs, key=lambda run: run.end_error)
    assert ask(browser, "player.run.series.true_x.at(-1)") == pytest.approx(worst.end.x, abs=1e-3)
    assert f"number {runs.index(worst) + 1}," in find(browser, "h2")[0].text


def test_a_whole_match_is_under_two_megabytes_and_fits_a_phone(browser, show, tmp_path):
    rng, file = random.Random(1), tmp_path / "match.wpilog"
    with FastSim(SETTINGS, LIBRARY, NO_SLIP["worn"], log=file) as sim:
        driver_station.choose("Auto", "out")
        sim.set_mode("autonomous")
        sim.run_for(20)
        pad = XboxControllerSim(0)
        for stick in [*(rng.uniform(-0.8, 0.8) for _ in range(279)), 0.0]:
            pad.setLeftY(stick)
            pad.setRightX(stick * rng.uniform(-1, 1))
            sim.set_mode("teleop")
            sim.run_for(0.5)
    runs = runs_in(read_log(file), SETTINGS)
    field = FieldMap(16.5, 8.0, (box(HOSTILE, 4, 4, 1, 1),))
    page = log_report.write("match", [], runs, runs_to_draw(runs, None), SETTINGS, field)
    assert page.stat().st_size < 2_000_000
    show(page, width=390)
    assert len(find(browser, ".playback")) == 2
    assert ask(browser, "player.run.series.time.length") == 7000
    assert ask(browser, "document.documentElement.scrollWidth") == 390
    assert ask(browser, "player.field.plot.inner_width") > 300
    assert "Room:" in find(browser, "body")[0].text


def test_play_is_in_sight_on_a_small_screen_and_a_mechanisms_numbers_are_plotted(browser, show):
    def steps(kit):
        report = cmd.run(lambda: simulation.report(HOSTILE, kit.drivetrain.pose.x))
        return kit.follow("out").deadlineFor(report)

    job = Job(SETTINGS, LIBRARY, Recipe("trial", steps))
    run = replace(run_fast(job), notices=["A long notice. " * 20] * 10)
    until = show(drive_report.write(run, job, "a test", "small"), width=1366, height=650)
    assert until("return document.querySelector('.play').getBoundingClientRect().bottom") < 650
    titles = [one.text for one in find(browser, ".charts .key strong")]
    assert titles[-1] == f"Mechanism: {HOSTILE}"
