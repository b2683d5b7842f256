"""Finds the pace of one course under every limit, and explains a speed that cannot be met."""

from dataclasses import dataclass

import numpy as np

from control.errors import InputError
from control.physics.tyres import tyres_of
from control.settings import Settings
from paths.field.ramps import MAX_RAMP_ACCELERATION, ramps_of
from paths.planning.bounds import (
    Band,
    Cap,
    built_in_bounds,
    direction_changes,
    rate_band,
    speed_cap,
)
from paths.planning.course import Array, Course, Mask, changes, middles, running_sum
from paths.planning.custom_limits import CustomBounds
from paths.planning.limits import NO_LIMIT, LimitMap, custom_limits
from paths.planning.pausing import pause_point
from paths.planning.timing import fastest_pace
from paths.planning.traction import Traction
from paths.planning.validate import MAX_DURATION

MAX_TICK = 0.07  # s between an S-curve's nodes
_JERK_FRACTION = 0.99  # laying the result on rows adds a little


@dataclass(frozen=True, slots=True)
class Paced:
    course: Course
    pace: Array
    unsmoothed: Array  # the pace before any jerk limit
    jerk: Array | None  # the limit at each node
    caps: list[Cap]
    bands: list[Band]

    @property
    def duration(self) -> float:
        return float(self.course.durations(self.pace + 1e-100).sum())

    def tightest_limit(self, node: int) -> str:
        """The name of the limit that holds a node's pace down."""
        pace = self.unsmoothed
        if self.pace[node] < 0.999 * pace[node]:
            return "jerk"
        use = {cap.name: pace[node] / max(cap.pace[node], 1e-30) for cap in self.caps}
        if max(use.values()) < 0.999:
            step = min(node % len(pace), len(pace) - 2)
            for band in self.bands:
                braking = band.name == "acceleration" and pace[step + 1] < pace[step]
                use["deceleration" if braking else band.name] = band.use(pace)[step]
        return max(use, key=lambda name: use[name])

    def costliest_limit(self, but: str) -> tuple[str, float]:
        """The one whose lifting gains most, and those seconds. Its ends stay as they are."""

        def seconds(pace: Array) -> float:
            return float(self.course.durations(pace + 1e-100).sum())

        unsmoothed = seconds(self.unsmoothed)
        gains = {"jerk": self.duration - unsmoothed}
        names = [cap.name for cap in self.caps] + [band.name for band in self.bands]
        for name in sorted(set(names) - {but}):
            cap = np.min([one.pace for one in self.caps if one.name != name], axis=0)
            cap[[0, -1]] = np.minimum(cap, self.unsmoothed)[[0, -1]]
            bands = [one for one in self.bands if one.name != name]
            gains[name] = unsmoothed - seconds(fastest_pace(cap, bands))
        return max(gains.items(), key=lambda item: item[1])

    def coarse_steps(self, limits: LimitMap) -> Mask:
        """The steps within which a limit is passed, though it holds at both their ends."""
        pause_point()
        course, pace = self.course, self.pace
        sideways = middles(course.forward * pace) * middles(course.turning * pace)
        use = np.abs(sideways) / limits.at("centripetal", middles(course.places))
        for band in self.bands:
            use = np.maximum(use, band.use(pace))
        coarse: Mask = use > 1.006
        return coarse


def find_pace(
    course: Course, settings: Settings, limits: LimitMap, asked: list[Cap], end_paces: Array
) -> Paced:
    """The fastest pace with no jerk limit. `end_paces` cap the first and last nodes."""
    team = CustomBounds(custom_limits(settings), course) if settings.extra_limits else None
    asked = asked + (team.caps() if team else [])

    ramp_caps, ramp_bands = _ramp_bounds(course, settings)
    asked, grip = asked + ramp_caps, ramp_bands

    def solve(guess: Array | None) -> tuple[Array, list[Cap], list[Band]]:
        pause_point()
        caps, bands = built_in_bounds(course, limits, settings, guess)
        bands += grip
        cap = np.minimum.reduce([cap.pace for cap in caps + asked])
        cap[0], cap[-1] = min(cap[0], end_paces[0]), min(cap[-1], end_paces[1])
        return (team.fastest_pace if team else fastest_pace)(cap, bands), caps + asked, bands

    pace, caps, bands = solve(None)
    if direction_changes(course).any() and _direction_matters(course, settings, limits):
        # A row that spans a wheel's change of direction must keep both directions' limits.
        pace, caps, bands = solve(pace)
    tyres = tyres_of(settings)
    traction = Traction(tyres, course, settings.tolerance, limits.slide) if tyres else None
    if traction is not None and (limits.has("jerk") or not traction.allows(pace)):
        grip_cap, grip_band = traction.fastest(
            top := pace, lambda cap, band: fastest_pace(np.minimum(top, cap.pace), [*bands, band])
        )
        asked.append(grip_cap)
        grip.append(grip_band)
        pace, caps, bands = solve(pace if direction_changes(course).any() else None)
    jerk = None
    if limits.has("jerk"):
        jerk = _JERK_FRACTION * np.minimum(
            limits.at("jerk", course.places, lowest_on_edges=True), 1e4
        )
    return Paced(course, pace, pace, jerk, caps, bands + (team.bands(pace) if team else []))


def _ramp_bounds(course: Course, settings: Settings) -> tuple[list[Cap], list[Band]]:
    ramps = ramps_of(settings) if settings.ramp_speed else None
    if ramps is None or np.isinf(speeds := ramps.speed_limits(course.points)).all():
        return [], []
    by_step = np.minimum(speeds[1:], speeds[:-1])  # its edge may lie anywhere between two nodes
    speeds = np.minimum(np.append(by_step, np.inf), np.append(np.inf, by_step))
    most = np.where(np.isinf(by_step), NO_LIMIT, MAX_RAMP_ACCELERATION)
    cap = speed_cap("ramp", np.abs(course.gearing).max(axis=0), np.minimum(speeds, NO_LIMIT))
    return [cap], [rate_band("ramp", course, course.gearing, -most, most)]


def _direction_matters(course: Course, settings: Settings, limits: LimitMap) -> bool:
    """Whether a wheel that is almost still could meet a limit that depends on its direction."""
    names = ("acceleration", "deceleration", "velocity", "voltage")
    up, down, speed, volts = (limits.at(name, course.places) for name in names)
    most = settings.model.most_friction + 1.1 * max(settings.ka, settings.ka_turn) * up
    most += (abs(settings.kv - settings.kv_turn) / 2 + 0.1) * speed
    return bool(((up != down) | (most > volts)).any())


def tick_count(paced: Paced) -> tuple[Array, Array]:
    """A guess at the S-curve's clock, in ticks that should each get a node, against progress."""
    pause_point()
    course, pace, jerk = paced.course, paced.pace, paced.jerk
    assert jerk is not None
    gentlest = float(jerk.min())
    tick = min(max((0.016 / gentlest) ** 0.5, 0.008), 0.03)
    progress = running_sum(course.steps)
    near_ends = np.geomspace(1e-7, 0.5, 60) * progress[-1]
    fine = np.union1d(progress, np.append(near_ends, progress[-1] - near_ends))
    guess = np.sqrt(np.interp(fine, progress, pace * pace))
    for node, distance in ((0, fine), (-1, progress[-1] - fine)):
        if pace[node] == 0.0:
            guess = np.minimum(guess, np.cbrt(4.5 * jerk[node] * distance * distance))
    times = running_sum(2 * changes(fine) / (guess[1:] + guess[:-1]))
    tick = max(min(tick, times[-1] / 80), times[-1] / 5000)
    # From rest, steps of equal length in time start half a tick into the ramp.
    start, end = (tick / 2 if pace[index] == 0.0 else 0.0 for index in (0, -1))
    return fine, np.clip(times, start, max(times[-1] - end, start)) / tick


def smooth(paced: Paced) -> Paced:
    """The same course under its jerk limit, if it has one."""
    if paced.jerk is None:
        return paced
    from paths.planning.s_curve import smooth_pace  # most robots have no jerk limit

    pace = smooth_pace(paced.course, paced.pace, paced.bands, paced.jerk)
    return Paced(paced.course, pace, paced.pace, paced.jerk, paced.caps, paced.bands)


def refuse_if_endless(paced: Paced, where: str) -> None:
    if not paced.duration <= MAX_DURATION:
        slowest = int(paced.course.durations(paced.pace + 1e-100).argmax()) + 1
        raise InputError(
            f"The {paced.tightest_limit(slowest)} limit makes the path last over "
            f"{MAX_DURATION:.0f} s {where}. Raise that limit, or shorten the path."
        )
