"""The files that make a team's project. The wheel's example holds the same ones."""

from collections.abc import Iterator
from pathlib import Path

PARTS = (
    *("robot.py", "constants.py", "physics.py", "pyproject.toml"),
    *("commands", "control", "paths", "subsystems", "deploy", "docs", "tests/pit"),
    *(".simulator", ".gitignore", ".gitattributes"),
)

# The team's from the day that they are made. An upgrade only appends to constants.py.
THEIRS = ("robot.py", "constants.py", "commands/autos.py", "commands/bindings.py")
THEIR_FOLDERS = ("paths/sources/", "paths/generated/")
# Ours until a team changes one, as they and their tools are meant to.
THEIRS_ONCE_EDITED = (
    *("README.md", "physics.py", "deploy/elastic-layout.json", ".gitignore", ".gitattributes"),
    *(".vscode/settings.json", ".idea/scopes/Ours.xml"),
    *(f"{at}simgui{part}.json" for at in ("", ".simulator/") for part in ("", "-ds", "-window")),
)
# Each example's files, which have one of these in their names. A team may delete them.
EXAMPLES = ("catapult", "roller", "winch", "operator"), ("range", "wall")


def project_files(root: Path) -> Iterator[Path]:
    """Relative to `root`."""
    for part in PARTS:
        for file in sorted([root / part, *(root / part).rglob("*")]):
            if file.is_file() and "__pycache__" not in file.parts:
                yield file.relative_to(root)
