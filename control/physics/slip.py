"""How the tyres slip under a given motion: a skid-steer model with weight transfer.

The robot stands on its middle wheels and on the end pair that its weight leans toward. Each of
those four tyres pushes against its own slip velocity s, as a brush does:

    force = -grip * load * s / sqrt(s² + (grip * creep * rolling speed)²)

That is a damper whose rate falls as it slides. With the rates held, the balance of forces is
linear, so each pass solves it and then updates the rates. A few passes from the last loop's answer
suffice.
"""

from dataclasses import dataclass, replace
from math import sqrt

from control.geometry import clamp
from control.physics.body import GRAVITY, Body
from control.state import Pair, within

PASSES = 2
MIN_ROLLING_SPEED = 0.1  # m/s; a standing tyre would otherwise be infinitely stiff
MAX_SLIP_RATIO = 0.4  # of the robot's speed
MIN_LOAD = 0.03  # of the weight, on any axle or side; the model does not tip
MAX_SHIFT = 0.5 - MIN_LOAD
MAX_FORCE = 0.97  # of a side's grip; with more there is no balance to find
LOAD_SENSITIVITY = 0.55  # 0: a tyre's stiffness follows its load; 1: it is fixed
SPIN_RATE = 3.0  # radians a second, as in characterization
MAX_SCRUB = 0.4  # of the wheels' difference that the last loop's slip may account for


@dataclass(slots=True)
class Slip:
    sideways: float  # m/s of the robot's centre, to the left
    left: float  # m/s by which these wheels roll faster than the floor passes
    right: float
    scrub_force: float  # on the right side, and against it on the left, to drag the end pair round
    left_give: float  # m/s of slip for each further unit of force
    right_give: float


NO_SLIP = Slip(0.0, 0.0, 0.0, 0.0, 1.0, 1.0)


class SlipModel:
    def __init__(self, body: Body, end_grip: float = 1.0, drag: float = 0.0) -> None:
        """`end_grip` is under 1 for omni wheels. `drag` is scrub force that the weight's place
        does not explain, as when both ends sink into the carpet."""
        self._body, self._end_grip, self._drag = body, end_grip, drag
        self.slip, self._sideways = NO_SLIP, 0.0  # the latter, of the middle axle
        self._half_track, self._half_base = body.track / 2.0, body.wheelbase / 2.0
        self._shift = body.cog_height / GRAVITY / body.track  # of the weight, for each m/s² aside
        self._knee = (body.grip * body.creep) ** 2
        self._spin_inertia = body.gyration**2 - body.cog_ahead**2

    def step(
        self,
        speed: float,
        turn_rate: float,
        acceleration: float,
        turn_acceleration: float,
        elapsed: float,
    ) -> Slip:
        body, ahead = self._body, self._body.cog_ahead
        before, left, right = self._sideways, self.slip.left, self.slip.right
        sideways = before
        half_base, track = self._half_base, body.track
        forward = acceleration - turn_rate * (sideways + ahead * turn_rate)
        leftward = speed * turn_rate + ahead * turn_acceleration

        lean = body.centre_of_pressure(forward) / half_base
        end_x = half_base if lean > 0.0 else -half_base
        end_load = clamp(abs(lean), 0.0, 1.0 - MIN_LOAD)
        middle_load, end_load = 1.0 - end_load, end_load * self._end_grip
        shift = clamp(leftward * self._shift, -MAX_SHIFT, MAX_SHIFT)
        grip = body.grip * GRAVITY
        left_grip, right_grip = grip * (0.5 - shift), grip * (0.5 + shift)
        most_left, most_right = MAX_FORCE * left_grip, MAX_FORCE * right_grip

        knee, turn = self._knee, turn_rate * self._half_track
        left_speed, right_speed, least = speed - turn, speed + turn, MIN_ROLLING_SPEED
        left_knee = knee * (left_speed * left_speed + least * least)
        right_knee = knee * (right_speed * right_speed + least * least)
        # A tyre's stiffness grows more slowly than its load.
        left_knee *= (1.0 - 2.0 * shift) ** (2.0 * LOAD_SENSITIVITY)
        right_knee *= (1.0 + 2.0 * shift) ** (2.0 * LOAD_SENSITIVITY)
        inertia = 1.0 / clamp(elapsed, 1e-3, 1e3)
        spin = self._spin_inertia * turn_acceleration + ahead * leftward
        drag = self._drag * turn / sqrt(turn * turn + (left_knee + right_knee) / 2.0)
        for _ in range(PASSES):
            left_rest, right_rest = left * left + left_knee, right * right + right_knee
            end_slip = sideways + turn_rate * end_x
            at_middle, at_end = sideways * sideways, end_slip * end_slip
            middle_left = left_grip * middle_load / sqrt(left_rest + at_middle)
            middle_right = right_grip * middle_load / sqrt(right_rest + at_middle)
            end_left = left_grip * end_load / sqrt(left_rest + at_end)
            end_right = right_grip * end_load / sqrt(right_rest + at_end)
            end = end_left + end_right
            sideways = (inertia * before - leftward - end * turn_rate * end_x) / (
                inertia + middle_left + middle_right + end
            )
            scrub = end * (sideways + turn_rate * end_x) * end_x / track + drag
            twist = scrub + spin / track
            left_give, right_give = 1.0 / (middle_left + end_left), 1.0 / (middle_right + end_right)
            left, right = forward / 2.0 - twist, forward / 2.0 + twist
            if not (-most_left < left < most_left and -most_right < right < most_right):
                left, right = (
                    clamp(left, -most_left, most_left),
                    clamp(right, -most_right, most_right),
                )
            left, right = left * left_give, right * right_give
        # Past all grip the balance has no answer, and the passes would grow without end.
        most = MAX_SLIP_RATIO * abs(speed) + abs(turn) + MIN_ROLLING_SPEED
        self._sideways = clamp(sideways, -most, most)
        sideways = self._sideways - body.pivot_offset * turn_rate
        left, right = within((left, right), most)
        self.slip = Slip(sideways, left, right, scrub, left_give, right_give)
        return self.slip

    def step_by_wheels(
        self, speeds: Pair, accelerations: Pair, track: float, elapsed: float
    ) -> Slip:
        """The same, for what the encoders show. `track` is the wheels' own, with no slip in it."""
        (left, right), slip = speeds, self.slip
        most = abs(right - left) * MAX_SCRUB
        turning = right - left - clamp(slip.right - slip.left, -most, most)
        return self.step(
            (left + right - slip.left - slip.right) / 2.0,
            turning / track,
            (accelerations[0] + accelerations[1]) / 2.0,
            (accelerations[1] - accelerations[0]) / track,
            elapsed,
        )

    def steady_spin(self) -> Slip:
        """In a brisk spin on the spot, with the three speeds given for each radian turned."""
        rate = SPIN_RATE
        for _ in range(40):
            slip = self.step(0.0, rate, 0.0, 0.0, 1.0)
        return replace(
            slip, sideways=slip.sideways / rate, left=slip.left / rate, right=slip.right / rate
        )
