"""The peer: WPILib's odometry and LTVUnicycleController, with feedforward and P on wheel speed."""

from dataclasses import dataclass

import numpy as np
from wpimath.controller import LTVUnicycleController
from wpimath.geometry import Pose2d, Rotation2d
from wpimath.kinematics import DifferentialDriveKinematics, DifferentialDriveOdometry
from wpimath.trajectory import Trajectory

from commands.follow import FollowProfile
from commands.kit import Kit
from control.following.gains import derive_gains
from control.outcome import Controller, Outcome
from control.profile import WheelProfile
from control.settings import LOOP_PERIOD, Settings
from control.state import DriveState, Volts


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


class FollowWithLtv(FollowProfile):
    """It gets our profile, our model and our fast frames, so only the follower differs."""

    def __init__(self, kit: Kit, name: str, tuning: LtvTuning) -> None:
        self._plan = kit.library.profiles[name]
        super().__init__(kit.drivetrain, self._plan, name=name)
        self._loop = LtvLoop(self._plan, kit.drivetrain.settings, tuning)
        self._lag = derive_gains(kit.drivetrain.settings).lag

    def begin(self) -> tuple[Controller, float]:
        super().begin()
        self.tracker = None
        return self, self._plan.duration

    def step(self, state: DriveState) -> Volts:
        snapshot, time = self.drivetrain.snapshot, state.time - self._began
        if time > self._plan.duration + 0.2:  # as long as ours takes to settle
            self.outcome = Outcome.SETTLED
        ahead = self._plan.sample(time + self._lag)
        running = time + self._lag < self._plan.duration
        return self._loop.step(
            time,
            Rotation2d(snapshot.gyro_angle),
            (snapshot.left_position, snapshot.right_position),
            (snapshot.left_velocity, snapshot.right_velocity),
            (ahead.left_acceleration * running, ahead.right_acceleration * running),
        )
