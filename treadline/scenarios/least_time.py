"""The least time in which a path can be driven, by direct collocation in time, as Choreo does it.

It shares nothing with the planner or the racing line. The line and the speed are found together,
within a corridor, with the ends and the waypoints held.
"""

from collections.abc import Callable, Iterator
from typing import Any

import casadi
import numpy as np

from control.physics.body import GRAVITY
from control.physics.model import MOTOR_OHMS
from control.settings import FULL_VOLTS, Settings
from paths.path import Path, Sample, TimedPath
from paths.planning.polyline import Polyline
from treadline.sim.conditions import Condition
from treadline.sim.plants.build import EFFICIENCY

NODES = 40  # for each piece
SMOOTHING = 1e-4
CREEPING = 0.2  # m/s at which all of a wheel's friction acts
AMPS = 20.0  # in each unit of those unknowns, so that all are of about one size

# From a speed, a turn rate and their rates, values that must not be negative. It may add unknowns.
Rules = Callable[[Any, Any, Any, Any, Any], Iterator[Any]]


def physics(condition: Condition) -> Rules:
    """The motors' curve, the battery's sag, the current limit, each side's friction circle under
    its shifted load, and tipping. Scrub and creep are left out, so no robot reaches this."""
    build = condition.build
    assert build is not None
    inertia, half_track = build.yaw_inertia + build.mass * build.cog_ahead**2, build.track / 2
    amps_per_volt = build.newtons_per_volt / (build.back_emf * EFFICIENCY * build.motors)

    def rules(problem: Any, speed: Any, rate: Any, forward: Any, spin: Any) -> Iterator[Any]:
        leftward, amps = speed * rate, AMPS * problem.variable(2, speed.numel())
        bus = condition.battery_volts - condition.battery_ohms * build.motors * casadi.sum1(amps)
        lean = build.cog_ahead - forward * build.cog_height / GRAVITY
        yield from (build.wheelbase / 2 - lean, build.wheelbase / 2 + lean)
        room = problem.variable(1, speed.numel())  # the grip that the turn leaves for driving
        problem.set_initial(room, GRAVITY / 2)
        yield from (room, ((build.grip * GRAVITY) ** 2 - leftward**2 - room**2) / GRAVITY)
        for index, side in enumerate((-1.0, 1.0)):
            wheel, gain = speed + side * half_track * rate, forward + side * half_track * spin
            push = (forward + side * inertia / build.mass * spin / half_track) / 2
            load = 0.5 + side * leftward * build.cog_height / GRAVITY / build.track
            yield from (load, load * room - push, load * room + push)
            force = build.mass * push + (build.rotor_mass + build.wheel_mass) * gain
            force += build.friction[index] * casadi.tanh(wheel / CREEPING)
            spare = (force + build.drag[index] * wheel) / build.newtons_per_volt
            volts, drawn = build.back_emf * wheel + spare, amps[index, :]
            yield from (bus - volts, bus + volts, drawn / AMPS)
            yield (build.peak_current_limit - drawn) / AMPS
            yield (drawn * bus - spare * amps_per_volt * volts) / 100

    return rules


def limits_of(settings: Settings) -> Rules:
    """Those of constants.py, for wheels that cannot slip."""
    model, most = settings.model, settings.max_acceleration

    def rules(problem: Any, speed: Any, rate: Any, forward: Any, spin: Any) -> Iterator[Any]:
        wheels = [speed + side * model.track_width / 2 * rate for side in (-1, 1)]
        gains = [forward + side * model.track_width / 2 * spin for side in (-1, 1)]
        for sign in -1, 1:
            yield settings.max_centripetal + sign * speed * rate
            for wheel, gain, volts in zip(
                wheels, gains, model.motion_volts(*wheels, *gains), strict=True
            ):
                volts += model.ks * casadi.tanh(wheel / CREEPING)
                yield from (settings.max_velocity + sign * wheel, most + sign * gain)
                yield settings.max_voltage + sign * volts

    return rules


def choreo_limits(settings: Settings) -> Rules:
    """Each wheel's top speed, and its force by the current limit or by its grip, at any speed."""
    model = settings.model
    top = 0.8 * FULL_VOLTS / model.kv  # as its manual advises
    by_motors = settings.current_limit * MOTOR_OHMS / model.ka
    most = min(by_motors, settings.tyre_grip * GRAVITY)

    def rules(problem: Any, speed: Any, rate: Any, forward: Any, spin: Any) -> Iterator[Any]:
        for side in -1, 1:
            turning = side * model.track_width / 2
            force = forward + turning * spin * model.ka_turn / model.ka
            for sign in -1, 1:
                yield from (top + sign * (speed + turning * rate), 1.0 + sign * force / most)

    return rules


def least_time(path: Path, corridor: float, rules: Rules) -> TimedPath:
    """For a path of curves that goes one way, from rest to rest."""
    line, way = Polyline(path), -1.0 if getattr(path.pieces[0], "reversed", False) else 1.0
    lengths = np.append(0.0, np.abs(np.diff(line.points)).cumsum())
    count = NODES * len(path.pieces)
    along = np.interp(
        np.arange(count + 1) / NODES, range(len(path.waypoints)), line.waypoint_progress
    )
    drawn, ahead = (np.interp(along + step, lengths, line.points) for step in (0.0, 1e-3))
    facing = np.unwrap(np.angle(way * (ahead - np.interp(along - 1e-3, lengths, line.points))))

    problem = casadi.Opti()
    aside, heading, speed, rate = (problem.variable(1, count + 1) for _ in range(4))
    x = drawn.real[None] - np.sin(facing)[None] * aside
    y = drawn.imag[None] + np.cos(facing)[None] * aside
    states = x, y, heading, speed, rate
    seconds = problem.variable(1, count)
    forward, spin = problem.variable(1, count), problem.variable(1, count)
    middle_speed, middle_rate = (speed[1:] + speed[:-1]) / 2, (rate[1:] + rate[:-1]) / 2
    middle = (heading[1:] + heading[:-1]) / 2
    slopes = middle_speed * casadi.cos(middle), middle_speed * casadi.sin(middle), middle_rate
    for state, slope in zip(states, (*slopes, forward, spin), strict=True):
        problem.subject_to(state[1:] - state[:-1] == slope * seconds)
    for value in rules(problem, middle_speed, middle_rate, forward, spin):
        problem.subject_to(value >= 0.0)
    widths = corridor * (np.arange(count + 1) % NODES > 0)[None]
    problem.subject_to(problem.bounded(-widths, aside, widths))
    problem.subject_to(problem.bounded(1e-3, seconds, 0.6))
    problem.subject_to(way * speed[1:-1] >= 0.0)
    for end in 0, -1:
        problem.subject_to([heading[end] == facing[end], speed[end] == 0.0, rate[end] == 0.0])
    guesses = facing, way, np.gradient(facing, along), np.diff(along)
    for unknown, guess in zip((heading, speed, rate, seconds), guesses, strict=True):
        problem.set_initial(unknown, guess)
    # The second term only picks one among answers that are as quick.
    rough = casadi.sumsqr(casadi.diff(forward.T)) + casadi.sumsqr(casadi.diff(spin.T)) / 10
    problem.minimize(casadi.sum2(seconds) + SMOOTHING * rough / count)
    quiet: dict[str, Any] = {"print_level": 0, "sb": "yes", "tol": 1e-5, "max_iter": 300}
    problem.solver(
        "ipopt", {"print_time": False, "expand": True, "detect_simple_bounds": True}, quiet
    )
    found = problem.solve()
    times = np.append(0.0, np.cumsum(found.value(seconds)))
    rows = np.column_stack([times, *map(found.value, states)])
    return TimedPath(tuple(map(Sample._make, rows.tolist())))
