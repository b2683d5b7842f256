"""WPILib's trajectory JSON, which PathWeaver exports. Nothing in it says its length unit."""

import numpy as np

from control.errors import InputError
from paths.files.pathweaver_lookup import find_project
from paths.files.units import metres_in
from paths.path import TimedPath
from treadline.readers.node import Node
from treadline.readers.pathweaver_project import read_project
from treadline.readers.samples import Array, read_columns, to_samples
from treadline.readers.source import Reading, Source

_KEYS = (
    *("time", "pose.translation.x", "pose.translation.y", "pose.rotation.radians"),
    *("velocity", "curvature"),
)
_LARGEST_FIELD = (18.0, 9.2)  # metres, with a margin


def read(top: Node, source: Source) -> Reading:
    rows = read_columns(top, _KEYS)
    rows[:, 0] -= rows[0, 0]
    # It does not list its waypoints. WPILib's splines are straight for an instant at each.
    straight = np.abs(rows[:, 5]) < 1e-9
    passed = rows[1:-1, 0][straight[1:-1] & ~(straight[:-2] & straight[2:])]
    rows[:, 5] *= rows[:, 4]  # curvature times speed is the turn rate, in any length unit
    unit, width = _unit_and_width(rows, source)
    rows[:, [1, 2, 4]] *= unit
    if width and rows[:, 2].max() < 0.0:  # 2020's exports still measure from the far side
        rows[:, 2] += width
        source.notify(f"Every y is negative, as in PathWeaver 2020, so {width:g} m was added.")
    return Reading(TimedPath(to_samples(rows), (), tuple(passed.tolist())), uses_project=True)


def _unit_and_width(rows: Array, source: Source) -> tuple[float, float | None]:
    facts = source.facts
    if file := find_project(source.file):
        project = read_project(file, facts)
        return project.export_unit, project.field_width
    if facts.units:
        return metres_in(facts.units, "--units"), facts.field_width
    fix = (
        "copy its project's pathweaver.json beside it, or write one that holds "
        '{"lengthUnit": "ft"}; or give `plan` and `drive` --units.'
    )
    length, width = np.ptp(rows[:, 1:3], axis=0)
    if length > _LARGEST_FIELD[0] or width > _LARGEST_FIELD[1]:
        raise InputError(
            f"It does not say its unit, and at {length:.3g} by {width:.3g} it would not fit on a "
            f"field in metres. To say the unit, {fix}"
        )
    source.notify(f"It does not say its unit, so it was read as metres. If that is wrong, {fix}")
    return 1.0, facts.field_width
