"""A path's racing line, timed by the ordinary planner and checked apart from the solver."""

from dataclasses import replace

import numpy as np

from control.errors import InputError
from control.profile import WheelProfile
from control.settings import Settings
from paths.field.field_file import field_or_none
from paths.path import AnyPath, Bezier, Limits, Path, TimedPath
from paths.planning.limits import LimitMap
from treadline.racing.optimal_control import NoLine, fastest_line
from treadline.racing.room import Room
from treadline.racing.stretches import stretches_of, with_lines
from treadline.racing.tracing import traced
from treadline.sim.run import distances_to_line

__all__ = ["NoLine", "racing_line", "require_sound", "widest_gap"]

# Metres of the corridor that are kept back: a line bulges between nodes, and a join is eased.
BULGE, EASING = 0.002, 0.008
END_SPEED_SHARE = 0.98  # of the drawn line's, at least


def racing_line(path: AnyPath, settings: Settings, overrides: Limits, corridor: float) -> Path:
    """Raises NoLine. The tyres count only if the path has a `slide`."""
    slide = path.slide
    if isinstance(path, TimedPath):
        path, waypoints = traced(path, settings.model.track_width)
    else:
        waypoints = list(range(len(path.waypoints)))
    is_eased = any(isinstance(piece, Bezier) for piece in path.pieces)
    width = max(corridor - BULGE - EASING * is_eased, corridor / 2)
    room = Room(field_or_none(settings), settings)
    try:
        limits = LimitMap(replace(path, slide=slide), settings, overrides)
        stretches = stretches_of(path, waypoints, width)
    except InputError:
        raise NoLine("the trajectory doubles back on itself") from None
    lines = [fastest_line(one, path, settings, limits, room, width) for one in stretches]
    return replace(with_lines(path, lines), slide=slide)


def widest_gap(line: WheelProfile, drawn: WheelProfile) -> float:
    """Both ways, so that no loop can be cut off or added."""
    first, second = line.rows[:, :2], drawn.rows[:, :2]
    gaps = distances_to_line(first[::2], second), distances_to_line(second[::2], first)
    return float(np.concatenate(gaps).max())


def require_sound(
    line: WheelProfile, drawn: WheelProfile, settings: Settings, corridor: float
) -> None:
    """Raises NoLine."""
    if widest_gap(line, drawn) > corridor + BULGE:
        raise NoLine("the solver's line leaves the corridor")
    if not Room(field_or_none(settings), settings).is_kept_by(line, drawn):
        raise NoLine("the solver's line comes nearer to an obstacle")
    for own, wanted in (line.start, drawn.start), (line.end, drawn.end):
        if abs(own.speed) < END_SPEED_SHARE * abs(wanted.speed) - 0.01:
            raise NoLine("the solver's line misses its start or end speed")
