"""Finds the places that BLUE_CORRECTIONS and RED_CORRECTIONS name."""

import math
from collections.abc import Iterable

from commands.before_match.checks import descendants
from commands.kit import Kit
from commands.routine import Routine
from commands.steps.move import Move
from control.errors import suggest
from control.geometry import SAME_PLACE, Correction, FieldSide, Point, Pose
from subsystems.alerts import WARNING


def place_corrections(kit: Kit, routines: Iterable[Routine]) -> list[str]:
    """Hands them to the drivetrain. Returns a warning for each place that no autonomous has."""
    drivetrain, profiles, idle = kit.drivetrain, kit.library.profiles, list[str]()
    for red, constant in (False, "BLUE_CORRECTIONS"), (True, "RED_CORRECTIONS"):
        found = []
        for key, (x, y, degrees) in getattr(drivetrain.settings, constant.lower()):
            if isinstance(key, str) and key not in profiles:
                hint = suggest(key, profiles)
                drivetrain.alerts.show_mistake(f"{constant} has '{key}', which is no path. {hint}")
                continue
            place = profiles[key].end[:2] if isinstance(key, str) else key
            found.append(Correction(place, Pose(x, y, math.radians(degrees))))
            if not isinstance(key, str) and not _is_used(place, kit, routines):
                idle.append(
                    f"{constant} has the place {key}, and no autonomous starts or stops there."
                )
        drivetrain.corrections[red] = tuple(found)
    drivetrain.alerts.set("corrections", bool(idle), " ".join(idle), WARNING)
    return idle


def _is_used(place: Point, kit: Kit, routines: Iterable[Routine]) -> bool:
    settings, used = kit.drivetrain.settings, list[Point]()
    for routine in routines:
        steps = [step for step in descendants(routine) if isinstance(step, Move)]
        poses = [step.predict(Pose(0.0, 0.0, 0.0)) for step in steps if step.needs_pose]
        poses += [one.start for one in steps if one.start]
        poses += [routine.start.pose] if routine.start else []
        used += [
            FieldSide(settings.field, False, routine.is_mirrored).pose(one)[:2] for one in poses
        ]
    return any(math.dist(place, one) < SAME_PLACE for one in (*used, settings.aim_point) if one)
