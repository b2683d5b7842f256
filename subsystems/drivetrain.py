"""The Drivetrain subsystem: one snapshot a loop, the pose, and the two ways to drive."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import commands2
import numpy as np
import wpilib
from numpy.typing import NDArray
from wpimath.geometry import Pose2d, Rotation2d

from control.errors import require_number
from control.gains import derive_gains
from control.geometry import Pose, clamp
from control.odometry import Odometry
from control.profile import Reference
from control.settings import FULL_VOLTS, Settings
from control.state import Volts
from control.stream import Stream
from control.tracker import Tracker
from subsystems.alerts import Alerts
from subsystems.drive_alerts import UNDERRUN, show_faults, show_hang
from subsystems.drive_io import HANG_TIME, DriveIO

Route = Sequence[Sequence[float]] | NDArray[np.float64]  # rows that start with x and y
SHOWN_POINTS = 32
_NO_TURN = Rotation2d()
GYRO_START = 0.5  # seconds that the navX may take to connect


@dataclass(frozen=True, slots=True, eq=False)
class Intent:
    """What a drive command is trying to do, for the field display and for judging a run."""

    goal: Pose  # NaN in the parts that the command leaves open
    route: Route = ()  # the line that it means to stay on, if it has one
    duration: float = math.nan  # as planned
    ends_moving: bool = False


class Drivetrain(commands2.Subsystem):
    def __init__(self, io: DriveIO, settings: Settings, alerts: Alerts) -> None:
        super().__init__()
        self.io = io
        self.settings = settings
        self.alerts = alerts
        self.snapshot = io.read()
        self.odometry = Odometry(settings.model, self.snapshot)
        self.state = self.odometry.state
        self.volts: Volts = (0.0, 0.0)  # as last commanded
        self.reference: Reference | None = None  # while a timed motion is followed
        self.intent: Intent | None = None
        self.activity = ""  # the name of the command that is driving
        self.failure: str | None = None  # why a move failed, until its routine takes note
        self.in_routine = self.handing_over = False
        self.arrived_at = math.nan  # when a command last reached its intent's goal
        self.follower: Callable[[], str] = lambda: "roborio"
        self.field = wpilib.Field2d()
        self._gains = derive_gains(settings)
        self._stream: Stream | None = None
        self._stream_jumps = self._false_starts = 0
        self._gyro_due = self.snapshot.time + (0.0 if self.snapshot.gyro_connected else GYRO_START)
        self._faults: tuple[object, ...] = ()

    def getName(self) -> str:
        return "Drivetrain"  # the scheduler asks every loop, and the inherited look-up is slow

    @property
    def pose(self) -> Pose2d:
        return self.state.pose.to_wpilib()

    @property
    def can_follow(self) -> bool:
        """False while a fault makes feedback unsafe. Driving by the sticks still works."""
        health, snapshot = self.odometry.health, self.snapshot
        return not (
            health.left.failed
            or health.right.failed
            or health.gyro_backward
            or (
                (snapshot.missing or snapshot.unconfigured)
                and any("leader" in name for name in snapshot.missing + snapshot.unconfigured)
            )
        )

    def periodic(self) -> None:
        self.snapshot = snapshot = self.io.read()
        hung = snapshot.time - self.state.time > HANG_TIME
        if hung and self.volts != (0.0, 0.0):
            show_hang(self.alerts, snapshot.time - self.state.time, self.activity)
            self.volts = (0.0, 0.0)
        self.state = self.odometry.update(snapshot, self.volts)
        health = self.odometry.health
        gyro_lost = not snapshot.gyro_connected and snapshot.time > self._gyro_due
        faults = (
            gyro_lost,
            snapshot[-3:],
            health.left.failed,
            health.right.failed,
            health.gyro_frozen,
            health.gyro_backward,
        )
        if faults != self._faults:
            self._faults = faults
            show_faults(self.alerts, self.settings, snapshot, health, gyro_lost)

    def reset_pose(self, pose: Pose2d) -> None:
        """Declare where the robot is. No sensor is reset, so nothing arrives late."""
        self.odometry.reset(Pose.from_wpilib(pose))
        self.state = self.odometry.state

    def add_vision_pose(
        self, pose: Pose2d, timestamp: float, *, metres: float = 0.1, degrees: float = 15.0
    ) -> bool:
        """Blend in a pose seen at an FPGA timestamp, given its standard deviations.

        Returns False if it was left out for being over two seconds old, or not finite.
        """
        used = self.odometry.add_outside_pose(
            Pose.from_wpilib(pose),
            timestamp,
            require_number("metres", metres, 1e-4),
            math.radians(require_number("degrees", degrees, 1e-3)),
        )
        self.state = self.odometry.state
        return used

    def show_intent(self, intent: Intent) -> None:
        self.intent = intent
        self.show_routes([intent.route])

    def show_routes(self, routes: Sequence[Route]) -> None:
        """Draw lines on the field display, with few enough points to cost a loop little."""
        poses = []
        for route in routes:
            count = min(len(route), SHOWN_POINTS)
            rows = (route[index * (len(route) - 1) // max(count - 1, 1)] for index in range(count))
            poses += [Pose2d(row[0], row[1], _NO_TURN) for row in rows]
        self.field.getObject("Path").setPoses(poses)

    def set_volts(self, left: float, right: float) -> None:
        self._note_volts(left, right)
        self.io.set_volts(*self.volts)
        self._end_stream()

    def stop(self) -> None:
        self.reference = None
        self._false_starts = 0
        self.set_volts(0.0, 0.0)

    def hand_over(self) -> None:
        """Keep these volts for a move that starts in this loop; zero would be a brake pulse."""
        self.reference = None
        self.set_volts(*self.volts)
        self.handing_over = True

    def stream(self, tracker: Tracker, volts: Volts) -> bool:
        """Have the Talons run the tracker's motion from their buffers. False on an underrun."""
        snapshot, stream = self.snapshot, self._stream
        top_up = stream is None or stream.wants_points(snapshot.time)
        if stream is not None:
            if top_up:
                stream.observe(self.io.stream_status(), snapshot.time)
            self._false_starts += stream.jammed and not stream.running
            # After a reboot, queued positions mean nothing.
            rebooted = snapshot.rebooted or self._stream_jumps != self.odometry.encoder_jumps
            starved = stream.underrun or (stream.running and self.state.elapsed > HANG_TIME)
            if (starved and not rebooted) or self._false_starts > 1:
                self.stop()
                self.alerts.show("underrun", UNDERRUN)
                return False
            # Phoenix's hand-over of points can jam (its simulator's does, 3 s after start-up), and
            # only a clear frees it.
            if stream.jammed or rebooted:
                self.set_volts(*volts)
                stream, top_up = None, True
        if stream is None:
            stream = self._stream = Stream(self._gains.talon_kp, self._gains.lag, snapshot.time)
            self._stream_jumps = self.odometry.encoder_jumps
        if top_up:
            self.io.push_points(stream.next_points(tracker, snapshot))
        self._note_volts(*volts)
        if stream.running:
            self.io.run_points(*stream.trim(self.volts, snapshot))
        else:
            self.io.set_volts(*self.volts)
        return True

    def _note_volts(self, left: float, right: float) -> None:
        self.handing_over = False
        if not math.isfinite(left + right):
            left = right = 0.0
        self.volts = clamp(left, -FULL_VOLTS, FULL_VOLTS), clamp(right, -FULL_VOLTS, FULL_VOLTS)

    def _end_stream(self) -> None:
        if self._stream is not None:
            self._stream = None
            self.io.clear_points()
