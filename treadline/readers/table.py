"""CSV as spreadsheets save it. Refusals leave the file's name to callers."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from control.errors import InputError, shown
from treadline.readers.bounds import MAX_NUMBER, NEGLIGIBLE, flushed

_DELIMITERS = ",;\t|"
_TITLE_LINES = 20  # how many lines of other text may come before the header
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*+|\.\d+)([eE][-+]?\d+)?")
_ONLY_NUMERALS = re.compile(r"[-+.0-9eE|]+")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?")
# A spreadsheet saves true and false in its own language.
_TRUE = {"true", "1", "yes", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"}
_FALSE = {"false", "0", "no", "falsch", "faux", "falso", "onwaar", ""}


@dataclass(frozen=True, slots=True)
class CsvTable:
    """Columns are found by name, whatever their order, letter case, spaces and underscores."""

    header: list[str]
    rows: list[list[str]]
    lines: list[int]  # each row's line in the file
    decimal_comma: bool

    def has(self, column: str) -> bool:
        return _key(column) in self.header

    def texts(self, column: str) -> list[str]:
        """An absent column, or the end of a short row, counts as empty."""
        if self.header.count(_key(column)) > 1:
            raise InputError(f"It has two columns called {column}. Delete one.")
        if not self.has(column):
            return [""] * len(self.rows)
        index = self.header.index(_key(column))
        return [row[index] if index < len(row) else "" for row in self.rows]

    def numbers(self, column: str, most: float = MAX_NUMBER) -> list[float]:
        cells = self.texts(column)
        if (values := _all_at_once(cells, self.decimal_comma, most)) is not None:
            return values
        values = []
        for row, cell in enumerate(cells):
            plain = cell.replace("\u2212", "-")
            if self.decimal_comma and "." in plain:
                self._refuse(row, column, "written with a decimal comma, as the others are")
            plain = plain.replace(",", ".") if self.decimal_comma else plain
            if len(plain) > 100 or not _NUMBER.fullmatch(plain) or abs(float(plain)) > most:
                self._refuse(row, column, f"a plain, finite number within ±{most:g}")
            values.append(flushed(float(plain)))
        return values

    def flags(self, column: str) -> list[bool]:
        cells = [cell.casefold() for cell in self.texts(column)]
        for row, cell in enumerate(cells):
            if cell not in _TRUE and cell not in _FALSE:
                self._refuse(row, column, "true or false")
        return [cell in _TRUE for cell in cells]

    def _refuse(self, row: int, column: str, wanted: str) -> NoReturn:
        cell = self.texts(column)[row]
        raise InputError(
            f"line {self.lines[row]}: {column} is {shown(cell) if cell else 'empty'}, "
            f"but must be {wanted}."
        )


def find_header(text: str, columns: Sequence[str]) -> tuple[int, str] | None:
    """The index of the line that names all these columns, and its delimiter."""
    wanted = {_key(column) for column in columns}
    start = text[:20_000].split("\n")
    filled = [(index, line) for index, line in enumerate(start) if line.strip(_DELIMITERS + " ")]
    for index, line in filled[:_TITLE_LINES]:
        for delimiter in _DELIMITERS:
            if delimiter in line and wanted <= set(map(_key, line.split(delimiter))):
                return index, delimiter
    return None


def parse_table(text: str, columns: Sequence[str]) -> CsvTable:
    """The table under the header that has at least these columns."""
    found = find_header(text, columns)
    if found is None:
        raise InputError(f"It has no header row with the columns {', '.join(columns)}. Add one.")
    skipped, delimiter = found
    body = io.StringIO(text.split("\n", skipped)[-1])
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    rows, lines = [], []
    try:
        header = [_key(cell) for cell in next(reader)]
        width = max((index + 1 for index, name in enumerate(header) if name), default=0)
        for cells in reader:
            row = [cell.strip() for cell in cells]
            if any(row[width:]):
                raise InputError(
                    f"line {skipped + reader.line_num} has more cells than the header. If it has "
                    "decimal commas, write points, or save it with semicolons between the cells."
                )
            # A comment fills one cell. A row that starts with #VALUE! is a fault, and must show.
            if any(row[1:]) or (row and row[0] and not row[0].startswith("# ")):
                rows.append(row)
                lines.append(skipped + reader.line_num)
    except csv.Error as error:
        raise InputError(
            f"line {skipped + reader.line_num} is not valid CSV ({error}). Check its quotes."
        ) from None
    numeric = [header.index(_key(column)) for column in columns if _key(column) in header]
    if len(numeric) < len(columns):
        raise InputError(f"line {skipped + 1}: the header's quotes do not pair up. Remove them.")
    samples = [row[index] for row in rows for index in numeric if index < len(row)]
    return CsvTable(header, rows, lines, _has_decimal_commas(samples, delimiter))


def _all_at_once(cells: list[str], decimal_comma: bool, most: float) -> list[float] | None:
    """For a log's hundred thousand rows. None if any cell needs a closer look."""
    text = "|".join(cells)
    if decimal_comma:
        text = text.translate({ord(","): ".", ord("."): "?"})
    if not _ONLY_NUMERALS.fullmatch(text) or max(map(len, cells), default=0) > 100:
        return None
    try:
        values = np.array(text.split("|"), dtype=float)
    except ValueError:
        return None
    if len(values) != len(cells) or np.abs(values).max() > most:
        return None
    numbers: list[float] = np.where(np.abs(values) < NEGLIGIBLE, 0.0, values).tolist()
    return numbers


def _has_decimal_commas(cells: list[str], delimiter: str) -> bool:
    signed = [cell.replace("\u2212", "-") for cell in cells if "," in cell]
    commas = [cell for cell in signed if _DECIMAL_COMMA.fullmatch(cell)]
    if delimiter == ";":
        return bool(commas)
    # Elsewhere 1,234 might be a thousand, so it takes a number that cannot be to settle it.
    return any(not _MAYBE_THOUSANDS.fullmatch(cell) for cell in commas)


def _key(name: str) -> str:
    return re.sub(r"[\s_\"]", "", name).casefold()
