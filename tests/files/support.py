"""Small files, and short ways to read them."""

import json
from pathlib import Path

import pytest

from control.errors import InputError
from tests.reference import REFERENCE, ROOT
from treadline.profiles.generating import library_for_file
from treadline.readers import Facts, read
from treadline.scenarios.sample_files import sample_files

SAMPLES = sample_files()
FORMATS = [name for name in SAMPLES if name != "pathweaver.json"]
TEAM_FILES = ROOT.parent / "shared" / "team-files"

LINE = """
[[waypoints]]
x = 1.0
y = 1.0
heading = 0

[[waypoints]]
x = 3.0
y = 1.0
heading = 0
"""


def write(file: Path, content) -> Path:
    """Bytes as they are, text as UTF-8, and anything else as JSON."""
    if not isinstance(content, str | bytes):
        content = json.dumps(content)
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return file


def sample(name: str):
    """A JSON sample as data, for a test to change."""
    return json.loads(SAMPLES[name])


def read_with_notices(file: Path, **facts):
    notices = []
    return read(file, Facts(**facts), notices.append).content, " ".join(notices)


def profile_of(file: Path):
    library, name, _ = library_for_file(file, REFERENCE)
    return library.profiles[name]


def refusal(file: Path) -> str:
    with pytest.raises(InputError) as caught:
        library_for_file(file, REFERENCE)
    message = str(caught.value)
    assert file.name in message
    assert message.isprintable()
    return message


def command(kind: str, *children, **data):
    """A node of a PathPlanner command tree."""
    return {"type": kind, "data": data or {"commands": list(children)}}


def auto(*children, **keys):
    return {"version": "2025.0", "command": command("sequential", *children), **keys}
