"""Text on disk that shows any damage, is replaced in one step, and fits deploy's size limit.

A long text continues in further files. Their names hold the checksum and they are written first,
so the old version stays whole until the first file is swapped.
"""

import hashlib
import os
import pathlib
import re

from control.errors import InputError
from paths.readers.decoding import read_text

FORMAT_VERSION = 1
DEPLOY_LIMIT = 250_000  # bytes in one file

_SIGNATURE = "# Treadline generated file, format "
_PART_SIZE = DEPLOY_LIMIT - 1_000  # leaves room for the two lines at the top
_TOP = re.compile(
    re.escape(_SIGNATURE) + r"(\d{1,9})\b.*\n(?:# sha256 (\w{64}) parts (\d{1,4})\n)?"
)


def write(file: pathlib.Path, text: str) -> None:
    """`text` is ASCII, in lines far shorter than a file."""
    checksum, parts = _checksum(text), _split(text)
    title = f"{_SIGNATURE}{FORMAT_VERSION}. Do not edit: run `treadline generate`.\n"
    files = [file, *(_part_file(file, checksum, n) for n in range(2, len(parts) + 1))]
    file.parent.mkdir(parents=True, exist_ok=True)
    for target, part in reversed(list(zip(files, parts, strict=True))):
        _replace(target, f"{title}# sha256 {checksum} parts {len(parts)}\n{part}")
    _remove_parts(file, keep=files)


def read(file: pathlib.Path) -> str:
    checksum, count, text = _read_part(file)
    for number in range(2, count + 1):
        part = _part_file(file, checksum, number)
        if not part.is_file():
            raise InputError(f"Its continuation {part.name} is missing.")
        text += _read_part(part)[2]
    if _checksum(text) != checksum:
        raise InputError("It was edited, merged or cut short: its checksum does not match.")
    return text


def remove(file: pathlib.Path) -> None:
    file.unlink()
    _remove_parts(file, keep=[])


def _is_ours(file: pathlib.Path) -> bool:
    try:
        return read_text(file).startswith(_SIGNATURE)
    except InputError:
        return False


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


def _split(text: str) -> list[str]:
    parts, start, size, place = [], 0, 0, 0
    for line in text.splitlines(keepends=True):
        on_disk = len(line) + 1  # git may make each line end two bytes
        if size + on_disk > _PART_SIZE:
            parts.append(text[start:place])
            start, size = place, 0
        size += on_disk
        place += len(line)
    return [*parts, text[start:]]


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _part_file(file: pathlib.Path, checksum: str, number: int) -> pathlib.Path:
    return file.with_name(f"{file.stem}.{checksum[:8]}.part{number}")


def _remove_parts(file: pathlib.Path, keep: list[pathlib.Path]) -> None:
    for part in file.parent.glob(f"{file.stem}.????????.part*"):
        if part not in keep and _is_ours(part):
            part.unlink()


def _replace(file: pathlib.Path, text: str) -> None:
    draft = file.with_name(f".{file.name}.{os.getpid()}.tmp")  # deploy skips a dot-file
    try:
        with draft.open("wb") as stream:
            stream.write(text.encode("ascii"))
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
