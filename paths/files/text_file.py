"""Text as people's editors save it. Refusals leave the file's name to callers."""

import codecs
import pathlib
import stat

from control.errors import InputError, Notify

MAX_BYTES = 5_000_000  # of any file
_MARKS = (  # UTF-32 comes first, because its mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_text(file: pathlib.Path, notify: Notify | None = None, most: int = MAX_BYTES) -> str:
    """A file of at most `most` bytes, decoded, with plain line ends and no byte-order mark."""
    try:
        status = file.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError("It is a folder or a device. Name a file.")
        if status.st_size > most:
            raise InputError(
                f"It has {status.st_size:,} bytes, and the limit is {most:,}. "
                "Check that it is the right file, or split it up."
            )
        return decode(file.read_bytes(), notify)
    except OSError as error:
        raise InputError(f"It cannot be read ({error.strerror}). Check its name.") from None


def decode(data: bytes, notify: Notify | None = None) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:2].count(0) == 1:  # UTF-16 with no mark: half of "X" is zero
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(
                f"It starts as {encoding.upper()} text, but is damaged or cut short. "
                "Save it again as UTF-8."
            ) from None
        text = data.decode("cp1252", errors="replace")
        if notify:
            notify("It is not UTF-8, so it was read as Windows-1252. Save it as UTF-8.")
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS tools end a file with Ctrl-Z
    if "\0" in text:
        raise InputError("It is not text. Save it from its editor as plain text (UTF-8).")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text
