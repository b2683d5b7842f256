"""PathWeaver's paths: a CSV of waypoints, in the units of the project's pathweaver.json."""

import math
from itertools import pairwise

from control.errors import InputError, Notify, printable
from control.geometry import Point
from paths.files.file_names import MAX_NAME
from paths.files.pathweaver_lookup import find_project
from paths.files.units import metres_in
from paths.path import Bezier, Limits, Path, Piece, Quintic, Waypoint
from treadline.readers.bounds import check_count, check_path
from treadline.readers.decoding import check_length
from treadline.readers.pathweaver_project import Project, read_project
from treadline.readers.source import Reading, Source
from treadline.readers.table import parse_table

COLUMNS = ("X", "Y", "Tangent X", "Tangent Y")
_STEEPEST = math.radians(89.0)  # a 2019 curve swings out without bound as this nears 90


def read(source: Source) -> Reading:
    check_length(source.text)
    table = parse_table(source.text, COLUMNS)
    check_count(len(table.rows), "waypoint")
    columns = [table.numbers(name) for name in COLUMNS]
    backward = any(table.flags("Reversed")[:1])  # PathWeaver's exporter reads the first row only
    project, width = _project(source)
    xs, ys, tangent_xs, tangent_ys = ([value * project.unit for value in c] for c in columns)
    # The origin is the field's top-left corner. Y points up from there, but in 2019 it went down.
    old = project.from_2019 and not table.has("Reversed") and sum(ys) > 0.0
    up = -1.0 if old else 1.0
    points = [(x, width + up * y) for x, y in zip(xs, ys, strict=True)]
    way = -1.0 if backward else 1.0  # tangents point along the nose, and a curve needs the travel
    tangents = [(way * x, way * up * y) for x, y in zip(tangent_xs, tangent_ys, strict=True)]
    if (0.0, 0.0) in tangents:
        line = table.lines[tangents.index((0.0, 0.0))]
        raise InputError(f"line {line}: the tangent is zero, so it has no heading. Drag it out.")
    pieces: list[Piece] = [Quintic(start, end, backward) for start, end in pairwise(tangents)]
    if old:
        pieces = [_cubic(points, tangents, index, source.notify) for index in range(len(pieces))]
    labels = [printable(name[:MAX_NAME]) for name in table.texts("Name")]
    waypoints = tuple(Waypoint(x, y, name) for (x, y), name in zip(points, labels, strict=True))
    path = Path(waypoints, tuple(pieces), flexible_speeds=True, limits=project.limits)
    return Reading(check_path(path), uses_project=True)


def _project(source: Source) -> tuple[Project, float]:
    """The path's project, or the user's facts in its place; and the field's width."""
    facts = source.facts
    if file := find_project(source.file):
        project = read_project(file, facts)
    elif facts.units:
        unit = metres_in(facts.units, "--units")
        # With no project to ask, the rows alone say whether this is a 2019 path.
        project = Project(unit, unit, "", facts.field_width, Limits(), from_2019=True)
    else:
        raise InputError(
            "It is a PathWeaver path, and its units and field are in the project's "
            "pathweaver.json, which is missing. Copy that file beside it or one folder up; or "
            "give `plan` and `drive` --units and --field-width (in metres)."
        )
    if project.field_width is None:
        game = f"the field '{project.game}'" if project.game else "its field"
        raise InputError(
            f"PathWeaver measures from the field's far side, and the width of {game} is not "
            'known. Put it in pathweaver.json in metres, as in "fieldWidth": 8.069; or give '
            "`plan` and `drive` --field-width."
        )
    return project, project.field_width


def _cubic(points: list[Point], tangents: list[Point], index: int, notify: Notify) -> Bezier:
    """The 2019 curve: the sideways offset from the chord is a cubic in the distance along it.

    That is a Bezier whose guide points are a third of the chord in from each end. Only a
    tangent's slope counts, not its length or even which way along that slope it points.
    """
    (x0, y0), (x1, y1) = points[index : index + 2]
    guides = []
    for at, inward in ((index, 1.0), (index + 1, -1.0)):
        angle = math.atan2(tangents[at][1], tangents[at][0]) - math.atan2(y1 - y0, x1 - x0)
        if abs(math.cos(angle)) < math.cos(_STEEPEST):
            raise InputError(
                f"waypoint {at + 1}'s tangent is square to the line to its neighbour, which "
                "PathWeaver 2019's curve cannot do. Turn it, or add a waypoint between them."
            )
        if math.cos(angle) < 0.0:
            notify(
                f"waypoint {at + 1}'s tangent points against the travel. As in PathWeaver 2019, "
                "only its slope counts, and the robot drives nose first."
            )
        x, y, slope = inward * (x1 - x0) / 3, inward * (y1 - y0) / 3, math.tan(angle)
        guides.append((points[at][0] + x - slope * y, points[at][1] + y + slope * x))
    return Bezier(guides[0], guides[1])
