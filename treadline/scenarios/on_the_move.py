"""Chasing a piece, aiming, and holding a team's speeds, each judged by the true robot."""

import math
import random
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from wpilib.simulation import XboxControllerSim
from wpimath.kinematics import ChassisSpeeds

from commands import moves
from commands.driver_aids import aim_at
from commands.kit import Kit, Recipe
from commands.steps.drive_runner import DriveCommand
from control.geometry import Point, Pose, wrap
from control.settings import LOOP_PERIOD
from treadline.scenarios.commissioning import TunedRobot, simulate
from treadline.sim import pieces
from treadline.sim.camera import PERIOD
from treadline.sim.fast import FastSim

FARTHEST, WIDEST = 3.0, 40.0  # metres from the robot's centre, and degrees as its camera sees it
STAYS = 0.3  # seconds, which is long enough for a shot
LOOKING = 0.3  # seconds for which it stands first
CROSSING_SPEED, CROSSING_RANGE, CROSSING_TIME = 2.0, 3.0, 1.5  # the last to each side of the middle


class RoughCamera:
    """A team's own function: the last place that it saw, with no velocity and no filter."""

    def __init__(self, sim: FastSim, place: Callable[[], Point], degrees: float, seed: int) -> None:
        self._sim, self._place, self._noise = sim, place, math.radians(degrees)
        self._rng, self._pictures = random.Random(f"rough {seed}"), deque[tuple[float, Point]]()
        self._next, self._seen = -math.inf, list[Point]()

    def watch(self) -> None:
        """A camera runs before anything asks for it."""
        for _ in range(round(LOOKING / LOOP_PERIOD)):
            self._sim.loop()
            self()

    def __call__(self) -> Point | None:
        sim = self._sim
        if sim.time > self._next:
            self._next = max(self._next + PERIOD, sim.time)
            true, place = sim.plant.pose, self._place()
            turn = true.bearing_to(*place) - true.heading + self._rng.gauss(0.0, self._noise)
            metres = true.distance_to(*place) * self._rng.gauss(1.0, self._noise)
            ahead = Pose(0.0, 0.0, turn).ahead(metres)
            self._pictures.append((sim.time, sim.drivetrain.state.pose.transform_by(ahead)[:2]))
        while self._pictures and sim.time > self._pictures[0][0] + pieces.LATENCY - 0.005:
            self._seen = [self._pictures.popleft()[1]]
        return self._seen[0] if self._seen else None


class Fetch(NamedTuple):
    miss: float  # metres from the intake's middle, or infinite if it was not taken in
    seconds: float
    planned: float  # of a planned move to its true place


def fetch(robot: TunedRobot, seed: int, camera: str | None) -> Fetch:
    """With None for `camera`, a team's own function sees it."""
    rng, settings = random.Random(f"piece {seed}"), robot.settings
    lens = Pose(settings.piece_camera_mount[0], 0.0, math.radians(rng.uniform(-WIDEST, WIDEST)))
    x, y, _ = lens.ahead(rng.uniform(0.8, FARTHEST - lens.x))
    with _started(robot, seed, piece_camera=camera or "limelight") as sim:
        sim.pieces.set_out(seed, [(x, y)])
        rough = RoughCamera(sim, lambda: (x, y), pieces.DEGREES, seed)
        target = sim.container.kit.pieces.nearest if camera else rough
        rough.watch()
        seconds = _time(sim, lambda kit: moves.chase(kit.drivetrain, target))
        miss = min(sim.pieces.misses, default=math.inf)
    with _started(robot, seed) as sim:
        planned = _time(sim, lambda kit: moves.drive_to_point(kit.drivetrain, x, y, planned=True))
    return Fetch(miss, seconds, planned)


def time_to_aim(robot: TunedRobot, way: int, within: float, camera: bool) -> float:
    """Seconds until it is truly within those degrees for STAYS, from a quarter turn off."""
    place = 0.0, way * CROSSING_RANGE
    with _started(robot, robot.seed) as sim:
        errors = _aim_errors(sim, lambda _: place, 2.0, camera, robot.seed)
    times, outside = errors[:, 0], errors[errors[:, 1] > within, 0]
    steady = (t for t in times if not ((t <= outside) & (outside <= t + STAYS)).any())
    return float(next(steady, math.inf))


def crossing_error(robot: TunedRobot, way: int, camera: bool) -> float:
    """The most degrees that it is off, once it has had a second to catch up."""

    def place(seconds: float) -> Point:
        return CROSSING_RANGE, way * CROSSING_SPEED * (seconds - CROSSING_TIME)

    with _started(robot, robot.seed) as sim:
        sim.plant.place(start := Pose(0.0, 0.0, Pose(0.0, 0.0, 0.0).bearing_to(*place(0.0))))
        sim.run_for(LOOKING)
        sim.drivetrain.reset_pose(start.to_wpilib())
        errors = _aim_errors(sim, place, 2 * CROSSING_TIME, camera, robot.seed)
    return float(errors[errors[:, 0] > 1.0, 1].max())


def speed_errors(robot: TunedRobot, speed: float, turn_rate: float) -> tuple[float, float, bool]:
    """As shares of each, over the third second; and whether a guard held it back then."""
    with _started(robot, robot.seed) as sim:
        drivetrain, plant, speeds = sim.drivetrain, sim.plant, ChassisSpeeds(speed, 0.0, turn_rate)
        sim.set_mode("teleop")
        drivetrain.run(lambda: drivetrain.drive_speeds(speeds)).schedule()
        sim.run_for(2.0)
        found = []
        for _ in range(50):
            sim.loop()
            ahead = Pose(0.0, 0.0, plant.heading).offset_to(*plant.velocity)[0]
            found.append((ahead, plant.turn_rate, max(drivetrain.guards.cuts)))
    ahead, turning, cut = np.mean(found, axis=0)
    pairs = (ahead, speed), (turning, turn_rate)
    errors = [abs(true / asked - 1.0) if asked else 0.0 for true, asked in pairs]
    return errors[0], errors[1], bool(cut > 0.0)


@contextmanager
def _started(robot: TunedRobot, seed: int, **changes: str) -> Iterator[FastSim]:
    settings = replace(robot.settings, simulated_pieces=(), **changes)  # type: ignore[arg-type]
    with simulate(settings, robot.robot, seed) as sim:
        sim.plant.place(Pose(0.0, 0.0, 0.0))
        sim.run_for(LOOKING)
        sim.drivetrain.reset_pose(sim.true_pose)
        yield sim


def _time(sim: FastSim, make: Callable[[Kit], DriveCommand]) -> float:
    sim.container.autos.add(Recipe("trial", make, keeps_pose=True))
    run = sim.run_auto("trial")
    return math.inf if run.failure else run.duration


def _aim_errors(
    sim: FastSim, place: Callable[[float], Point], seconds: float, camera: bool, seed: int
) -> np.ndarray:
    """Each loop's time and degrees. With no `camera`, the function knows the place exactly."""
    XboxControllerSim(0).setLeftY(0.0)
    sim.set_mode("teleop")
    began, rows = sim.time + LOOKING, []

    def exact() -> Point:
        return place(sim.time - began)

    rough = RoughCamera(sim, exact, pieces.DEGREES, seed)
    rough.watch()
    aim_at(sim.drivetrain, rough if camera else exact, latency=pieces.LATENCY * camera).schedule()
    while sim.time < began + seconds:
        sim.loop()
        error = wrap(sim.plant.pose.bearing_to(*exact()) - sim.plant.heading)
        rows.append((sim.time - began, abs(math.degrees(error))))
    return np.array(rows)
