"""Straight moves and turns: the virtual robot as a motion that the tracker can follow."""

import math
from dataclasses import replace

from control.following.sideslip import shuffling_acceleration
from control.geometry import Pose, clamp
from control.moves.take_up import MAX_OVERBRAKING
from control.moves.virtual_robot import Constraints, VirtualRobot, ramp_length
from control.physics.grip import steady_limits
from control.physics.tyres import tyres_of
from control.profile import Reference
from control.settings import Settings
from control.state import ROLLING_SPEED, Pair

ACCELERATING_FRACTION = 1 / 3  # of the spare volts at most; the rest buys top speed


class Arc:
    """Each wheel rolls a fixed multiple of the virtual robot's travel."""

    def __init__(self, start: Pose, gearing: Pair, track: float, virtual: VirtualRobot) -> None:
        self._start, self._gearing, self._track, self._virtual = start, gearing, track, virtual
        self.duration = virtual.duration

    def sample(self, time: float) -> Reference:
        (left, right), (position, speed, rate) = self._gearing, self._virtual.at(time)
        turn, metres = (right - left) * position / self._track, (left + right) * position / 2
        return Reference(
            *self._start.along_arc(metres, turn),
            *(left * position, left * speed, left * rate),
            *(right * position, right * speed, right * rate),
        )


def straight(
    start: Pose, metres: float, limits: Constraints, speed: float = 0.0, end_speed: float = 0.0
) -> Arc:
    return Arc(start, (1.0, 1.0), 1.0, _joined(metres, limits, speed, end_speed))


def spin(
    start: Pose,
    radians: float,
    track: float,
    limits: Constraints,
    speed: float = 0.0,
    end_speed: float = 0.0,
) -> Arc:
    """On the spot. Speeds are the right wheel's."""
    return Arc(start, (-1.0, 1.0), track, _joined(radians * track / 2, limits, speed, end_speed))


def swing(start: Pose, radians: float, side: float, track: float, limits: Constraints) -> Arc:
    """A turn about one wheel, which stands still: the left for a `side` of 1, or the right."""
    gearing = (0.0, 1.0) if side > 0.0 else (1.0, 0.0)
    return Arc(start, gearing, track, VirtualRobot(radians * side * track, limits))


def straight_constraints(settings: Settings) -> Constraints:
    grip = (
        steady_limits(settings.body, settings.tolerance).acceleration if settings.body else math.inf
    )
    ks = max(settings.model.side_ks)
    return _constraints(settings, (ks, settings.kv, settings.ka), settings.max_velocity, grip)


def turning_constraints(settings: Settings) -> Constraints:
    """For turning at speed. `spin_constraints` is for a turn that must end on its spot."""
    grip = (
        steady_limits(settings.body, settings.tolerance).spin_acceleration
        if settings.body
        else math.inf
    )
    by_rate = math.radians(settings.max_turn_rate or math.inf) * settings.model.track_width / 2
    gains = settings.model.most_friction, settings.kv_turn, settings.ka_turn
    return _constraints(settings, gains, min(settings.max_velocity, by_rate), grip)


def spin_constraints(settings: Settings) -> Constraints:
    turning, tyres = turning_constraints(settings), tyres_of(settings)
    most = shuffling_acceleration(tyres, settings.tolerance) if tyres else math.inf
    return replace(
        turning,
        acceleration=min(turning.acceleration, most),
        deceleration=min(turning.deceleration, most),
    )


def half_turn_time(settings: Settings) -> float:
    metres = math.pi * settings.model.track_width / 2
    return VirtualRobot(metres, spin_constraints(settings)).duration


def _constraints(
    settings: Settings, gains: tuple[float, float, float], speed: float, grip: float
) -> Constraints:
    """The robot's limits, lowered so that a trapezoid stays within MAX_VOLTAGE and the grip."""
    ks, kv, ka = gains
    spare = settings.max_voltage - ks
    acceleration = min(settings.max_acceleration, spare * ACCELERATING_FRACTION / ka, grip)
    return Constraints(
        min(speed, (spare - ka * acceleration) / (kv + abs(settings.kv_difference) / 2)),
        acceleration,
        min(settings.max_deceleration or settings.max_acceleration, spare / ka, grip),
        settings.max_jerk,
    )


def _joined(
    distance: float, constraints: Constraints, speed: float, end_speed: float
) -> VirtualRobot:
    """A move from the robot's present speed, bent where it must be so as not to overshoot."""
    way, length = math.copysign(1.0, distance), abs(distance)
    onward = speed * way if abs(speed) > ROLLING_SPEED else 0.0
    if ramp_length(onward, end_speed, constraints) > length:
        constraints = replace(constraints, jerk=None)
        if onward > end_speed:
            needed = (onward**2 - end_speed**2) / max(2 * length, 1e-9)
            braking = clamp(
                needed, constraints.deceleration, MAX_OVERBRAKING * constraints.deceleration
            )
            constraints = replace(constraints, deceleration=braking)
            # Any speed that is left over is the feedback's to shed.
            onward = min(onward, math.sqrt(end_speed**2 + 2 * braking * length))
        else:
            end_speed = min(end_speed, math.sqrt(onward**2 + 2 * constraints.acceleration * length))
    return VirtualRobot(distance, constraints, onward * way, end_speed)
