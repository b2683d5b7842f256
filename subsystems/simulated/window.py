"""The layout of `robotpy sim`'s window.

The simulator rewrites its three files at every exit, so git ignores them, and they start as copies.
"""

import shutil
from pathlib import Path

LAYOUT = ".simulator"


def restore_layout(project: Path) -> None:
    for file in (project / LAYOUT).glob("simgui*.json"):
        if not (project / file.name).exists():
            shutil.copyfile(file, project / file.name)
