"""From a match's random steps to a routine, written as a team would write it."""

import math
from dataclasses import replace

import commands2
import wpilib
from commands2 import cmd

from commands import moves
from commands.kit import Kit, Recipe
from control.profile import WheelProfile
from control.script import Marker
from control.settings import Settings
from paths.path import through
from paths.planner import plan
from paths.store import Library
from treadline.scrimmage.match import Event, Match
from treadline.scrimmage.mistakes import TeamCode
from treadline.scrimmage.targets import StandInTarget

NAME = "the random routine"


def profile_of(step: Event, settings: Settings) -> WheelProfile:
    speeds = {name: step[name] for name in ("start_speed", "end_speed", "reversed") if name in step}
    markers = [
        Marker("shoot", place)
        if place == step.get("shoots")
        else Marker(f"m{i}", place, optional=True)
        for i, place in enumerate(step.get("markers", ()))
    ]
    path = through(step["waypoints"], **speeds)
    return plan(replace(path, markers=tuple(markers), flexible_speeds=True), settings)


def library_for(match: Match, settings: Settings) -> Library:
    paths = enumerate(match.routine, 1)
    return Library(
        {f"path {n}": profile_of(one, settings) for n, one in paths if "waypoints" in one}
    )


def recipe_for(match: Match, team: TeamCode) -> Recipe:
    def build(kit: Kit) -> list[commands2.Command]:
        return [_command(kit, team, step, number) for number, step in enumerate(match.routine, 1)]

    return Recipe(NAME, build, match.routine[0]["start"], is_mirrored=bool(match.find("mirror")))


def _command(kit: Kit, team: TeamCode, step: Event, number: int) -> commands2.Command:
    kind, options = step["kind"], step.get("options", {})
    if kind in ("wait", "shoot"):
        return team.shoot() if kind == "shoot" else cmd.waitSeconds(step["seconds"])
    if kind == "follow":
        move = kit.follow(f"path {number}", resume="detour" in step, **options)
    elif kind == "chase":
        target = StandInTarget(kit, step["place"], step["sight"], step["boxed_in"])
        move = moves.chase(kit.drivetrain, target, **options)
    else:
        move = getattr(moves, kind)(kit.drivetrain, *step["values"], **options)
    command: commands2.Command = move.may_fail() if step.get("may_fail") else move
    if step.get("on_failure"):
        command = move.on_failure(cmd.waitSeconds(0.2))
    if cut := step.get("cut"):
        command = _cut_short(command, team, cut["by"], cut["seconds"])
    if detour := step.get("detour"):
        command = cmd.sequence(
            kit.follow(f"path {number}", **options).withTimeout(detour["after"]),
            moves.drive_to_point(
                kit.drivetrain, *detour["to"], direction="nearest", end_speed=detour["end_speed"]
            ),
            command,
        )
    return command.alongWith(team.shoot()) if step.get("beside_a_shot") else command


def _cut_short(
    command: commands2.Command, team: TeamCode, by: str, seconds: float
) -> commands2.Command:
    timer = wpilib.Timer()

    def is_time() -> bool:
        return team.check("the condition of a step") or timer.hasElapsed(seconds)

    if by == "until":
        return cmd.deadline(command.until(is_time), cmd.runOnce(timer.restart))
    if by == "withTimeout":
        return command.withTimeout(seconds)
    return (cmd.race if by == "race" else cmd.deadline)(cmd.waitSeconds(seconds), command)


def degrees_of(x: float, y: float, heading: float) -> list[float]:
    return [x, y, math.degrees(math.remainder(heading, math.tau))]
