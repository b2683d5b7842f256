"""Loads what FIELD names: a season, a team's own file, or PathPlanner's navgrid."""

import json
import pathlib
import tomllib
from dataclasses import replace
from functools import lru_cache

from control.errors import InputError, printable, suggest
from control.geometry import Field
from control.settings import Settings
from paths.field.description import Description
from paths.field.navgrid import read_navgrid
from paths.field.obstacles import EDGE, FieldMap, is_named, short_name
from paths.field.tables import as_table
from paths.files.text_file import read_text
from paths.files.toml_errors import describe_toml_error

PROJECT = pathlib.Path(__file__).resolve().parents[2]
SEASONS = "paths/fields"
FOLDERS = "", "paths", SEASONS, "deploy", "deploy/pathplanner"
MAX_CHARACTERS = 250_000


def load_field(settings: Settings, root: pathlib.Path = PROJECT) -> FieldMap | None:
    """Raises InputError, which names the file."""
    if (name := settings.FIELD) is None:
        return None
    places = [root / at / name for at in FOLDERS]
    places += [one / SEASONS / f"{name}.toml" for one in (root, PROJECT)]
    if (file := next((one for one in places if one.is_file()), None)) is None:
        raise InputError(
            f'constants.py: FIELD is {printable(name)!r}, which is neither "2026" nor a file in '
            "the project. Give the file's path from constants.py's folder, or None."
        )
    try:
        return _parse(read_text(file), file.parent, settings.field, settings.robot_height)
    except InputError as error:
        raise InputError(printable(f"{name}: {error}")) from None


def on_its_field(settings: Settings, root: pathlib.Path = PROJECT) -> Settings:
    """With the size and the symmetry that FIELD's file gives.

    For "2026" the constants stand, as they did before it was a file: its two makes differ by 3 cm.
    """
    field = None if settings.FIELD == "2026" else field_or_none(settings, root)
    if not (size := field and field.own_size):
        return settings
    symmetry = "mirrored" if size.mirrored else "rotated"
    return replace(
        settings, field_length=size.length, field_width=size.width, field_symmetry=symmetry
    )


def field_notices(settings: Settings, root: pathlib.Path = PROJECT) -> list[str]:
    """What is doubtful about a file that can be read."""
    if (field := field_or_none(settings, root)) is None:
        return []
    notices = list(field.notices)
    if field.picture and not field.picture[0].is_file():
        notices.append(f"Its picture {field.picture[0].name} is not there, so it is not drawn.")
    return [printable(f"{settings.FIELD}: {notice}") for notice in notices]


def field_or_none(settings: Settings, root: pathlib.Path = PROJECT) -> FieldMap | None:
    """For the robot, which must drive on. The pit test names a FIELD that cannot be read."""
    try:
        return load_field(settings, root)
    except InputError:
        return None


def unknown_obstacle(settings: Settings) -> str | None:
    """What is wrong with MAY_TOUCH, if anything is."""
    field = field_or_none(settings)
    names = [EDGE, *(one.name for one in (*field.obstacles, *field.overhead))] if field else []
    for word in settings.may_touch if field else ():
        if not any(is_named(name, [word]) for name in names):
            nearest = suggest(word, map(short_name, names))
            return f"constants.py: MAY_TOUCH has '{word}', and no obstacle is so named. {nearest}"
    return None


@lru_cache(maxsize=4)
def _parse(text: str, folder: pathlib.Path, field: Field, robot_height: float) -> FieldMap:
    is_json = text.lstrip().startswith("{")
    if not is_json and len(text) > MAX_CHARACTERS:
        raise InputError(f"It has over {MAX_CHARACTERS:,} characters. Simplify it.")
    try:
        top = as_table(json.loads(text) if is_json else tomllib.loads(text), "It")
    except RecursionError:
        raise InputError("It is nested too deeply to be a field file. Check it.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(describe_toml_error(text, error)) from None
    except ValueError as error:
        raise InputError(
            f"It is not valid {'JSON' if is_json else 'TOML'}: {error}. Fix that."
        ) from None
    return (
        read_navgrid(top) if "grid" in top else Description(top, folder, field).as_map(robot_height)
    )
