"""The drivetrain's second adapter: the chassis on stepped time, with late, quantised sensors."""

import math
import random
from collections import deque
from collections.abc import Sequence

from phoenix5 import StatusFrameEnhanced

from control.configuration.schema import GYROS_WITH_TILT
from control.following.gains import derive_gains
from control.following.stream import StreamPoint, StreamStatus
from control.geometry import sign_of
from control.settings import Settings
from control.state import Snapshot
from subsystems.drive.io import HANG_TIME
from subsystems.drive.paired_gyro import POLL_PERIOD
from subsystems.drive.talon_drive import CONTROL_FRAME_MS, LEADER_FRAMES_MS
from treadline.sim.chassis import LEFT, RIGHT, Chassis
from treadline.sim.conditions import Timing
from treadline.sim.talon_model import Frame, TalonModel

STEP = 0.002  # seconds
FOLLOWER_STEPS = 3  # a follower copies its leader this late
KEPT_FRAMES = 250  # steps by which an encoder can be made late
GYRO_STEP = 0.01  # degrees
# Seconds. Multiples of it subtract exactly, so no tie falls by when the run began.
CLOCK_GRAIN = 2.0**-24


class FastDrive:
    def __init__(
        self, settings: Settings, chassis: Chassis, timing: Timing, rng: random.Random, now: float
    ) -> None:
        self.chassis = chassis
        self.time = self._started = self._output_time = now = _on_the_clock(now)
        self._steps = 0
        self.enabled = False
        self.unplugged: set[str] = set()  # motors, by name
        self._settings, self._timing, self._rng = settings, timing, rng
        self._metres_per_tick = settings.metres_per_tick
        frames = (
            LEADER_FRAMES_MS[StatusFrameEnhanced.Status_2_Feedback0] / 1000,
            CONTROL_FRAME_MS / 1000,
        )
        kp = derive_gains(settings).talon_kp * self._metres_per_tick
        self.leaders = TalonModel(kp, frames, rng, now), TalonModel(kp, frames, rng, now)
        left, right = sign_of(settings.left_inverted), sign_of(settings.right_inverted)
        self._names = [motor.name for motor in settings.motors]
        self._wiring = [  # each motor's side, whether it leads, and its sign
            (side, motor.leads, (left, right)[side] * sign_of(motor.opposed))
            for motor in settings.motors
            for side in [LEFT if motor.side == "left" else RIGHT]
        ]
        self._left_phase = left * sign_of(settings.left_encoder_reversed)
        self._right_phase = right * sign_of(settings.right_encoder_reversed)
        self._outputs = deque([(0.0, 0.0)], FOLLOWER_STEPS + 1)
        self.encoder_lags = [timing.encoder_lag] * 2  # seconds, by side
        first = [
            (round(chassis.ticks(side)) * phase, 0.0)
            for side, phase in ((LEFT, self._left_phase), (RIGHT, self._right_phase))
        ]
        self.leaders[LEFT].reported, self.leaders[RIGHT].reported = first
        self._frames = deque([(first[LEFT], first[RIGHT])] * KEPT_FRAMES, KEPT_FRAMES)
        self._same_motors = [m.name for m in chassis.motors] == self._names
        self._rewire()
        self._gyro_frame = Frame(timing.gyro_period, rng, now)
        self._service = Frame(POLL_PERIOD, rng, now)
        self._new_yaw: float | None = None
        self._gyro_reading = self._tilt = (0.0, 0.0)
        self._one_motor: tuple[str, float] | None = None
        self._rebooted: tuple[str, ...] = ()

    def step(self) -> None:
        """Advance the devices and the plant by STEP."""
        chassis, (left, right) = self.chassis, self.leaders
        self._steps += 1
        self.time = now = self._started + _on_the_clock(self._steps * STEP)
        if now > self._output_time + HANG_TIME:
            left.command = right.command = (False, 0.0)
            self._one_motor = None
        left_volts = left.step(now, STEP, round(chassis.ticks(LEFT)) * self._left_phase)
        right_volts = right.step(now, STEP, round(chassis.ticks(RIGHT)) * self._right_phase)
        self._frames.append((left.reported, right.reported))
        frame = self._gyro_frame
        if (
            now >= frame.next
            and frame.due(now)
            and chassis.gyro_connected
            and not chassis.gyro.frozen
        ):
            yaw = chassis.yaw() + self._timing.gyro_drift * (now - self._started)
            yaw += self._rng.gauss(0.0, self._timing.gyro_noise)
            self._new_yaw = round(yaw / GYRO_STEP) * GYRO_STEP
        if self._service.due(now) and self._new_yaw is not None:
            self._note_new_gyro_reading()
        self._outputs.append((left_volts, right_volts) if self.enabled else (0.0, 0.0))
        if self._one_motor or self.unplugged or not self._same_motors:
            chassis.step(self._lead_volts(), STEP)
        else:  # the same, at a fraction of the cost
            fresh, late, (on_left, on_right) = self._outputs[-1], self._outputs[0], self._shares
            left_volts = on_left[0] * fresh[0] + on_left[1] * late[0]
            chassis.step_sides(left_volts, on_right[0] * fresh[1] + on_right[1] * late[1], STEP)

    def skip(self, seconds: float) -> None:
        """Move the clock on with nothing else, as for a robot that stands disabled."""
        seconds = _on_the_clock(seconds)
        self._started, self.time = self._started + seconds, self.time + seconds
        self.restart_frames()

    def restart_frames(self) -> None:
        left, right = self.leaders
        for frame in self._gyro_frame, self._service, *left.frames, *right.frames:
            frame.restart(self._rng, self.time)

    def _rewire(self) -> None:
        """Each side's mean volts, for each volt that its leader gives now and gave a moment ago."""
        self._signs, self._shares = list(self.chassis.motor_signs), [[0.0, 0.0], [0.0, 0.0]]
        for (side, leads, sign), true_sign in zip(self._wiring, self._signs, strict=False):
            count = sum(one[0] == side for one in self._wiring)
            self._shares[side][not leads] += sign * true_sign / count

    def reboot(self, side: int) -> None:
        self.chassis.zero_encoder(side)
        self.leaders[side].reboot()
        self._rebooted = (("left leader", "right leader")[side],)

    def read(self) -> Snapshot:
        if self._signs != self.chassis.motor_signs:
            self._rewire()
        (left, left_speed), (right, right_speed) = self._received(LEFT), self._received(RIGHT)
        scale = self._metres_per_tick if self._settings.encoders else 0.0
        has_gyro = self._settings.gyro is not None and self.chassis.gyro_connected
        has_axes, plant = has_gyro and self._settings.gyro in GYROS_WITH_TILT, self.chassis.plant
        rebooted, self._rebooted = self._rebooted, ()
        return Snapshot(
            self.time,
            left * scale,
            right * scale,
            left_speed * scale,
            right_speed * scale,
            *self._gyro_reading,
            has_gyro,
            round(plant.bus_volts * 20) / 20,
            missing=tuple(sorted(self.unplugged)),
            rebooted=rebooted,
            left_amps=plant.left_amps,
            right_amps=plant.right_amps,
            acceleration=self.chassis.acceleration * (has_axes and self._settings.gyro != "pigeon"),
            tilt=self._tilt if has_axes else (0.0, 0.0),
            browned_out=self.chassis.browned_out,
        )

    def set_volts(self, left: float, right: float) -> None:
        self._command(False, left, right)

    def run_one_motor(self, motor: str, volts: float) -> None:
        self._command(False, 0.0, 0.0)
        self._one_motor = motor, volts

    def push_points(self, points: Sequence[StreamPoint]) -> None:
        scale = self._metres_per_tick
        for leader in self.leaders:
            leader.underrun &= leader.command[0]  # as the real adapter does before a start
        for point in points:
            self.leaders[LEFT].queued.append((point.left_position / scale, point.left_volts))
            self.leaders[RIGHT].queued.append((point.right_position / scale, point.right_volts))

    def run_points(self, left_trim: float, right_trim: float) -> None:
        self._command(True, left_trim, right_trim)

    def stream_status(self) -> StreamStatus:
        left, right = self.leaders
        return StreamStatus(
            min(len(left.buffer), len(right.buffer)),
            (len(left.buffer) + len(right.buffer) + len(left.queued) + len(right.queued)) / 2,
            left.underrun or right.underrun,
        )

    def clear_points(self) -> None:
        for leader in self.leaders:
            leader.clear()

    def zero_encoders(self) -> None:
        for side in LEFT, RIGHT:
            self.chassis.zero_encoder(side)

    def _received(self, side: int) -> tuple[float, float]:
        """An encoder's ticks and their rate, as they have reached the roboRIO."""
        return self._frames[-1 - round(self.encoder_lags[side] / STEP)][side]

    def _command(self, streaming: bool, left: float, right: float) -> None:
        self._output_time = self.time
        self._one_motor = None
        self.leaders[LEFT].command = streaming, left
        self.leaders[RIGHT].command = streaming, right

    def _lead_volts(self) -> list[float | None]:
        now, late, names = self._outputs[-1], self._outputs[0], self._names
        volts: list[float | None] = [
            (now if leads else late)[side] * sign for side, leads, sign in self._wiring
        ]
        if self._one_motor is not None:
            name, pulse = self._one_motor
            volts = [None] * len(names)
            if self.enabled and name in names and name not in self.unplugged:
                volts[names.index(name)] = pulse * self._wiring[names.index(name)][2]
            return volts
        for index, name in enumerate(names if self.unplugged else ()):
            if name in self.unplugged:
                volts[index] = None
            elif f"{name.split()[0]} leader" in self.unplugged:
                volts[index] = 0.0  # a follower with no leader goes to neutral
        return volts

    def _note_new_gyro_reading(self) -> None:
        if self._new_yaw is not None and self._settings.gyro:
            self._tilt = self.chassis.gyro.tilt(self.chassis.plant.pitch, self.chassis.plant.roll)
            (left, _), (right, _) = self._received(LEFT), self._received(RIGHT)
            angle = -math.radians(self._new_yaw) * sign_of(self._settings.gyro_upside_down)
            self._gyro_reading = (
                angle,
                (right - left) * self._metres_per_tick * bool(self._settings.encoders),
            )
            self._new_yaw = None


def _on_the_clock(seconds: float) -> float:
    return round(seconds / CLOCK_GRAIN) * CLOCK_GRAIN
