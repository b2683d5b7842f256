"""Checks on what TOML or JSON has read from a field's file."""

from typing import Any

from control.errors import InputError, suggest

MAX_ITEMS = 1000


def as_table(value: object, where: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{where} must be a table of keys. docs/field.md has an example.")
    return {str(key).lower(): item for key, item in value.items()}


def as_list(value: object, where: str, least: int) -> list[Any]:
    if not isinstance(value, list) or not least <= len(value) <= MAX_ITEMS:
        raise InputError(f"{where} must be a list of {least} to {MAX_ITEMS:,}. See docs/field.md.")
    return value


def allow_only(table: dict[str, Any], known: tuple[str, ...], where: str) -> None:
    for key in table.keys() - known:
        raise InputError(f"{where} has the unknown key {key[:40]!r}. {suggest(key[:40], known)}")
