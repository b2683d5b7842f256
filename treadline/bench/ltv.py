"""The peer: WPILib's odometry and LTVUnicycleController, with feedforward and P on wheel speed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
from wpimath.controller import LTVUnicycleController
from wpimath.geometry import Pose2d, Rotation2d
from wpimath.kinematics import DifferentialDriveKinematics, DifferentialDriveOdometry
from wpimath.trajectory import Trajectory

from commands.kit import Kit, Recipe
from commands.steps.drive_runner import DriveCommand
from commands.steps.move import Move, Stage, Stages
from control.following.controller import Output
from control.following.gains import derive_gains
from control.outcome import Goal
from control.profile import WheelProfile
from control.settings import LOOP_PERIOD, Settings
from control.state import DriveState, Volts
from subsystems.drive.status import Intent
from subsystems.drivetrain import Drivetrain
from treadline.scenarios.commissioning import TunedRobot
from treadline.scenarios.courses import COURSES
from treadline.sim.fast import run_fast
from treadline.sim.job import Job
from treadline.sim.run import Run


@dataclass(frozen=True)
class LtvTuning:
    tolerance: float = 1.0  # times WPILib's default state tolerances; smaller is stiffer
    speed_kp: float = 3.0  # V per m/s


def as_trajectory(profile: WheelProfile, track_width: float) -> Trajectory:
    left, right = profile.column("left_velocity"), profile.column("right_velocity")
    speed = (left + right) / 2
    curvature = (right - left) / track_width / np.where(np.abs(speed) > 1e-9, speed, np.inf)
    acceleration = np.append(np.diff(speed) / np.diff(profile.times), 0.0)
    return Trajectory(
        [
            Trajectory.State(time, v, a, Pose2d(*pose), k)
            for time, v, a, pose, k in zip(
                profile.times, speed, acceleration, profile.rows[:, :3], curvature, strict=True
            )
        ]
    )


class LtvLoop:
    """One step of the usual follower, from raw readings to volts."""

    def __init__(self, profile: WheelProfile, settings: Settings, tuning: LtvTuning) -> None:
        self._model, self._kp = settings.model, tuning.speed_kp
        self._trajectory = as_trajectory(profile, settings.model.track_width)
        self._kinematics = DifferentialDriveKinematics(settings.model.track_width)
        scale = tuning.tolerance
        self._controller = LTVUnicycleController(
            (0.0625 * scale, 0.125 * scale, 2.0 * scale), (1.0, 2.0), LOOP_PERIOD
        )
        self._odometry: DifferentialDriveOdometry | None = None

    def step(
        self,
        time: float,
        gyro: Rotation2d,
        positions: tuple[float, float],
        speeds: tuple[float, float],
        accelerations: tuple[float, float] = (0.0, 0.0),
    ) -> Volts:
        if self._odometry is None:
            start = self._trajectory.initialPose()
            self._odometry = DifferentialDriveOdometry(gyro, *positions, start)
        pose = self._odometry.update(gyro, *positions)
        chassis = self._controller.calculate(pose, self._trajectory.sample(time))
        wheels = self._kinematics.toWheelSpeeds(chassis)
        left, right = wheels.left, wheels.right
        left_volts, right_volts = self._model.volts(left, right, *accelerations)
        left_volts += self._kp * (left - speeds[0])
        right_volts += self._kp * (right - speeds[1])
        return left_volts, right_volts


def follow_with_ltv(kit: Kit, name: str, tuning: LtvTuning) -> DriveCommand:
    """It gets our profile, our model and our fast frames, so only the follower differs."""
    plan = kit.library.profiles[name]

    def stages(move: Move) -> Stages:
        # Our guards would cut its volts while its clock ran on, which only our governor can bear.
        vars(move.drivetrain.guards)["limit"] = lambda volts, source: volts
        controller = _LtvController(move.drivetrain, plan, tuning)
        intent = Intent(plan.end.pose, plan.rows, plan.duration)
        move.goal = Goal(plan.end.pose, "nothing")
        yield Stage(controller, plan.duration, intent)

    return DriveCommand(kit.drivetrain, name, stages, start=plan.start.pose)


class _LtvController:
    def __init__(self, drivetrain: Drivetrain, plan: WheelProfile, tuning: LtvTuning) -> None:
        self._drivetrain, self._plan, self._began = drivetrain, plan, drivetrain.state.time
        self._loop = LtvLoop(plan, drivetrain.settings, tuning)
        self._lag = derive_gains(drivetrain.settings).lag
        self.finished = False

    def step(self, state: DriveState) -> Output:
        snapshot, time = self._drivetrain.snapshot, state.time - self._began
        self.finished = time > self._plan.duration + 0.2  # as long as ours takes to settle
        ahead = self._plan.sample(time + self._lag)
        running = time + self._lag < self._plan.duration
        volts = self._loop.step(
            time,
            Rotation2d(snapshot.gyro_angle),
            (snapshot.left_position, snapshot.right_position),
            (snapshot.left_velocity, snapshot.right_velocity),
            (ahead.left_acceleration * running, ahead.right_acceleration * running),
        )
        return Output(volts)


def best_ltv(robots: Sequence[TunedRobot]) -> list[tuple[Job, Run]]:
    def drive(tuning: LtvTuning, some: Sequence[TunedRobot]) -> list[tuple[Job, Run]]:
        results = []
        for robot, name in product(some, COURSES):
            job, ltv = robot.job(name), partial(follow_with_ltv, name=name, tuning=tuning)
            results.append((job, run_fast(replace(job, auto=Recipe("LTV", ltv)))))
        return results

    def cost(tuning: LtvTuning) -> float:
        return sum(run.end_error + run.worst_off_path for _, run in drive(tuning, robots[:3]))

    tunings = [LtvTuning(*values) for values in product((0.25, 0.5, 1.0), (2.0, 6.0))]
    return drive(min(tunings, key=cost), robots)
