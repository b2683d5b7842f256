"""A match log. The names here are those of every log ever written: add, and never rename."""

import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from wpiutil.log import DataLogReader, DataLogRecord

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
WARNINGS = "NT:/Treadline/Warnings"
LISTS = ALERTS, MARKERS, OTHER_COMMANDS, PROGRESS, WARNINGS
ROUTINE, STEP = "NT:/Treadline/Routine", "NT:/Treadline/Step"
CHOSEN, FOLLOWER = (f"NT:/SmartDashboard/{name}/selected" for name in ("Auto", "Follower"))
EVENT, MATCH_TYPE, MATCH_NUMBER, IS_RED = (
    f"NT:/FMSInfo/{name}" for name in ("EventName", "MatchType", "MatchNumber", "IsRedAlliance")
)
NOTES: dict[str, Callable[[DataLogRecord], object]] = {
    **dict.fromkeys((ROUTINE, STEP), lambda record: dict(json.loads(record.getRaw()))),
    **dict.fromkeys((CHOSEN, FOLLOWER, EVENT), DataLogRecord.getString),
    **dict.fromkeys((MATCH_TYPE, MATCH_NUMBER), DataLogRecord.getInteger),
    IS_RED: DataLogRecord.getBoolean,
}
MAX_RECORD = 20_000  # bytes; more that cannot be read is no single record that was cut off
DASHBOARD = "NT:/SmartDashboard/"
CRASH = "/Treadline/Crash"
VISION, RESETS = "NT:/Treadline/Vision", "NT:/Treadline/Resets"
SIGHTING_FIELDS = 5  # that every log has, of a vision pose
NEEDED = ("time", "left_volts", "right_volts", "left_position", "right_position", "gyro_angle")
_TYPES = {"double": "<f8", "float": "<f4", "bool": "?", "int32": "<i4", "int64": "<i8"}


def read_wpilog(data: bytes) -> Log:
    scan = _Scan(data)
    records, texts, inputs, numbers = scan.records, scan.texts, scan.inputs, scan.numbers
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
    notices = notices or _how_it_ends(scan, columns["time"][-1] - columns["time"][0])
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
        warnings=frozenset(text for _, some in texts[WARNINGS] for text in some),
        notes=scan.notes,
    )


class _Scan:
    """WPILib's reader stops by itself, and in silence, at a record that is cut short or damaged."""

    def __init__(self, data: bytes) -> None:
        self.records: list[bytes] = []
        self.texts: dict[str, Changes] = {
            name: [] for name in (SCHEMA, MODE, COMMAND, SETTINGS, CRASH, *LISTS)
        }
        self.inputs: list[PoseInput] = []
        self.numbers: Numbers = {}
        self.notes: dict[str, list[tuple[int, Any]]] = {}
        self.unread = 0  # bytes
        names: dict[int, str] = {}
        reader = DataLogReader(memoryview(data))  # plain bytes would be taken for a file name
        if not reader.isValid() or 12 + int.from_bytes(data[8:12], "little") > len(data):
            return
        record = None
        for record in reader:
            name = names.get(record.getEntry())
            if name == LOOP:
                self.records.append(record.getRaw())
            elif name is not None or record.isStart():
                with suppress(TypeError, ValueError, RecursionError):  # a damaged record
                    if name is not None:
                        self._keep(name, record)
                    elif (start := record.getStartData()).entry and self._is_wanted(start):
                        names[start.entry] = start.name
        if record is not None:
            time = record.getTimestamp() % 2**64
            last = time.to_bytes((time.bit_length() + 7) // 8, "little") + record.getRaw()
            self.unread = (
                len(data.rpartition(last)[2].rstrip(b"\0")) if last and last in data else 0
            )

    def _is_wanted(self, start: Any) -> bool:
        label = start.name.removeprefix(DASHBOARD)
        is_ours = start.name in (LOOP, VISION, RESETS, *self.texts, *NOTES)
        return is_ours or (label != start.name and is_plotted(label, start.type))

    def _keep(self, name: str, record: DataLogRecord) -> None:
        row = len(self.records)
        if name in (VISION, RESETS):
            raw = record.getRaw()
            values = np.frombuffer(raw, "<f8", len(raw) // 8).tolist()
            if len(values) >= (1 if name == RESETS else SIGHTING_FIELDS):
                self.inputs.append(PoseInput(row, name == RESETS, values))
        elif name in NOTES:
            self.notes.setdefault(name, []).append((row, NOTES[name](record)))
        elif name.startswith(DASHBOARD):
            value = record.getBoolean() if record.getSize() == 1 else record.getDouble()
            self.numbers.setdefault(name.removeprefix(DASHBOARD), []).append((row, value))
        else:
            texts = record.getStringArray() if name in LISTS else [record.getRaw().decode()]
            self.texts[name].append((row, texts))


def _how_it_ends(scan: _Scan, seconds: float) -> list[str]:
    if scan.unread > MAX_RECORD:
        return [
            f"It is damaged {seconds:.1f} s in, and read up to there: the {scan.unread // 1000} kB "
            "after that cannot be read. Copy it from the robot again."
        ]
    modes = scan.texts[MODE]
    if modes and modes[-1][1] != ["disabled"] and not scan.texts[CRASH]:
        return [
            f"It is cut short {seconds:.1f} s in, with the robot enabled. The power went or the "
            "program restarted there, or the copy is not whole."
        ]
    return []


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
