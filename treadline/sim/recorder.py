"""Sets a job up on a robot, watches it loop by loop, and makes the Run."""

import math
from dataclasses import replace

import numpy as np

from commands.container import TreadlineContainer
from control.errors import InputError, suggest
from control.geometry import Pose
from control.settings import LOOP_PERIOD
from subsystems.drive.status import Intent
from subsystems.telemetry import LOOP_FIELDS
from treadline.collisions import Collision
from treadline.profiles.field_notices import unit_notice
from treadline.sim import driver_station
from treadline.sim.chassis import Chassis
from treadline.sim.job import Job
from treadline.sim.judging import collisions_of, overrun
from treadline.sim.run import Run, distances_to_line
from treadline.sim.topic_watch import TopicWatch
from treadline.speed.breakdown import Loop, breakdown

COAST = 0.5  # seconds watched after the end, while the robot comes to rest
MAX_WAIT = 20.0  # seconds without driving; a routine may end on a command that never ends
MAX_ROUTINE_TIME = 150.0  # seconds
TRUE_FIELDS = ("x", "y", "heading", "left_velocity", "right_velocity", "left_volts", "right_volts")


class Recorder:
    def __init__(self, job: Job, container: TreadlineContainer, chassis: Chassis) -> None:
        self._job, self._container, self._chassis = job, container, chassis
        self._name = _select(job, container)
        self._events = sorted(job.events, key=lambda event: event[0])
        self._stalls = sorted(job.stalls)
        self._records, self._topics = bytearray(), TopicWatch()
        self._truth: list[list[float]] = []
        self._intents: list[tuple[int, Intent]] = []  # with the loop at which each began
        self._loops: list[Loop] = []
        self._started: float | None = None
        self._ended: tuple[float, int] | None = None
        self._last_drove, self._at_the_buzzer = 0.0, ""
        self.routine = container.autos.routines[self._name]
        self.done = False

    def after_loop(self, now: float) -> float:
        """Record one loop of the autonomous. Returns the seconds that the loop should now stall."""
        container, plant = self._container, self._chassis.plant
        if self._started is None:
            self._started = now
        elapsed = round(now - self._started, 6)
        intent = container.drivetrain.status.intent
        if intent is not None and (not self._intents or self._intents[-1][1] is not intent):
            self._intents.append((len(self._truth), intent))
        self._topics.poll(len(self._truth), self._chassis.world.results)
        self._records += container.telemetry.record
        self._truth.append([getattr(plant, name) for name in TRUE_FIELDS])
        if self._ended is None:
            status = container.drivetrain.status
            self._loops.append(
                Loop(
                    now,
                    status.command,
                    status.purpose,
                    status.pace,
                    status.reference,
                    status.settings or self._job.settings,
                )
            )
        if self._ended is None and not (container.routine and container.routine.isScheduled()):
            self._ended = elapsed, len(self._truth) - 1
        # A routine that repeats for ever is left once it starts a move after a whole match's time.
        repeating = self._intents and self._intents[-1][0] * LOOP_PERIOD > MAX_ROUTINE_TIME
        if container.drivetrain.status.command and not repeating:
            self._last_drove = elapsed
        if elapsed <= (self._job.settings.auto_seconds or 0.0):
            self._at_the_buzzer = container.drivetrain.status.command
        waited = self._last_drove + MAX_WAIT
        self.done = elapsed > (self._ended[0] + COAST if self._ended else waited)
        while self._events and self._events[0][0] <= elapsed:
            self._events.pop(0)[1](self._chassis)
        return self._stalls.pop(0)[1] if self._stalls and self._stalls[0][0] <= elapsed else 0.0

    def finish(self) -> Run:
        table = np.frombuffer(bytes(self._records)).reshape(-1, len(LOOP_FIELDS))
        truth = np.array(self._truth)
        columns = dict(zip(LOOP_FIELDS, table.T, strict=True))
        columns |= {f"true_{name}": truth[:, index] for index, name in enumerate(TRUE_FIELDS)}
        columns |= self._topics.mechanisms(len(truth))
        duration, end_loop = self._ended or (self._last_drove, len(truth) - 1)
        intents = [intent for _, intent in self._intents]
        goal = self._container.drivetrain.status.goal
        judged_until = end_loop + 1 if goal.speed else len(truth)

        columns["off_path"] = np.full(len(truth), math.nan)
        routes = []
        bounds = [*(loop for loop, _ in self._intents), judged_until]
        for intent, first, stop in zip(intents, bounds, bounds[1:], strict=False):
            if len(intent.route) > 1:
                rows = np.array(intent.route)[:, :2]
                routes.append(np.vstack([rows[:-1:2], rows[-1:]]) if len(rows) > 100 else rows)
                columns["off_path"][first:stop] = distances_to_line(
                    truth[first:stop, :2], routes[-1]
                )
        end = Pose._make(truth[judged_until - 1, :3].tolist())
        meant = goal.pose_from(end)
        if goal.speed and goal.judged_by != "heading" and intents and intents[-1].ends_moving:
            meant = meant._replace(heading=intents[-1].goal.heading)
            # It crosses the goal between two loops: judge the moment that it is abreast.
            along, _ = meant.offset_to(end.x, end.y)
            if abs(along) < 0.05 * np.abs(truth[end_loop, 3:5]).max():
                end = end.ahead(-along)
                columns["off_path"][end_loop] = end.distance_to(meant.x, meant.y)
        elif goal.judged_by == "place":
            meant = meant._replace(heading=math.nan)
        routine = self._container.routine
        failure = routine.failure if routine else None
        collisions = collisions_of(columns, routine, self._job.settings) if routine else []
        collisions = [self._with_step(collision) for collision in collisions]
        of_others = self._alerts_of_other_routines()
        raised = self._container.alerts.raised
        return Run(
            self._name,
            failure,
            duration,
            sum(intent.duration for intent in intents),
            meant,
            end,
            routes,
            {key: text for key, text in raised.items() if text not in of_others},
            columns,
            {label: str(value) for label, value in self._chassis.world.results.items()},
            self._notices(duration) + [str(one) for one in collisions if not one.is_hit],
            collisions,
            self._topics.timeline(columns["time"], of_others),
            self._topics.sightings(columns["time"]),
            list(self._container.alerts.exceptions.values()),
            breakdown(self._loops[: end_loop + 1], self._job.library.profiles, self._job.paths),
        )

    def _with_step(self, collision: Collision) -> Collision:
        """A turn of our own, between two paths, is on no drawing that the team has."""
        loop = min(
            self._loops, key=lambda one: abs(one.time - self._loops[0].time - collision.time)
        )
        if loop.purpose != "joining":
            return collision
        return replace(
            collision, during=f", as it turns or drives to the start of '{loop.command}'"
        )

    def _alerts_of_other_routines(self) -> set[str]:
        autos = self._container.autos
        return {*autos.dropped.values(), *autos.missing.values()}  # its own missing is a notice

    def _notices(self, duration: float) -> list[str]:
        notices = []
        if missing := self._container.autos.missing.get(self._name):
            notices.append(missing)
        if late := overrun(duration, self._at_the_buzzer, self._job.settings):
            notices.append(late)
        goals = np.array([intent.goal[:2] for _, intent in self._intents])
        if self._job.settings.FIELD and (far := unit_notice(goals, self._job.settings)):
            notices.append(far)
        if not self._ended:
            running = ", ".join(self._container.drivetrain.status.other_commands.names)
            stuck = f" Still running: {running}. If a step follows that, give it .withTimeout(2)."
            notices.append(
                f"The routine does not end by itself, so it was cut short.{stuck * bool(running)}"
            )
        if dropped := self._container.alerts.raised.get("dropped command"):
            notices.append(dropped)
        return notices


def _select(job: Job, container: TreadlineContainer) -> str:
    autos = container.autos
    if container.alerts.mistakes:
        raise InputError(" ".join(container.alerts.mistakes))
    if isinstance(job.auto, str):
        name = job.auto
    else:
        name = job.auto.name
        autos.add(job.auto)
    if name not in autos.routines:
        raise InputError(
            autos.dropped.get(name)
            or f"There is no autonomous '{name}'. {suggest(name, autos.routines)}"
        )
    driver_station.choose("Auto", name)
    driver_station.choose("Follower", job.follower)
    return name
