"""The Drivetrain subsystem: one snapshot a loop, the pose, and the two ways to drive."""

import math
from collections.abc import Callable

import commands2
import wpilib
from wpimath.geometry import Pose2d

from control.configuration.motors import LEADERS
from control.estimation.odometry import Odometry
from control.following.gains import derive_gains
from control.following.tracker import Tracker
from control.geometry import UNKNOWN_POSE, Pose, clamp
from control.physics.balance import Balance
from control.settings import FULL_VOLTS, Settings
from control.state import NO_READINGS, DriveState, Volts
from subsystems.alerts import Alerts
from subsystems.drive.fault_alerts import FaultAlerts
from subsystems.drive.io import HANG_TIME, DriveIO
from subsystems.drive.status import DriveStatus
from subsystems.drive.streamer import Streamer
from subsystems.recording.pose_inputs import PoseInputs
from subsystems.vision.mount_check import MountCheck
from subsystems.vision.sighting import Sighting

BROWNOUT_GRACE = 0.5  # seconds after one, in which a silent Talon is no fault
IGNORED_METRES, IGNORED_DEGREES = 1000.0, 360.0  # standard deviations that say nothing
COG_HEIGHTS = 0.03, 2.0  # metres


class Drivetrain(commands2.Subsystem):
    def __init__(self, io: DriveIO, settings: Settings, alerts: Alerts) -> None:
        super().__init__()
        self.io = io
        self.settings = settings
        self.alerts = alerts
        self.snapshot = io.read().without_garbage(NO_READINGS)
        self.odometry = Odometry(settings, self.snapshot)
        self.balance = Balance(settings)
        self.follower: Callable[[], str] = lambda: "roborio"
        self.field = wpilib.Field2d()
        self.status = DriveStatus(self.field)
        self._volts: Volts = (0.0, 0.0)
        self._handing_over = False
        self.applied_volts = self._volts  # that led to the present snapshot
        self._pose_inputs, self._mount_check = PoseInputs(), MountCheck(alerts)
        self._streamer = Streamer(io, derive_gains(settings))
        self.faults = FaultAlerts(alerts, settings, self.snapshot)
        self._browned_out_at = -math.inf
        self.camera = None
        if settings.pose_camera:
            from subsystems.vision.camera import connect_camera  # other robots never load it

            self.camera = connect_camera(settings, alerts)

    def getName(self) -> str:
        return "Drivetrain"  # the scheduler asks every loop, and the inherited look-up is slow

    @property
    def state(self) -> DriveState:
        return self.odometry.state

    @property
    def volts(self) -> Volts:
        """As last commanded."""
        return self._volts

    @property
    def pose(self) -> Pose2d:
        return self.state.pose.to_wpilib()

    @property
    def can_follow(self) -> bool:
        """False while a fault makes feedback unsafe. Driving by the sticks still works."""
        checks, snapshot = self.odometry.checks, self.snapshot
        encoders, gyro = checks.encoders, checks.gyro
        dead = encoders.left.failed + encoders.right.failed
        if gyro.backward or dead + (gyro.frozen or not snapshot.gyro_connected) > 1:
            return False
        if snapshot.time < self._browned_out_at + BROWNOUT_GRACE:
            return True
        return LEADERS.isdisjoint(snapshot.missing + snapshot.unconfigured)

    def periodic(self) -> None:
        self.snapshot = snapshot = self.io.read().without_garbage(self.snapshot)
        self.applied_volts = self._volts
        hung = snapshot.time - self.state.time > HANG_TIME
        if hung and self._volts != (0.0, 0.0):
            self.faults.set("hung loop", True, snapshot.time - self.state.time, self.status.command)
            self._volts = (0.0, 0.0)
        state = self.odometry.update(snapshot, self._volts)
        self.balance.update(self._volts, state, snapshot)
        if self._volts == (0.0, 0.0) and wpilib.DriverStation.isDisabled():
            self.odometry.checks.clear()
        if snapshot.browned_out:
            self._browned_out_at = snapshot.time
        self.faults.update(snapshot, self.odometry.checks)
        if self.camera is not None and (sighting := self.camera.read(snapshot.time)):
            self.add_sighting(sighting)

    def reset_pose(self, pose: Pose2d | None) -> None:
        """Declare where the robot is, or with None that it was carried somewhere unknown.

        No sensor is reset, so nothing arrives late.
        """
        given = UNKNOWN_POSE if pose is None else Pose.from_wpilib(pose)
        self.odometry.reset(given if math.isfinite(sum(given)) else None)
        self._pose_inputs.reset(self.state.time, given)

    def forget_scrub(self) -> None:
        """Turning on blocks, or against a wall, teaches the estimator a false one."""
        self.odometry.estimator.forget_scrub()
        self._pose_inputs.forget_scrub(self.state.time)

    def add_vision_pose(
        self, pose: Pose2d, timestamp: float, *, metres: float = 0.1, degrees: float = 15.0
    ) -> bool:
        """Blend in a pose seen at an FPGA timestamp, given its standard deviations.

        `degrees=math.inf` ignores its heading. Returns False if it was left out: for being far from
        the estimate, over two seconds old, or not finite.
        """
        return self._fuse(Pose.from_wpilib(pose), timestamp, metres, degrees)

    def add_sighting(self, sighting: Sighting) -> bool:
        """A pose from POSE_CAMERA, trusted according to its tags."""
        self._mount_check.update(sighting)
        return self._fuse(sighting.pose, sighting.time, *sighting.std_devs(), sighting)

    def _fuse(
        self,
        seen: Pose,
        time: float,
        metres: float,
        degrees: float,
        sighting: Sighting | None = None,
    ) -> bool:
        # These are often worked out from a tag's distance, so no value of them may end the match.
        heading = math.inf if degrees > IGNORED_DEGREES else math.radians(max(degrees, 1e-3))
        used = (metres >= 0.0 and degrees >= 0.0) and self.odometry.add_vision_measurement(
            seen, time, max(metres, 1e-4) if metres < IGNORED_METRES else math.inf, heading
        )
        self._pose_inputs.vision(self.state.time, seen, time, used, (metres, degrees), sighting)
        return used

    def set_cog_height(self, metres: float | None) -> None:
        """How high the centre of gravity is now, as when an elevator rises. None: COG_HEIGHT."""
        self.faults.set("height", self.settings.body is None)
        known = metres is not None and math.isfinite(metres)  # a bad reading must not end the match
        self.balance.set_cog_height(clamp(metres or 0.0, *COG_HEIGHTS) if known else None)
        self.odometry.speed_scale = self.balance.speed_scale

    def check_follower(self) -> bool:
        """Whether paths are to be streamed to the Talons."""
        wanted, able = self.follower() == "talon", self.settings.encoders == "talon"
        self.faults.set("follower", wanted and not able)
        return wanted and able

    def set_volts(self, left: float, right: float) -> None:
        self._note_volts(left, right)
        self.io.set_volts(*self._volts)
        self._streamer.end()

    def stop(self) -> None:
        self.set_volts(0.0, 0.0)

    def coast(self) -> None:
        """Let the robot be pushed by hand, until the next `set_volts`. Call it every loop."""
        self._note_volts(0.0, 0.0)
        self.io.run_one_motor("", 0.0)

    def hand_over(self) -> None:
        """Keep these volts for a move that starts in this loop; zero would be a brake pulse."""
        self.set_volts(*self._volts)
        self._handing_over = True

    def stop_unless_taken_over(self) -> None:
        if self._handing_over:
            self.stop()

    def stream(self, tracker: Tracker, volts: Volts) -> bool:
        """Have the Talons run the tracker's motion from their buffers. False on an underrun."""
        if self.state.blocked or not self.state.has_both_encoders:
            self.set_volts(*volts)  # the Talons' own loops know of neither
            return True
        self._note_volts(*volts)
        elapsed, jumps = self.state.elapsed, self.odometry.readings.encoder_jumps
        if self._streamer.step(tracker, self._volts, self.snapshot, elapsed, jumps):
            return True
        self.stop()
        self.faults.set("underrun", True)
        return False

    def _note_volts(self, left: float, right: float) -> None:
        self._handing_over = False
        if not math.isfinite(left + right):
            left = right = 0.0
        self._volts = clamp(left, -FULL_VOLTS, FULL_VOLTS), clamp(right, -FULL_VOLTS, FULL_VOLTS)
