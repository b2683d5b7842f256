"""The built-in limits. Each turns a limit value into caps and bands on a course's pace."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from control.physics.battery import Battery, battery_of
from control.physics.model import DriveModel, sliding_fraction
from control.profile import ROW_PERIOD
from control.settings import Settings
from paths.planning.course import Array, Course, Mask, changes, middles, running_sum
from paths.planning.limits import LimitMap

TINY = 1e-12
MIN_ROOM = 0.5  # volts beyond friction, so that the worst battery still moves the stiffest robot


class Cap(NamedTuple):
    """The highest pace at each node."""

    name: str
    pace: Array


class Band(NamedTuple):
    """Over each step: low <= gain * end pace² + drag * end pace - loss * start pace² <= high.

    The arrays have a row for each wheel, or a single row.
    """

    name: str
    gain: Array
    drag: Array
    loss: Array
    low: Array
    high: Array

    def use(self, pace: Array) -> Array:
        """The share of the band that each step truly uses, with the small term that it omits."""
        end, start = pace[1:], pace[:-1]
        value = (self.gain * end + self.drag) * end - self.loss * start * start
        value -= (self.gain - self.loss) * (end - start) ** 2 / 4
        use: Array = np.maximum(value / self.high, value / self.low).max(axis=0)
        return use


def rate_band(name: str, course: Course, gearing: Array, low: Array, high: Array) -> Band:
    """Bounds the rate of change of `gearing` times the pace, with what changing gearing adds."""
    mean, change = middles(gearing), changes(gearing)
    gain, loss = (mean + change) / (2 * course.steps), (mean - change) / (2 * course.steps)
    zeros = np.zeros(gain.shape)
    return Band(name, gain, zeros, loss, low + zeros, high + zeros)


def speed_cap(name: str, gearing: Array, limit: Array) -> Cap:
    return Cap(name, limit / (np.abs(gearing) + TINY))


@dataclass(frozen=True, slots=True)
class Stretch:
    """A course with the limit values in force on it."""

    course: Course
    limits: LimitMap
    model: DriveModel
    battery: Battery | None
    directions: Array  # of each wheel over each step: 1, -1, or 0 where it is about to change

    def at_nodes(self, name: str) -> Array:
        return self.limits.at(name, self.course.places, lowest_on_edges=True)

    def over_steps(self, name: str) -> Array:
        return self.limits.at(name, middles(self.course.places))


def wheel_speed(on: Stretch) -> Iterator[Cap]:
    yield speed_cap("velocity", np.abs(on.course.gearing).max(axis=0), on.at_nodes("velocity"))


def centre_motion(on: Stretch) -> Iterator[Band | Cap]:
    if on.limits.has("centre_velocity"):
        yield speed_cap("velocity", on.course.forward, on.at_nodes("centre_velocity"))
    if on.limits.has("centre_acceleration") and on.course.forward.any():
        limit = on.over_steps("centre_acceleration")
        yield rate_band("acceleration", on.course, on.course.forward[None], -limit, limit)


def centripetal(on: Stretch) -> Iterator[Cap]:
    sideways = np.abs(on.course.forward * on.course.turning) + TINY
    yield Cap("centripetal", np.sqrt(on.at_nodes("centripetal") / sideways))


def turn_rate(on: Stretch) -> Iterator[Cap]:
    if on.limits.has("turn_rate"):
        yield speed_cap("turn rate", on.course.turning, on.at_nodes("turn_rate"))


def wheel_acceleration(on: Stretch) -> Iterator[Band]:
    up, down = on.over_steps("acceleration"), on.over_steps("deceleration")
    either = np.minimum(up, down)
    high = np.where(on.directions > 0, up, np.where(on.directions < 0, down, either))
    low = np.where(on.directions > 0, down, np.where(on.directions < 0, up, either))
    yield rate_band("acceleration", on.course, on.course.gearing, -low, high)


def angular_acceleration(on: Stretch) -> Iterator[Band]:
    if on.limits.has("angular_acceleration"):
        limit = on.over_steps("angular_acceleration")
        yield rate_band("angular acceleration", on.course, on.course.turning[None], -limit, limit)


def wheel_voltage(on: Stretch) -> Iterator[Band | Cap]:
    """Taken at the end of each step, where a wheel that is speeding up needs the most."""
    model, gearing = on.model, on.course.gearing
    # The model is linear, so each wheel's share of each side's volts makes a 2 x 2 matrix.
    per_speed = np.array([model.motion_volts(1, 0, 0, 0), model.motion_volts(0, 1, 0, 0)]).T
    per_rate = np.array([model.motion_volts(0, 0, 1, 0), model.motion_volts(0, 0, 0, 1)]).T
    ks = np.array(model.side_ks)[:, None]
    scrub = model.turning_friction * sliding_fraction(
        on.course.forward, (gearing[1] - gearing[0]) / 2
    )
    scrubs = np.array([-scrub, scrub])
    most = np.where(on.directions < 0, -ks, ks) + np.maximum(scrubs[:, 1:], scrubs[:, :-1])
    least = np.where(on.directions > 0, ks, -ks) + np.minimum(scrubs[:, 1:], scrubs[:, :-1])
    limit, drag = on.over_steps("voltage"), per_speed.dot(gearing)
    band = rate_band("voltage", on.course, per_rate.dot(gearing), -limit - least, limit - most)
    yield band._replace(drag=drag[:, 1:])
    # Nor may a step start much faster than these volts can hold.
    spare = on.at_nodes("voltage") - ks - scrubs * np.sign(drag)
    yield Cap("voltage", (1.01 * spare / (np.abs(drag) + TINY)).min(axis=0))
    for name, volts, emf, bus in (
        on.battery.limits(not on.course.forward.any()) if on.battery else ()
    ):
        mix, back = (np.array([one, one[::-1]]) for one in (volts, emf))
        friction = mix.dot(most), mix.dot(least)
        low = np.minimum(-bus - np.minimum(*friction), -MIN_ROOM)
        high = np.maximum(bus - np.maximum(*friction), MIN_ROOM)
        band = rate_band(name, on.course, mix.dot(per_rate).dot(gearing), low, high)
        yield band._replace(drag=(mix.dot(drag) - model.kv * back.dot(gearing))[:, 1:])


BUILT_IN = (
    wheel_speed,
    centre_motion,
    centripetal,
    turn_rate,
    wheel_acceleration,
    angular_acceleration,
    wheel_voltage,
)


def built_in_bounds(
    course: Course, limits: LimitMap, settings: Settings, pace: Array | None = None
) -> tuple[list[Cap], list[Band]]:
    """A first guess at the `pace` shows which steps share a row with a change of direction."""
    stretch = Stretch(
        course, limits, settings.model, battery_of(settings), _directions(course, pace)
    )
    bounds = [bound for limit in BUILT_IN for bound in limit(stretch)]
    return [b for b in bounds if isinstance(b, Cap)], [b for b in bounds if isinstance(b, Band)]


def direction_changes(course: Course) -> Mask:
    signs = np.sign(course.gearing)
    changed: Mask = signs[:, 1:] != signs[:, :-1]
    return changed


def _directions(course: Course, pace: Array | None) -> Array:
    flips = direction_changes(course)
    if pace is not None:
        times = running_sum(course.durations(pace + TINY))
        first = times[1:].searchsorted(times[:-1] - ROW_PERIOD)
        last = times[:-1].searchsorted(times[1:] + ROW_PERIOD)
        so_far = running_sum(flips.astype(np.float64))
        flips = so_far[:, last] > so_far[:, first]
    return np.where(flips, 0.0, np.sign(middles(course.gearing)))
