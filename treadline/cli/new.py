"""`treadline new`."""

import re
import shutil
from pathlib import Path
from typing import Annotated

import tomlkit
import typer

from treadline import __version__
from treadline.project import Refusal, example_root
from treadline.template import project_files

README = f"""\
# Our robot

Made with Treadline {__version__}. Start with [docs/first-hour.md](docs/first-hour.md).

| Command | Job |
| --- | --- |
| `treadline drive` | Drive a path in simulation |
| `robotpy sim` | Drive by keyboard |
| `treadline generate` | Make the profiles, after a change to a path or to `constants.py` |
| `robotpy test` | The pit test, which deploy also runs |
"""


def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
) -> None:
    """Start a team's project: the robot program, example paths, the pit test and the manual."""
    if folder.exists() and (
        not folder.is_dir() or any(not entry.name.startswith(".") for entry in folder.iterdir())
    ):
        raise Refusal(f"{folder}: It is there already, and is no empty folder. Name a new one.")
    source = example_root()
    for file in list(project_files(source)):
        target = folder / file
        target.parent.mkdir(parents=True, exist_ok=True)
        if not target.exists():  # a new repository may have brought its own .gitignore
            shutil.copyfile(source / file, target)
    (folder / "pyproject.toml").write_text(
        _team_pyproject(source, folder.resolve().name), encoding="utf-8"
    )
    (folder / "README.md").write_text(README, encoding="utf-8")
    print(
        f"Made {folder}. In it, edit constants.py, then run `treadline drive` and `robotpy test`."
    )


def _team_pyproject(source: Path, name: str) -> str:
    ours = tomlkit.parse((source / "pyproject.toml").read_text(encoding="utf-8")).unwrap()
    tools = ours["tool"]
    return tomlkit.dumps(
        {
            "project": {
                "name": re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-") or "robot",
                "version": "0",
                "requires-python": ours["project"]["requires-python"],
                "dependencies": tomlkit.item(ours["project"]["dependencies"]).multiline(True),
            },
            "tool": {name: tools[name] for name in ("robotpy", "pytest", "ruff")},
        }
    )
