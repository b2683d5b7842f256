"""A Talon SRX or Victor SPX, configured from a known state without holding up the robot loop."""

import threading
import time
from collections.abc import Callable, Iterator

from phoenix5 import (
    BaseMotorController,
    ErrorCode,
    Faults,
    FeedbackDevice,
    NeutralMode,
    StatusFrame,
    StatusFrameEnhanced,
    WPI_TalonSRX,
    WPI_VictorSPX,
)
from phoenix5.sensors import SensorVelocityMeasPeriod

from control.settings import FULL_VOLTS

TIMEOUT_MS = 50
ATTEMPTS = 5  # before the alert; calls can fail for a moment after start-up
ROUNDS = 20  # of those attempts, before it is left alone until it next reboots
FIRST_RESET_DELAY = 0.15  # seconds for a Talon to report its first start, which is no reboot
SLOWEST_FRAME_MS = 255

# A frame that is not given a period is slowed right down, to leave the bus to those that matter.
STATUS_FRAMES = (
    StatusFrameEnhanced.Status_1_General,
    StatusFrameEnhanced.Status_2_Feedback0,
    StatusFrameEnhanced.Status_3_Quadrature,
    StatusFrameEnhanced.Status_4_AinTempVbat,
    StatusFrameEnhanced.Status_8_PulseWidth,
    StatusFrameEnhanced.Status_9_MotProfBuffer,
    StatusFrameEnhanced.Status_10_Targets,
    StatusFrameEnhanced.Status_12_Feedback1,
    StatusFrameEnhanced.Status_13_Base_PIDF0,
    StatusFrameEnhanced.Status_14_Turn_PIDF1,
)


class MotorController:
    device: BaseMotorController

    def __init__(self) -> None:
        self.refused = False  # every attempt to configure it failed
        self._wiped = False
        self._faults = Faults()
        self._rounds = 0
        # These go out in every control frame, so a reboot does not lose them.
        self.device.setNeutralMode(NeutralMode.Brake)
        self.device.enableVoltageCompensation(True)
        self._worker = self._start_configuring()

    def wait_until_configured(self, deadline: float) -> None:
        """For start-up only. `deadline` is on time.perf_counter's clock."""
        self._worker.join(max(deadline - time.perf_counter(), 0.0))

    def answers(self) -> bool:
        # Not getLastError, which any other thread's call to this Talon overwrites.
        return self.device.getFaults(self._faults) == ErrorCode.OK

    def check_reboot(self) -> bool:
        """True once for each restart, after which the Talon is configured again."""
        if self._worker.is_alive():
            return False
        rebooted = self.device.hasResetOccurred()
        self._rounds = 0 if rebooted else self._rounds + self.refused
        if rebooted or (self.refused and self._rounds < ROUNDS):
            self._worker = self._start_configuring()
        return rebooted

    def _start_configuring(self) -> threading.Thread:
        # No daemon: Python aborts if it exits while a thread is inside Phoenix.
        worker = threading.Thread(target=self._configure, name="configure Talon")
        worker.start()
        return worker

    def _configure(self) -> None:
        for _ in range(ATTEMPTS):
            if all(code == ErrorCode.OK for code in self._steps()):
                self.refused = False
                return
            time.sleep(0.05)
        self.refused = True

    def _steps(self) -> Iterator[ErrorCode]:
        device = self.device
        # Only once, and not through configAllSettings, which wipes too: a wipe takes the gains and
        # the current limit from a Talon that may be driving.
        if not self._wiped:
            yield device.configFactoryDefault(TIMEOUT_MS)
            self._wiped = True
            time.sleep(FIRST_RESET_DELAY)
            device.hasResetOccurred()
        yield device.configNeutralDeadband(0.001, TIMEOUT_MS)  # the default swallows half a volt


class Victor(MotorController):
    """A follower. It has no current limit of its own, but copies its leader's limited output."""

    device: WPI_VictorSPX

    def __init__(self, can_id: int, general_frame_ms: int) -> None:
        self.device, self._general_frame_ms = WPI_VictorSPX(can_id), general_frame_ms
        super().__init__()

    def _steps(self) -> Iterator[ErrorCode]:
        yield from super()._steps()
        set_period = self.device.setStatusFramePeriod
        yield set_period(StatusFrame.Status_1_General_, self._general_frame_ms, TIMEOUT_MS)
        yield set_period(StatusFrame.Status_2_Feedback0_, SLOWEST_FRAME_MS, TIMEOUT_MS)


class Talon(MotorController):
    device: WPI_TalonSRX

    def __init__(
        self,
        can_id: int,
        amps: tuple[int, int],
        frames_ms: dict[StatusFrameEnhanced, int],
        more_steps: Callable[[WPI_TalonSRX], Iterator[ErrorCode]] = lambda device: iter(()),
    ) -> None:
        """`amps` is the held and the peak current limit."""
        self.device = WPI_TalonSRX(can_id)
        self._amps, self._frames_ms, self._more_steps = amps, frames_ms, more_steps
        self.device.enableCurrentLimit(True)
        super().__init__()

    def _steps(self) -> Iterator[ErrorCode]:
        yield from super()._steps()
        device, (held_amps, peak_amps) = self.device, self._amps
        for frame in STATUS_FRAMES:
            period = self._frames_ms.get(frame, SLOWEST_FRAME_MS)
            yield device.setStatusFramePeriod(frame, period, TIMEOUT_MS)
        yield device.configContinuousCurrentLimit(held_amps, TIMEOUT_MS)
        yield device.configPeakCurrentLimit(peak_amps, TIMEOUT_MS)
        yield device.configPeakCurrentDuration(100, TIMEOUT_MS)
        yield device.configVoltageCompSaturation(FULL_VOLTS, TIMEOUT_MS)
        yield device.configVoltageMeasurementFilter(8, TIMEOUT_MS)
        yield device.configSelectedFeedbackSensor(FeedbackDevice.QuadEncoder, 0, TIMEOUT_MS)
        # The defaults make speeds 80 ms late.
        yield device.configVelocityMeasurementPeriod(
            SensorVelocityMeasPeriod.Period_10Ms, TIMEOUT_MS
        )
        yield device.configVelocityMeasurementWindow(4, TIMEOUT_MS)
        yield from self._more_steps(device)
