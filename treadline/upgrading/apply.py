"""Carries out a plan, in an order that an interruption at any point cannot hurt.

Backups reach the disk first, every file is swapped in one step, and the version changes last. Until
then the project still asks for an upgrade, which picks up where this one stopped.
"""

import contextlib
import itertools
from pathlib import Path

from treadline import __version__
from treadline.files import remove_drafts, write_atomically
from treadline.upgrading.plan import Plan
from treadline.versions import VERSION_FILE

BACKUPS = f".treadline/before-{__version__}"  # a dot-folder, which deploy does not upload
EXTENDED = ("constants.py", "pyproject.toml")  # the team's files that an upgrade adds to


def apply(plan: Plan, root: Path) -> None:
    folders = {
        (root / name).parent for name in (*plan.write, "paths/generated/any", "constants.py")
    }
    for folder in folders | {root / BACKUPS, *(root / BACKUPS).rglob("*/")}:
        remove_drafts(folder)
    for name in [*plan.edits, *(name for name in EXTENDED if name in plan.write)]:
        if (root / name).exists():
            _keep(root / BACKUPS / name, (root / name).read_bytes())
    for name, difference in plan.edits.items():
        _keep(root / BACKUPS / f"{name}.diff", f"{difference}\n".encode())
    for name in plan.delete:
        (root / name).unlink()
        _forget_compiled(root / name)
        _remove_empty_folders(root, (root / name).parent)
    for name in sorted(plan.write, key=lambda name: name == VERSION_FILE):
        file = root / name
        _forget_compiled(file)
        write_atomically(file.resolve() if name in EXTENDED else file, plan.write[name])


def backed_up_edits(root: Path) -> list[str]:
    """From this run, and from any that was interrupted before it."""
    folder = root / BACKUPS
    return sorted(file.relative_to(folder).as_posix()[:-5] for file in folder.rglob("*.diff"))


def _keep(backup: Path, content: bytes) -> None:
    """Never over an earlier backup that differs."""
    numbered = (backup.with_name(f"{backup.name}.{number}") for number in itertools.count(2))
    for file in itertools.chain([backup], numbered):
        if not file.exists() or file.read_bytes() == content:
            write_atomically(file, content)
            return


def _forget_compiled(file: Path) -> None:
    """Python would trust a cached copy of the same size and second."""
    for compiled in (file.parent / "__pycache__").glob(f"{file.stem}.*.pyc"):
        compiled.unlink()


def _remove_empty_folders(root: Path, folder: Path) -> None:
    with contextlib.suppress(OSError):
        (folder / "__pycache__").rmdir()
    with contextlib.suppress(OSError):
        while folder != root:
            folder.rmdir()
            folder = folder.parent
