"""What a profile was made from, and whether that has changed since."""

import hashlib
import pathlib
from dataclasses import dataclass

from control.errors import InputError
from control.settings import Settings
from paths.field.field_file import field_or_none
from paths.field.obstacles import Obstacle, Ramp
from paths.field.outline import outline_of
from paths.files.discovery import Sources, label
from paths.files.file_names import source_name
from paths.files.name_clashes import CHOREO_SUFFIX, PATH_SUFFIX
from paths.files.pathweaver_lookup import FILE_NAME, find_project
from paths.files.text_file import read_text


@dataclass(frozen=True, slots=True)
class Origin:
    source: str  # the file, from the project's root; it is shown, but never opened by this name
    source_digest: str
    project_digest: str | None  # of pathweaver.json; None if the format has no use for one
    robot: str | None  # the fingerprint of the model and limits; None for an autonomous
    surroundings: str | None = None  # of the field and the bumpers, for a path with a corridor

    @property
    def source_name(self) -> str:
        return source_name(self.source.rpartition("/")[2])


def digest(file: pathlib.Path) -> str:
    """Taken from the decoded text, so that line ends and byte-order marks do not count."""
    return hashlib.sha256(read_text(file).encode()).hexdigest()[:16]


def project_digest(source: pathlib.Path) -> str:
    project = find_project(source)
    return digest(project) if project else "none"


def surroundings_digest(settings: Settings) -> str:
    """To the millimetre, so that it is the same on every computer."""
    field, outline = field_or_none(settings), outline_of(settings)
    shapes: list[Obstacle | Ramp] = [*field.obstacles, *field.ramps] if field else []
    numbers = [number for shape in shapes for corner in shape.corners for number in corner]
    numbers += [part for size in outline for part in (size.real, size.imag)]
    numbers += [field.length, field.width] if field else []
    millimetres = [round(number * 1000 + 0.123) for number in numbers]  # clear of ties
    return hashlib.sha256(repr(millimetres).encode()).hexdigest()[:16]


def why_stale(
    origin: Origin, root: pathlib.Path, sources: Sources, robot: str, settings: Settings
) -> str | None:
    """What has changed, or None."""
    if origin.source_name in sources.refused:
        return sources.refused[origin.source_name]
    file = sources.files.get(origin.source_name + PATH_SUFFIX) if origin.robot else None
    if origin.source.lower().endswith(".traj"):
        file = sources.files.get(origin.source_name + CHOREO_SUFFIX) or file
    file = file or sources.files.get(origin.source_name)
    if file is None:
        # Deploy leaves dot-files behind, so on the robot they are missing with good reason.
        if not origin.source_name.startswith("."):
            return f"Its source {origin.source} is gone."
    else:
        try:
            if digest(file) != origin.source_digest:
                return f"{label(file, root)} has changed."
            if origin.project_digest and project_digest(file) != origin.project_digest:
                return f"The {FILE_NAME} of {label(file, root)} has changed."
        except InputError as error:
            return f"{label(file, root)}: {error}"
    if origin.robot not in (None, robot):
        return "The robot's model or limits in constants.py have changed."
    if origin.surroundings and origin.surroundings != surroundings_digest(settings):
        return "The field or the bumpers, which its line keeps clear, have changed."
    return None
