"""Chooses a leg's nodes: close together where the gearing changes, far apart where it does not."""

import math

import numpy as np

from control.errors import InputError
from paths.path import Path
from paths.planning.course import Array, Course, Mask, changes, middles, running_sum
from paths.planning.legs import Leg, cusp
from paths.planning.pausing import pause_point

MAX_LEG_LENGTH = 1000.0  # m

# The most that one step may hold of each of these. They set both accuracy and planning time.
STEP = 0.08  # m of progress
_TURN = 0.1  # radians of heading
_SHIFT = 0.03  # radians of the angle that the two wheels' gearings make
_SHIFT_CHANGE = 0.003  # radians by which that shift differs from the last step's
_MIN_STEPS = 24
_NEAR_ENDS = 0.3  # m within which steps shrink, because time passes quickly at low speed

_SURVEY_STEPS = 40  # for each span
_SURVEY_ENDS = np.array([1 / 256, 1 / 64, 1 / 16, 1 / 4, 9 / 16]) / _SURVEY_STEPS


class Grid:
    """A survey of one leg, from which courses are laid."""

    def __init__(self, path: Path, leg: Leg, track_width: float, longest_step: float = STEP):
        self._path, self._leg, self._track_width = path, leg, track_width
        spans = round(leg.parameters[-1])
        even = np.arange(1, spans * _SURVEY_STEPS) / _SURVEY_STEPS
        parameters = np.concatenate(
            ([0.0], _SURVEY_ENDS, even, spans - _SURVEY_ENDS[::-1], [spans])
        )
        for rounds_left in range(7, -1, -1):
            survey = leg.course(parameters, track_width)
            shifts = _shifts(survey)
            bending = np.abs(shifts) / _SHIFT + np.abs(changes(survey.headings)) / _TURN
            if bending.max() < 4.0 or not rounds_left:
                break
            pieces = np.where(bending < 3.0, 1.0, np.minimum(np.ceil(bending), 8.0))
            parameters = _cut(parameters, pieces)
        self._refuse_cusp(survey)
        progress = running_sum(survey.steps)
        length = float(progress[-1])
        if length > MAX_LEG_LENGTH:
            raise InputError(
                f"The path runs for {length:.0f} m from {path.describe(int(leg.places[0]))}, "
                f"and the most is {MAX_LEG_LENGTH:.0f} m. Check its units and tangents."
            )
        slope_changes = np.zeros(len(parameters))
        slope_changes[1:-1] = np.abs(changes(shifts / survey.steps))
        slope_changes[parameters % 1.0 == 0.0] = 0.0  # a node lies on that corner anyway
        curving = np.sqrt(middles(slope_changes) * survey.steps / _SHIFT_CHANGE)
        from_start = np.sqrt(np.minimum(progress, _NEAR_ENDS))
        from_end = np.sqrt(np.minimum(length - progress, _NEAR_ENDS))
        even_steps = survey.steps / min(longest_step, length / _MIN_STEPS)
        self._shape_wants = np.sqrt(bending**2 + curving**2 + even_steps**2)
        self._ends_want = 16 * changes(from_start - from_end)
        self._surveyed, self._progress = parameters, progress

    def course(self) -> Course:
        wanted = running_sum(self._shape_wants + self._ends_want)
        return self._lay(self._surveyed, wanted)

    def course_by_time(self, progress: Array, ticks: Array) -> Course:
        """A course that also has a node for each tick of a clock, read at each `progress`."""
        progress = progress * (self._progress[-1] / progress[-1])
        merged = np.union1d(progress, self._progress)
        shape = np.interp(merged, self._progress, running_sum(self._shape_wants))
        wants = np.hypot(changes(shape), changes(np.interp(merged, progress, ticks)))
        return self._lay(np.interp(merged, self._progress, self._surveyed), running_sum(wants))

    def finer_course(self, coarse: Mask) -> Course:
        """The latest course, with these steps cut in four."""
        return self._course_at(_cut(self._nodes, np.where(coarse, 4.0, 1.0)))

    def _lay(self, parameters: Array, wanted: Array) -> Course:
        """Nodes at equal shares of `wanted`, the count of nodes that each parameter calls for."""
        pause_point()
        anchors = self._anchors()
        reached = np.interp(anchors, parameters, wanted)
        counts = running_sum(np.maximum(np.ceil(changes(reached)), 1.0))
        nodes = np.interp(np.interp(np.arange(counts[-1] + 1), counts, reached), wanted, parameters)
        nodes[counts.astype(np.intp)] = anchors
        return self._course_at(nodes)

    def _course_at(self, nodes: Array) -> Course:
        pause_point()
        self._nodes = nodes
        course = self._leg.course(nodes, self._track_width)
        self._refuse_cusp(course)
        return course

    def _anchors(self) -> Array:
        """Parameters that must be nodes: the ends of spans, and wherever a limit changes."""
        path, leg = self._path, self._leg
        places = [place for zone in path.zones for place in (zone.start, zone.end)]
        places += [i for i, point in enumerate(path.waypoints) if point.max_speed is not None]
        anchors = np.arange(leg.parameters[-1] + 1)
        if places:
            wanted = np.interp(places, leg.places, leg.parameters)
            anchors = np.union1d(anchors, wanted.round(7))
        return anchors

    def _refuse_cusp(self, course: Course) -> None:
        turns = np.abs(changes(course.headings))
        if turns.max() > 1.0 and course.forward.any():
            place = course.places[turns.argmax() :][:2].mean()
            first = min(math.floor(place), len(self._path.pieces) - 1)
            raise cusp(self._path, first, first + 1)


def _cut(parameters: Array, pieces: Array) -> Array:
    return np.interp(np.arange(pieces.sum() + 1), running_sum(pieces), parameters)


def _shifts(course: Course) -> Array:
    left, right = course.gearing
    return changes(np.arctan2(right - left, np.abs(right + left)))
