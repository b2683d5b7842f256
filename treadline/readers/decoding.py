"""JSON and TOML as people's editors save them. Refusals leave the file's name to callers."""

import json
import re
import tomllib
from typing import NoReturn

import numpy as np

from control.errors import InputError, shown
from paths.files.toml_errors import describe_toml_error
from treadline.readers.bounds import MAX_NESTING, MAX_TEXT

_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_QUOTED_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|#.*')
_KEY = r"""[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""
_LONG_DOTTED_KEY = re.compile(rf"(?:\.[ \t]*+(?:{_KEY})[ \t]*+){{{MAX_NESTING}}}")


def check_length(text: str) -> None:
    if len(text) > MAX_TEXT:
        raise InputError(
            f"It has {len(text):,} characters, and the limit for its format is {MAX_TEXT:,}. "
            "Split it up."
        )


def parse_json(text: str) -> object:
    def refuse(word: str) -> NoReturn:
        found = re.search(rf'(?:"(\w+)"\s*:|[\[,])\s*{word}\b', text)
        line = text.count("\n", 0, found.end() if found else 0) + 1
        key = found[1] if found and found[1] else "a value"
        raise InputError(f"line {line}: {key} is {word}, but must be a finite number.")

    _check_nesting(text)
    try:
        return json.loads(text, parse_constant=refuse)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        near = text[max(0, error.pos - 20) : error.pos + 20].strip()
        cause = "ends early" if error.pos >= len(text.rstrip()) else f"is broken near {shown(near)}"
        merge = " It has an unfinished git merge." if "\n<<<<<<<" in text else ""
        raise InputError(
            f"line {error.lineno}, column {error.colno}: the JSON {cause} ({error.msg}).{merge} "
            "Fix that place, or save the file again from its editor."
        ) from None
    except (RecursionError, ValueError):
        raise InputError("It nests too deeply, or has a number with too many digits.") from None


def parse_toml(text: str) -> dict[str, object]:
    check_length(text)
    _check_nesting(text)
    if _LONG_DOTTED_KEY.search(text):  # tomllib's time grows with the square of such a key
        _refuse_nesting()
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(describe_toml_error(text, error)) from None
    except (RecursionError, ValueError):
        raise InputError("It nests too deeply, or has a number with too many digits.") from None


def _check_nesting(text: str) -> None:
    # Brackets in names and comments do not count, but only a suspect is worth that slower look.
    if _depth(text) > MAX_NESTING and _depth(_QUOTED_OR_COMMENT.sub("", text)) > MAX_NESTING:
        _refuse_nesting()


def _depth(text: str) -> int:
    brackets = np.frombuffer(text.encode(errors="replace").translate(None, _NOT_BRACKETS), np.uint8)
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    return int(np.cumsum(np.where(opens, 1, -1)).max(initial=0))


def _refuse_nesting() -> NoReturn:
    raise InputError(f"It nests deeper than the limit of {MAX_NESTING} levels. Flatten it.")
