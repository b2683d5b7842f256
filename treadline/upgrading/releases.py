"""What `treadline new` made in each release: the only way to tell a team's edits.

Each earlier one is a list of hashes in earlier/. docs/architecture.md says how to add one.
"""

import codecs
import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path

from treadline.scaffold import Files
from treadline.upgrading.new_constants import assigned_names
from treadline.versions import as_numbers

FOLDER = Path(__file__).with_name("earlier")


@dataclass(frozen=True)
class Release:
    hashes: dict[str, str]  # by each file's path in the project
    constants: list[str]  # the names that its constants.py sets
    pyproject: str  # whole, since a team's is merged against it

    @classmethod
    def of(cls, files: Files) -> "Release":
        return cls(
            {name: hash_of(content) for name, content in sorted(files.items())},
            sorted(assigned_names(files["constants.py"])),
            files["pyproject.toml"].decode(),
        )

    def save(self, version: str) -> None:
        text = json.dumps(asdict(self), indent=0)
        (FOLDER / f"{version}.json").write_text(f"{text}\n", encoding="utf-8", newline="\n")


def earlier_releases() -> dict[str, Release]:
    """By version, oldest first."""
    files = sorted(FOLDER.glob("*.json"), key=lambda file: as_numbers(file.stem))
    return {file.stem: Release(**json.loads(file.read_bytes())) for file in files}


def hash_of(content: bytes) -> str:
    return hashlib.sha256(plain(content)).hexdigest()[:16]


def plain(content: bytes) -> bytes:
    """Without what git and editors change unasked: line ends and a byte-order mark."""
    return content.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n").rstrip(b"\n")
