"""Steers for the slide before it happens, so that the robot's centre stays on the plan."""

import math

from control.geometry import clamp
from control.physics.body import GRAVITY
from control.physics.slip import NO_SLIP
from control.physics.tyres import Tyres

# The slide is worked out this far ahead and then smoothed over as long, so the nose swings through
# each change, half before it and half after. A tank drive can swing a few degrees in that time.
PREVIEW = 0.12  # seconds
FADE_SPEED = 0.35  # m/s; slower than this, pointing the nose does little to where the robot goes
# Seconds before a stop, found by trial with suite `speed`. A nose that is still turned in by then
# must be turned out on the spot, and it swings the tail wide as the robot brakes.
FADE_START, FADE_END = 0.75, 0.25
MAX_ANGLE = 0.3  # radians
# Of the Gramian below, so that a slide which only a long shuffle could undo is left alone.
REGULARIZATION = 0.03
MAX_SHUFFLE = 0.2  # metres for each radian; less than half a track, so it is still a spin
# Shuffling moves the weight, and so the pivot that it is making up for. Past this it feeds itself.
MAX_WEIGHT_SHIFT = 0.015  # metres
SHUFFLING_TOLERANCE = 0.025  # metres; that keeps a spin within this, and a larger one allows more
MIN_SPIN_ACCELERATION = 0.7  # m/s² at the wheels, at which half a turn takes about 2.4 s


class SideslipCompensator:
    """`angle` is how far the robot's travel will point to the left of its nose."""

    def __init__(self, tyres: Tyres, fade_speed: float = FADE_SPEED) -> None:
        self._model, self._fade_speed = tyres.new_model(), fade_speed
        self.slip = NO_SLIP
        self.angle = self.rate = self._wanted = 0.0

    def look_ahead(
        self,
        speed: float,
        turn_rate: float,
        acceleration: float,
        turn_acceleration: float,
        elapsed: float,
    ) -> None:
        self.slip = self._model.step(speed, turn_rate, acceleration, turn_acceleration, elapsed)
        wanted = self.slip.sideways * speed / (speed * speed + self._fade_speed**2)
        self._wanted = clamp(wanted, -MAX_ANGLE, MAX_ANGLE)

    def step(self, elapsed: float, time_to_stop: float = math.inf) -> None:
        share = 1.0
        if time_to_stop < FADE_START:
            share = max(time_to_stop - FADE_END, 0.0) / (FADE_START - FADE_END)
        self.rate = (self._wanted * share - self.angle) / (PREVIEW + elapsed / 2)
        self.angle += self.rate * elapsed


def pivot_compensation(ahead: float, aside: float, to_turn: float, pivot_ahead: float) -> float:
    """Metres to drive for each radian of a spin, so that it ends on a point `ahead` and `aside`.

    The centre circles the pivot as the robot spins. But the nose points every way between here and
    `to_turn`, so a little driving at the right moments undoes that. This is the least that does.
    """
    ahead += pivot_ahead * (math.cos(to_turn) - 1.0)
    aside += pivot_ahead * math.sin(to_turn)
    # The Gramian of the nose's directions over the rest of the spin.
    angle = abs(to_turn)
    along = angle / 2 + math.sin(2 * angle) / 4 + REGULARIZATION
    across = angle / 2 - math.sin(2 * angle) / 4 + REGULARIZATION
    both = math.copysign(math.sin(angle) ** 2 / 2, to_turn)
    metres = (across * ahead - both * aside) / (along * across - both * both)
    return clamp(metres, -MAX_SHUFFLE, MAX_SHUFFLE)


def shuffling_acceleration(tyres: Tyres, tolerance: float | None) -> float:
    """The most, at the wheels, in a spin. Only a tall robot with one heavy end is slowed by it."""
    body = tyres.body
    forward_fraction = 2 * abs(tyres.pivot_ahead) / (body.track / 2)
    shift = forward_fraction * body.cog_height / GRAVITY
    most = max(MAX_WEIGHT_SHIFT / max(shift, 1e-6), MIN_SPIN_ACCELERATION)
    return most * max((tolerance or 0.0) / SHUFFLING_TOLERANCE, 1.0)
