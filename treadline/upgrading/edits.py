"""What a team changed in one of Treadline's files, by the original in their git history."""

import difflib
import subprocess
from contextlib import suppress
from pathlib import Path

from treadline.upgrading.releases import hash_of, plain

NO_ORIGINAL = "Git does not have the file as Treadline wrote it, so the change cannot be shown."


def difference(root: Path, name: str, original_hash: str) -> str:
    theirs = plain((root / name).read_bytes())
    if (ours := _original(root, name, original_hash)) is None:
        return NO_ORIGINAL
    if b"\0" in ours + theirs:
        return f"{name} is not text."
    before, after = (content.decode(errors="replace").split("\n") for content in (ours, theirs))
    lines = difflib.unified_diff(before, after, f"ours/{name}", f"yours/{name}", lineterm="")
    return "\n".join(lines)


def _original(root: Path, name: str, wanted: str) -> bytes | None:
    def git(*arguments: str) -> bytes:
        return subprocess.run(["git", *arguments], cwd=root, capture_output=True, timeout=30).stdout

    with suppress(OSError, subprocess.TimeoutExpired):  # as on a laptop with no git
        for commit in git("log", "--format=%H", "--", name).decode().split():
            if hash_of(content := git("show", f"{commit}:./{name}")) == wanted:
                return plain(content)
    return None
