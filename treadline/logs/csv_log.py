"""A log from any other program, as CSV."""

import codecs
import re
from dataclasses import replace

import numpy as np

from control.errors import InputError
from paths.files.text_file import decode
from treadline.logs.log import Log
from treadline.logs.timeline import Span
from treadline.readers.table import CsvTable, parse_table
from treadline.sim.run import Array

COLUMNS = ("t", "left_volts", "right_volts", "left_position", "right_position", "heading")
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
    table, notices = parse_table(text, COLUMNS), []
    if table.rows and not text.endswith("\n") and not _last_row_is_whole(table):
        notices.append(f"Line {table.lines[-1]} is cut short, so the log was read up to it.")
        table = replace(table, rows=table.rows[:-1], lines=table.lines[:-1])
    table = _without_odd_rows(table, notices)
    if len(table.rows) < 2:
        raise InputError("It has fewer than two rows under its header. Record a longer log.")
    time, *rest = (np.array(table.numbers(name, LARGEST)) for name in COLUMNS)
    columns = dict(zip(("time", *COLUMNS[1:-1], "gyro_angle"), (time, *rest), strict=True))
    step = float(np.median(np.diff(time)[np.diff(time) != 0.0])) if np.ptp(time) else 0.0
    if not 0.0 < step <= 0.11:
        raise InputError(
            f"t changes by {step:g} from row to row. It must be in seconds and increase, with a "
            "row at least every 0.1 s."
        )
    given = [name for name in "xy" if any(table.texts(name))]
    if len(given) == 1:
        notices.append(
            f"It has a camera's {given[0]} and no {'y' if given == ['x'] else 'x'}, so the survey "
            "was left out. Give both columns."
        )
    return Log(
        columns,
        [Span("recording", 0, len(time))],
        notices=notices,
        sightings=_sightings(table, time),
    )


def _without_odd_rows(table: CsvTable, notices: list[str]) -> CsvTable:
    """A row of units, and a few rows with empty cells. Any other text is still refused."""
    cells = list(zip(*(table.texts(name) for name in COLUMNS), strict=True))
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


def _sightings(table: CsvTable, time: Array) -> Array:
    seen = [
        row
        for row, pair in enumerate(zip(*map(table.texts, "xy"), strict=True))
        if all(pair) and pair[0].lower() != "nan"
    ]
    table = _only(table, seen)
    sightings = np.array([time[seen], table.numbers("x", LARGEST), table.numbers("y", LARGEST)])
    # A program that logs faster than its camera repeats the last pose.
    return sightings[:, np.append(True, np.diff(sightings[1:]).any(axis=0))[: len(seen)]]


def _only(table: CsvTable, rows: list[int]) -> CsvTable:
    return replace(table, rows=[table.rows[n] for n in rows], lines=[table.lines[n] for n in rows])


def _without_torn_end(data: bytes) -> bytes:
    """Power loss can leave half a character at the end of a file, and then zeros."""
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or 0 in data[:2]
    width = 4 if b"\0\0" in data[:4] else 2 if wide else 1
    end = -(-len(data.rstrip(b"\0")) // width) * width
    return data[: end if end <= len(data) else end - width]


def _last_row_is_whole(table: CsvTable) -> bool:
    last = replace(table, rows=table.rows[-1:], lines=table.lines[-1:])
    try:
        for name in COLUMNS:
            last.numbers(name, LARGEST)
    except InputError:
        return False
    return True
