"""The drivetrain's adapter on the vendors' devices, on the roboRIO and in `robotpy sim`."""

import logging
import math
import sys
import threading
import time
import weakref
from collections import deque
from collections.abc import Iterator, Sequence

import wpilib
from phoenix5 import (
    ControlFrame,
    ControlMode,
    ErrorCode,
    NeutralMode,
    StatusFrameEnhanced,
    WPI_TalonSRX,
)

from control.configuration.motors import Motor
from control.following.gains import derive_gains, talon_units
from control.following.stream import StreamPoint, StreamStatus
from control.settings import FULL_VOLTS, LOOP_PERIOD, Settings
from control.state import Snapshot
from subsystems.drive.encoders import EncoderPair, connect_encoder
from subsystems.drive.freeze_watchdog import FreezeWatchdog
from subsystems.drive.io import HANG_TIME
from subsystems.drive.paired_gyro import PairedGyro
from subsystems.drive.talon_buffers import TalonBuffers
from subsystems.drive.talons import TIMEOUT_MS, Talon, Victor

LEADER_FRAMES_MS = {
    StatusFrameEnhanced.Status_1_General: 10,  # the follower copies its output from this
    # Under 5 ms, a real Talon has been seen to repeat its values. With a period that divides the
    # loop's 20, one encoder is steadily older than the other, which triples the pose's error.
    StatusFrameEnhanced.Status_2_Feedback0: 7,
    StatusFrameEnhanced.Status_4_AinTempVbat: 20,
    StatusFrameEnhanced.Status_9_MotProfBuffer: 5,  # each point waits for the last one's receipt
}
PLAIN_LEADER_FRAMES_MS = {  # with no encoder, and so no profile
    StatusFrameEnhanced.Status_1_General: 10,
    StatusFrameEnhanced.Status_2_Feedback0: 20,  # it carries the current too
    StatusFrameEnhanced.Status_4_AinTempVbat: 20,
}
FOLLOWER_FRAME_MS = 50
CONTROL_FRAME_MS = 5  # for outputs, and for profile points
CHECK_PERIOD = 0.1  # seconds between roll calls of the Talons
START_UP_WAIT = 1.0  # seconds
BROWNOUT_VOLTS = 6.3  # at the Talons, under which either roboRIO has switched them off

SAGGING_VOLTS = 8.0  # under which the roboRIO is asked too
WIRE_DROP = 0.5  # volts by which a working Talon may read less than the roboRIO
# Seconds for which a busy loop may keep the service thread waiting. Python's own is 5 ms.
GIL_INTERVAL = 0.001
_PERCENT = ControlMode.PercentOutput


class TalonDrive:
    def __init__(self, settings: Settings) -> None:
        self._motors = settings.motors
        self.talons = tuple(_connect(motor, settings) for motor in self._motors)
        left, right = (
            talon.device
            for motor, talon in zip(self._motors, self.talons, strict=True)
            if motor.leads and isinstance(talon, Talon)
        )
        self._left, self._right = left, right
        self.encoders = EncoderPair(
            connect_encoder(settings, "left", left), connect_encoder(settings, "right", right)
        )
        self.gyro = PairedGyro(settings, self.encoders)
        self._freeze_watchdog = FreezeWatchdog()
        self._was_driving = False
        self._buffers = TalonBuffers(left, right, settings.metres_per_tick)
        self._set_followers_independent(False)
        deadline = time.perf_counter() + START_UP_WAIT
        for talon in self.talons:
            talon.wait_until_configured(deadline)

        self._missing: tuple[str, ...] = ()
        self._unconfigured: tuple[str, ...] = ()
        self._rebooted: deque[str] = deque()
        self._output_time, self._next_check = math.inf, 0.0
        self._read_gyro()
        sys.setswitchinterval(GIL_INTERVAL)
        threading.Thread(
            target=_serve, args=(weakref.ref(self),), name="drive service", daemon=True
        ).start()

    def read(self) -> Snapshot:
        left, right = self._left, self._right
        battery = self._battery()
        left_velocity, right_velocity = self.encoders.velocities()
        left_position, right_position = self.encoders.positions()
        return Snapshot(
            wpilib.Timer.getFPGATimestamp(),  # straight after the positions, which it dates
            left_position,
            right_position,
            left_velocity,
            right_velocity,
            *self.gyro.reading,
            battery,
            self._missing,
            self._unconfigured,
            (self._rebooted.popleft(),) if self._rebooted else (),
            abs(left.getSupplyCurrent()),
            abs(right.getSupplyCurrent()),
            self.gyro.acceleration,
            wpilib.RobotController.isBrownedOut() or 1.0 < battery < BROWNOUT_VOLTS,
            self.gyro.tilt,
        )

    def _battery(self) -> float:
        """A dead Talon reads zero, or its last volts for ever. So a low reading is confirmed."""
        volts = 0.0 if "left leader" in self._missing else self._left.getBusVoltage()
        if volts > SAGGING_VOLTS:
            return volts
        return max(volts, wpilib.RobotController.getBatteryVoltage() - WIRE_DROP)

    def set_volts(self, left: float, right: float) -> None:
        self._left.set(_PERCENT, left / FULL_VOLTS)
        self._right.set(_PERCENT, right / FULL_VOLTS)
        # Stamped after the output, and cleared before a stop, so no race leaves a motor unwatched.
        self._output_time = time.perf_counter() if left or right else math.inf
        if self._followers_independent:
            self._set_followers_independent(False)

    def run_one_motor(self, motor: str, volts: float) -> None:
        if not self._followers_independent:
            self._set_followers_independent(True)
        for each, talon in zip(self._motors, self.talons, strict=True):
            talon.device.set(_PERCENT, volts / FULL_VOLTS if each.name == motor else 0.0)
        self._output_time = time.perf_counter()

    def push_points(self, points: Sequence[StreamPoint]) -> None:
        self._buffers.push(points)

    def run_points(self, left_trim: float, right_trim: float) -> None:
        self._buffers.run(left_trim, right_trim)
        self._output_time = time.perf_counter()

    def stream_status(self) -> StreamStatus:
        return self._buffers.status()

    def clear_points(self) -> None:
        self._buffers.clear()

    def zero_encoders(self) -> None:
        for leader in self._left, self._right:
            leader.setSelectedSensorPosition(0, 0, 0)  # with no timeout, it does not wait

    def service(self) -> None:
        """What cannot wait for the next loop, or must go on when the loop hangs."""
        self._read_gyro()
        now = time.perf_counter()
        if now > self._output_time + HANG_TIME:
            self._output_time = math.inf
            self._left.neutralOutput()
            self._right.neutralOutput()
            if self._followers_independent:
                self._set_followers_independent(False)
        driving = self._output_time < math.inf
        if now > self._next_check or driving != self._was_driving:
            self._was_driving = driving
            self._freeze_watchdog.feed(driving and wpilib.DriverStation.isTestEnabled())
        if now > self._next_check:
            self._next_check = now + CHECK_PERIOD
            self._poll_talons()
            if not driving:  # stopped: a routine may wait as long as it likes
                self._left.feed()
                self._right.feed()

    def _read_gyro(self) -> None:
        """A gyro that raises is lost, and must not take the hang watchdog with it."""
        try:
            self.gyro.await_reading(self._buffers.sleep_until)
        except Exception:
            if self.gyro.reading[2]:
                logging.getLogger("treadline").exception("The gyro could not be read")
            self.gyro.reading = (*self.gyro.reading[:2], False)
            self._buffers.sleep_until(time.perf_counter() + LOOP_PERIOD)

    def _poll_talons(self) -> None:
        named = [(m.name, talon) for m, talon in zip(self._motors, self.talons, strict=True)]
        self._missing = tuple(name for name, talon in named if not talon.answers())
        self._unconfigured = tuple(name for name, talon in named if talon.refused)
        self._rebooted.extend([name for name, talon in named if talon.check_reboot()])

    def _set_followers_independent(self, apart: bool) -> None:
        self._followers_independent = apart
        for motor, talon in zip(self._motors, self.talons, strict=True):
            talon.device.setNeutralMode(NeutralMode.Coast if apart else NeutralMode.Brake)
            if not (apart or motor.leads):
                talon.device.follow(self._left if motor.side == "left" else self._right)


def _serve(drive: "weakref.ref[TalonDrive]") -> None:
    while (alive := drive()) is not None:
        try:
            alive.service()
        except Exception:  # the watchdog must outlive any one failure
            logging.getLogger("treadline").exception("The drive's service thread failed")
            alive._freeze_watchdog.feed(False)
            time.sleep(CHECK_PERIOD)
        del alive


def _connect(motor: Motor, settings: Settings) -> Talon | Victor:
    def leader_steps(device: WPI_TalonSRX) -> Iterator[ErrorCode]:
        kp = talon_units(derive_gains(settings).talon_kp, settings)
        yield device.config_kP(0, kp, TIMEOUT_MS)
        yield device.selectProfileSlot(0, 0)
        yield device.setControlFramePeriod(ControlFrame.Control_3_General, CONTROL_FRAME_MS)
        yield device.changeMotionControlFramePeriod(CONTROL_FRAME_MS)

    amps = settings.current_limit, settings.peak_current_limit
    talon: Talon | Victor
    if motor.leads:
        frames = LEADER_FRAMES_MS if settings.encoders == "talon" else PLAIN_LEADER_FRAMES_MS
        talon = Talon(motor.can_id, amps, frames, leader_steps)
        # WPILib's watchdog also stops the motors when Python as a whole has hung.
        talon.device.setExpiration(HANG_TIME)
        talon.device.setSafetyEnabled(True)
    else:
        general = {StatusFrameEnhanced.Status_1_General: FOLLOWER_FRAME_MS}
        is_victor = motor.kind == "Victor"
        talon = (
            Victor(motor.can_id, FOLLOWER_FRAME_MS)
            if is_victor
            else Talon(motor.can_id, amps, general)
        )
        # It copies an output that the leader has compensated already.
        talon.device.enableVoltageCompensation(False)
    # Not FollowMaster, which means nothing while the wiring check drives a follower by itself.
    talon.device.setInverted(getattr(settings, f"{motor.side}_inverted") != motor.opposed)
    return talon
