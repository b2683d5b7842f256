"""paths/generated/, as the robot loads it at start-up."""

import pathlib
from collections.abc import Callable
from dataclasses import dataclass, field

from control.errors import printable
from control.profile import WheelProfile
from control.script import Step, walk
from control.settings import Settings
from paths.files.discovery import Sources, find_sources, label
from paths.files.file_names import entries, source_name
from paths.files.profile_file import EXTENSION, claimed_name, file_name, read_profile_file
from paths.files.staleness import why_stale
from paths.planning.limits import fingerprint

GENERATED = "paths/generated"

_FIX = "Run `treadline generate`."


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


def load_library(
    root: pathlib.Path,
    settings: Settings,
    is_path_file: Callable[[pathlib.Path], bool] | None = None,
) -> Library:
    """Never raises, and never writes: one bad file costs only its own autonomous.

    The robot has no file readers, so it takes a file with no known extension for a source only if
    that has a profile. The laptop passes `is_path_file`, which looks inside.
    """

    def has_profile(file: pathlib.Path) -> bool:
        return (root / GENERATED / file_name(source_name(file.name))).exists()

    library = Library()
    try:
        sources, robot = find_sources(root, is_path_file or has_profile), fingerprint(settings)
    except Exception as error:  # a team's own limit objects can raise anything
        sources, robot = None, ""
        library.stale["paths"] = printable(f"Profiles may be stale. {error} {_FIX}")
    names = [*sources.files, *sources.refused] if sources else []
    expected = {file_name(name): name for name in names}
    for file in generated_files(root):
        try:
            stored = read_profile_file(file)
            if file_name(stored.name) != file.name:
                continue  # somebody's copy of a profile, which must not stand in for it
            if sources and stored.origin:
                change = why_stale(stored.origin, root, sources, robot, settings)
                if change:
                    message = f"'{stored.name}' is stale. {change} {_FIX}"
                    library.stale[stored.name] = printable(message)
            library.add(stored.name, stored.content)
        except Exception as error:  # whatever is wrong with it, teleop must still start
            name = expected.get(file.name) or claimed_name(file) or file.stem
            library.damaged[name] = printable(f"{label(file, root)} ('{name}'): {error} {_FIX}")
    if sources:
        _note_missing(library, sources, root)
    _drop_incomplete_scripts(library)
    return library


def generated_files(root: pathlib.Path) -> list[pathlib.Path]:
    files = entries(root / GENERATED)
    return [file for file in files if file.suffix == EXTENSION and not file.name.startswith(".")]


def _note_missing(library: Library, sources: Sources, root: pathlib.Path) -> None:
    reasons = {name: f"{label(file, root)} has no profile." for name, file in sources.files.items()}
    for name, reason in (reasons | sources.refused).items():
        if name not in library.profiles and name not in library.scripts:
            library.damaged.setdefault(name, f"{reason} {_FIX}")


def _drop_incomplete_scripts(library: Library) -> None:
    for name, script in list(library.scripts.items()):
        for step in walk(script):
            if step.kind == "path" and step.name not in library.profiles:
                library.damaged[name] = f"'{name}' needs the profile of '{step.name}'. {_FIX}"
                library.stale.pop(name, None)
                del library.scripts[name]
                break
