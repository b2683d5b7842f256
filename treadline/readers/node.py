"""A value in a JSON or TOML file that knows its place, so that a refusal can name it."""

import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from typing import NoReturn

from control.errors import InputError, shown, suggest
from paths.files.file_names import MAX_NAME, is_name
from treadline.readers.bounds import MAX_ITEMS, MAX_NUMBER, check_count, flushed


@dataclass(slots=True)
class Node:
    """Keys match in any letter case. A missing key and a null are both an absent value."""

    value: object
    where: str = ""
    joiner: str = "."  # what comes between `where` and a key

    @property
    def present(self) -> bool:
        return self.value is not None

    def __getitem__(self, key: str) -> "Node":
        table = self._table()
        value = table.get(key)
        if value is None:
            folded = key.lower()
            value = next((item for name, item in table.items() if name.lower() == folded), None)
        return Node(value, f"{self.where}{self.joiner}{key}" if self.where else key)

    def key_names(self) -> list[str]:
        return [key.lower() for key in self._table()]

    def allow_only(self, known: Collection[str]) -> None:
        """Refuse a key that would otherwise be ignored."""
        place = self.where or "The top of the file"
        seen = set()
        for key in self._table():
            if key.lower() not in known:
                nearest = suggest(key[:MAX_NAME], known)
                raise InputError(f"{place} has the unknown key {shown(key)}. {nearest}")
            if key.lower() in seen:
                raise InputError(f"{place} has the key '{key.lower()}' twice. Delete one.")
            seen.add(key.lower())

    def items(self, noun: str, most: int = MAX_ITEMS) -> list["Node"]:
        """A list's items, counted from 1. An absent list is empty."""
        if self.value is None:
            return []
        if not isinstance(self.value, list):
            self.refuse(f"a list of {noun}s")
        check_count(len(self.value), noun, most)
        return [Node(item, f"{noun} {number}", "'s ") for number, item in enumerate(self.value, 1)]

    def number(
        self, low: float = -MAX_NUMBER, high: float = MAX_NUMBER, default: float | None = None
    ) -> float:
        value = self.value
        if value is None and default is not None:
            return default
        if isinstance(value, bool) or not isinstance(value, int | float):
            self.refuse("a number, without quotes" if isinstance(value, str) else "a number")
        if not low <= value <= high:  # NaN fails this too
            self.refuse(f"a finite number from {low:g} to {high:g}")
        return flushed(value)

    def positive(self, scale: float = 1.0) -> float | None:
        """A number above zero, times `scale`; or None if it is absent."""
        if self.value is None:
            return None
        if self.number() <= 0.0:
            self.refuse("above zero")
        return self.number() * scale

    def flag(self, default: bool = False) -> bool:
        if self.value is None:
            return default
        if not isinstance(self.value, bool):
            self.refuse("true or false, without quotes")
        return self.value

    def text(self) -> str:
        """A name. An absent one is empty."""
        if self.value is None:
            return ""
        if not isinstance(self.value, str):
            self.refuse("text in quotes")
        if not is_name(self.value):
            self.refuse(f"at most {MAX_NAME} characters, with no control characters")
        return unicodedata.normalize("NFC", self.value)

    def choice(self, options: Collection[str], default: str = "") -> str:
        chosen = self.text().strip().lower() or default
        if chosen not in options:
            self.refuse(f"one of {', '.join(options)}")
        return chosen

    def refuse(self, wanted: str) -> NoReturn:
        if self.value is None:
            raise InputError(f"{self.where} is missing. Add it: {wanted}.")
        raise InputError(f"{self.where or 'It'} is {shown(self.value)}, but must be {wanted}.")

    def _table(self) -> dict[str, object]:
        if self.value is None:
            return {}
        if not isinstance(self.value, dict):
            self.refuse("a table of keys and values")
        return self.value
