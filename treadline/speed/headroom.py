"""How much faster a tuned robot could safely drive the project's paths."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from control.errors import InputError
from control.script import Step
from control.settings import Settings
from paths.files.discovery import find_sources
from paths.path import AnyPath
from treadline.project import Project
from treadline.readers import is_path_file, read
from treadline.scenarios.courses import COURSES
from treadline.speed.limits import lifted_limits, seconds_gained, still_to_measure
from treadline.speed.line_gain import line_gain
from treadline.tuning.battery_fit import USUAL_OHMS

MAX_PATHS = 12


class Headroom(NamedTuple):
    text: str
    share: float  # of the time that would be saved
    limits: dict[str, float]  # by the constant's name
    changes: dict[str, object]  # the same, if they were asked for


def headroom(project: Project, settings: Settings, raise_limits: bool) -> Headroom:
    missing = still_to_measure(settings)
    text = f"No higher limit can be called safe yet. First {missing}: see docs/tuning.md."
    if missing and raise_limits:
        raise InputError(f"--raise-limits: {text} Nothing was changed.")
    paths = _paths(project)
    by_line = line_gain(paths or COURSES.values(), settings)
    if missing:
        return Headroom(f"{text} {by_line}".rstrip(), 0.0, {}, {})
    limits: dict[str, float] = {}
    if settings.battery_ohms is None and settings.body:  # high limits need a plan for the battery
        settings, limits = replace(settings, battery_ohms=USUAL_OHMS), {"BATTERY_OHMS": USUAL_OHMS}
    higher = {name.upper(): limit for name, limit in lifted_limits(settings).items()}
    limits = higher | limits if higher else {}
    which, (now, then) = "Your paths", seconds_gained(paths, settings)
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
    return Headroom(
        f"{text} {by_line}".rstrip(), share, limits, dict(limits) if raise_limits else {}
    )


def _paths(project: Project) -> list[AnyPath]:
    paths = []
    for file in list(find_sources(project.root, is_path_file).files.values())[:MAX_PATHS]:
        with suppress(InputError):  # `generate` says why
            if not isinstance(content := read(file).content, Step):
                paths.append(content)
    return paths
