"""Feeds a log to a real Drivetrain, through a third adapter."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import commands2
import numpy as np

from control.following.stream import StreamPoint, StreamStatus
from control.geometry import Pose
from control.settings import Settings
from control.state import Snapshot
from subsystems.alerts import Alerts
from subsystems.drivetrain import Drivetrain
from subsystems.recording.pose_inputs import VISION_FIELDS
from subsystems.vision.sighting import Sighting, camera_mount
from treadline.logs.log import Log, PoseInput
from treadline.logs.timeline import Changes, spans_of
from treadline.replay.inputs import Loop, loops_of, uses_camera
from treadline.replay.result import FIELDS, Replayed
from treadline.sim import driver_station

KNOWN = 1.0  # metres of standard deviation, under which a recorded pose had been set


class LogDrive:
    """It reads what it is handed, and drives nothing."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot

    def read(self) -> Snapshot:
        return self.snapshot

    def stream_status(self) -> StreamStatus:
        return StreamStatus(0, 0, False)

    def set_volts(self, left: float, right: float) -> None: ...
    def run_one_motor(self, motor: str, volts: float) -> None: ...
    def push_points(self, points: Sequence[StreamPoint]) -> None: ...
    def run_points(self, left_trim: float, right_trim: float) -> None: ...
    def clear_points(self) -> None: ...
    def zero_encoders(self) -> None: ...


def replay(log: Log, settings: Settings) -> Replayed:
    driver_station.go_offline()
    loops = list(loops_of(log, settings))
    robot = _Robot(log, settings, loops[0].snapshot)
    table = np.full((len(log.columns["time"]), len(FIELDS)), np.nan)
    changes: Changes = [(0, [])]
    try:
        for loop in loops:
            table[loop.row] = robot.step(loop)
            if (texts := list(robot.alerts.active.values())) != changes[-1][1]:
                changes.append((loop.row, texts))
    finally:
        robot.close()
    stepped = np.maximum.accumulate(np.arange(len(table)) * ~np.isnan(table[:, 0]))
    columns = dict(zip(FIELDS, table[stepped].T, strict=True))
    return Replayed(columns, spans_of(changes, len(table), instants=True), robot.poses_used)


class _Robot:
    def __init__(self, log: Log, settings: Settings, first: Snapshot) -> None:
        self._log, self._io, self.alerts = log, LogDrive(first), Alerts()
        without = replace(settings, gyro=None) if "heading" in log.lacks else settings
        self._drivetrain = Drivetrain(self._io, replace(without, pose_camera=None), self.alerts)
        self._inputs, self._uses_camera = deque(log.pose_inputs), uses_camera(log, settings)
        then = log.settings or settings
        self._remount = None  # a Limelight applies its own mount, which no log holds
        if then.pose_camera == "photonvision":
            old, new = (camera_mount(one.pose_camera_mount) for one in (then, settings))
            self._remount = old + new.inverse()
        self._starts = {span.first for span in log.modes if span.text != "disabled"}
        self._enabled: bool | None = None
        self.poses_used: list[tuple[float, bool]] = []

    def step(self, loop: Loop) -> tuple[float, ...]:
        drivetrain, columns, now = self._drivetrain, self._log.columns, loop.snapshot.time
        if loop.enabled != self._enabled:
            self._enabled = loop.enabled
            driver_station.set_mode("teleop" if loop.enabled else "disabled")
        self._apply(loop.row, until=now - 1e-7)
        self._io.snapshot = loop.snapshot
        drivetrain.set_volts(*loop.volts)
        drivetrain.periodic()
        self._apply(loop.row, until=now)
        lacks_resets = "applied_left_volts" not in columns and now == columns["time"][loop.row]
        if "x" in columns and (loop.follows_gap or (lacks_resets and loop.row in self._starts)):
            self._start_as_recorded(loop.row)
        odometry = drivetrain.odometry
        spread, contact = odometry.estimator.position_std_dev, odometry.checks.contact
        return *drivetrain.state.pose, spread, contact.blocked, contact.bumped

    def close(self) -> None:
        driver_station.set_mode("disabled")
        commands2.CommandScheduler.getInstance().unregisterSubsystem(self._drivetrain)
        for key in tuple(self.alerts.active):
            self.alerts.clear(key)

    def _start_as_recorded(self, row: int) -> None:
        columns = self._log.columns
        pose = Pose._make(columns[name][row] for name in ("x", "y", "heading"))
        self._drivetrain.reset_pose(pose.to_wpilib())
        if "position_std_dev" in columns and columns["position_std_dev"][row] > KNOWN:
            self._drivetrain.reset_pose(None)

    def _apply(self, row: int, until: float) -> None:
        """Those that came before that row's record, and after a snapshot no later than `until`."""
        while self._inputs and self._inputs[0].row <= row:
            one, drivetrain = self._inputs[0], self._drivetrain
            if _after(one, self._log) > until:
                return
            self._inputs.popleft()
            if not one.is_reset:
                self._see(dict(zip(VISION_FIELDS, one.values, strict=False)))
            elif len(one.values) < 4:
                drivetrain.forget_scrub()
            else:
                self._reset(Pose._make(one.values[1:4]))

    def _reset(self, pose: Pose) -> None:
        """A part that was left alone is NaN."""
        has_place, has_heading = math.isfinite(pose.x + pose.y), math.isfinite(pose.heading)
        if has_place != has_heading:
            self._drivetrain.odometry.reset_part(pose)
        else:
            self._drivetrain.reset_pose(pose.to_wpilib() if has_place else None)

    def _see(self, seen: dict[str, float]) -> None:
        pose, time = Pose(seen["x"], seen["y"], seen["heading"]), seen["time"]
        from_camera = seen.get("tags", 0.0) >= 1.0
        by_the_team = seen.get("tags") == 0.0 and "x" in self._log.columns
        if not (self._uses_camera or by_the_team):
            return
        if from_camera:
            details = (seen[name] for name in Sighting._fields[3:])
            sighting = Sighting(pose, time, round(min(seen["tags"], 100)), *details)
            if self._remount is not None:
                sighting = Sighting.of(sighting.pose_3d + self._remount, *sighting[1:5])
            used = self._drivetrain.add_sighting(sighting)
        else:
            trust = {name: seen[name] for name in ("metres", "degrees") if name in seen}
            offered = bool(trust or seen["used"])  # an older log does not say why one was left out
            used = offered and self._drivetrain.add_vision_pose(pose.to_wpilib(), time, **trust)
        self.poses_used.append((time, used))


def _after(one: PoseInput, log: Log) -> float:
    place = 0 if one.is_reset else VISION_FIELDS.index("after")
    return one.values[place] if place < len(one.values) else float(log.columns["time"][one.row])
