"""A log from any other program, as CSV."""

import codecs
import re
from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from control.errors import InputError
from control.settings import LOOP_PERIOD
from paths.files.text_file import decode
from subsystems.recording.pose_inputs import VISION_FIELDS
from treadline.logs.log import Columns, Log, PoseInput
from treadline.logs.timeline import Span
from treadline.readers.table import CsvTable, find_header, parse_table
from treadline.sim.run import Array

COLUMNS = ("t", "left_volts", "right_volts", "left_position", "right_position", "heading")
WHEELS, CAMERA = ("t", "left_position", "right_position"), ("t", "x", "y")  # each is enough
EXTRAS = "left_velocity", "right_velocity", "battery", "left_amps", "right_amps", "acceleration"
# What a camera's other columns are taken to be, where they are absent.
CAMERA_EXTRAS = {"latency": 0.0, "camera_heading": np.nan, "tags": 0.0, "distance": np.nan}
CAMERA_EXTRAS |= {"ambiguity": 0.0, "height": 0.0}
CAMERA_STD_DEVS = 0.1, 15.0  # metres and degrees, for poses that do not say what tags they saw
MAX_SECONDS = 4 * 3600
MAX_EMPTY = 0.05  # of the rows
LARGEST = 1e13  # room for a Unix time


def read_csv(data: bytes) -> Log:
    text = decode(_without_torn_end(data))
    if re.match(r'\s*(\[\s*)?\{\s*"', text):
        raise InputError(
            "It is JSON, as SysId and frc-characterization once wrote, which is not read. "
            "Characterize in test mode, or write its rows as a CSV with the columns "
            f"{', '.join(COLUMNS)}."
        )
    header = next((some for some in (COLUMNS, WHEELS, CAMERA) if find_header(text, some)), COLUMNS)
    table, notices = parse_table(text, header), []
    needed = ["t"] if header == CAMERA else [name for name in COLUMNS if table.has(name)]
    if table.rows and not text.endswith("\n") and not _last_row_is_whole(table, needed):
        notices.append(f"Line {table.lines[-1]} is cut short, so the log was read up to it.")
        table = replace(table, rows=table.rows[:-1], lines=table.lines[:-1])
    table = _without_odd_rows(table, needed, notices)
    if len(table.rows) < 2:
        raise InputError("It has fewer than two rows under its header. Record a longer log.")
    found = {name: np.array(table.numbers(name, LARGEST)) for name in needed}
    seen = _camera_columns(table, found["t"], notices)
    if header == CAMERA:  # a row for each loop, of a robot that stands still
        if not 0.0 < np.ptp(found["t"]) < MAX_SECONDS:
            raise InputError(f"t must be in seconds, and span under {MAX_SECONDS / 3600:g} hours.")
        found = {"t": np.arange(found["t"].min() - 1.0, found["t"].max() + 0.1, LOOP_PERIOD)}
    else:
        found |= _extras(table, EXTRAS, notices)
    time, lacks = found["t"], tuple(name for name in COLUMNS if name not in found)
    step = float(np.median(np.diff(time)[np.diff(time) != 0.0])) if np.ptp(time) else 0.0
    if not 0.0 < step <= 0.11:
        raise InputError(
            f"t changes by {step:g} from row to row. It must be in seconds and increase, with a "
            "row at least every 0.1 s."
        )
    found |= {name: np.zeros(len(time)) for name in lacks}
    return Log(
        {
            {"t": "time", "heading": "gyro_angle"}.get(name, name): one
            for name, one in found.items()
        },
        [Span("recording", 0, len(time))],
        notices=notices,
        sightings=np.array([seen["time"], seen["x"], seen["y"]]),
        pose_inputs=_pose_inputs(seen, time),
        lacks=lacks,
    )


def require_columns(log: Log, optional: Collection[str] = ()) -> None:
    if absent := [name for name in log.lacks if name not in optional]:
        raise InputError(
            f"It has no {' and no '.join(absent)}. Give it a header row with the columns "
            f"{', '.join(COLUMNS)}."
        )


def _without_odd_rows(table: CsvTable, needed: list[str], notices: list[str]) -> CsvTable:
    """A row of units, and a few rows with empty cells. Any other text is still refused."""
    cells = list(zip(*(table.texts(name) for name in needed), strict=True))
    units = bool(cells) and not any(re.match(r"[-+.]*\d", cell) for cell in cells[0])
    empty = [row for row, texts in enumerate(cells) if row >= units and not all(texts)]
    if units:
        notices.append(
            f"Line {table.lines[0]} has no numbers, so it was skipped as a row of units."
        )
    if len(empty) > max(MAX_EMPTY * len(cells), 3):
        empty = []  # refused below, by the first of them
    if empty:
        notices.append(
            f"Rows with empty cells were skipped: {len(empty)}, from line {table.lines[empty[0]]}."
        )
    return _only(table, sorted(set(range(units, len(cells))) - set(empty)))


def _extras(table: CsvTable, names: Iterable[str], notices: list[str]) -> Columns:
    found = {}
    for name in filter(table.has, names):
        try:
            found[name] = np.array(table.numbers(name, LARGEST))
        except InputError as error:
            notices.append(f"Its column {name} was left out: {error}")
    return found


def _camera_columns(table: CsvTable, time: Array, notices: list[str]) -> Columns:
    """By the names of VISION_FIELDS."""
    given = [name for name in "xy" if any(table.texts(name))]
    if len(given) == 1:
        notices.append(
            f"It has a camera's {given[0]} and no {'y' if given == ['x'] else 'x'}, so the survey "
            "was left out. Give both columns."
        )
    pairs = enumerate(zip(*map(table.texts, "xy"), strict=True))
    rows = [row for row, pair in pairs if all(pair) and pair[0].lower() != "nan"]
    table = _only(table, rows)
    seen = {name: np.full(len(rows), usual) for name, usual in CAMERA_EXTRAS.items()}
    seen |= _extras(table, CAMERA_EXTRAS, notices) | {"after": time[rows]}
    seen |= {name: np.array(table.numbers(name, LARGEST)) for name in "xy"}
    blind = np.isnan(heading := seen.pop("camera_heading"))
    seen |= {"time": seen["after"] - seen.pop("latency"), "heading": np.nan_to_num(heading)}
    seen |= {"tags": seen["tags"] * ~(blind | np.isnan(seen["distance"]))}
    seen |= {"metres": np.full(len(rows), CAMERA_STD_DEVS[0])}
    seen |= {"degrees": np.where(blind, np.inf, CAMERA_STD_DEVS[1])}
    # A program that logs faster than its camera repeats the last pose.
    new = np.append(True, np.diff([seen["x"], seen["y"]]).any(axis=0))[: len(rows)]
    return {name: values[new] for name, values in seen.items()}


def _pose_inputs(seen: Columns, time: Array) -> list[PoseInput]:
    table = np.array([seen.get(name, np.zeros(len(seen["x"]))) for name in VISION_FIELDS]).T
    rows = np.searchsorted(time, seen["after"]).tolist()
    return [PoseInput(row, False, one) for row, one in zip(rows, table.tolist(), strict=True)]


def _only(table: CsvTable, rows: list[int]) -> CsvTable:
    return replace(table, rows=[table.rows[n] for n in rows], lines=[table.lines[n] for n in rows])


def _without_torn_end(data: bytes) -> bytes:
    """Power loss can leave half a character at the end of a file, and then zeros."""
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or 0 in data[:2]
    width = 4 if b"\0\0" in data[:4] else 2 if wide else 1
    end = -(-len(data.rstrip(b"\0")) // width) * width
    return data[: end if end <= len(data) else end - width]


def _last_row_is_whole(table: CsvTable, needed: list[str]) -> bool:
    last = replace(table, rows=table.rows[-1:], lines=table.lines[-1:])
    try:
        for name in needed:
            last.numbers(name, LARGEST)
    except InputError:
        return False
    return True
