"""The content of every file of a new project."""

import re

import tomlkit

from treadline import __version__
from treadline.project import example_root
from treadline.template import project_files

Files = dict[str, bytes]  # by their paths in the project, with forward slashes

README = """\
# Our robot

A Treadline project. Start with [docs/first-hour.md](docs/first-hour.md), and add a mechanism with
[docs/your-robot.md](docs/your-robot.md).

## What is yours

| File | Holds |
| --- | --- |
| `constants.py` | Every number: ids, sizes, limits, and your own |
| `robot.py` | Builds your subsystems |
| `commands/autos.py` | Your routines, and the commands that markers name |
| `commands/bindings.py` | Your buttons |
| `paths/sources/`, `deploy/pathplanner/`, `deploy/choreo/` | Your paths |
| `pyproject.toml` | The libraries to deploy, and the Treadline version |
| Any file that you add | Such as in `subsystems/`, `commands/` and `tests/pit/` |

The other code, and `docs/`, are Treadline's: read them, but `treadline upgrade` replaces them.

## Commands

| Command | Job |
| --- | --- |
| `treadline drive` | Drive a path in simulation |
| `robotpy sim` | Drive by keyboard |
| `treadline generate` | Make the profiles, after a change to a path or to `constants.py` |
| `treadline scrimmage` | Play random matches, to find faults before a real one does |
| `robotpy test` | The pit test, which deploy also runs |
| `treadline upgrade` | Move to the Treadline that is installed, keeping what is yours |
"""


def new_project(name: str) -> Files:
    source = example_root()
    files = {file.as_posix(): (source / file).read_bytes() for file in project_files(source)}
    pyproject = _team_pyproject(files["pyproject.toml"].decode(), name)
    return files | {"pyproject.toml": pyproject.encode(), "README.md": README.encode()}


def _team_pyproject(text: str, name: str) -> str:
    ours = tomlkit.parse(text).unwrap()
    tools = {tool: ours["tool"][tool] for tool in ("robotpy", "pytest", "ruff")}
    return tomlkit.dumps(
        {
            "project": {
                "name": re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-") or "robot",
                "version": "0",
                "requires-python": ours["project"]["requires-python"],
                "dependencies": tomlkit.item(ours["project"]["dependencies"]).multiline(True),
            },
            "tool": {"treadline": {"version": __version__}, **tools},
        }
    )
