"""From a match's setup to a robot: what its constants say, and what is true of it."""

import math
import random
from dataclasses import dataclass, replace
from typing import Any

from control.geometry import Pose
from control.settings import Settings
from paths.field.field_file import field_or_none
from paths.field.obstacles import FieldMap, Ramp
from paths.store import Library
from treadline.scenarios.robots import random_robot, true_model
from treadline.scrimmage.match import Match
from treadline.sim.conditions import Condition, Timing, random_condition, random_timing
from treadline.speed.limits import lifted

RIDGE_LENGTH = 0.3  # metres across
OPEN_FLOOR = 100.0  # metres to the walls, which a floor needs only to have ridges on it


@dataclass(frozen=True)
class Program:
    """The project's own."""

    settings: Settings
    library: Library


@dataclass(frozen=True)
class Entrant:
    settings: Settings
    truth: Settings
    condition: Condition
    timing: Timing

    @property
    def field(self) -> FieldMap | None:
        return self.condition.field or field_or_none(self.truth)


def entrant_for(match: Match, settings: Settings) -> Entrant:
    changes = {one["name"]: one["value"] for one in match.setup if one["kind"] == "constant"}
    changes = {name: _frozen(value) for name, value in changes.items()}
    settings = replace(settings, **changes, autos=() if match.wide else settings.autos)
    if drawn := match.find("other robot"):
        entrant = _other_robot(settings, drawn["seed"])
    elif drawn := match.find("this robot"):
        entrant = _this_robot(settings, drawn["seed"])
    else:
        entrant = Entrant(settings, settings, Condition(), Timing())
    settings, condition = entrant.settings, entrant.condition
    if match.find("not weighed"):
        settings = replace(settings, cog_ahead=None, cog_height=None)
    if match.find("limits lifted"):
        settings = lifted(settings)
    if match.find("mujoco"):
        condition = replace(condition, plant="mujoco")
    if battery := match.find("battery"):
        condition = replace(condition, battery_volts=battery["volts"], battery_ohms=battery["ohms"])
    if ridges := ridges_of(match):
        field = entrant.field or FieldMap(OPEN_FLOOR, OPEN_FLOOR, ())
        condition = replace(condition, field=replace(field, ramps=(*field.ramps, *ridges)))
    entrant = replace(entrant, settings=settings, condition=condition)
    return _even(entrant) if match.find("even") else entrant


def ridges_of(match: Match) -> list[Ramp]:
    return [
        Ramp("a ridge", pose_of(one["pose"]), RIDGE_LENGTH, one["width"], one["height"])
        for one in match.setup
        if one["kind"] == "ridge"
    ]


def pose_of(values: list[float]) -> Pose:
    """From (x, y, degrees)."""
    return Pose(values[0], values[1], math.radians(values[2]))


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _this_robot(settings: Settings, seed: int) -> Entrant:
    """As constants.py describes it, with what that leaves open drawn from real robots' ranges."""
    rng, truth = random.Random(f"this robot {seed}"), settings
    battery = {"battery_volts": rng.uniform(12.2, 12.8), "battery_ohms": rng.uniform(0.014, 0.024)}
    condition = replace(random_condition(rng), **battery)  # type: ignore[arg-type]
    if settings.body is None:
        truth = replace(truth, **random_robot(settings, seed).weighed)  # type: ignore[arg-type]
    return Entrant(settings, truth, condition, random_timing(rng, condition))


def _other_robot(settings: Settings, seed: int) -> Entrant:
    """Any within those ranges, with the constants that weighing and tuning would give it."""
    robot, rng = random_robot(settings, seed), random.Random(f"tuning {seed}")
    build, model = robot.condition.build, dict[str, Any](true_model(robot))
    assert build is not None
    model["scrub"] = model.pop("track_width") / settings.track_width
    model["tyre_grip"] = build.grip * rng.uniform(0.93, 1.07)
    model["tyre_creep"] = build.creep * rng.uniform(0.8, 1.25)
    model.update(robot.weighed)
    tuned = replace(settings, **model)
    return Entrant(tuned, robot.truth, robot.condition, robot.timing)


def _even(entrant: Entrant) -> Entrant:
    """With its left the same as its right."""
    condition, scale = entrant.condition, entrant.condition.wheel_scales[0]
    if build := condition.build:
        build = replace(build, friction=(build.friction[0],) * 2, drag=(build.drag[0],) * 2)
    condition = replace(
        condition,
        build=build,
        right_drag=condition.left_drag,
        wheel_scales=(scale, scale),
        gyro_place=(condition.gyro_place[0], 0.0),
    )
    settings, truth = (
        replace(one, ks_difference=0.0, kv_difference=0.0, encoder_difference=0.0)
        for one in (entrant.settings, entrant.truth)
    )
    return Entrant(settings, truth, condition, replace(entrant.timing, gyro_drift=0.0))
