"""What the dashboard says about each fault of the drivetrain."""

import math

from control.diagnostics.sensor_checks import SensorChecks
from control.settings import Settings
from control.state import Snapshot
from subsystems.alerts import WARNING, Alerts

GYRO_START = 0.5  # seconds that a gyro may take to connect, as its simulator does

BROWNOUT = (
    "A brownout: the battery fell so low that the roboRIO switched the motors off. Change the "
    "battery, check its terminals, or lower CURRENT_LIMIT."
)
NO_STREAM = (
    "The talon follower needs the encoders on the Talons, which run the path by them, and ENCODERS "
    "says that they are not. The roborio follower drives in its place."
)
UNDERRUN = (
    "The Talons' buffers ran out of points (an underrun), so the path was stopped. "
    "Check the log for a late loop, and the CAN wiring."
)


def show_hang(alerts: Alerts, seconds: float, activity: str) -> None:
    alerts.show(
        "hung loop",
        f"The robot loop hung for {seconds:.1f} s during '{activity}', and the motors were "
        "stopped. Check your code for a sleep or a long loop.",
        WARNING,
    )


def show_ringing(alerts: Alerts, settings: Settings) -> None:
    cause = (
        "WHEEL_PID is too stiff. Halve its numbers, or set it to None for the model's gains."
        if settings.wheel_pid
        else "Its sensors are later than SENSOR_LAG says. Characterize and tune again, or add "
        "0.02 to LAG_MARGIN."
    )
    shaking = "The drive's feedback is ringing: the robot shakes as it drives."
    alerts.show("ringing", f"{shaking} {cause}", WARNING)


class FaultAlerts:
    def __init__(self, alerts: Alerts, settings: Settings, first: Snapshot) -> None:
        self._alerts, self._settings = alerts, settings
        self._gyro_due = first.time + (0.0 if first.gyro_connected else GYRO_START)
        if settings.gyro is None:
            self._gyro_due = math.inf
        self._shown: tuple[object, ...] = ()

    def show(self, snapshot: Snapshot, checks: SensorChecks) -> None:
        encoders, gyro = checks.encoders, checks.gyro
        gyro_lost = not snapshot.gyro_connected and snapshot.time > self._gyro_due
        faults = (
            (snapshot.missing, snapshot.unconfigured, snapshot.rebooted, snapshot.browned_out),
            (encoders.left.failed, encoders.right.failed, gyro_lost, gyro.frozen, gyro.backward),
        )
        if faults != self._shown:
            self._shown = faults
            _show_sensors(self._alerts, checks, gyro_lost)
            _show_talons(self._alerts, self._settings, snapshot)


def _show_sensors(alerts: Alerts, checks: SensorChecks, gyro_lost: bool) -> None:
    for side, encoder in ("left", checks.encoders.left), ("right", checks.encoders.right):
        alerts.set(
            f"{side} encoder",
            encoder.failed,
            f"The {side} encoder is dead or reversed. Autonomous needs the other one and the gyro, "
            f"and is slower. Check its cable and {side.upper()}_ENCODER_REVERSED.",
        )
    alerts.set(
        "gyro lost",
        gyro_lost,
        "The gyro is not connected or is still calibrating: heading comes from the wheels. "
        "Check that it is plugged in where GYRO says.",
    )
    alerts.set(
        "gyro frozen",
        checks.gyro.frozen,
        "The gyro is frozen: heading comes from the wheels. Check its seating, and power-cycle.",
    )
    alerts.set(
        "gyro backward",
        checks.gyro.backward,
        "The gyro turns against the wheels, so autonomous will not drive. "
        "Check GYRO_UPSIDE_DOWN, and run the wiring check.",
    )


def _show_talons(alerts: Alerts, settings: Settings, snapshot: Snapshot) -> None:
    if snapshot.browned_out:
        alerts.show("brownout", BROWNOUT, WARNING)
        return
    alerts.set(
        "talon missing",
        bool(snapshot.missing),
        f"No answer from {_name(snapshot.missing, settings)}. Check the breaker, CAN wires and id.",
    )
    alerts.set(
        "talon unconfigured",
        bool(snapshot.unconfigured),
        f"Settings were refused by {_name(snapshot.unconfigured, settings)}. "
        "Check its firmware and id in Phoenix Tuner.",
    )
    if snapshot.rebooted:
        alerts.show(
            "talon rebooted",
            f"A reboot of {_name(snapshot.rebooted, settings)}: it is configured again. "
            "Check its power wires and the battery.",
            WARNING,
        )


def _name(names: tuple[str, ...], settings: Settings) -> str:
    motors = (motor for motor in settings.motors if motor.name in names)
    return " and ".join(f"the {motor.name} {motor.kind} (id {motor.can_id})" for motor in motors)
