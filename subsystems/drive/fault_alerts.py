"""What the dashboard says about each fault of the drivetrain."""

import math

from control.diagnostics import camera_health
from control.diagnostics.lateness import SENSORS
from control.estimation.odometry import Odometry
from control.settings import Settings
from control.state import Snapshot
from subsystems.alerts import ERROR, WARNING, Alerts

GYRO_START = 0.5  # seconds that a gyro may take to connect, as its simulator does

_ENCODER = (
    "The {0} encoder is dead or reversed. Autonomous needs the other one and the gyro, and is "
    "slower. Check its cable and {1}_ENCODER_REVERSED."
)
ERRORS = {
    "left encoder": _ENCODER.format("left", "LEFT"),
    "right encoder": _ENCODER.format("right", "RIGHT"),
    "gyro lost": "The gyro is not connected or is still calibrating: heading comes from the "
    "wheels. Check that it is plugged in where GYRO says.",
    "gyro frozen": "The gyro is frozen: heading comes from the wheels. Check its seating, and "
    "power-cycle.",
    "gyro backward": "The gyro turns against the wheels, so autonomous will not drive. Check "
    "GYRO_UPSIDE_DOWN, and run the wiring check.",
    "gyro disagrees": "The gyro and the wheels disagree on how the robot turns, so autonomous will "
    "not drive. It may be stuck, on blocks or pushed round, or the gyro frozen or on its side. "
    "Check GYRO_UPSIDE_DOWN too.",
    "talon missing": "No answer from {}. Check the breaker, CAN wires and id.",
    "talon unconfigured": "Settings were refused by {}. Check its firmware and id in Phoenix "
    "Tuner.",
    "underrun": "The Talons' buffers ran out of points (an underrun), so the path was stopped. "
    "Check the log for a late loop, and the CAN wiring.",
}
SENSOR_KEYS = [key for key in ERRORS if "encoder" in key or "gyro" in key]
WARNINGS = {
    "talon rebooted": "A reboot of {}: it is configured again. Check its power wires and the "
    "battery.",
    "brownout": "A brownout: the battery fell so low that the roboRIO switched the motors off. "
    "Change the battery, check its terminals, or lower CURRENT_LIMIT.",
    "follower": "The talon follower needs the encoders on the Talons, which run the path by them, "
    "and ENCODERS says that they are not. The roborio follower drives in its place.",
    "hung loop": "The robot loop hung for {:.1f} s during '{}', and the motors were stopped. "
    "Check your code for a sleep or a long loop.",
    "ringing": "The drive's feedback is ringing: the robot shakes as it drives. {}",
    "gyro tilt": "The robot drove a long way at a tilt, so GYRO_TILT is wrong, and is ignored. "
    "Characterize and tune again.",
    "height": "set_cog_height does nothing until COG_AHEAD, COG_HEIGHT and WHEELBASE are set.",
}
JUMPED = "The {}'s reading jumped, and that was left out. Check its cable and its power."
TRAILS = "The {}'s readings come late, so autonomous will not drive. Check its bus and filters."
CAMERA = {
    camera_health.FROZEN: "The camera repeats one pose while the robot moves. Restart it.",
    camera_health.LATE: "The camera shows where the robot was a moment before its timestamps. "
    "Check that they allow for its latency.",
    camera_health.KNOCKED: "The camera and the gyro disagree on the heading. The camera may have "
    "been knocked, or the robot set down askew.",
    camera_health.OTHER_CLOCK: "The camera's poses are over two seconds old, or from the future. "
    "Give them in seconds on the FPGA's clock.",
    camera_health.ELSEWHERE: "The camera and the wheels often disagree on where the robot is. "
    "Check the camera's focus, mount and field layout, and the wheels' size.",
}
STIFF = "WHEEL_PID is too stiff. Halve its numbers, or set it to None for the model's gains."
LATE = "Its sensors are later than SENSOR_LAG says. Tune again, or add 0.02 to LAG_MARGIN."


class FaultAlerts:
    def __init__(self, alerts: Alerts, settings: Settings, first: Snapshot) -> None:
        self._alerts, self._settings = alerts, settings
        grace = 0.0 if first.gyro_connected else GYRO_START
        self._gyro_due = first.time + grace if settings.gyro else math.inf
        self._shown: tuple[object, ...] = ()

    def set(self, key: str, active: bool, *details: object) -> None:
        text = ERRORS.get(key) or WARNINGS[key]
        self._alerts.set(key, active, text.format(*details), ERROR if key in ERRORS else WARNING)

    def show_ringing(self) -> None:
        self.set("ringing", True, STIFF if self._settings.wheel_pid else LATE)

    def update(self, snapshot: Snapshot, odometry: Odometry) -> None:
        checks, jumped = odometry.checks, odometry.readings.jumped
        encoders, gyro, late = checks.encoders, checks.gyro, checks.lateness.late
        lost = not snapshot.gyro_connected and snapshot.time > self._gyro_due
        # With no encoders, nothing tells a gyro that has failed from a robot that is pushed.
        is_sure = self._settings.encoders is not None
        frozen, backward = gyro.frozen and is_sure, gyro.backward and is_sure
        disagrees = gyro.still or gyro.frozen != frozen or gyro.backward != backward
        sensors = encoders.left.failed, encoders.right.failed, lost, frozen, backward, disagrees
        talons = snapshot.missing, snapshot.unconfigured
        others = checks.camera.fault, len(jumped), len(late), odometry.tilt.mount_is_wrong
        faults = sensors, talons, others, snapshot.rebooted, snapshot.browned_out
        if faults == self._shown:
            return
        self._shown = faults
        for key, failed in zip(SENSOR_KEYS, sensors, strict=True):
            self.set(key, failed)
        self.set("gyro tilt", odometry.tilt.mount_is_wrong)
        text = CAMERA.get(checks.camera.fault or "", "")
        self._alerts.set(
            "camera disagrees", bool(text), f"{text} Those poses are left out.", WARNING
        )
        for sensor in jumped:
            self._alerts.show(f"{sensor} jumped", JUMPED.format(sensor), WARNING)
        for sensor in SENSORS:
            self._alerts.set(f"{sensor} late", sensor in late, TRAILS.format(sensor))
        if snapshot.browned_out:
            self.set("brownout", True)
            return
        for key, names in zip(("talon missing", "talon unconfigured"), talons, strict=True):
            self.set(key, bool(names), self._named(names))
        if snapshot.rebooted:
            self.set("talon rebooted", True, self._named(snapshot.rebooted))

    def _named(self, names: tuple[str, ...]) -> str:
        motors = (motor for motor in self._settings.motors if motor.name in names)
        return " and ".join(f"the {one.name} {one.kind} (id {one.can_id})" for one in motors)
