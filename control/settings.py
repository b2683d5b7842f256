"""constants.py, checked."""

import difflib
from collections.abc import Mapping
from dataclasses import MISSING, fields

from control.configuration.conflicts import check_together
from control.configuration.schema import FULL_VOLTS, LOOP_PERIOD, Settings
from control.errors import InputError

__all__ = ["FULL_VOLTS", "LOOP_PERIOD", "Settings", "read_settings"]


def read_settings(constants: Mapping[str, object]) -> Settings:
    """Check `vars(constants)`. Names that a team has added for itself are left alone."""
    known = {item.name.upper(): item for item in fields(Settings)}
    values = {}
    try:
        for name, item in known.items():
            if name in constants:
                values[item.name] = item.metadata["check"](name, constants[name])
            elif item.metadata.get("optional"):
                continue
            elif typo := difflib.get_close_matches(name, constants.keys() - known, 1, 0.85):
                raise InputError(f"{name} is missing. If {typo[0]} is meant for it, rename that.")
            elif item.default is MISSING:
                raise InputError(f"{name} is missing. Add it.")
        settings = Settings(**values)
        check_together(settings)
    except InputError as error:
        raise InputError(f"constants.py: {error}") from None
    return settings
