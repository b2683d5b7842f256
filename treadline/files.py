"""Writing that a crash cannot leave half done."""

import os
import shutil
from pathlib import Path


def write_atomically(file: Path, data: bytes) -> None:
    """The file is either as it was, or whole and on the disk. It keeps its permissions."""
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".{file.name}.{os.getpid()}.tmp")  # deploy skips a dot-file
    try:
        with draft.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if file.exists():
            shutil.copymode(file, draft)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def remove_drafts(folder: Path) -> None:
    """Those that a process left when it was killed."""
    for file in folder.glob(".*.tmp"):
        if file.suffixes[-2:-1] and file.suffixes[-2][1:].isdigit():
            file.unlink()


def save_text(file: Path, text: str) -> None:
    """Replaces a user's file in one step, keeping its line ends, and writing through a link."""
    file = file.resolve()
    newline = "\r\n" if b"\r" in file.read_bytes() else "\n"
    write_atomically(file, text.replace("\n", newline).encode())


def save_edit(file: Path, text: str) -> None:
    """Replaces a team's file in one step, keeping its line ends and permissions."""
    from control.errors import InputError  # which is the open project's

    if not os.access(file, os.W_OK):
        raise InputError("It is read-only. Allow writing to it, or copy the changes by hand.")
    save_text(file, text)
