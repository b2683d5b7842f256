"""One record a loop on NetworkTables, which the match log copies.

The record is a WPILib struct: dashboards and AdvantageScope show its fields by name, and it costs
the loop one call where separate topics would cost thirty.
"""

import json
import math
import struct
from collections.abc import Sequence
from dataclasses import fields

import ntcore
import wpilib
from wpimath.geometry import Pose2d
from wpiutil import wpistruct

from control.configuration.motors import MOTOR_NAMES
from control.geometry import wrap
from control.profile import Reference
from control.settings import Settings
from subsystems.drivetrain import Drivetrain

LOOP_TOPIC = "/Treadline/Loop"
LOOP_TYPE = "struct:TreadlineLoop"
DRIVER_FIELDS = (
    *("stick_first", "stick_second", "curved_first", "curved_second"),
    *("left_request", "right_request"),
)
MOTOR_FIELDS = "missing", "unconfigured", "rebooted"  # each has a bit for each of MOTOR_NAMES
# Logs are read by these names, from the schema inside each log. Add to them; never rename one.
LOOP_FIELDS = (
    *("time", "left_position", "right_position", "left_velocity", "right_velocity"),
    *("gyro_angle", "gyro_wheels", "gyro_connected", "battery"),
    *("x", "y", "heading", "track_width", "gyro_lag", "left_volts", "right_volts"),
    *("reference_x", "reference_y", "reference_heading"),
    *("reference_left_velocity", "reference_right_velocity"),
    *DRIVER_FIELDS,
    *("position_std_dev", "blocked", "left_amps", "right_amps", "loop_seconds"),
    *("contact_cut", "brownout_cut", "tipping_cut", "lifted"),
    *("acceleration", "pitch", "roll", "browned_out", "applied_left_volts", "applied_right_volts"),
    *MOTOR_FIELDS,
)
_RECORD = struct.Struct(f"<{len(LOOP_FIELDS)}d")
_POSE = struct.Struct("<3d")  # a Pose2d as WPILib packs it, at far less cost than making one
_NO_REFERENCE = Reference._make(math.nan for _ in Reference._fields)
POSES_EVERY = 2  # loops between updates of the poses for viewers; the record has every loop's
FIELD_EVERY = 10  # and of the field display
GAUGES_EVERY = 25  # and of the plain topics, for dashboards that cannot read a struct
# A robot left on in the pit must not push the matches out of the log folder.
IDLE_AFTER = 100  # loops disabled and still
IDLE_EVERY = 25  # loops between records from then on
IDLE_TURN = 0.002  # radians between two such records, which is more than a gyro drifts


class Telemetry:
    def __init__(self, drivetrain: Drivetrain) -> None:
        self._drivetrain = drivetrain
        tables = ntcore.NetworkTableInstance.getDefault()
        tables.addSchema(LOOP_TYPE, "structschema", ";".join(f"double {n}" for n in LOOP_FIELDS))
        self._loop = tables.getRawTopic(LOOP_TOPIC).publish(LOOP_TYPE)
        wpistruct.forEachNested(
            Pose2d, lambda name, schema: tables.addSchema(name, "structschema", schema)
        )
        self._pose = tables.getRawTopic("/Treadline/Pose").publish("struct:Pose2d")
        # An array, so that it can be empty while there is no plan.
        self._planned = tables.getRawTopic("/Treadline/PlannedPose").publish("struct:Pose2d[]")
        self.busy_seconds = 0.0  # in the robot's own code, since the last record
        self._command = tables.getStringTopic("/Treadline/Command").publish()
        self._mode = tables.getStringTopic("/Treadline/Mode").publish()
        self._battery = tables.getDoubleTopic("/Treadline/Battery").publish()
        self._heading = tables.getDoubleTopic("/Treadline/HeadingDegrees").publish()
        self._settings = tables.getStringTopic("/Treadline/Settings").publish()
        self._settings.set(_as_json(drivetrain.settings))
        self._guard = tables.getStringTopic("/Treadline/Guard").publish()
        self._shown_command: str | None = None
        self._shown_guard: str | None = None
        self._loops, self._logged_angle = 0, 0.0
        self.set_mode("disabled")
        self.record = b""
        wpilib.SmartDashboard.putData("Field2d", drivetrain.field)

    def set_mode(self, mode: str) -> None:
        self._mode.set(mode)
        self._idle_from = self._loops + IDLE_AFTER if mode == "disabled" else math.inf

    def publish(self, driver: Sequence[float]) -> None:
        """Call after the commands have run. `driver` holds the values of DRIVER_FIELDS."""
        drivetrain = self._drivetrain
        odometry, status, snapshot = drivetrain.odometry, drivetrain.status, drivetrain.snapshot
        state, estimator, plan = odometry.state, odometry.estimator, status.reference
        guards = drivetrain.guards
        x, y, heading, _, left_speed, _, _, right_speed, _ = plan or _NO_REFERENCE
        self.record = _RECORD.pack(
            snapshot.time,
            snapshot.left_position,
            snapshot.right_position,
            snapshot.left_velocity,
            snapshot.right_velocity,
            snapshot.gyro_angle,
            snapshot.gyro_wheels,
            snapshot.gyro_connected,
            snapshot.battery,
            *state.pose,
            state.track_width,
            estimator.lag,
            *drivetrain.volts,
            x,
            y,
            heading,
            left_speed,
            right_speed,
            *driver,
            estimator.position_std_dev,
            state.blocked and not snapshot.browned_out,
            snapshot.left_amps,
            snapshot.right_amps,
            self.busy_seconds,
            *guards.cuts,
            guards.balance.reflex.is_lifted,
            snapshot.acceleration,
            *snapshot.tilt,
            snapshot.browned_out,
            *drivetrain.applied_volts,
            _bits(snapshot.missing) if snapshot.missing else 0,
            _bits(snapshot.unconfigured) if snapshot.unconfigured else 0,
            _bits(snapshot.rebooted) if snapshot.rebooted else 0,
        )
        self.busy_seconds = 0.0
        if status.command != self._shown_command:
            self._shown_command = status.command
            self._command.set(status.command)
        if (guard := guards.cutting) != self._shown_guard:
            self._shown_guard = guard
            self._guard.set(guard)
        self._loops += 1
        if self._loops > self._idle_from:
            if snapshot.wheel_speed or abs(snapshot.gyro_angle - self._logged_angle) > IDLE_TURN:
                self._idle_from = self._loops + IDLE_AFTER
            elif self._loops % IDLE_EVERY:
                return
        self._logged_angle = snapshot.gyro_angle
        self._loop.set(self.record)
        if self._loops % POSES_EVERY == 0:
            self._pose.set(_POSE.pack(*state.pose))
            self._planned.set(_POSE.pack(x, y, heading) if math.isfinite(x) else b"")
        if self._loops % FIELD_EVERY == 0:
            drivetrain.field.setRobotPose(drivetrain.pose)
        if self._loops % GAUGES_EVERY == 0:
            self._battery.set(snapshot.battery)
            self._heading.set(round(math.degrees(wrap(state.pose.heading)), 1))


def _bits(motors: tuple[str, ...]) -> int:
    return sum(1 << MOTOR_NAMES.index(name) for name in motors)


def _as_json(settings: Settings) -> str:
    """constants.py as it was deployed, so that a log is judged by the settings of its own day."""
    names = [item.name for item in fields(settings) if item.name != "extra_limits"]
    return json.dumps({name.upper(): getattr(settings, name) for name in names})
