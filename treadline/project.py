"""Finds the robot project that a command works on, and makes its code importable.

The rest of this package imports `control`, `paths` and so on from that project, so those imports
must come after `open_project`.
"""

import importlib
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from treadline.versions import mismatch, needs_upgrade

if TYPE_CHECKING:
    from control.settings import Settings

IN_EXAMPLE = "There is no robot.py here or above, so this was the built-in example project."


class Refusal(Exception):
    """Ends a command with one message on standard error and no traceback."""


@dataclass(frozen=True)
class Project:
    root: Path
    is_example: bool  # built into the package, so not ours to change
    is_older: bool = False  # only its constants.py is used, with this release's robot code

    def settings(self) -> "Settings":
        from control.settings import read_settings
        from paths.field.field_file import on_its_field
        from treadline.mistakes.constants import refuse_misspelt_constants

        file = self.root / "constants.py"
        # Not imported, since a cached copy can outlive an edit; but registered as if it were, so
        # that a team's limit objects can be handed to the simulator's process.
        constants = sys.modules["constants"] = ModuleType("constants")
        constants.__file__ = str(file)
        try:
            exec(compile(file.read_bytes(), file, "exec"), vars(constants))
        except Exception as error:
            raise Refusal(describe_crash(error, file)) from None
        if not self.is_older:
            refuse_misspelt_constants(vars(constants), self.root)
        return on_its_field(read_settings(vars(constants)), self.root)


def example_root() -> Path:
    """The project inside the wheel, or the checkout that this package is run from."""
    package = Path(__file__).resolve().parent
    return package / "example" if (package / "example" / "robot.py").exists() else package.parent


def find_root() -> Path | None:
    """The nearest folder with a robot.py, from the current one up."""
    here = Path.cwd()
    return next(
        (folder for folder in (here, *here.parents) if (folder / "robot.py").is_file()), None
    )


def output_folder() -> Path:
    """For reports and logs. `robotpy deploy` does not upload a folder that starts with a dot."""
    folder = (find_root() or Path.cwd()) / ".treadline"
    folder.mkdir(exist_ok=True)
    return folder


def describe_crash(error: BaseException, file: Path) -> str:
    """An exception from a team's Python file, as its name, line and message."""
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(file)]
    line = error.lineno if isinstance(error, SyntaxError) else lines[-1] if lines else None
    cause = error.msg if isinstance(error, SyntaxError) else f"{type(error).__name__}: {error}"
    return f"{file.name}, line {line}: {cause}. Fix that line." if line else f"{file.name}: {cause}"


def describe_worker_crash(error: BaseException, root: Path) -> str:
    """By the last of the project's files that it came through. Its traceback goes to the log."""
    traceback.print_exception(error)
    frames = [Path(frame.filename) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        frames.append(Path(error.filename))
    ours = [file for file in frames if file.is_relative_to(root) and ".venv" not in file.parts]
    return describe_crash(error, (ours or frames)[-1])


@contextmanager
def open_project(*, older_too: bool = False) -> Iterator[Project]:
    """The project that holds the current folder, or the example. InputErrors become refusals."""
    root = find_root()
    older = root is not None and older_too and needs_upgrade(root)
    project = Project(root or example_root(), root is None, older)
    if not older and (problem := mismatch(project.root)):
        raise Refusal(problem)
    code = example_root() if older else project.root
    if sys.path[0] != str(code):
        sys.path.insert(0, str(code))
    from control.errors import InputError

    if older:
        _lend_modules(project.root)
    try:
        yield project
    except InputError as error:
        raise Refusal(f"{error} {IN_EXAMPLE}" if project.is_example else str(error)) from None
    if project.is_example:
        print(f"Notice: {IN_EXAMPLE}", file=sys.stderr)
    elif older:
        print(
            "Notice: This project is from an earlier Treadline, so only its constants.py was "
            "used. `treadline upgrade` brings it up to date.",
            file=sys.stderr,
        )


def _lend_modules(root: Path) -> None:
    """An older project's constants.py may import the team's own modules. Ours come first."""
    sys.path.append(str(root))
    for package in "commands", "control", "paths", "subsystems":
        importlib.import_module(package).__path__.append(str(root / package))
