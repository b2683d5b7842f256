"""Plays one match on the fast simulator, and keeps its trace."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from functools import partial

import numpy as np
import wpilib
from wpilib.simulation import DriverStationSim, pauseTiming, stepTimingAsync

from commands.driver_aids import DriverAid
from commands.scheduling.internals import scheduled_commands, wrap_method
from commands.scheduling.names import name_of
from commands.teleop import Teleop
from control.errors import InputError, describe_exception, suggest
from control.geometry import FieldSide, Pose, wrap
from treadline.scrimmage import mishaps, routines
from treadline.scrimmage.driver import RELEASED, Driver, Sticks, plug_in
from treadline.scrimmage.floor import Floor
from treadline.scrimmage.match import TELEOP_SECONDS, Event, Match
from treadline.scrimmage.mistakes import RobotWithMistakes, TeamCode
from treadline.scrimmage.robots import Program, entrant_for, pose_of
from treadline.scrimmage.steps import StepWatch
from treadline.scrimmage.trace import (
    AFTER,
    AUTONOMOUS,
    BEFORE,
    BETWEEN,
    FALLEN,
    TELEOP,
    Alert,
    Mistake,
    Row,
    Trace,
    loops,
)
from treadline.sim import driver_station
from treadline.sim.camera import CameraSim
from treadline.sim.camera_topics import own_camera
from treadline.sim.fast import FastSim

AUTO_SECONDS = 20.0  # where constants.py does not say
WAITING = 1.5  # seconds on the field before the start, in which a camera finds the robot
COAST = 0.6  # seconds watched after an end
RAISES_AFTER, RAISES_FOR = 0.3, 0.7  # seconds
CLEAR_DISTANCE = 3.0  # metres to a tag
CHECKPOINT_EVERY = 25  # loops, where the robot can fall
# The simulated clock cannot be set back. From here to twice this, times round alike, so a match is
# the same to the last digit whatever was played before it.
CLOCK_START = 2.0**26  # seconds
TIMED = (*mishaps.SENSORS, "push", "hold", "lost link", "late loops", "mistake")
Watcher = Callable[[FastSim], object]


class _SimWithMistakes(FastSim):
    robot_class = RobotWithMistakes


class _Over(Exception):
    """The robot has fallen, or its program has ended."""


class Game:
    def __init__(self, match: Match, program: Program, each_loop: Watcher = bool) -> None:
        self._match, self._program, self._each_loop = match, program, each_loop
        self._entrant = entrant = entrant_for(match, program.settings)
        self.trace = Trace(match, entrant, Floor(entrant.field, entrant.settings))
        self._red, self._phase, self._play = bool(match.find("red")), BEFORE, 0
        self._mode: driver_station.Mode = "disabled"
        self._due: list[tuple[float, int, Callable[[], object]]] = []
        self._order = itertools.count()
        self._link_is_lost, self._stall = False, 0.0
        self._alerts: dict[str, str] = {}
        self._mistake: Mistake | None = None
        self._picture = self._intent = self._taker = object()

    @property
    def has_begun(self) -> bool:
        return self._phase != BEFORE

    def play(self) -> Trace:
        match, entrant, trace = self._match, self._entrant, self.trace
        pauseTiming()
        stepTimingAsync(max(CLOCK_START - wpilib.Timer.getFPGATimestamp(), 0.0))
        with ExitStack() as cleanup:
            self._steps = StepWatch(cleanup, partial(len, trace.rows))
            trace.steps = self._steps.steps
            library = routines.library_for(match, entrant.settings) if match.wide else None
            self.sim = sim = (_SimWithMistakes if match.wide else FastSim)(
                entrant.settings,
                library or self._program.library,
                entrant.condition,
                truth=entrant.truth,
                timing=entrant.timing,
                seed=match.seed,
                wait_for_talons=False,
                prepare=partial(mishaps.before_switching_on, match.setup),
            )
            cleanup.enter_context(sim)
            cleanup.callback(plug_in, 0, 0, 0)
            cleanup.callback(DriverStationSim.setFmsAttached, False)
            with suppress(_Over):
                self._before_the_match()
                self._autonomous()
                self._teleop()
            if step := self._steps.running:
                self._steps.steps.remove(step)
            trace.steps = [step for step in trace.steps if 0 <= step.last < len(trace.rows)]
            trace.exceptions = list(sim.container.alerts.exceptions.values())
        return trace

    def _before_the_match(self) -> None:
        match, sim, settings = self._match, self.sim, self._entrant.settings
        self._team: TeamCode | None = getattr(sim.robot, "team", None)
        self._driver = Driver(sim.plant, settings, self.trace.floor, _has_aids_on)
        self.trace.has_shipped_feel = isinstance(sim.drivetrain.getDefaultCommand(), Teleop)
        sim.container.autos.on_selected.clear()  # nobody carries it back in the middle of a match
        wrap_method(sim.drivetrain.status.markers, "begin", self._marker_began)
        if match.find("own camera"):
            sim.camera = CameraSim(settings, sim.chassis.world, own_camera(sim.drivetrain))
        start = self._choose_autonomous()
        for event in match.setup:
            if event["kind"] in mishaps.SENSORS:
                self._begin(event)
        sim.plant.place(start)
        self._run(0.2)
        sim.chassis.gyro.cart_tilt = 0j
        if uptime := match.find("uptime"):
            sim.skip(uptime["hours"] * 3600.0)
        if practice := match.find("practice"):
            self._practise(practice, start)
        self._steps.steps.clear()
        DriverStationSim.setFmsAttached(True)
        self._set_mode("disabled")
        sim.restart_noise(seed := match.seed + (match.find("noise") or {"seed": 0})["seed"])
        if places := [one["place"] for one in match.routine if one.get("sight") == "camera"]:
            side = FieldSide(settings.field, self._red, bool(match.find("mirror")))
            sim.pieces.set_out(seed, map(side.point, places))
        self._run(WAITING if sim.camera.last or settings.pose_camera or self._team else 0.3)

    def _choose_autonomous(self) -> Pose:
        """Returns where the robot starts."""
        match, autos, settings = self._match, self.sim.container.autos, self._entrant.settings
        name = match.routine[0].get("name", routines.NAME) if match.routine else None
        if name == routines.NAME and self._team:
            autos.add(routines.recipe_for(match, self._team))
        if name is not None and name not in autos.routines:
            missing = f"The match needs the autonomous '{name}'. {suggest(name, autos.routines)}"
            raise InputError(autos.dropped.get(name, missing))
        driver_station.choose("Auto", name or "do nothing")
        driver_station.choose("Follower", "talon" if match.find("talon follower") else "roborio")
        self.trace.start = autos.routines[name].start_for(self._red) if name else None
        middle = Pose(settings.field_length / 2, settings.field_width / 2, 0.0)
        placed = match.find("start")
        return self.trace.start or (
            pose_of(placed["pose"]) if placed else FieldSide(settings.field, self._red).pose(middle)
        )

    def _practise(self, practice: Event, start: Pose) -> None:
        """And then it is carried back, which its gyro feels and its wheels do not."""
        plant = self.sim.plant
        self._run(WAITING)
        self._set_mode(practice["mode"])
        for play in practice["plays"]:
            self._drive(self._driver.play(play))
        self._driver.move(RELEASED)
        self._set_mode("disabled")
        self._run(WAITING)
        turn = wrap(start.heading - plant.heading)
        for _ in range(loops(WAITING)):
            plant.knock(turn / loops(WAITING))
            self._loop()
        plant.place(start)

    def _autonomous(self) -> None:
        match, container, trace = self._match, self.sim.container, self.trace
        if not match.routine:
            return
        self._phase = AUTONOMOUS
        self._set_mode("autonomous")
        for event in match.in_autonomous:
            self._at(event["after"], partial(self._begin, event))
        end = self.sim.time + (self._entrant.settings.auto_seconds or AUTO_SECONDS)
        while self.sim.time < end:
            self._loop()
            routine = container.routine
            if not (trace.finished or self._link_is_lost or (routine and routine.isScheduled())):
                trace.finished, trace.failure = True, routine.failure if routine else None
                trace.at_rest = len(trace.rows) + loops(COAST)
                end = min(end, self.sim.time + COAST) if not match.teleop else end
        self._due = [due for due in self._due if getattr(due[2], "func", None) != self._begin]
        heapq.heapify(self._due)
        self._phase = BETWEEN
        self._set_mode("disabled")
        self._run(COAST)
        trace.at_rest = trace.at_rest or len(trace.rows) - 1

    def _teleop(self) -> None:
        if not self._match.teleop:
            return
        self._phase, end = TELEOP, self.sim.time + TELEOP_SECONDS
        self._set_mode("teleop")
        self._run(0.1)
        for play, event in enumerate(self._match.teleop):
            self._play = play
            if self.sim.time > end:
                break
            if event["kind"] in TIMED:
                self._at(event["after"], partial(self._begin, event))
                self._loop()
            else:
                self._drive(self._driver.play(event))
        self._phase = AFTER
        self._set_mode("disabled")
        self._run(0.3)

    def _begin(self, event: Event) -> None:
        """A mishap with no `seconds` lasts."""
        self.trace.mishaps.append((len(self.trace.rows), event))
        undo: Callable[[], object]
        if event["kind"] == "lost link":
            self._set_link(lost=True)
            undo = partial(self._set_link, lost=False)
        elif event["kind"] == "late loops":
            self._stall, undo = event["by"], partial(setattr, self, "_stall", 0.0)
        elif event["kind"] == "mistake":
            self._make_mistake(event["site"])
            return
        else:
            undo = mishaps.begin(self.sim, event)
        if "seconds" in event:
            self._at(event["seconds"], undo)

    def _make_mistake(self, site: str) -> None:
        if (team := self._team) and team.active is None:
            team.active, self._mistake = site, None
            self._at(RAISES_AFTER, partial(setattr, team, "raising", True))
            self._at(RAISES_AFTER + RAISES_FOR, team.finish)

    def _at(self, seconds: float, action: Callable[[], object]) -> None:
        heapq.heappush(self._due, (self.sim.time + seconds, next(self._order), action))

    def _set_mode(self, mode: driver_station.Mode) -> None:
        self._mode = mode
        self._set_link(self._link_is_lost)

    def _set_link(self, lost: bool) -> None:
        self._link_is_lost = lost
        self._guarded(self.sim.set_mode, "disabled" if lost else self._mode, self._red)

    def _run(self, seconds: float) -> None:
        for _ in range(loops(seconds)):
            self._loop()

    def _drive(self, play: Iterable[Sticks]) -> None:
        for sticks in play:
            is_new = sticks != self._driver.sticks
            if is_new:
                self._driver.move(sticks)
            self._loop(checkpoint=is_new and all(abs(stick) in (0.0, 1.0) for stick in sticks))

    def _loop(self, checkpoint: bool = False) -> None:
        sim, trace = self.sim, self.trace
        while self._due and self._due[0][0] <= sim.time:
            heapq.heappop(self._due)[2]()
        self._guarded(sim.loop, self._stall)
        row, can_fall = len(trace.rows), self._entrant.condition.plant == "mujoco"
        if self._phase == TELEOP and (checkpoint or (can_fall and row % CHECKPOINT_EVERY == 0)):
            trace.checkpoints[row] = sim.plant.checkpoint()
            trace.showing[row] = list(self._alerts.values())
        self._note_changes(row)
        trace.rows.append(self._row())
        self._each_loop(sim)
        if trace.rows[-1].tilt > FALLEN:
            raise _Over

    def _guarded(self, action: Callable[..., None], *values: object) -> None:
        try:
            action(*values)
        except (Exception, SystemExit) as error:
            self.trace.crash = describe_exception(error)
            raise _Over from None

    def _note_changes(self, row: int) -> None:
        trace, drivetrain, team = self.trace, self.sim.drivetrain, self._team
        if (alerts := drivetrain.alerts.active) != self._alerts:
            new = alerts.items() - self._alerts.items()
            trace.alerts += [Alert(row, key, text) for key, text in sorted(new)]
            self._alerts = dict(alerts)
        if (intent := drivetrain.status.intent) is not self._intent:
            self._intent = intent
            if (step := self._steps.running) and intent and len(intent.route) > 1:
                step.routes.append((row, np.array(intent.route)[:, :2]))
        if (taker := drivetrain.getCurrentCommand()) is not self._taker:
            self._taker = taker
            trace.takers[row] = name_of(taker) if taker else ""
        if team and team.active and team.has_raised:
            if self._mistake is None:
                trace.mistakes.append(mistake := Mistake(team.active, row))
                self._mistake = mistake
            outputs = team.motors[team.active].get(), team.bystander.motor.get()
            self._mistake.outputs.append(outputs)

    def _row(self) -> Row:
        sim, driver = self.sim, self._driver
        plant, drivetrain = sim.plant, sim.drivetrain
        snapshot, estimator = drivetrain.snapshot, drivetrain.odometry.estimator
        picture, self._picture = self._picture, sim.camera.last
        tags = sim.camera.last.tags if sim.camera.last and picture is not self._picture else ()
        return Row(
            sim.time,
            self._phase,
            self._play,
            wpilib.DriverStation.isEnabled(),
            plant.x,
            plant.y,
            plant.heading,
            *plant.velocity,
            plant.turn_rate,
            plant.tilt,
            plant.browned_out,
            *plant.push,
            plant.held,
            *driver.sticks,
            driver.is_pressing,
            driver.has_other_feel or _has_aids_on(),
            not drivetrain.assists.is_on,
            self._taker not in (None, drivetrain.getDefaultCommand()),
            *drivetrain.volts,
            *drivetrain.state.pose,
            estimator.position_std_dev,
            estimator.heading_std_dev,
            drivetrain.status.purpose in ("joining", "trying again", "recovering"),
            snapshot.left_position - plant.left_position,
            snapshot.right_position - plant.right_position,
            snapshot.gyro_angle - plant.turned if snapshot.gyro_connected else math.nan,
            bool(tags),
            len(tags) > 1 and max(tag.distance for tag in tags) < CLEAR_DISTANCE,
        )

    def _marker_began(self, begin: Callable[[str], None], name: str) -> None:
        self._steps.marker_began(name)
        begin(name)


def _has_aids_on() -> bool:
    return any(isinstance(command, DriverAid) for command in scheduled_commands())
