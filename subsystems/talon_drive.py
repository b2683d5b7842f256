"""The drivetrain's adapter on four Talon SRX and a navX, on the roboRIO and in `robotpy sim`."""

import math
import threading
import time
import weakref
from collections.abc import Iterator, Sequence

import navx
import wpilib
from phoenix5 import (
    ControlFrame,
    ControlMode,
    DemandType,
    ErrorCode,
    MotionProfileStatus,
    NeutralMode,
    SetValueMotionProfile,
    StatusFrameEnhanced,
    TrajectoryPoint,
    WPI_TalonSRX,
)

from control.gains import derive_gains, talon_units
from control.geometry import clamp
from control.settings import FULL_VOLTS, Settings
from control.state import Snapshot
from control.stream import POINT_PERIOD, StreamPoint, StreamStatus
from subsystems.drive_io import HANG_TIME, MOTORS
from subsystems.talons import TIMEOUT_MS, Talon

# 3 ms does not divide the loop's 20, so neither encoder is steadily older than the other.
LEADER_FRAMES_MS = {
    StatusFrameEnhanced.Status_1_General: 10,  # the follower copies its output from this
    StatusFrameEnhanced.Status_2_Feedback0: 3,
    StatusFrameEnhanced.Status_4_AinTempVbat: 20,
    StatusFrameEnhanced.Status_9_MotProfBuffer: 5,  # each point waits for the last one's receipt
}
FOLLOWER_FRAMES_MS = {StatusFrameEnhanced.Status_1_General: 50}
CONTROL_FRAME_MS = 5  # for outputs, and for profile points
SERVICE_PERIOD = 0.0043  # seconds; out of step with the loop and the navX on purpose
START_UP_WAIT = 1.0  # seconds

_PERCENT = ControlMode.PercentOutput
_PROFILE = ControlMode.MotionProfile
_TRIM = DemandType.ArbitraryFeedForward
_ENABLE = SetValueMotionProfile.Enable.value
_OK = ErrorCode.OK


class TalonDrive:
    def __init__(self, settings: Settings) -> None:
        self._metres_per_tick = settings.metres_per_tick
        # The navX counts degrees clockwise.
        self._radians_per_degree = math.radians(1.0 if settings.gyro_upside_down else -1.0)
        self.gyro = navx.AHRS(navx.AHRS.NavXComType.kMXP_SPI, navx.AHRS.NavXUpdateRate.k200Hz)
        self.talons = (*_side(settings, "left"), *_side(settings, "right"))  # as in MOTORS
        self._left, self._right = self.talons[0].device, self.talons[2].device
        self._apart = False
        self._follow_leaders()
        deadline = time.monotonic() + START_UP_WAIT
        for talon in self.talons:
            talon.wait_until_configured(deadline)

        self._point = TrajectoryPoint()
        self._point.timeDur = round(POINT_PERIOD * 1000)
        self._left_status, self._right_status = MotionProfileStatus(), MotionProfileStatus()
        self._streaming = self._running = self._push_failed = False
        self._gyro_stamp = -1
        self._gyro_reading = (0.0, 0.0)
        self._next_checked = 0
        self._missing: tuple[str, ...] = ()
        self._unconfigured: tuple[str, ...] = ()
        self._output_time = math.inf
        self._note_new_gyro_reading()
        threading.Thread(
            target=_serve, args=(weakref.ref(self),), name="drive service", daemon=True
        ).start()

    def read(self) -> Snapshot:
        left, right, scale = self._left, self._right, self._metres_per_tick
        self._note_new_gyro_reading()
        gyro_angle, gyro_wheels = self._gyro_reading
        rebooted = self._check_next_talon()
        return Snapshot(
            wpilib.Timer.getFPGATimestamp(),
            left.getSelectedSensorPosition() * scale,
            right.getSelectedSensorPosition() * scale,
            left.getSelectedSensorVelocity() * scale * 10,  # ticks per 100 ms
            right.getSelectedSensorVelocity() * scale * 10,
            gyro_angle,
            gyro_wheels,
            self.gyro.isConnected() and not self.gyro.isCalibrating(),
            max(left.getBusVoltage(), right.getBusVoltage()),  # a silent Talon reads zero
            self._missing,
            self._unconfigured,
            rebooted,
        )

    def set_volts(self, left: float, right: float) -> None:
        self._output_time = time.monotonic()
        self._left.set(_PERCENT, left / FULL_VOLTS)
        self._right.set(_PERCENT, right / FULL_VOLTS)
        if self._apart:
            self._set_apart(False)

    def run_one_motor(self, motor: str, volts: float) -> None:
        self._output_time = time.monotonic()
        if not self._apart:
            self._set_apart(True)
        for name, talon in zip(MOTORS, self.talons, strict=True):
            talon.device.set(_PERCENT, volts / FULL_VOLTS if name == motor else 0.0)

    def _set_apart(self, apart: bool) -> None:
        self._apart = apart
        for talon in self.talons:
            talon.device.setNeutralMode(NeutralMode.Coast if apart else NeutralMode.Brake)
        if not apart:
            self._follow_leaders()

    def _follow_leaders(self) -> None:
        self.talons[1].device.follow(self._left)
        self.talons[3].device.follow(self._right)

    def push_points(self, points: Sequence[StreamPoint]) -> None:
        self._streaming = True
        if not self._running and (self._left_status.hasUnderrun or self._right_status.hasUnderrun):
            self._forget_underrun()  # the end of the last stream can set it again after a clear
        for point in points:
            self._push(self._left, point.left_position, point.left_velocity, point.left_volts)
            self._push(self._right, point.right_position, point.right_velocity, point.right_volts)

    def run_points(self, left_trim: float, right_trim: float) -> None:
        self._output_time = time.monotonic()
        self._running = True
        self._left.set(_PROFILE, _ENABLE, _TRIM, clamp(left_trim / FULL_VOLTS, -1.0, 1.0))
        self._right.set(_PROFILE, _ENABLE, _TRIM, clamp(right_trim / FULL_VOLTS, -1.0, 1.0))

    def stream_status(self) -> StreamStatus:
        left, right = self._left_status, self._right_status
        self._left.getMotionProfileStatus(left)
        self._right.getMotionProfileStatus(right)
        left_ready, right_ready = left.btmBufferCnt, right.btmBufferCnt
        return StreamStatus(
            min(left_ready, right_ready),
            (left_ready + right_ready + left.topBufferCnt + right.topBufferCnt) / 2,
            left.hasUnderrun or right.hasUnderrun or self._push_failed,
        )

    def clear_points(self) -> None:
        self._streaming = self._running = self._push_failed = False
        self._left.clearMotionProfileTrajectories()
        self._right.clearMotionProfileTrajectories()
        self._forget_underrun()

    def _forget_underrun(self) -> None:
        for leader in self._left, self._right:
            leader.clearMotionProfileHasUnderrun(0)  # with no timeout, it does not wait

    def service(self) -> None:
        """What cannot wait for the next loop, or must go on when the loop hangs."""
        self._note_new_gyro_reading()
        if self._streaming:
            self._left.processMotionProfileBuffer()
            self._right.processMotionProfileBuffer()
        if time.monotonic() > self._output_time + HANG_TIME:
            self._output_time = math.inf
            self._left.neutralOutput()
            self._right.neutralOutput()
            if self._apart:
                self._set_apart(False)

    def _note_new_gyro_reading(self) -> None:
        """Pair each gyro reading with the encoders as it arrives, so its age does not matter."""
        stamp = self.gyro.getLastSensorTimestamp()
        if stamp != self._gyro_stamp:
            self._gyro_stamp = stamp
            ticks = self._right.getSelectedSensorPosition() - self._left.getSelectedSensorPosition()
            self._gyro_reading = (
                self.gyro.getAngle() * self._radians_per_degree,
                ticks * self._metres_per_tick,
            )

    def _check_next_talon(self) -> tuple[str, ...]:
        """Look after one Talon a loop, in turn. Returns its name if it has rebooted."""
        index = self._next_checked = (self._next_checked + 1) % len(MOTORS)
        name, talon = MOTORS[index], self.talons[index]
        if talon.answers() == (name in self._missing):
            self._missing = tuple(sorted({*self._missing} ^ {name}))
        if talon.refused != (name in self._unconfigured):
            self._unconfigured = tuple(sorted({*self._unconfigured} ^ {name}))
        return (name,) if talon.check_reboot() else ()

    def _push(self, leader: WPI_TalonSRX, position: float, velocity: float, volts: float) -> None:
        point = self._point
        point.position = position / self._metres_per_tick
        point.velocity = velocity / self._metres_per_tick / 10
        point.arbFeedFwd = clamp(volts / FULL_VOLTS, -1.0, 1.0)
        if leader.pushMotionProfileTrajectory(point) != _OK:
            self._push_failed = True


def _serve(drive: "weakref.ref[TalonDrive]") -> None:
    while (alive := drive()) is not None:
        alive.service()
        del alive
        time.sleep(SERVICE_PERIOD)


def _side(settings: Settings, side: str) -> tuple[Talon, Talon]:
    def setting(name: str) -> int:
        return int(getattr(settings, f"{side}_{name}"))

    def leader_steps(device: WPI_TalonSRX) -> Iterator[ErrorCode]:
        kp = talon_units(derive_gains(settings).talon_kp, settings)
        yield device.config_kP(0, kp, TIMEOUT_MS)
        yield device.selectProfileSlot(0, 0)
        yield device.setControlFramePeriod(ControlFrame.Control_3_General, CONTROL_FRAME_MS)
        yield device.changeMotionControlFramePeriod(CONTROL_FRAME_MS)

    amps = settings.current_limit, settings.peak_current_limit
    leader = Talon(setting("leader_id"), amps, LEADER_FRAMES_MS, leader_steps)
    leader.device.setInverted(bool(setting("inverted")))
    leader.device.setSensorPhase(bool(setting("encoder_reversed")))
    # WPILib's watchdog also stops the motors when Python as a whole has hung.
    leader.device.setExpiration(HANG_TIME)
    leader.device.setSafetyEnabled(True)

    follower = Talon(setting("follower_id"), amps, FOLLOWER_FRAMES_MS)
    # Not FollowMaster, which means nothing while the wiring check drives a follower by itself.
    follower.device.setInverted(setting("inverted") != setting("follower_opposed"))
    return leader, follower
