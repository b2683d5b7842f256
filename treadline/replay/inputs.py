"""What the drivetrain would have read with today's constants, from whatever a log has."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from control.configuration.motors import MOTOR_NAMES
from control.geometry import sign_of
from control.settings import LOOP_PERIOD, Settings
from control.state import Snapshot, Volts
from subsystems.telemetry import IDLE_EVERY, MOTOR_FIELDS
from treadline.logs.log import Columns, Log
from treadline.logs.stand_ins import SIDES, with_stand_ins
from treadline.tuning.motion import GAP

MAX_IDLE_GAP = 2 * IDLE_EVERY * LOOP_PERIOD
_ZERO_IF_ABSENT = (
    *("battery", "left_amps", "right_amps", "acceleration", "browned_out", "pitch", "roll"),
    *MOTOR_FIELDS,
)
_LACKS = {
    "left_position": "the wheels, so the robot is taken to stand still",
    "left_volts": "the volts, so they are made from the model, and contact cannot be found",
    "heading": "the gyro",
    "battery": "the battery",
    "left_amps": "the currents",
    "acceleration": "the accelerometer, so no bump is felt",
    "pitch": "the tilt, so a ramp is taken as flat",
}


class Loop(NamedTuple):
    row: int  # of the log; a loop that it left out has the next one's
    snapshot: Snapshot
    volts: Volts  # since the loop before
    enabled: bool
    follows_gap: bool


def what_it_lacks(log: Log) -> list[str]:
    absent = [name for name in _LACKS if name in log.lacks or name not in {*log.columns, "heading"}]
    said = [_LACKS[name] for name in (absent[:1] if "left_position" in absent else absent)]
    if "x" in log.columns and "applied_left_volts" not in log.columns:
        said.append("the resets of the pose, so each run starts from its recorded pose")
        said += ["how far each camera pose was trusted"] * bool(log.pose_inputs)
    return said


def uses_camera(log: Log, settings: Settings) -> bool:
    """Poses that the team's own code added are replayed whatever POSE_CAMERA says."""
    by_the_team = "x" in log.columns and not (log.settings and log.settings.pose_camera)
    return settings.pose_camera is not None or by_the_team or "left_position" in log.lacks


def loops_of(log: Log, settings: Settings) -> Iterator[Loop]:
    columns = _as_read_today(log, settings)
    if not log.has_tilt:
        columns |= dict.fromkeys(("pitch", "roll"), np.zeros_like(columns["time"]))
    enabled = log.rows_of([span for span in log.modes if span.text != "disabled"])
    table = (dict(zip(columns, row, strict=True)) for row in np.array([*columns.values()]).T)
    is_csv, last = "x" not in log.columns, dict[str, float]()
    for row, values in enumerate(table):
        now = {name: float(value) for name, value in values.items()}
        elapsed = now["time"] - last.get("time", -np.inf)
        if is_csv and 0.0 <= elapsed < 0.6 * LOOP_PERIOD:  # it was logged faster than the loop
            continue
        was_idle = not is_csv and not enabled[row - 1] and 0.0 < elapsed < MAX_IDLE_GAP
        # A robot that is disabled and still logs only some of its loops.
        for step in range(1, count := round(elapsed / LOOP_PERIOD) if was_idle else 0):
            between = {
                n: last[n] + (now[n] - last[n]) * step / count for n in ("time", "gyro_angle")
            }
            yield Loop(row, _snapshot(last | between), (0.0, 0.0), False, False)
        gap = not (was_idle or 0.0 <= elapsed <= GAP or (not is_csv and last and enabled[row - 1]))
        volts = now["applied_left_volts"], now["applied_right_volts"]
        driven = bool(enabled[row]) and not gap  # anything may have been done to it in a gap
        yield Loop(row, _snapshot(now), (0.0, 0.0) if gap else volts, driven, gap)
        last = now


def _as_read_today(log: Log, settings: Settings) -> Columns:
    then, columns = log.settings or settings, with_stand_ins(log, settings).columns
    zeros = np.zeros(len(columns["time"]))
    columns = dict.fromkeys(_ZERO_IF_ABSENT, zeros) | columns
    has_gyro = settings.gyro is not None and "heading" not in log.lacks
    columns["gyro_connected"] = columns.get("gyro_connected", zeros + 1.0) * has_gyro
    if "gyro_wheels" not in columns:  # a CSV, whose heading may be wrapped
        columns["gyro_angle"] = np.unwrap(columns["gyro_angle"])
        columns["gyro_wheels"] = columns["right_position"] - columns["left_position"]
    flipped = sign_of(settings.gyro_upside_down != then.gyro_upside_down)
    columns["gyro_angle"] = columns["gyro_angle"] * flipped
    since = columns["right_position"] - columns["left_position"] - columns["gyro_wheels"]
    scale = settings.metres_per_tick / then.metres_per_tick * (settings.encoders is not None)
    for side in SIDES:
        flag = f"{side}_encoder_reversed"
        way = sign_of(getattr(settings, flag) != getattr(then, flag))
        for name in f"{side}_position", f"{side}_velocity":
            columns[name] = columns[name] * scale * way
        columns.setdefault(f"applied_{side}_volts", np.append(0.0, columns[f"{side}_volts"][:-1]))
    columns["gyro_wheels"] = columns["right_position"] - columns["left_position"] - since * scale
    return columns


def _snapshot(row: dict[str, float]) -> Snapshot:
    missing, unconfigured, rebooted = (_motors(row[name]) for name in MOTOR_FIELDS)
    return Snapshot(
        row["time"],
        row["left_position"],
        row["right_position"],
        row["left_velocity"],
        row["right_velocity"],
        row["gyro_angle"],
        row["gyro_wheels"],
        row["gyro_connected"] > 0.0,
        row["battery"],
        missing,
        unconfigured,
        rebooted,
        row["left_amps"],
        row["right_amps"],
        row["acceleration"],
        row["browned_out"] > 0.0,
        (row["pitch"], row["roll"]),
    )


def _motors(bits: float) -> tuple[str, ...]:
    if not bits > 0.0:
        return ()
    return tuple(name for place, name in enumerate(MOTOR_NAMES) if int(bits) >> place & 1)
