"""The accelerations that keep a weighed robot on its wheels, on the flat and on a slope."""

import math
from dataclasses import replace

from control.configuration.schema import GYROS_WITH_TILT
from control.estimation.tilt import STEEPEST_SLOPE
from control.geometry import clamp
from control.guards.lift import NO_LIMITS, Accelerations
from control.physics.body import GRAVITY
from control.physics.grip import TIPPING_FRACTION
from control.settings import Settings

ROCKING = GRAVITY * math.radians(1.0)  # m/s², derived: it rocks a degree onto its end wheels
MAX_GRIP = 1.4  # measured on carpet: a robot that needs more to tip is taken to be unable to
# The rest were found by trial in MuJoCo, with suites `tipping` and `ramps` and the scrimmage.
# Of the acceleration at which it would tip. The second is for a robot that should slide first, and
# whose gyro will feel the lift if it was weighed wrong.
DRIVER_FRACTION, SLIDING_FRACTION = 0.82, 0.88
TURNING_FRACTION = 0.8  # of that, sideways, since a turn also rocks it on its scrubbing tyres
# What could tip a robot after all: a share of its limit, or for one that is not weighed, in m/s².
HARD_FRACTION, HARD_ACCELERATION = 0.4, 2.0
# A spin swings the weight round at this many times COG_AHEAD, and these metres more.
SWING, LEAST_SWING = 3.3, 0.02
# It also leans, by this many times its height above the first in a turn, and the second in a spin.
LEAN, TURN_HEIGHT, SPIN_HEIGHT = 2.0, 0.2, 0.42
# Times its grip, at which it would tip sideways: under the first it hops in a spin.
HOPS, SLIDES = 0.8, 1.3
CATCH_GAIN, MAX_CATCH = 4 * GRAVITY, 5.0  # m/s² for each radian past its tipping angle, and at most
USUAL_TIPPING_ANGLE = math.radians(40)  # on a slope, of a robot that is not weighed
MIN_ACCELERATION = 1.0  # m/s², which a slope always leaves unless the robot is going over


class TippingLimits:
    def __init__(self, settings: Settings, cog_height: float | None) -> None:
        self.edge = self.flat = NO_LIMITS  # where it would tip, and what a driver may have of that
        self.hard = [HARD_ACCELERATION] * 3
        # Metres at which a turn's rate squared is felt: on the spot, and on the move.
        self.swing = self.rolling_swing = settings.track_width / 2.0
        self.turn_acceleration = math.inf  # at the wheels, as a turn starts or ends
        self.hops = 1.0  # in a turn, down to 0 for a robot whose tyres slide first
        self.brakes_can_tip = False  # before its tyres slide
        self.speed_scale = 1.0  # of its planned speed at which an autonomous may go
        usual = GRAVITY * math.tan(USUAL_TIPPING_ANGLE)
        self._angles, self._upright = [USUAL_TIPPING_ANGLE] * 3, [usual, usual, math.inf]
        if (body := settings.body) is None:
            return
        height = cog_height or body.cog_height
        tipping = replace(body, cog_height=height).tipping_accelerations()
        grip = body.grip * GRAVITY
        can_tip = [most < max(MAX_GRIP * GRAVITY, grip / SLIDING_FRACTION) for most in tipping]
        boldest = SLIDING_FRACTION if settings.gyro in GYROS_WITH_TILT else DRIVER_FRACTION
        forward, backward, sideways = (_allowed(most, grip, boldest) for most in tipping)
        self.flat = [forward, backward, TURNING_FRACTION * sideways if can_tip[2] else math.inf]
        self._upright, self.brakes_can_tip = self.flat, min(tipping[:2]) < SLIDING_FRACTION * grip
        self.edge = [max(most - ROCKING, most / 2.0) for most in tipping]
        self.hard = [
            HARD_FRACTION * limit if can else math.inf
            for limit, can in zip(self.flat, can_tip, strict=True)
        ]
        # At least a ramp's, so that any robot can still climb.
        self._angles = [max(math.atan(most / GRAVITY), STEEPEST_SLOPE) for most in tipping]

        self.hops = hops = clamp((SLIDES - tipping[2] / grip) / (SLIDES - HOPS), 0.01, 1.0)
        offset = abs(body.cog_ahead)
        in_a_spin = (SWING * offset + LEAST_SWING + LEAN * max(height - SPIN_HEIGHT, 0.0)) * hops
        in_a_turn = (offset + LEAST_SWING + LEAN * max(height - TURN_HEIGHT, 0.0)) * hops
        along_the_nose = max(sideways / min(forward, backward), 1.0)
        self.swing = in_a_spin * along_the_nose
        self.rolling_swing = max(self.swing, in_a_turn * along_the_nose / TURNING_FRACTION)
        self.turn_acceleration = self.flat[2] * body.track / 2.0 / in_a_turn

        braking = settings.max_deceleration or settings.max_acceleration
        limits = settings.max_acceleration, braking, settings.max_centripetal
        for now, planned, limit in zip(tipping, body.tipping_accelerations(), limits, strict=True):
            used = min(TIPPING_FRACTION * planned, max(limit, braking))
            # Slowing a plan cuts its accelerations by the square.
            self.speed_scale = min(self.speed_scale, math.sqrt(TIPPING_FRACTION * now / used))

    def on_slope(self, angle: float, pitch: float | None) -> Accelerations:
        """A negative one drives the wheels back under a robot that is going over, as one balances
        a broom. With no `pitch`, the `angle` may be any way."""
        leans = (angle, angle, angle) if pitch is None else (-pitch, pitch, angle)
        limits = []
        for way, lean in enumerate(leans):
            margin = min(self._angles[way] - lean, 1.5)
            most = math.sin(max(margin, 1e-3)) / math.sin(self._angles[way]) * self._upright[way]
            if pitch is None or way == 2 or lean < STEEPEST_SLOPE:
                limits.append(max(most, MIN_ACCELERATION))
            else:  # any more would keep it balanced on its end wheels, and rolling on
                limits.append(most if margin > 0.0 else max(CATCH_GAIN * margin, -MAX_CATCH))
        return limits


def _allowed(tipping: float, grip: float, boldest: float) -> float:
    fraction = clamp(tipping / grip, DRIVER_FRACTION, boldest)
    tipping = max(tipping - ROCKING, tipping / 2.0)
    return max(DRIVER_FRACTION * tipping, min(fraction * tipping, grip))
