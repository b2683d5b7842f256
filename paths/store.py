"""paths/generated/, as the robot loads it at start-up."""

import pathlib
from dataclasses import dataclass, field

from control.profile import WheelProfile
from control.script import Step
from control.settings import Settings
from paths.discovery import Sources, find_sources, label
from paths.limits import fingerprint
from paths.readers.command_tree import walk
from paths.readers.messages import printable
from paths.readers.source import entries
from paths.record import EXTENSION, Record, claimed_name, file_name, read_record, write_record
from paths.staleness import why_stale

GENERATED = "paths/generated"

_MEND = "Run `treadline generate`."


@dataclass(slots=True)
class Library:
    """Everything by its source's name. What is stale is still loaded; what is damaged is not."""

    profiles: dict[str, WheelProfile] = field(default_factory=dict)
    scripts: dict[str, Step] = field(default_factory=dict)  # autos and groups
    damaged: dict[str, str] = field(default_factory=dict)  # a message for each
    stale: dict[str, str] = field(default_factory=dict)

    def add(self, name: str, content: WheelProfile | Step) -> None:
        if isinstance(content, Step):
            self.scripts[name] = content
        else:
            self.profiles[name] = content


def load_library(root: pathlib.Path, settings: Settings) -> Library:
    """Never raises, and never writes: one bad file costs only its own autonomous."""
    library = Library()
    try:
        sources, robot = find_sources(root), fingerprint(settings)
    except Exception as error:  # a team's own limit objects can raise anything
        sources, robot = None, ""
        library.stale["paths"] = printable(f"Profiles may be stale. {error} {_MEND}")
    names = [*sources.files, *sources.refused] if sources else []
    expected = {file_name(name): name for name in names}
    for file in generated_files(root):
        try:
            record = read_record(file)
            if file_name(record.name) != file.name:
                continue  # somebody's copy of a profile, which must not stand in for it
            if sources and record.origin:
                change = why_stale(record.origin, root, sources, robot)
                if change:
                    message = f"'{record.name}' is stale. {change} {_MEND}"
                    library.stale[record.name] = printable(message)
            library.add(record.name, record.content)
        except Exception as error:  # whatever is wrong with it, teleop must still start
            name = expected.get(file.name) or claimed_name(file) or file.stem
            library.damaged[name] = printable(f"{label(file, root)} ('{name}'): {error} {_MEND}")
    if sources:
        _note_missing(library, sources, root)
    _drop_incomplete_scripts(library)
    return library


def save_library(library: Library, root: pathlib.Path) -> None:
    """Write a library into a scratch folder, from which `load_library` reads it back."""
    for name, content in (library.profiles | library.scripts).items():
        write_record(root / GENERATED, Record(name, content))


def generated_files(root: pathlib.Path) -> list[pathlib.Path]:
    files = entries(root / GENERATED)
    return [file for file in files if file.suffix == EXTENSION and not file.name.startswith(".")]


def _note_missing(library: Library, sources: Sources, root: pathlib.Path) -> None:
    reasons = {name: f"{label(file, root)} has no profile." for name, file in sources.files.items()}
    for name, reason in (reasons | sources.refused).items():
        if name not in library.profiles and name not in library.scripts:
            library.damaged.setdefault(name, f"{reason} {_MEND}")


def _drop_incomplete_scripts(library: Library) -> None:
    for name, script in list(library.scripts.items()):
        for step in walk(script):
            if step.kind == "path" and step.name not in library.profiles:
                library.damaged[name] = f"'{name}' needs the profile of '{step.name}'. {_MEND}"
                library.stale.pop(name, None)
                del library.scripts[name]
                break
