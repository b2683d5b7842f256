"""A match as plain data: four lists of events, any of which can be taken out."""

import hashlib
import json
import tomllib
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from control.errors import InputError, printable
from treadline import __version__
from treadline.files import write_atomically

Event = dict[str, Any]  # its "kind", and the values that that kind takes
PARTS = "teleop", "in_autonomous", "routine", "setup"
FORMAT = "treadline scrimmage 1"
TELEOP_SECONDS = 140.0


@dataclass(frozen=True)
class Scope:
    """What matches are drawn from."""

    wide: bool = False  # other robots, routines and mistakes than the project's own
    mujoco_every: int = 5  # matches; 0 for none
    teleop_seconds: float = TELEOP_SECONDS


@dataclass(frozen=True)
class Match:
    seed: int  # of the sensors' noise
    wide: bool = False  # with stand-ins for a team's mechanisms and buttons
    setup: list[Event] = field(default_factory=list)  # the robot, its history and the floor
    routine: list[Event] = field(default_factory=list)  # one of the project's, or random steps
    in_autonomous: list[Event] = field(default_factory=list)  # mishaps, timed from its start
    teleop: list[Event] = field(default_factory=list)  # the driver's plays, and mishaps among them

    @property
    def size(self) -> int:
        return sum(len(getattr(self, part)) for part in PARTS)

    def find(self, kind: str) -> Event | None:
        return next((event for event in self.setup if event["kind"] == kind), None)

    def without(self, *kinds: str) -> "Match":
        def kept(events: list[Event]) -> list[Event]:
            return [event for event in events if event["kind"] not in kinds]

        return replace(self, setup=kept(self.setup), in_autonomous=kept(self.in_autonomous))

    def with_setup(self, *events: Event) -> "Match":
        return replace(self, setup=[*self.setup, *events])


def event(kind: str, **values: Any) -> Event:
    """Rounded, so that a saved match can be read."""
    return {"kind": kind, **{name: _rounded(value) for name, value in values.items()}}


def values_of(one: Event) -> dict[str, Any]:
    return {name: value for name, value in one.items() if name != "kind"}


def project_name(root: Path) -> str:
    with suppress(OSError, ValueError, LookupError, TypeError):
        text = (root / "pyproject.toml").read_text(encoding="utf-8-sig")
        return str(tomllib.loads(text)["project"]["name"])
    return root.name


def save_match(file: Path, match: Match, project: str, found: str) -> None:
    content = {"format": FORMAT, "version": __version__, "project": project, "found": found}
    content["checksum"] = _checksum(asdict(match))
    lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items()]
    for key, value in asdict(match).items():
        events = ",".join(f"\n  {json.dumps(one)}" for one in value) if key in PARTS else None
        lines.append(f' "{key}": {json.dumps(value) if events is None else f"[{events}]"}')
    write_atomically(file, ("{\n" + ",\n".join(lines) + "\n}\n").encode())


def load_match(file: Path, project: str | None) -> Match:
    """With `project` None, it may be from any project and version."""

    def refusal(cause: str) -> InputError:
        return InputError(printable(f"{file}: {cause}."))

    again = "Run `treadline scrimmage` to save it afresh"
    try:
        content = json.loads(file.read_bytes())
    except (ValueError, RecursionError) as error:
        raise refusal(f"it is damaged, or is no saved match ({error}). {again}") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise refusal("it is not a match that `treadline scrimmage` saved. Give one of those")
    values = {key: content.get(key) for key in ("seed", "wide", *PARTS)}
    if content.get("checksum") != _checksum(values):
        raise refusal(f"it is damaged or was edited, since its checksum is wrong. {again}")
    if project is not None and (version := content.get("version")) != __version__:
        raise refusal(f"it was saved by Treadline {version}, and this is {__version__}. {again}")
    if project is not None and (theirs := content.get("project")) != project:
        raise refusal(
            f"it is from the project '{theirs}', and this is '{project}'. Replay it there"
        )
    return Match(**values)  # type: ignore[arg-type]


def _checksum(values: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


def _rounded(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_rounded(one) for one in value]
    if isinstance(value, dict):
        return {name: _rounded(one) for name, one in value.items()}
    return round(float(value), 3) if isinstance(value, float) else value
