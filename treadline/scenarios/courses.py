"""The paths that followers are measured on. None of them is a shipped example."""

from dataclasses import replace

from control.settings import Settings
from paths.path import through
from paths.planner import plan
from paths.store import Library
from treadline.scenarios.robots import unweighed

COURSES = {
    "lane change": through([(1, 1, 0), (4, 2.5, 45), (7, 4, 0)]),
    "reversed": through([(8, 4, 0), (5, 2.5, 30), (2, 2, 0)], reversed=True),
    "full loop": through(
        [
            (3, 2, 0),
            (5, 2, 0),
            (6.2, 3.2, 90),
            (5, 4.4, 180),
            (3.8, 3.2, 270),
            (5, 2, 360),
            (6, 2, 360),
        ]
    ),
    "hook": through([(1, 1, 0), (6, 1, 0), (7.5, 2.5, 90), (6, 4, 180)]),
    "weave": through([(1, 4, 0), (3.5, 5, 0), (6, 3.5, 0), (9, 4.5, 0)]),
}


def course_library(settings: Settings) -> Library:
    return Library({name: plan(path, settings) for name, path in COURSES.items()})


def reference_times(settings: Settings) -> dict[str, float]:
    """The plan for wheels that cannot slip, at the shipped limits."""
    shipped = replace(
        unweighed(settings),
        max_velocity=3.0,
        max_acceleration=3.0,
        max_voltage=10.0,
        max_centripetal=3.0,
    )
    return {name: profile.duration for name, profile in course_library(shipped).profiles.items()}
