"""The content of every file of a new project."""

import re

import tomlkit

from treadline import __version__
from treadline.editors import editor_settings
from treadline.project import example_root
from treadline.template import project_files

Files = dict[str, bytes]  # by their paths in the project, with forward slashes

README = f"""\
# Our robot

This robot runs on Treadline {__version__}. With a bare chassis, start at
[docs/first-hour.md](docs/first-hour.md). At an event, see
[docs/between-matches.md](docs/between-matches.md).

## Set up another laptop

You need Python 3.11 to 3.14, and the same Treadline as the rest of the team. It is not on PyPI, so
keep its wheel in this folder. Whoever installed it first makes that once, from Treadline's clone or
its git URL, and commits it:

```sh
pip wheel --no-deps PATH_OR_URL_OF_TREADLINE
```

Everyone else clones this project, and runs these in its folder. On Windows:

```bat
py -m venv .venv
.venv\\Scripts\\activate
pip install treadline-{__version__}-py3-none-any.whl
robotpy test
```

On macOS or Linux, the first two lines are `python3 -m venv .venv` and `source .venv/bin/activate`.
Activate it again in each new terminal. Also `pip install` any library that the team has added to
`requires` in `pyproject.toml`.

## What is ours

| File | Holds |
| --- | --- |
| `constants.py` | Every number: ids, sizes, limits, and our own |
| `robot.py` | Builds our subsystems: see [docs/your-robot.md](docs/your-robot.md) |
| `commands/autos.py` | Our routines, and the commands that markers name |
| `commands/bindings.py` | Our buttons |
| `paths/sources/`, `deploy/pathplanner/`, `deploy/choreo/` | Our paths |
| `pyproject.toml` | The libraries to deploy, and the Treadline version |
| Any file that we add | Such as in `subsystems/`, `commands/` and `tests/pit/` |

The other code, and `docs/`, are Treadline's, and `treadline upgrade` replaces them. VS Code hides
that code, though "Go to Definition" still opens it; `.vscode/settings.json` has the list. In
PyCharm, pick the scope "Ours" at the top of the Project window. Commit `paths/generated/` too:
git leaves its rows out of a diff.

## Commands

| Command | Job |
| --- | --- |
| `treadline drive --fast` | Drive a path in simulation |
| `robotpy sim` | Drive by keyboard |
| `treadline generate` | Make the profiles, after a change to a path or to `constants.py` |
| `treadline report FOLDER` | Say what happened in the latest match, from its log |
| `treadline scrimmage` | Play random matches, to find faults before a real one does |
| `robotpy test` | The pit test, which deploy also runs |
| `treadline upgrade` | Move to the Treadline that is installed, keeping what is ours |
"""


def new_project(name: str) -> Files:
    source = example_root()
    files = {file.as_posix(): (source / file).read_bytes() for file in project_files(source)}
    pyproject = _team_pyproject(files["pyproject.toml"].decode(), name)
    texts = {"pyproject.toml": pyproject, "README.md": README, **editor_settings(files)}
    return files | {path: text.encode() for path, text in texts.items()}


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
