"""Decides which sensors can be believed, and stands in for those that cannot."""

from dataclasses import replace

from control.configuration.motors import LEADERS
from control.diagnostics.contact import Contact
from control.diagnostics.encoder_health import EncoderHealth
from control.diagnostics.gyro_health import GyroHealth
from control.estimation.readings import Change
from control.geometry import clamp
from control.physics.wheel_model import WheelModel
from control.settings import LOOP_PERIOD, Settings
from control.state import Snapshot, Volts

GYRO_SMOOTHING = 0.06  # seconds over which the gyro corrects the model's turning
SURELY_TURNING = 0.7  # m/s between the wheels, by the model alone
WHEEL_SPEED_TOLERANCE = 0.35  # of the model's speed, for wheels that the gyro is checked against
NO_CHANGE = Change(LOOP_PERIOD, (0.0, 0.0), (0.0, 0.0), None)


class SensorChecks:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._spin_track = settings, settings.model.track_width
        self._model = WheelModel(settings.model)
        self.encoders, self.gyro = EncoderHealth(settings.current_limit), GyroHealth()
        self.contact = Contact(settings)
        self.left_lost = self.right_lost = False
        self.uses_both_encoders = True
        self._gyro_is_stale = False  # it has failed, and has given no new reading since
        self._extra_turning = 0.0  # m/s at the wheels that the gyro shows beyond the model
        self._since_gyro = self._modelled_since_gyro = 0.0

    def step(
        self, change: Change, snapshot: Snapshot, volts: Volts, track: float, on_slope: bool = False
    ) -> Change:
        """The change as it can be believed. `volts` were given since the last snapshot."""
        volts = (0.0, 0.0) if snapshot.browned_out else volts
        self.contact.on_slope = on_slope
        change = self._cross_check(change, snapshot, volts, track)
        turning, blind = self._gyro_turning(change, track), self._settings.encoders is None
        self.left_lost = blind or self.encoders.left.suspect or "left leader" in snapshot.missing
        self.right_lost = blind or self.encoders.right.suspect or "right leader" in snapshot.missing
        self.uses_both_encoders = not (self.left_lost or self.right_lost)
        if not self.uses_both_encoders:
            change = self._substitute(change, turning)
        self.contact.update(
            snapshot, (0.0, 0.0) if blind else volts, NO_CHANGE if blind else change, track
        )
        return self.contact.without_wheelspin(change)

    def clear(self) -> None:
        self.encoders.clear()
        self.gyro.clear()

    def _cross_check(
        self, change: Change, snapshot: Snapshot, volts: Volts, track: float
    ) -> Change:
        """The turn comes back as None if the gyro is no good."""
        encoders, gyro, model, turn = self.encoders, self.gyro, self._model, change.turn
        most = snapshot.available_volts
        volts = (clamp(volts[0], -most, most), clamp(volts[1], -most, most))
        if volts == (0.0, 0.0) and self.uses_both_encoders:
            model.speeds = change.speeds  # it may be coasting or pushed: volts say nothing
        else:
            model.step(volts, clamp(change.elapsed, 0.0, 0.1))
        if self._settings.encoders is None:
            turning = model.speeds[1] - model.speeds[0]
            if turn is not None:
                wheel_turn = turning * change.elapsed / self._spin_track
                gyro.update(change.elapsed, turn, wheel_turn, abs(turning) > SURELY_TURNING)
        elif LEADERS.isdisjoint(snapshot.missing):
            blind = turn is None or gyro.frozen or gyro.backward or self._gyro_is_stale
            encoders.measure_current(snapshot, volts)
            encoders.update(change, model, None if blind or turn is None else turn * track)
            encoders.check_both(change, model, snapshot, (turn or 0.0) * track)
        if turn is not None and self._settings.encoders is not None:
            free = gyro.needs_cross_check(turn) and self._wheels_roll_freely()
            wheel_turn = (change.travel[1] - change.travel[0]) / self._spin_track
            gyro.update(change.elapsed, turn, wheel_turn, free)
        if turn is not None:
            gyro.check_accelerometer(change.elapsed, turn, snapshot.acceleration)
        was_stale = self._gyro_is_stale
        self._gyro_is_stale = gyro.frozen or gyro.backward or (was_stale and not turn)
        self._gyro_is_stale |= not snapshot.gyro_connected
        return replace(change, turn=None) if was_stale or self._gyro_is_stale else change

    def _wheels_roll_freely(self) -> bool:
        left, right = self.encoders.left, self.encoders.right
        return (
            self.uses_both_encoders
            and left.rolls_freely(WHEEL_SPEED_TOLERANCE)
            and right.rolls_freely(WHEEL_SPEED_TOLERANCE)
            and (right.measured - left.measured) * (right.predicted - left.predicted) > 0.0
            and (left.weak or not (self.contact.loaded or self.contact.bumped))
        )

    def _gyro_turning(self, change: Change, track: float) -> float:
        """Half the wheels' difference in speed, without encoders: the model's, set right by the
        gyro, whose own rate is late and uneven."""
        modelled = (self._model.speeds[1] - self._model.speeds[0]) / 2.0
        self._since_gyro += change.elapsed
        self._modelled_since_gyro += modelled * change.elapsed
        if change.turn or self._since_gyro > 3 * GYRO_SMOOTHING:
            seen = self._modelled_since_gyro if change.turn is None else change.turn * track / 2.0
            surprise = seen - self._modelled_since_gyro - self._extra_turning * self._since_gyro
            self._extra_turning += surprise / (GYRO_SMOOTHING + self._since_gyro)
            self._since_gyro = self._modelled_since_gyro = 0.0
        return modelled + self._extra_turning

    def _substitute(self, change: Change, turning: float) -> Change:
        """Each lost wheel's motion, from the other wheel and the turning."""
        (left, right), (left_speed, right_speed) = change.travel, change.speeds
        elapsed = change.elapsed
        apart = 2.0 * turning * elapsed
        if self.left_lost and self.right_lost:
            speed = sum(self._model.speeds) / 2.0
            left_speed, right_speed = speed - turning, speed + turning
            left, right = left_speed * elapsed, right_speed * elapsed
        elif self.left_lost:
            left = left + self.encoders.left.missed if self.encoders.left.missed else right - apart
            left_speed = right_speed - 2.0 * turning
        else:
            right = (
                right + self.encoders.right.missed if self.encoders.right.missed else left + apart
            )
            right_speed = left_speed + 2.0 * turning
        return replace(change, travel=(left, right), speeds=(left_speed, right_speed))
