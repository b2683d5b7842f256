"""The Drivetrain subsystem: one snapshot a loop, the pose, and every way to the motors."""

import math
from collections.abc import Callable
from typing import TypeVar

import commands2
import wpilib
from wpilib.drive import DifferentialDrive
from wpimath import applyDeadband
from wpimath.geometry import Pose2d, Rotation2d, Translation2d
from wpimath.kinematics import ChassisSpeeds, DifferentialDriveWheelPositions

from control.configuration.motors import LEADERS
from control.estimation.odometry import Odometry
from control.following.speed_control import SpeedControl
from control.following.tracker import Tracker
from control.geometry import UNKNOWN_POSE, Correction, Pose, clamp
from control.guards.chain import Guards, Source
from control.settings import FULL_VOLTS, Settings
from control.state import NO_READINGS, DriveState, Volts, within
from subsystems.alerts import Alerts
from subsystems.drive.assist_switch import AssistSwitch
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
DEADBAND = 0.02  # of a stick, as in WPILib's DifferentialDrive

Place = TypeVar("Place", Pose2d, Translation2d)
Mixer = Callable[[float, float, bool], DifferentialDrive.WheelSpeeds]


class Drivetrain(commands2.Subsystem):
    def __init__(self, io: DriveIO, settings: Settings, alerts: Alerts) -> None:
        super().__init__()
        self.io = io
        self.settings = settings
        self.alerts = alerts
        self.snapshot = io.read().without_garbage(NO_READINGS)
        self.odometry = Odometry(settings, self.snapshot)
        self.guards = Guards(settings, self.odometry.checks.contact, self.odometry.tilt)
        self.assists, self._speed_control = AssistSwitch(alerts), SpeedControl(settings)
        self.follower: Callable[[], str] = lambda: "roborio"
        self.field = wpilib.Field2d()
        self.status = DriveStatus(self.field)
        self._volts: Volts = (0.0, 0.0)
        self._handing_over = False
        self.applied_volts = self._volts  # that led to the present snapshot
        self._pose_inputs, self._mount_check = PoseInputs(), MountCheck(alerts)
        self._streamer = Streamer(io, settings)
        self.faults = FaultAlerts(alerts, settings, self.snapshot)
        self._browned_out_at = -math.inf
        self.corrections: dict[bool, tuple[Correction, ...]] = {False: (), True: ()}  # by is_red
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
    def speeds(self) -> ChassisSpeeds:
        """As measured, in the robot's frame."""
        return ChassisSpeeds(self.state.speed, 0.0, self.state.turn_rate)

    @property
    def field_speeds(self) -> ChassisSpeeds:
        """Along the field's x and y."""
        return ChassisSpeeds.fromRobotRelativeSpeeds(self.speeds, self.pose.rotation())

    @property
    def wheel_positions(self) -> DifferentialDriveWheelPositions:
        """Metres since start-up. Nothing resets them."""
        positions = DifferentialDriveWheelPositions()
        positions.left, positions.right = self.state.left_position, self.state.right_position
        return positions

    @property
    def is_red(self) -> bool:
        """An unknown alliance is blue. A routine keeps the one that it began with."""
        began_on_red = getattr(self.getCurrentCommand(), "began_on_red", None)
        is_red = wpilib.DriverStation.getAlliance() == wpilib.DriverStation.Alliance.kRed
        return is_red if began_on_red is None else bool(began_on_red)

    def for_alliance(self, blue: Place) -> Place:
        """A Pose2d or a Translation2d that was written for blue, flipped if we are red."""
        if not isinstance(blue, Pose2d):
            return self.for_alliance(Pose2d(blue, Rotation2d())).translation()
        return self.settings.field.flip(Pose.from_wpilib(blue)).to_wpilib() if self.is_red else blue

    def pose_at(self, timestamp: float) -> Pose2d | None:
        """At an FPGA time in the last two seconds, and since the pose was last reset."""
        pose = self.odometry.vision.pose_at(timestamp)
        return None if pose is None else pose.to_wpilib()

    @property
    def can_follow(self) -> bool:
        """False while a fault makes feedback unsafe. Driving by the sticks still works."""
        snapshot = self.snapshot
        if not self.odometry.checks.allows_feedback:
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
        enabled = wpilib.DriverStation.isEnabled()
        state = self.odometry.update(snapshot, self._volts, enabled)
        self.guards.update(self._volts, state, snapshot, enabled)
        if not enabled:
            self.assists.update()
            self._streamer.make_room(snapshot)
        if snapshot.browned_out:
            self._browned_out_at = snapshot.time
        self.faults.update(snapshot, self.odometry)
        if self.camera is not None and (sighting := self.camera.read(snapshot.time)):
            self.add_sighting(sighting)

    def reset_pose(self, pose: Pose2d | None) -> None:
        """Declare where the robot is, or with None that it was carried somewhere unknown.

        No sensor is reset, so nothing arrives late.
        """
        given = UNKNOWN_POSE if pose is None else Pose.from_wpilib(pose)
        self.odometry.reset(given if math.isfinite(sum(given)) else None)
        self._pose_inputs.reset(
            self.state.time, given if self.odometry.pose_is_known else UNKNOWN_POSE
        )

    def reset_rotation(self, rotation: Rotation2d) -> None:
        """The heading alone."""
        self._reset_part(UNKNOWN_POSE._replace(heading=rotation.radians()))

    def reset_translation(self, translation: Translation2d) -> None:
        """The position alone."""
        self._reset_part(Pose(translation.x, translation.y, math.nan))

    def _reset_part(self, part: Pose) -> None:
        if math.isfinite(part.x + part.y) or math.isfinite(part.heading):
            self.odometry.reset_part(part)
            self._pose_inputs.reset(self.state.time, part)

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
        self.guards.balance.set_cog_height(clamp(metres or 0.0, *COG_HEIGHTS) if known else None)
        self.odometry.speed_scale = self.guards.balance.tipping.speed_scale

    def check_follower(self) -> bool:
        """Whether paths are to be streamed to the Talons."""
        wanted, able = self.follower() == "talon", self.settings.encoders == "talon"
        self.faults.set("follower", wanted and not able)
        return wanted and able

    def arcade_drive(self, forward: float, turn: float, square_inputs: bool = True) -> None:
        """Each is from -1 to 1, and `turn` is to the left, as in WPILib's DifferentialDrive."""
        self._mix(DifferentialDrive.arcadeDriveIK, forward, turn, square_inputs)

    def tank_drive(self, left: float, right: float, square_inputs: bool = True) -> None:
        self._mix(DifferentialDrive.tankDriveIK, left, right, square_inputs)

    def curvature_drive(self, forward: float, curve: float, turn_in_place: bool) -> None:
        self._mix(DifferentialDrive.curvatureDriveIK, forward, curve, turn_in_place)

    def drive_speeds(self, speeds: ChassisSpeeds) -> None:
        """Hold these speeds, in the robot's frame. Call it every loop. `vy` is ignored."""
        wanted = (
            (speeds.vx, speeds.omega) if math.isfinite(speeds.vx + speeds.omega) else (0.0, 0.0)
        )
        self.drive(self._speed_control.step(*wanted, self.state, self.can_follow), Source.COMMAND)
        if self.guards.cutting:
            self._speed_control.note_cut()

    def drive(self, volts: Volts, source: Source = Source.PLAN) -> None:
        """Through every guard."""
        self._send(self.guards.limit(_possible(volts), source))

    def drive_by_sticks(self, volts: Volts) -> None:
        """A mixer's volts. In teleop it may push, and the driver can switch the guards off."""
        if not self.assists.is_on:
            self.set_volts(*volts)
        else:
            self.drive(
                volts, Source.COMMAND if wpilib.DriverStation.isAutonomous() else Source.DRIVER
            )

    def set_volts(self, left: float, right: float) -> None:
        """Straight to the motors, past every guard."""
        self._send((left, right))

    def stop(self) -> None:
        self.set_volts(0.0, 0.0)

    def coast(self) -> None:
        """Let the robot be pushed by hand, until the next `set_volts`. Call it every loop."""
        self._note_volts((0.0, 0.0))
        self.io.run_one_motor("", 0.0)

    def hand_over(self) -> None:
        """Keep these volts for a move that starts in this loop; zero would be a brake pulse."""
        self.set_volts(*self._volts)
        self._handing_over = True

    def stop_unless_taken_over(self) -> None:
        """Between a routine's steps. No volts is a hard brake, so a tall robot is eased to rest."""
        if self._handing_over or self._volts == (0.0, 0.0):
            eased = self.guards.balance.tipping.brakes_can_tip
            if eased or self._handing_over:
                self._send(self.guards.limit((0.0, 0.0), Source.COMMAND) if eased else (0.0, 0.0))
                self._handing_over = self._volts != (0.0, 0.0)

    @property
    def is_braking(self) -> bool:
        return self._handing_over

    def stream(self, tracker: Tracker, volts: Volts) -> bool:
        """Have the Talons run the tracker's motion from their buffers. False on an underrun."""
        state = self.state  # the Talons' own loops know nothing of an obstacle or a failed encoder
        if state.blocked or not (state.has_both_encoders and self._streamer.fits(self.snapshot)):
            self.drive(volts)
            return True
        self._note_volts(self.guards.limit(_possible(volts), Source.PLAN))
        elapsed, jumps = state.elapsed, self.odometry.readings.encoder_jumps
        if self._streamer.step(tracker, self._volts, self.snapshot, elapsed, jumps):
            return True
        self.stop()
        self.faults.set("underrun", True)
        return False

    def _mix(self, mixer: Mixer, first: float, second: float, option: bool) -> None:
        wheels = mixer(applyDeadband(first, DEADBAND), applyDeadband(second, DEADBAND), option)
        self.assists.update()
        self.drive_by_sticks((wheels.left * FULL_VOLTS, wheels.right * FULL_VOLTS))

    def _send(self, volts: Volts) -> None:
        self._note_volts(volts)
        self.io.set_volts(*self._volts)
        self._streamer.end()

    def _note_volts(self, volts: Volts) -> None:
        self._handing_over, self._volts = False, _possible(volts)


def _possible(volts: Volts) -> Volts:
    if -FULL_VOLTS <= volts[0] <= FULL_VOLTS and -FULL_VOLTS <= volts[1] <= FULL_VOLTS:
        return volts
    return within(volts, FULL_VOLTS) if math.isfinite(volts[0] + volts[1]) else (0.0, 0.0)
