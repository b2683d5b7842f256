"""The replay page of one match."""

from pathlib import Path

import numpy as np

from subsystems.telemetry import LOOP_FIELDS
from treadline.reports.page import Page, bullets_html
from treadline.reports.playback import Playback, add_playback
from treadline.scrimmage.game import Game, Watcher
from treadline.scrimmage.match import Match
from treadline.scrimmage.robots import Program
from treadline.scrimmage.rules import Finding
from treadline.scrimmage.words import story
from treadline.sim.fast import FastSim
from treadline.sim.recorder import TRUE_FIELDS
from treadline.sim.topic_watch import TopicWatch


def write_page(
    match: Match, program: Program, findings: list[Finding], file: Path, each_loop: Watcher
) -> None:
    records, truth, watches = bytearray(), list[list[float]](), list[TopicWatch]()

    def record(sim: FastSim) -> None:
        each_loop(sim)
        if not game.has_begun:
            return
        watches.extend([] if watches else [TopicWatch()])
        watches[0].poll(len(truth), sim.chassis.world.results)
        records.extend(sim.container.telemetry.record)
        truth.append([getattr(sim.plant, name) for name in TRUE_FIELDS])

    game = Game(match, program, record)
    trace, page = game.play(), Page(f"Scrimmage, match {match.seed}")
    said = [str(finding) for finding in findings] or ["It broke no rule."]
    if truth:
        table = np.frombuffer(bytes(records)).reshape(-1, len(LOOP_FIELDS))
        columns = dict(zip(LOOP_FIELDS, table.T, strict=True))
        columns |= dict(
            zip((f"true_{name}" for name in TRUE_FIELDS), np.array(truth).T, strict=True)
        )
        columns |= watches[0].mechanisms(len(truth))
        clock, routes = columns["time"], [route for step in trace.steps for _, route in step.routes]
        playback = Playback(
            columns, watches[0].timeline(clock, set()), watches[0].sightings(clock), routes
        )
        add_playback(
            page, playback, trace.entrant.settings, trace.entrant.field, bullets_html(said)
        )
    else:
        page.bullets(said)
    page.heading("What happened")
    page.bullets(story(match))
    page.write(file)
