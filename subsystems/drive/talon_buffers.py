"""The two leaders' motion-profile buffers.

A point goes into a buffer on the roboRIO, and crosses to the Talon's own when the Talon has
acknowledged the point before it.
"""

import math
import time
from collections.abc import Sequence

from phoenix5 import (
    ControlMode,
    DemandType,
    ErrorCode,
    MotionProfileStatus,
    SetValueMotionProfile,
    TrajectoryPoint,
    WPI_TalonSRX,
)

from control.following.stream import BATCH, POINT_PERIOD, StreamPoint, StreamStatus
from control.geometry import clamp
from control.settings import FULL_VOLTS

# CTRE asks for twice the points' rate. The rest is for a thread that wakes late.
HAND_OVER_PERIOD = 0.99 * POINT_PERIOD / 2
CATCH_UP_PERIOD = 0.0025  # seconds, while the Talons' own buffers are being filled

_PROFILE = ControlMode.MotionProfile
_ENABLE = float(SetValueMotionProfile.Enable.value)  # with an int, each call tries twice
_TRIM = DemandType.ArbitraryFeedForward
_OK = ErrorCode.OK.value


class TalonBuffers:
    def __init__(self, left: WPI_TalonSRX, right: WPI_TalonSRX, metres_per_tick: float) -> None:
        self._left, self._right = left, right
        self._metres_per_tick = metres_per_tick
        self._point = TrajectoryPoint()
        self._point.timeDur = round(POINT_PERIOD * 1000)
        self._left_status, self._right_status = MotionProfileStatus(), MotionProfileStatus()
        self._running = self._underrun = self._push_failed = False
        self._streaming = self._has_backlog = False
        self._handed_over = 0.0

    def push(self, points: Sequence[StreamPoint]) -> None:
        if self._underrun and not self._running:
            self._forget_underrun()  # the end of the last stream can set it again after a clear
        for point in points:
            self._push(self._left, point.left_position, point.left_velocity, point.left_volts)
            self._push(self._right, point.right_position, point.right_velocity, point.right_volts)
        self._streaming = True
        self._has_backlog |= len(points) > BATCH + 1

    def sleep_until(self, deadline: float) -> None:
        """Meanwhile, hand points over as often as they need. For the service thread."""
        while (nap := deadline - (now := time.perf_counter())) > 0.0:
            if self._streaming:
                period = CATCH_UP_PERIOD if self._has_backlog else HAND_OVER_PERIOD
                nap /= math.ceil(nap / period)
                if now + nap > self._handed_over + period:
                    self._handed_over = now
                    self._left.processMotionProfileBuffer()
                    self._right.processMotionProfileBuffer()
            time.sleep(nap)

    def run(self, left_trim: float, right_trim: float) -> None:
        self._running = True
        self._left.set(_PROFILE, _ENABLE, _TRIM, clamp(left_trim / FULL_VOLTS, -1.0, 1.0))
        self._right.set(_PROFILE, _ENABLE, _TRIM, clamp(right_trim / FULL_VOLTS, -1.0, 1.0))

    def status(self) -> StreamStatus:
        left, right = self._left_status, self._right_status
        self._left.getMotionProfileStatus(left)
        self._right.getMotionProfileStatus(right)
        left_ready, right_ready = left.btmBufferCnt, right.btmBufferCnt
        backlog = left.topBufferCnt + right.topBufferCnt
        self._has_backlog = backlog > 2 or not self._running
        self._underrun = left.hasUnderrun or right.hasUnderrun
        return StreamStatus(
            min(left_ready, right_ready),
            (left_ready + right_ready + backlog) / 2,
            self._underrun or self._push_failed,
        )

    def clear(self) -> None:
        self._running = self._push_failed = self._streaming = self._has_backlog = False
        self._left.clearMotionProfileTrajectories()
        self._right.clearMotionProfileTrajectories()
        self._forget_underrun()

    def _push(self, leader: WPI_TalonSRX, position: float, velocity: float, volts: float) -> None:
        point = self._point
        point.position = position / self._metres_per_tick
        point.velocity = velocity / self._metres_per_tick / 10
        point.arbFeedFwd = clamp(volts / FULL_VOLTS, -1.0, 1.0)
        self._push_failed |= int(leader.pushMotionProfileTrajectory(point)) != _OK

    def _forget_underrun(self) -> None:
        self._left.clearMotionProfileHasUnderrun(0)  # with no timeout, it does not wait
        self._right.clearMotionProfileHasUnderrun(0)
