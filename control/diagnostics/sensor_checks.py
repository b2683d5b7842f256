"""The one place that decides which sensors to believe, and stands in for those that it does not.

The witnesses are each encoder, the gyro, the camera, and the model of what the volts should do. One
is blamed only when the others agree against it.
"""

from dataclasses import replace

from control.configuration.motors import LEADERS
from control.diagnostics.camera_health import CameraHealth
from control.diagnostics.contact import Contact
from control.diagnostics.encoder_health import EncoderHealth
from control.diagnostics.gyro_health import GyroHealth
from control.diagnostics.lateness import Lateness
from control.estimation.readings import Change, Readings
from control.physics.wheel_model import WheelModel
from control.settings import LOOP_PERIOD, Settings
from control.state import STILL_SPEED, Snapshot, Volts, within

# Found by trial with suites `match` and `hardware`.
GYRO_SMOOTHING = 0.06  # seconds over which the gyro corrects the model's turning
SURELY_TURNING = 0.3  # m/s between the wheels, by the model alone
WHEEL_SPEED_TOLERANCE = 0.35  # of the model's speed, for wheels that the gyro is checked against
LEAST_ASKED = 0.25  # of their turning, by the volts; stale frames also make a difference
NO_CHANGE = Change(LOOP_PERIOD, (0.0, 0.0), (0.0, 0.0), None)


class SensorChecks:
    def __init__(self, settings: Settings, first: Snapshot) -> None:
        self._settings, self._spin_track = settings, settings.model.track_width
        self._model, self.readings = WheelModel(settings.model), Readings(settings, first)
        self.encoders, self.gyro = EncoderHealth(settings.current_limit), GyroHealth()
        self.camera, self.lateness, self.contact = CameraHealth(), Lateness(), Contact(settings)
        self.left_lost = self.right_lost = False
        self.uses_both_encoders = self.uses_gyro = True
        self._extra_turning = 0.0  # m/s at the wheels that the gyro shows beyond the model
        self._since_gyro = self._modelled_since_gyro = 0.0
        self._gyro_is_connected = first.gyro_connected

    @property
    def allows_feedback(self) -> bool:
        """Not while two witnesses contradict each other, nor once no sensor sees the turning."""
        dead, gyro = self.encoders.left.failed + self.encoders.right.failed, self.gyro
        if gyro.backward or gyro.still or dead == 2 or self.lateness.late:
            return False
        if self._gyro_is_connected and not gyro.frozen:
            return True
        return not dead and bool(self._settings.encoders or not self._settings.gyro)

    def step(
        self, snapshot: Snapshot, volts: Volts, track: float, on_slope: bool, enabled: bool
    ) -> Change:
        """What has changed, as it can be believed. `volts` were given since the last snapshot."""
        contact, blind = self.contact, self._settings.encoders is None
        volts = (0.0, 0.0) if snapshot.browned_out else within(volts, snapshot.available_volts)
        contact.on_slope, self._gyro_is_connected = on_slope, snapshot.gyro_connected
        change = self._cross_check(self.readings.step(snapshot, enabled), snapshot, volts, track)
        if not enabled and volts == (0.0, 0.0):  # someone may be mending it
            self.encoders.clear()
            self.gyro.clear()
            self.lateness.clear()
        turning = self._gyro_turning(change, track)
        self.left_lost = blind or self.encoders.left.suspect or "left leader" in snapshot.missing
        self.right_lost = blind or self.encoders.right.suspect or "right leader" in snapshot.missing
        self.uses_both_encoders = both = not (self.left_lost or self.right_lost)
        if not both:
            change = self._substitute(change, turning)
        contact.update(
            snapshot, (0.0, 0.0) if blind else volts, NO_CHANGE if blind else change, track
        )
        touched = on_slope or contact.loaded or contact.bumped
        self.camera.update(
            change.elapsed, touched, enabled and both, enabled and (both or self.uses_gyro)
        )
        return contact.without_wheelspin(change)

    def _cross_check(
        self, change: Change, snapshot: Snapshot, volts: Volts, track: float
    ) -> Change:
        """The turn comes back as None if the gyro is no good."""
        encoders, gyro, model, turn = self.encoders, self.gyro, self._model, change.turn
        elapsed = change.elapsed
        if volts == (0.0, 0.0) and self.uses_both_encoders:
            model.speeds = change.speeds  # it may be coasting or pushed: volts say nothing
        else:
            model.step(volts, max(elapsed, 0.0))
        difference = change.travel[1] - change.travel[0]
        if self._settings.encoders is None:
            difference = (model.speeds[1] - model.speeds[0]) * elapsed
        elif LEADERS.isdisjoint(snapshot.missing):
            by_gyro = turn * track if turn is not None and self.uses_gyro else None
            if 0.0 in change.travel or encoders.left.is_quiet or encoders.right.is_quiet:
                encoders.measure_current(snapshot, volts)
            encoders.left.weak = encoders.right.weak = bool(snapshot.missing)
            encoders.update(change, model, by_gyro)
            encoders.check_both(change, model, snapshot, (turn or 0.0) * track)
            if by_gyro is not None and not (encoders.left.failed or encoders.right.failed):
                self.lateness.update(change, by_gyro, self.contact)
        if turn is not None:
            wheel_turn = difference / self._spin_track
            gyro.update(elapsed, turn, wheel_turn, self._wheels_roll_freely, self.contact.on_slope)
            gyro.check_accelerometer(elapsed, turn, snapshot.acceleration)
        was_used = self.uses_gyro  # one that has failed must give a new reading first
        has_failed = gyro.frozen or gyro.backward or gyro.still or not snapshot.gyro_connected
        self.uses_gyro = not has_failed and (was_used or bool(turn))
        return change if was_used and self.uses_gyro else replace(change, turn=None)

    def _wheels_roll_freely(self) -> bool:
        left, right, contact = self.encoders.left, self.encoders.right, self.contact
        if self._settings.encoders is None:
            return abs(self._model.speeds[1] - self._model.speeds[0]) > SURELY_TURNING
        return (
            self.uses_both_encoders
            and min(abs(left.speed), abs(right.speed)) > STILL_SPEED  # one may spin against a wall
            and left.rolls_freely(WHEEL_SPEED_TOLERANCE)
            and right.rolls_freely(WHEEL_SPEED_TOLERANCE)
            and (right.predicted - left.predicted) / (right.measured - left.measured or 1e9)
            > LEAST_ASKED
            and (left.weak or not (contact.loaded or contact.bumped))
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
