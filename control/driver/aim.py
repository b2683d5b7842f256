"""Points the nose at a place on the field, in place of the driver's turn stick."""

import math

from control.following.gains import Gains
from control.geometry import clamp, wrap
from control.physics.model import sliding_fraction
from control.settings import FULL_VOLTS, Settings
from control.state import DriveState

TOO_CLOSE = 0.3  # metres, inside which the bearing swings too fast to follow
FASTEST_TURN = 0.8  # m/s at the wheels
GAIN_FRACTION = 0.8  # of a move's, because the driver's limiter adds its lag to this loop
ROLLING = 0.1  # m/s, above which the wheels have overcome their static friction already
FRICTION_FROM = 0.02  # m/s asked for at which all of kS is given; it fades to avoid chatter
BREAKAWAY = 1.25  # times the friction, to start a worn robot turning


def aim_turn(state: DriveState, x: float, y: float, settings: Settings, gains: Gains) -> float:
    """An arcade turn value, positive to the right."""
    distance = state.pose.distance_to(x, y)
    if distance < TOO_CLOSE:
        return 0.0
    half_track = state.track_width / 2
    error = wrap(state.pose.bearing_to(x, y) - state.pose.heading)
    bearing_rate = state.speed * math.sin(error) / distance
    wanted = (bearing_rate + GAIN_FRACTION * gains.approach * error) * half_track
    wanted = clamp(wanted, -FASTEST_TURN, FASTEST_TURN)
    volts = settings.kv_turn * wanted + gains.turn.kd * (wanted - state.turn_rate * half_track) / 2
    model = settings.model
    friction = model.turning_friction * abs(sliding_fraction(state.speed, wanted))
    if abs(state.speed) < ROLLING:
        friction += model.ks
    if abs(state.turn_rate) * half_track < FRICTION_FROM:
        friction *= BREAKAWAY
    volts += friction * clamp(wanted / FRICTION_FROM, -1.0, 1.0)
    return clamp(-volts / FULL_VOLTS, -1.0, 1.0)
