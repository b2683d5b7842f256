"""Checks a finished profile from its rows, sharing no geometry or timing with the planner."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from control.geometry import wrap
from control.physics.battery import battery_of
from control.physics.body import GRAVITY
from control.physics.model import MOTOR_OHMS, sliding_fraction
from control.profile import ROW_PERIOD, WheelProfile
from control.settings import Settings
from paths.path import AnyPath, Bezier, Limits, Path, TimedPath
from paths.planning.limits import NO_LIMIT, NO_OVERRIDES, LimitMap, Spot, custom_limits
from paths.planning.polyline import Polyline

Array = NDArray[np.float64]

_LIMIT_TOLERANCE = 1.02
_JERK_TOLERANCE = 1.05
_POSITION_TOLERANCE = 0.005  # m, between integrated speeds and the columns
_HEADING_TOLERANCE = 0.005  # radians
_QUINTIC_TOLERANCE = 0.003  # m from the drawn curve
_EASED_TOLERANCE = 0.01
_TIMED_TOLERANCE = 0.05
_ZONE_BLUR = np.linspace(-0.02, 0.02, 5)  # m: how well a row's place on the path is known


def check(
    profile: WheelProfile,
    settings: Settings,
    path: AnyPath | None = None,
    *,
    overrides: Limits = NO_OVERRIDES,
) -> list[str]:
    """The profile's faults, a sentence each. With `path`, its limits and shape count too."""
    rows = profile.rows
    if rows.ndim != 2 or rows.shape[1] != 9 or len(rows) < 2 or not np.isfinite(rows).all():
        return ["The profile needs two or more rows of nine finite numbers."]
    faults = list(_disagreements(profile, settings))
    for name, use in limit_use(profile, settings, path, overrides=overrides).items():
        if use.max() > (_JERK_TOLERANCE if name == "jerk" else _LIMIT_TOLERANCE):
            faults.append(f"The {name} limit is passed by {use.max() - 1:.1%} {_when(use)}.")
    if isinstance(path, Path):
        faults += _departures(profile, path)
    elif isinstance(path, TimedPath):
        faults += _timed_departures(profile, path)
    for marker in profile.markers:
        if not 0.0 <= marker.start <= (marker.end or marker.start) <= profile.duration + 1e-6:
            faults.append(f"Marker '{marker.name}' lies outside the profile's time.")
    return faults


def limit_use(
    profile: WheelProfile,
    settings: Settings,
    path: AnyPath | None = None,
    *,
    overrides: Limits = NO_OVERRIDES,
    by_differences: bool = True,
) -> dict[str, Array]:
    """For each limit, the share of it that each row uses, by its columns or their differences."""
    limits, model = LimitMap(path, settings, overrides), settings.model
    places = [np.zeros(len(profile.rows))]
    if isinstance(path, Path) and path.zones:
        places = Polyline(path).places_near(profile, _ZONE_BLUR)

    def fraction(name: str, used: Array) -> Array:
        limit = np.max([limits.at(name, nearby) for nearby in places], axis=0)
        used = np.atleast_2d(np.abs(used)).max(axis=0)
        for _ in range(len(limit) - len(used)):  # a difference spans rows, and maybe a zone's edge
            limit = np.maximum(limit[1:], limit[:-1])
        return np.pad(used / limit, (0, len(profile.rows) - len(used)))

    speeds, rates = profile.rows[:, 4::3].T, profile.rows[:, 5::3].T
    use: dict[str, Array] = {}
    differences = [(_mean(speeds), np.diff(speeds) / ROW_PERIOD)] * by_differences
    for speed, rate in [(speeds, rates), *differences]:
        left, right = speed
        turn_rate = (right - left) / model.track_width
        slowing = speed * rate < 0.0
        volts = np.array(model.motion_volts(left, right, *rate))
        way = np.sign(np.where(speed == 0.0, rate, speed))
        scrub = model.turning_friction * sliding_fraction((left + right) / 2, (right - left) / 2)
        volts += np.array(model.side_ks)[:, None] * way + [-scrub, scrub]
        for name, used in {
            "velocity": speed,
            "centre_velocity": (left + right) / 2,
            "centre_acceleration": rate.mean(axis=0),
            "acceleration": np.where(slowing, 0.0, rate),
            "deceleration": np.where(slowing, rate, 0.0),
            "voltage": volts,
            "centripetal": turn_rate * (left + right) / 2,
            "turn_rate": turn_rate,
            "angular_acceleration": (rate[1] - rate[0]) / model.track_width,
            "jerk": np.diff(rate.mean(axis=0)) / ROW_PERIOD,
        }.items():
            if limits.has(name):
                title = name.replace("_", " ")
                use[title] = np.maximum(use.get(title, 0.0), fraction(name, used))
        for name, used in _battery_use(volts, speed, settings).items():
            used = np.pad(used, (0, len(profile.rows) - len(used)))
            use[name] = np.maximum(use.get(name, 0.0), used)
    if "jerk" in use:  # there is no acceleration before the start or after the end
        ends = np.zeros(len(profile.rows))
        ends[[0, -1]] = rates[:, [0, -1]].mean(axis=0) / ROW_PERIOD
        use["jerk"] = np.maximum(use["jerk"], fraction("jerk", ends))
    return use | _tyre_use(profile, settings) | _custom_use(profile, settings)


def integration_error(profile: WheelProfile, settings: Settings) -> tuple[Array, Array]:
    """How far, in metres and radians, each row's pose is from where the wheel speeds lead."""
    left, right = _mean(profile.rows[:, 4::3].T) * ROW_PERIOD
    headings = profile.start.heading + _total((right - left) / settings.model.track_width)
    chords = (left + right) / 2 * np.sinc(np.diff(headings) / math.tau)
    x = profile.start.x + _total(chords * np.cos(_mean(headings)))
    y = profile.start.y + _total(chords * np.sin(_mean(headings)))
    distances = np.hypot(x - profile.column("x"), y - profile.column("y"))
    return distances, np.abs(headings - profile.column("heading"))


def _battery_use(volts: Array, speeds: Array, settings: Settings) -> dict[str, Array]:
    """Shares of the bus's volts as it sags, and of the peak current."""
    if (battery := battery_of(settings)) is None:
        return {}
    watts = np.maximum(volts * (volts - settings.kv * speeds), 0.0) / MOTOR_OHMS
    lost = battery.ohms * battery.motors * watts.mean(axis=0)
    bus = battery.volts / 2 + np.sqrt(np.maximum(battery.volts**2 / 4 - lost, 0.0))
    return {
        "battery": np.abs(volts).max(axis=0) / bus,
        "current": watts.max(axis=0) / bus / battery.peak_amps,
    }


def _tyre_use(profile: WheelProfile, settings: Settings) -> dict[str, Array]:
    """Shares of all that physics allows, without the planner's margins."""
    if (body := settings.body) is None:
        return {}
    (left, right), (left_rate, right_rate) = profile.rows[:, 4::3].T, profile.rows[:, 5::3].T
    forward, track = (left_rate + right_rate) / 2, settings.model.track_width
    leftward = (left + right) / 2 * (right - left) / track
    onward, backward, sideways = body.tipping_accelerations()
    twist = (right_rate - left_rate) / track * body.gyration**2 / body.track
    loads = np.maximum([1 - leftward / sideways, 1 + leftward / sideways], 1e-9) / 2
    pushes = np.abs([forward / 2 - twist, forward / 2 + twist]) / loads
    return {
        "tipping": np.max([forward / onward, -forward / backward, np.abs(leftward) / sideways], 0),
        "grip": np.hypot(pushes.max(axis=0), leftward) / (body.grip * GRAVITY),
    }


def _custom_use(profile: WheelProfile, settings: Settings) -> dict[str, Array]:
    use: dict[str, Array] = {}
    for limit in custom_limits(settings):
        fractions = []
        for x, y, heading, _, left, left_rate, _, right, right_rate in profile.rows.tolist():
            speed, rate = (left + right) / 2, (left_rate + right_rate) / 2
            curvature = (right - left) / settings.model.track_width / max(abs(speed), 1e-9)
            spot = Spot(x, y, heading, curvature)
            low, high = limit.acceleration_range(spot, abs(speed))
            rate *= math.copysign(1.0, speed or rate)
            # A range can close to nothing, so its tolerance is taken of at least 1 m/s².
            over = max((rate - high) / max(high, 1.0), (low - rate) / max(-low, 1.0))
            by_rate = 1 + over if high - low < NO_LIMIT * 2 else 0.0
            fractions.append(max(abs(speed) / limit.max_speed(spot), by_rate))
        use[limit.name] = np.maximum(use.get(limit.name, 0.0), fractions)
    return use


def _disagreements(profile: WheelProfile, settings: Settings) -> Iterator[str]:
    for side in ("left", "right"):
        position, speed, rate = (
            profile.column(f"{side}_{name}") for name in ("position", "velocity", "acceleration")
        )
        error = np.abs(position - _total(_mean(speed) * ROW_PERIOD))
        if error.max() > 0.001:
            yield f"The {side} position is not the integral of its speed {_when(error)}."
        # Acceleration can switch anywhere between two rows, so one row's worth is allowed.
        span = min(10, len(speed) - 1)
        drift = speed - _total(_mean(rate) * ROW_PERIOD)
        error = np.abs(drift[span:] - drift[:-span])
        if error.max() > 4 * ROW_PERIOD * np.abs(rate).max() + 0.005:
            yield f"The {side} speed is not the integral of its acceleration {_when(error)}."
    distances, angles = integration_error(profile, settings)
    if distances.max() > _POSITION_TOLERANCE:
        yield f"The wheels lead {distances.max() * 1000:.1f} mm from the pose {_when(distances)}."
    if angles.max() > _HEADING_TOLERANCE:
        yield f"The wheels turn {angles.max():.3f} rad from the heading {_when(angles)}."


def _departures(profile: WheelProfile, path: Path) -> Iterator[str]:
    polyline = Polyline(path)
    distances, progress = polyline.match(profile)
    eased = any(isinstance(piece, Bezier) for piece in path.pieces) or polyline.has_kinks
    if distances.max() > (_EASED_TOLERANCE if eased else _QUINTIC_TOLERANCE):
        yield f"The pose is {distances.max() * 1000:.1f} mm from the curve {_when(distances)}."
    speeds = np.abs(profile.rows[:, 4::3].mean(axis=1))
    for name, end, asked in (("start", 0, path.start_speed), ("end", -1, path.end_speed)):
        x, y, heading = profile.rows[end, :3]
        if math.dist((x, y), (path.waypoints[end].x, path.waypoints[end].y)) > 0.001:
            yield f"The profile does not {name} on its waypoint."
        if abs(wrap(heading - polyline.headings[end][end])) > _HEADING_TOLERANCE:
            yield f"The profile does not {name} at its waypoint's heading."
        # Filling a whole number of rows can slow a very short path by up to one of them.
        lowest = 0.0 if path.flexible_speeds else asked * (0.995 - 1 / (len(speeds) - 1))
        if not lowest - 1e-3 <= speeds[end] <= asked + 1e-3:
            yield f"The {name} speed is {speeds[end]:.3f} m/s, not {asked:g}."
    between_rows = np.abs(np.diff(speeds)).max()
    for index, waypoint in enumerate(path.waypoints):
        cap = 0.0 if waypoint.stop or waypoint.wait else waypoint.max_speed
        if cap is not None:
            gaps = np.abs(progress - polyline.waypoint_progress[index])
            near = speeds[gaps <= gaps.min() + _ZONE_BLUR[-1]]
            if near.min() > cap * _LIMIT_TOLERANCE + between_rows:
                yield f"The robot passes {path.describe(index)} at {near.min():.2f} m/s."
            elif (near < 1e-6).sum() * ROW_PERIOD < waypoint.wait:
                yield f"The robot does not wait {waypoint.wait:g} s at {path.describe(index)}."


def _timed_departures(profile: WheelProfile, path: TimedPath) -> Iterator[str]:
    points = profile.column("x") + 1j * profile.column("y")
    samples = np.array([complex(sample.x, sample.y) for sample in path.samples])
    reach = _TIMED_TOLERANCE + np.abs(np.diff(points)).max() / 2
    every = max(len(samples) // 200, 1)
    if max(np.abs(points - sample).min() for sample in samples[::every]) > reach:
        yield "The profile strays from the trajectory's samples."
    if np.abs(points[[0, -1]] - samples[[0, -1]]).max() > _TIMED_TOLERANCE:
        yield "The profile does not start and end where the trajectory does."
    if profile.duration < path.samples[-1].time - path.samples[0].time - ROW_PERIOD:
        yield "The profile is faster than the trajectory's own timing."


def _mean(values: Array) -> Array:
    return (values[..., 1:] + values[..., :-1]) / 2


def _total(moves: Array) -> Array:
    return np.append(0.0, np.cumsum(moves))


def _when(values: Array) -> str:
    return f"at {values.argmax() * ROW_PERIOD:.2f} s"
