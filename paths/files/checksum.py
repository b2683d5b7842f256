"""Reads text that is stored with a checksum, in parts that fit deploy's size limit.

A long text continues in further files. Their names hold the checksum and they are written first,
so the old version stays whole until the first file is swapped.
"""

import hashlib
import pathlib
import re

from control.errors import InputError
from paths.files.text_file import read_text

FORMAT_VERSION = 1

SIGNATURE = "# Treadline generated file, format "
_TOP = re.compile(re.escape(SIGNATURE) + r"(\d{1,9})\b.*\n(?:# sha256 (\w{64}) parts (\d{1,4})\n)?")


def read_checked(file: pathlib.Path) -> str:
    checksum, count, text = _read_part(file)
    for number in range(2, count + 1):
        part = part_file(file, checksum, number)
        if not part.is_file():
            raise InputError(f"Its continuation {part.name} is missing.")
        text += _read_part(part)[2]
    if checksum_of(text) != checksum:
        raise InputError("It was edited, merged or cut short: its checksum does not match.")
    return text


def _read_part(file: pathlib.Path) -> tuple[str, int, str]:
    text = read_text(file)
    top = _TOP.match(text)
    if top and int(top[1]) > FORMAT_VERSION:
        raise InputError(
            f"It is in format {top[1]}, from a newer Treadline; this one reads {FORMAT_VERSION}."
        )
    if not top or not top[2]:
        raise InputError("It is damaged: its first two lines are not a generated file's.")
    return top[2], int(top[3]), text[top.end() :]


def checksum_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def part_file(file: pathlib.Path, checksum: str, number: int) -> pathlib.Path:
    return file.with_name(f"{file.stem}.{checksum[:8]}.part{number}")
