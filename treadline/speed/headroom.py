"""How much faster a tuned robot could safely drive the project's paths."""

from contextlib import suppress
from typing import NamedTuple

from control.errors import InputError
from control.script import Step
from control.settings import Settings
from paths.files.discovery import find_sources
from paths.path import AnyPath
from treadline.project import Project
from treadline.readers import is_path_file, read
from treadline.scenarios.courses import COURSES
from treadline.speed.limits import lifted_limits, seconds_gained

MAX_PATHS = 12


class Headroom(NamedTuple):
    text: str
    share: float  # of the time that would be saved
    limits: dict[str, float]  # by the constant's name
    changes: dict[str, object]  # the same, if they were asked for


def headroom(project: Project, settings: Settings, raise_limits: bool) -> Headroom:
    limits = {name.upper(): limit for name, limit in lifted_limits(settings).items()}
    which, (now, then) = "Your paths", seconds_gained(_paths(project), settings)
    if not now:
        which, (now, then) = "Typical paths", seconds_gained(COURSES.values(), settings)
    share = 1.0 - then / now if now else 0.0
    text = "The limits are already as high as this robot can safely use."
    if limits:
        listed = ", ".join(f"{name} = {limit:g}" for name, limit in limits.items())
        text = (
            f"It could safely go faster, with {listed}. {which} would then take {then:.1f} s in "
            f"place of {now:.1f}, which is {share:.0%} less."
        )
        text += "" if raise_limits else " Add --raise-limits to include that in the change."
    if settings.body is None:
        text += " Weigh the robot, and its accelerations can be raised too."
    return Headroom(text, share, limits, dict(limits) if raise_limits else {})


def _paths(project: Project) -> list[AnyPath]:
    paths = []
    for file in list(find_sources(project.root, is_path_file).files.values())[:MAX_PATHS]:
        with suppress(InputError):  # `generate` says why
            if not isinstance(content := read(file).content, Step):
                paths.append(content)
    return paths
