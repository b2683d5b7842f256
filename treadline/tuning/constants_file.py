"""Changes values in constants.py, and leaves every comment and other line as it was."""

import ast
import difflib
import runpy
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from control.errors import InputError
from control.settings import read_settings
from paths.files.text_file import read_text
from treadline.files import save_edit
from treadline.project import output_folder


def edited(text: str, changes: Mapping[str, object]) -> str:
    places: dict[str, ast.expr] = {}
    for node in ast.parse(text).body:
        match node:
            case (
                ast.Assign(targets=[ast.Name(id=name)], value=value)
                | ast.AnnAssign(target=ast.Name(id=name), value=ast.expr() as value)
            ) if name in changes:
                places[name] = value  # the last assignment is the one that counts
    lines = text.encode().split(b"\n")  # ast counts columns in bytes
    in_order = sorted(places.items(), key=lambda item: (item[1].lineno, item[1].col_offset))
    for name, value in reversed(in_order):
        first, last = value.lineno - 1, (value.end_lineno or value.lineno) - 1
        before, after = lines[first][: value.col_offset], lines[last][value.end_col_offset :]
        lines[first : last + 1] = [before + repr(changes[name]).encode() + after]
    text = b"\n".join(lines).decode()
    added = "".join(f"{name} = {new!r}\n" for name, new in changes.items() if name not in places)
    return text + ("\n" if added and not text.endswith("\n") else "") + added


def difference(file: Path, changes: Mapping[str, object]) -> list[str]:
    """The lines that would go, with a minus, and those that would come, with a plus."""
    text = read_text(file)
    lines = difflib.unified_diff(text.split("\n"), edited(text, changes).split("\n"), n=0)
    return [f"{line[0]} {line[1:]}" for line in list(lines)[2:] if not line.startswith("@@")]


def apply(file: Path, changes: Mapping[str, object]) -> Path:
    """Write the changes, if the result works. Returns a copy of the file as it was."""
    text = edited(read_text(file), changes)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, file.name)
        draft.write_text(text, encoding="utf-8")
        try:
            constants = runpy.run_path(str(draft))
            read_settings(constants)
        except Exception as error:
            raise InputError(f"It would no longer load ({error}). Edit it by hand.") from None
    if lost := [name for name, new in changes.items() if constants[name] != new]:
        raise InputError(f"{lost[0]} is set again further down, so edit it by hand.")
    backups = (output_folder() / f"constants-{number}.py.txt" for number in range(1, 1_000_000))
    backup = next(name for name in backups if not name.exists())
    shutil.copyfile(file, backup)
    save_edit(file, text)
    return backup
