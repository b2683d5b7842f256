"""WPILib's TrajectoryGenerator, toppra and PathPlanner, each given a path in its own terms."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import cumulative_simpson
from wpimath.controller import SimpleMotorFeedforwardMeters
from wpimath.geometry import Rotation2d, Translation2d
from wpimath.kinematics import ChassisSpeeds, DifferentialDriveKinematics
from wpimath.spline import Spline5
from wpimath.system.plant import DCMotor
from wpimath.trajectory import Trajectory, TrajectoryConfig, TrajectoryGenerator
from wpimath.trajectory.constraint import (
    CentripetalAccelerationConstraint,
    DifferentialDriveKinematicsConstraint,
    DifferentialDriveVoltageConstraint,
)

from control.settings import Settings
from paths.path import Path
from treadline.scenarios.planning_paths import curve_of, is_reversed

_KNOTS_PER_PIECE = 40


def wpilib_job(path: Path, settings: Settings) -> Callable[[], Trajectory]:
    """With every constraint that WPILib has for a tank drive. A reversed path goes nose first."""
    kinematics = DifferentialDriveKinematics(settings.model.track_width)
    motors = SimpleMotorFeedforwardMeters(settings.ks, settings.kv, settings.ka)
    config = TrajectoryConfig(settings.max_velocity, settings.max_acceleration)
    config.addConstraint(DifferentialDriveKinematicsConstraint(kinematics, settings.max_velocity))
    config.addConstraint(CentripetalAccelerationConstraint(settings.max_centripetal))
    config.addConstraint(
        DifferentialDriveVoltageConstraint(motors, kinematics, settings.max_voltage)
    )
    curve, places = curve_of(path), np.arange(len(path.waypoints))
    vectors = [
        Spline5.ControlVector((point.real, slope.real, 0), (point.imag, slope.imag, 0))
        for point, slope in zip(curve(places), curve(places, 1), strict=True)
    ]
    return lambda: TrajectoryGenerator.generateTrajectory(vectors, config)


def wpilib_use(trajectory: Trajectory, settings: Settings) -> tuple[float, float]:
    """The most that it asks of a wheel, as shares of the acceleration and voltage limits."""
    states = trajectory.states()
    times = np.array([state.t for state in states])
    speeds = np.array([state.velocity for state in states])
    swings = speeds * [state.curvature for state in states] * settings.model.track_width / 2
    wheels = np.array([speeds - swings, speeds + swings])
    rates, means = np.diff(wheels) / np.diff(times), (wheels[:, 1:] + wheels[:, :-1]) / 2
    volts = np.array(settings.model.motion_volts(*means, *rates)) + settings.ks * np.sign(means)
    return (
        float(np.abs(rates).max()) / settings.max_acceleration,
        float(np.abs(volts).max()) / settings.max_voltage,
    )


def toppra_job(path: Path, settings: Settings) -> Callable[[], Any] | None:
    """The wheels as two joints, on toppra's own grid. None if it is not installed."""
    try:
        import toppra
    except ImportError:
        return None
    places = np.linspace(0, len(path.pieces), len(path.pieces) * _KNOTS_PER_PIECE + 1)
    directions = curve_of(path)(places, 1)
    distance = cumulative_simpson(np.abs(directions), x=places, initial=0.0)
    swing = np.unwrap(np.angle(directions)) * settings.model.track_width / 2
    forward = -distance if is_reversed(path) else distance
    wheels = np.column_stack((forward - swing, forward + swing))

    def job() -> Any:
        limits = [
            toppra.constraint.JointVelocityConstraint(np.full(2, settings.max_velocity)),
            toppra.constraint.JointAccelerationConstraint(np.full(2, settings.max_acceleration)),
        ]
        spline = toppra.SplineInterpolator(distance, wheels)
        solver = toppra.algorithm.TOPPRA(limits, spline, parametrizer="ParametrizeConstAccel")
        return solver.compute_trajectory()

    return job


def pathplanner_job(path: Path, settings: Settings) -> Callable[[], Any] | None:
    """Its cubics through the same waypoints and tangents. None if it is not installed."""
    try:
        from pathplannerlib.config import ModuleConfig, RobotConfig
        from pathplannerlib.path import GoalEndState, PathConstraints, PathPlannerPath, Waypoint
    except ImportError:
        return None
    curve, last = curve_of(path), len(path.pieces)
    waypoints = []
    for place in range(last + 1):
        anchor, handle = complex(curve(place)), complex(curve(place, 1)) / 3
        before, at, after = (
            Translation2d(point.real, point.imag)
            for point in (anchor - handle, anchor, anchor + handle)
        )
        waypoints.append(Waypoint(before if place else None, at, after if place < last else None))
    start, end = (Rotation2d(float(np.angle(curve(place, 1)))) for place in (0, last))
    motor, radius = DCMotor.CIM(2).withReduction(10.71), settings.wheel_diameter / 2
    side = ModuleConfig(radius, 3.8, settings.tyre_grip, motor, settings.current_limit, 2)
    robot = RobotConfig(55.0, 5.0, side, trackwidthMeters=settings.track_width)
    limits = PathConstraints(settings.max_velocity, settings.max_acceleration, 100.0, 100.0)

    def job() -> Any:
        drawn = PathPlannerPath(waypoints, limits, None, GoalEndState(0.0, end))
        return drawn.generateTrajectory(ChassisSpeeds(), start, robot)

    return job
