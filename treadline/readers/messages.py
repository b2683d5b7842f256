"""Names the file that a refusal is about."""

from collections.abc import Iterator
from contextlib import contextmanager

from control.errors import InputError, printable


@contextmanager
def about(file: object) -> Iterator[None]:
    """Names the file in any refusal from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(printable(f"{file}: {error}")) from None
