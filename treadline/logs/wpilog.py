"""A match log. The names here are those of every log ever written: add, and never rename."""

import json
from contextlib import suppress

import numpy as np
from wpiutil.log import DataLogReader

from control.errors import InputError
from control.settings import Settings, read_settings
from treadline.logs.log import Columns, Log, PoseInput, describe_crash
from treadline.logs.mechanisms import MECHANISM, Numbers, held, is_plotted
from treadline.logs.timeline import Changes, spans_of

LOOP, SCHEMA = "NT:/Treadline/Loop", "NT:/.schema/struct:TreadlineLoop"
MODE, COMMAND = "NT:/Treadline/Mode", "NT:/Treadline/Command"
ALERTS, SETTINGS = "NT:/Treadline/Alerts", "NT:/Treadline/Settings"
MARKERS, OTHER_COMMANDS = "NT:/Treadline/Markers", "NT:/Treadline/OtherCommands"
PROGRESS = "NT:/Treadline/Progress"  # those of the alerts that are no trouble
LISTS = ALERTS, MARKERS, OTHER_COMMANDS, PROGRESS
DASHBOARD = "NT:/SmartDashboard/"
CRASH = "/Treadline/Crash"
VISION, RESETS = "NT:/Treadline/Vision", "NT:/Treadline/Resets"
SIGHTING_FIELDS = 5  # that every log has, of a vision pose
NEEDED = ("time", "left_volts", "right_volts", "left_position", "right_position", "gyro_angle")
_TYPES = {"double": "<f8", "float": "<f4", "bool": "?", "int32": "<i4", "int64": "<i8"}


def read_wpilog(data: bytes) -> Log:
    records, texts, inputs, numbers = _scan(data)
    crash = texts[CRASH][0][1][0] if texts[CRASH] else ""
    if crash and len(records) < 2:
        raise InputError(f"It has no driving in it. {describe_crash(crash)}")
    if not records or not texts[SCHEMA]:
        raise InputError(
            "It has no /Treadline/Loop records: it is another program's log, or was cut off at "
            "its start. Use a log from Treadline's robot code, or a CSV."
        )
    columns, notices = _unpack(records, texts[SCHEMA][0][1][0])
    count = len(columns["time"])
    poses = [one.values[:SIGHTING_FIELDS] for one in inputs if not one.is_reset]
    vision = np.array(poses).reshape(-1, SIGHTING_FIELDS).T
    progress = spans_of(texts[PROGRESS], count)
    harmless = {span.text for span in progress}
    columns |= {MECHANISM + name: held(changes, count) for name, changes in numbers.items()}
    return Log(
        columns,
        spans_of(texts[MODE], count),
        spans_of(texts[COMMAND], count),
        [span for span in spans_of(texts[ALERTS], count) if span.text not in harmless],
        _settings(texts[SETTINGS]),
        notices,
        vision[:, np.isfinite(vision[:3]).all(axis=0) & (np.abs(vision[:3]) < 1e9).all(axis=0)],
        crash,
        spans_of(texts[MARKERS], count, instants=True),
        spans_of(texts[OTHER_COMMANDS], count, instants=True),
        inputs,
        progress=progress,
    )


def _scan(data: bytes) -> tuple[list[bytes], dict[str, Changes], list[PoseInput], Numbers]:
    """WPILib's reader stops by itself at a record that is cut short."""
    records: list[bytes] = []
    texts: dict[str, Changes] = {
        name: [] for name in (SCHEMA, MODE, COMMAND, SETTINGS, CRASH, *LISTS)
    }
    inputs: list[PoseInput] = []
    numbers: Numbers = {}
    names: dict[int, str] = {}
    reader = DataLogReader(memoryview(data))  # plain bytes would be taken for a file name
    if not reader.isValid() or 12 + int.from_bytes(data[8:12], "little") > len(data):
        return records, texts, inputs, numbers
    for record in reader:
        name = names.get(record.getEntry())
        if name == LOOP:
            records.append(record.getRaw())
        elif name in (VISION, RESETS):
            raw = record.getRaw()
            values = np.frombuffer(raw, "<f8", len(raw) // 8).tolist()
            if len(values) >= (1 if name == RESETS else SIGHTING_FIELDS):
                inputs.append(PoseInput(len(records), name == RESETS, values))
        elif name is not None and name.startswith(DASHBOARD):
            with suppress(TypeError):
                value = record.getBoolean() if record.getSize() == 1 else record.getDouble()
                numbers.setdefault(name.removeprefix(DASHBOARD), []).append((len(records), value))
        elif name is not None:
            with suppress(TypeError, ValueError):  # a damaged record
                values = record.getStringArray() if name in LISTS else [record.getRaw().decode()]
                texts[name].append((len(records), values))
        elif record.isStart():
            with suppress(TypeError, ValueError):
                start = record.getStartData()
                label = start.name.removeprefix(DASHBOARD)
                plotted = label != start.name and is_plotted(label, start.type)
                if start.entry and (plotted or start.name in (LOOP, VISION, RESETS, *texts)):
                    names[start.entry] = start.name
    return records, texts, inputs, numbers


def _unpack(records: list[bytes], schema: str) -> tuple[Columns, list[str]]:
    try:
        declared = [part.split() for part in schema.split(";") if part.strip()]
        layout = np.dtype([(name, _TYPES[kind]) for kind, name in declared])
    except (KeyError, ValueError):
        raise InputError(
            "The schema of /Treadline/Loop is damaged, or has a field that is not a plain number. "
            "Copy the log from the robot again, or check subsystems/telemetry.py."
        ) from None
    names = layout.names or ()
    if absent := [name for name in NEEDED if name not in names]:
        raise InputError(f"/Treadline/Loop has no {absent[0]}. Check subsystems/telemetry.py.")
    whole = next((i for i, raw in enumerate(records) if len(raw) != layout.itemsize), len(records))
    table = np.frombuffer(b"".join(records[:whole]), layout)
    columns = {name: table[name].astype(float) for name in names}
    # Power loss can leave zeros or rubbish inside the last records.
    time = columns["time"]
    with np.errstate(all="ignore"):
        sound = np.all([np.abs(columns[name]) < 1e9 for name in NEEDED], axis=0)
        sound &= np.all([~(np.abs(values) > 1e9) for values in columns.values()], axis=0)
        sound[1:] &= np.diff(time) >= 0.0
    count = whole if sound.all() else int(np.argmin(sound))
    if count < 2:
        raise InputError("It ends before its second record. Use a longer log.")
    notices = []
    if count < len(records):
        notices.append(f"It is damaged {time[count - 1] - time[0]:.1f} s in, and read up to there.")
    return {name: values[:count] for name, values in columns.items()}, notices


def _settings(changes: Changes) -> Settings | None:
    try:
        return read_settings(dict(json.loads(changes[0][1][0])))
    except (IndexError, TypeError, ValueError, RecursionError):
        return None
