"""Finds the robot project that a command works on, and makes its code importable.

The rest of this package imports `control`, `paths` and so on from that project, so those imports
must come after `open_project`.
"""

import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from treadline import __version__

if TYPE_CHECKING:
    from control.settings import Settings


class Refusal(Exception):
    """Ends a command with one message on standard error and no traceback."""


@dataclass(frozen=True)
class Project:
    root: Path
    is_example: bool  # built into the package, so not ours to change

    def settings(self) -> "Settings":
        from control.settings import read_settings

        file = self.root / "constants.py"
        # Not imported, since a cached copy can outlive an edit; but registered as if it were, so
        # that a team's limit objects can be handed to the simulator's process.
        constants = sys.modules["constants"] = ModuleType("constants")
        constants.__file__ = str(file)
        try:
            exec(compile(file.read_bytes(), file, "exec"), vars(constants))
        except Exception as error:
            raise Refusal(describe_crash(error, file)) from None
        return read_settings(vars(constants))


def example_root() -> Path:
    """The project inside the wheel, or the checkout that this package is run from."""
    package = Path(__file__).resolve().parent
    return package / "example" if (package / "example" / "robot.py").exists() else package.parent


def output_folder() -> Path:
    """For reports and logs. `robotpy deploy` does not upload a folder that starts with a dot."""
    folder = Path.cwd() / ".treadline"
    folder.mkdir(exist_ok=True)
    return folder


def describe_crash(error: BaseException, file: Path) -> str:
    """An exception from a team's Python file, as its name, line and message."""
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(file)]
    line = error.lineno if isinstance(error, SyntaxError) else lines[-1] if lines else None
    cause = error.msg if isinstance(error, SyntaxError) else f"{type(error).__name__}: {error}"
    return (
        f"{file.name}, line {line}: {cause}. Mend that line." if line else f"{file.name}: {cause}"
    )


@contextmanager
def open_project() -> Iterator[Project]:
    """The project in the current folder, or else the example. Its InputErrors become refusals."""
    here = Path.cwd()
    project = (
        Project(here, False) if (here / "robot.py").exists() else Project(example_root(), True)
    )
    _check_version(project.root)
    if sys.path[0] != str(project.root):
        sys.path.insert(0, str(project.root))
    from control.errors import InputError

    try:
        yield project
    except InputError as error:
        raise Refusal(str(error)) from None


def _check_version(root: Path) -> None:
    file = root / "control" / "__init__.py"
    text = file.read_text(encoding="utf-8", errors="replace") if file.is_file() else ""
    found = re.search(r'^VERSION = "(.+)"', text, re.MULTILINE)
    if found is None:
        raise Refusal(
            f"{root} has a robot.py, but no Treadline VERSION in control/__init__.py. "
            "Start a project with `treadline new DIR`."
        )
    if found[1] != __version__:
        raise Refusal(
            f"{file}: this project's robot code is Treadline {found[1]}, and this command is "
            f"{__version__}. Install Treadline {found[1]}, or run `treadline new DIR` and copy "
            "constants.py, commands/autos.py and your path files into it."
        )
