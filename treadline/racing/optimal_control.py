"""Finds one stretch's line and speed together, by direct collocation with CasADi and IPOPT.

The line is a chain of clothoids: its curvature changes evenly from node to node, so a wheel's speed
never jumps. Only the line is kept. The planner times it, so these limits need only be near its own.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import casadi
import numpy as np

from control.physics.battery import VoltLimit, battery_of
from control.physics.grip import grip_use
from control.physics.model import sliding_fraction
from control.settings import Settings
from paths.field.ramps import ramps_of
from paths.path import Path
from paths.planning.course import Array, middles
from paths.planning.limits import NO_LIMIT, LimitMap, Spot, custom_limits
from treadline.racing.room import Room
from treadline.racing.stretches import Stretch

# Found by trial with suite `speed`.
MAX_CURVATURE = 6.0  # 1/m, unless it was drawn tighter
MIN_SPEED = 0.05  # m/s between its ends
SMOOTHING = 8e-4  # seconds for each (1/m²)² m of change in curvature, which a follower must steer
# A slide that lasts into a stop must be turned out on the spot, which costs more than it gained.
STRAIGHTENING, STOPPING_METRES = 0.015, 0.5  # seconds for each (m/s²)² m of cornering, so near it
FIXED_METRES, FIXED_ANGLE = 0.006, 0.03  # that a node on a ramp or against a wall may still move
END_REWARD = 20.0  # seconds for each m/s of a start or end speed that it falls short of
SOFTNESS = 0.1  # over which `abs` is rounded
ITERATIONS = 150
OPTIONS: dict[str, Any] = {
    "print_time": False,
    "show_eval_warnings": False,
    "ipopt": {
        "print_level": 0,
        "sb": "yes",
        "max_iter": ITERATIONS,
        "mu_strategy": "adaptive",
        "tol": 3e-2,
        "constr_viol_tol": 1e-7,
        "compl_inf_tol": 1e-4,
    },
}


class NoLine(Exception):
    """Its text says why, as the end of a sentence."""


class _Motion(NamedTuple):
    """Of the robot's centre, along its nose. Each is a column of symbols."""

    speed: Any
    turn_rate: Any
    acceleration: Any
    turn_acceleration: Any
    way: float  # -1 tail first
    curvature: Any


def fastest_line(
    drawn: Stretch, path: Path, settings: Settings, limits: LimitMap, room: Room, corridor: float
) -> Stretch:
    count, way = len(drawn.places), -1.0 if drawn.reversed else 1.0
    aside, direction, curvature, speed = (casadi.SX.sym(name, count) for name in "ndkv")
    stretching = casadi.SX.sym("s", count - 1)
    length = stretching * drawn.lengths
    x, y = (aside * part(drawn.normals) + part(drawn.points) for part in (np.real, np.imag))

    start, end = direction[:-1], direction[1:]
    middle = start + length * (3 * curvature[:-1] + curvature[1:]) / 8
    joins = [casadi.diff(direction) - length * (curvature[:-1] + curvature[1:]) / 2]
    for position, part in (x, casadi.cos), (y, casadi.sin):  # by Simpson's rule
        joins.append(
            casadi.diff(position) - length * (part(start) + 4 * part(middle) + part(end)) / 6
        )

    acceleration = casadi.diff(speed**2) / (2 * length)
    sharpening = casadi.diff(curvature) / length
    uses: list[Any] = []
    for share in 0.2, 0.8:  # two places in each interval, or the line could zigzag between them
        squared = (1 - share) * speed[:-1] ** 2 + share * speed[1:] ** 2
        bend = (1 - share) * curvature[:-1] + share * curvature[1:]
        along, turning = casadi.sqrt(squared), bend * acceleration + sharpening * squared
        motion = _Motion(way * along, bend * along, way * acceleration, turning, way, bend)
        uses += _uses(motion, middles(drawn.places), settings, limits)
    walls, fixed = room.about(drawn, corridor)
    for node, toward, reach, corners in walls:
        cos, sin = way * casadi.cos(direction[node]), way * casadi.sin(direction[node])
        turned = corners / toward
        nearest = x[node] * toward.real + y[node] * toward.imag
        nearest += cos * casadi.DM(turned.real) - sin * casadi.DM(turned.imag)
        uses.append(1.0 + nearest - reach - FIXED_METRES)

    widths = np.where(drawn.pinned, 0.0, np.where(fixed, FIXED_METRES, corridor))
    swings = np.where(drawn.held, 0.0, np.where(fixed, FIXED_ANGLE, 1.5))
    tightest = np.full(count, max(MAX_CURVATURE, 1.5 * np.abs(drawn.curvatures).max()))
    top = _top_speeds(drawn, path, settings)
    slowest, ones = np.minimum(top, MIN_SPEED), np.ones(count - 1)
    seconds = casadi.sum1(2 * length / (speed[:-1] + speed[1:]))
    cost = (
        seconds
        + SMOOTHING * casadi.sum1(sharpening**2 * length)
        - END_REWARD * (speed[0] + speed[-1])
    )
    to_go = drawn.lengths[::-1].cumsum()[::-1]
    cornering = (speed[:-1] ** 2 * curvature[:-1]) ** 2 * np.exp(-to_go / STOPPING_METRES)
    cost += STRAIGHTENING * casadi.sum1(cornering * length) * bool(limits.slide and not top[-1])
    rules = casadi.vertcat(*joins, *uses)
    unknowns = casadi.vertcat(aside, direction, curvature, speed, stretching)
    solver = casadi.nlpsol("line", "ipopt", {"x": unknowns, "f": cost, "g": rules}, OPTIONS)
    is_join = np.arange(rules.numel()) < 3 * (count - 1)
    found = solver(
        x0=np.r_[0 * widths, drawn.directions, drawn.curvatures, _crawl(drawn, top), ones],
        lbx=np.r_[-widths, drawn.directions - swings, -tightest, slowest, 0.05 * ones],
        ubx=np.r_[widths, drawn.directions + swings, tightest, top, 4 * ones],
        lbg=np.where(is_join, 0.0, -np.inf),
        ubg=np.where(is_join, 0.0, 1.0),
    )
    # A line that joins up can be driven, however far from the best it stopped.
    if not np.abs(found["g"].full().ravel()[is_join]).max() < 1e-5:
        status = solver.stats()["return_status"].replace("_", " ").lower()
        raise NoLine(f"the solver stopped with '{status}'")
    values = np.split(found["x"].full().ravel(), count * np.arange(1, 5))
    return replace(
        drawn,
        points=drawn.points + values[0] * drawn.normals,
        directions=np.where(drawn.held, drawn.directions, values[1]),
        curvatures=values[2],
        lengths=values[4] * drawn.lengths,
    )


def _uses(motion: _Motion, places: Array, settings: Settings, limits: LimitMap) -> Iterator[Any]:
    """Each is at most 1 within the limits."""
    model, (speed, rate, forward, spin, way, curvature) = settings.model, motion
    half_track = model.track_width / 2
    gearings = [way + side * half_track * curvature for side in (-1, 1)]
    wheels = [speed + side * half_track * rate for side in (-1, 1)]
    gains = [forward + side * half_track * spin for side in (-1, 1)]
    up, down = limits.at("acceleration", places), limits.at("deceleration", places)
    for gain in gains:
        yield from (way * gain / up, -way * gain / down)
    for name, values in {
        "velocity": wheels,
        "centre_velocity": [speed],
        "centre_acceleration": [forward],
        "centripetal": [speed * rate],
        "turn_rate": [rate],
        "angular_acceleration": [spin],
    }.items():
        if (limit := limits.at(name, places)).min() < NO_LIMIT:
            yield from ((value / limit) ** 2 for value in values)

    fraction: Any = sliding_fraction(1.0, curvature * half_track)
    volts = [
        own + ks * casadi.tanh(gearing / 0.2) + side * model.turning_friction * fraction
        for own, ks, gearing, side in zip(
            model.motion_volts(*wheels, *gains), model.side_ks, gearings, (-1, 1), strict=True
        )
    ]
    most: Any = limits.at("voltage", places)
    battery = battery_of(settings)
    plain = VoltLimit("voltage", (1.0, 0.0), (0.0, 0.0), most)
    for _, mix, back, most in plain, *(battery.limits() if battery else ()):
        for own, other in (0, 1), (1, 0):
            emf = model.kv * (back[0] * wheels[own] + back[1] * wheels[other])
            yield way * (mix[0] * volts[own] + mix[1] * volts[other] - emf) / most
    if (body := settings.body) and (slide := limits.slide):
        use = grip_use(body, speed, rate, forward, spin, fraction, slide, _size)
        yield from (term for terms in use for term in terms)


def _size(value: Any) -> Any:
    return (value * value + SOFTNESS**2) ** 0.5


def _top_speeds(drawn: Stretch, path: Path, settings: Settings) -> Array:
    """Those that go by the place, taken where it was drawn."""
    top = np.full(len(drawn.places), settings.max_velocity + 10.0)
    if settings.ramp_speed and (ramps := ramps_of(settings)):
        top = np.minimum(top, ramps.speed_limits(drawn.points))
    for limit in custom_limits(settings):
        spots = np.column_stack([drawn.poses, drawn.curvatures]).tolist()
        top = np.minimum(top, [limit.max_speed(Spot(*spot)) for spot in spots])
    top[0] = path.start_speed * (drawn.places[0] == 0.0)
    top[-1] = path.end_speed * (drawn.places[-1] == len(path.pieces))
    for node in np.flatnonzero(drawn.places % 1.0 == 0.0):
        waypoint = path.waypoints[round(drawn.places[node])]
        most = 0.0 if waypoint.stop or waypoint.wait else waypoint.max_speed
        top[node] = min(top[node], np.inf if most is None else most)
    return top


def _crawl(drawn: Stretch, top: Array) -> Array:
    """A first guess that is within most limits."""
    along = np.append(0.0, drawn.lengths.cumsum())
    gently = np.sqrt(np.minimum(along + top[0] ** 2, along[-1] - along + top[-1] ** 2))
    return np.asarray(np.min([top, gently, 1.0 / (0.8 + np.abs(drawn.curvatures))], axis=0))
