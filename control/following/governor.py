"""The saturation governor: a motion's own clock, which slows when the robot cannot keep up."""

import math

from control.geometry import clamp
from control.physics.battery import HEADROOM
from control.profile import Reference
from control.settings import LOOP_PERIOD
from control.state import ROLLING_SPEED, DriveState, Volts

SLOWING_ERROR = 0.04  # metres behind at which the clock starts to wait: twice a worn robot's worst
# Metres behind at which it stands still: position feedback has saturated by then.
STOPPING_ERROR = 0.12
REWIND_ERROR = 0.15  # pushed farther back, it drives that part of the plan again, at its speed
RECOVERY_GAIN = 4.0  # 1/s: how fast the rate returns to 1, a quarter of the wheel loop's bandwidth
SLOWING_GAIN = 3 * RECOVERY_GAIN  # 1/s; error piles up while it slows, but not while it recovers
MIN_RECOVERY = 0.1  # 1/s, so that the rate reaches 1 and does not only approach it
RECOVERY_ACCELERATION = 1.5  # m/s² that this may add at a wheel: half the default limit
MIN_WHEEL_SPEED = 0.3  # m/s, below which that allows more than RECOVERY_GAIN asks anyway
MAX_SLOWING = 5.0  # 1/s: from full rate to a stop in 0.2 s, which the motors can brake
TWO_LOOPS = 2 * LOOP_PERIOD  # the rate takes at least this long to reach 0 or 1, so never passes it
MIN_COST = 0.02  # volts for each unit of change; a slower wheel has no say


class Governor:
    def __init__(self, progress: float = 0.0, rate: float = 1.0) -> None:
        self.progress = progress  # seconds of the plan that have been driven
        self.rate = rate  # plan seconds per real second, from 0 to 1
        self.change = 0.0  # of the rate, per second
        self.max_rate = 1.0

    def match_wheels(self, plan: Reference, state: DriveState) -> None:
        """Slow at once to what the wheels are doing."""
        left, right = plan.left_velocity, plan.right_velocity
        if (square := left * left + right * right) > ROLLING_SPEED**2:
            along = (state.left_velocity * left + state.right_velocity * right) / square
            self.rate = clamp(along, 0.0, self.rate)

    def advance(self, elapsed: float) -> None:
        before = self.rate
        self.rate = clamp(before + self.change * elapsed, 0.0, 1.0)
        self.progress += (before + self.rate) / 2 * elapsed

    def govern(
        self, volts: Volts, cost: Volts, available: float, behind: float, wheel_speed: float
    ) -> Volts:
        """Choose how the rate changes, and return the volts that go with that.

        `volts` would hold the present rate, feedback included. `cost` is what each side needs
        more for each unit of change. `behind` is how far the robot trails along the path.
        """
        wanted = clamp(
            (STOPPING_ERROR - behind) / (STOPPING_ERROR - SLOWING_ERROR), 0.0, self.max_rate
        )
        if behind > REWIND_ERROR and wheel_speed > MIN_WHEEL_SPEED and self.rate < 0.1:
            self.progress -= min((behind - REWIND_ERROR) / wheel_speed, TWO_LOOPS)
        if wanted > self.rate:
            most = RECOVERY_ACCELERATION / max(wheel_speed, MIN_WHEEL_SPEED)
            change = min(
                RECOVERY_GAIN * (wanted - self.rate) + MIN_RECOVERY,
                most,
                (1.0 - self.rate) / TWO_LOOPS,
            )
        else:
            change = SLOWING_GAIN * (wanted - self.rate)
            if change and wanted == self.max_rate:  # nothing is lost by easing down to it
                change = max(change, -RECOVERY_ACCELERATION / max(wheel_speed, MIN_WHEEL_SPEED))
        for side_volts, side_cost in zip(volts, cost, strict=True):
            if abs(side_cost) > MIN_COST:
                spare = available - HEADROOM - (side_volts if side_cost > 0.0 else -side_volts)
                change = clamp(change, -math.inf, spare / abs(side_cost))
        self.change = max(change, -MAX_SLOWING, -self.rate / TWO_LOOPS) if change < 0.0 else change
        return volts[0] + self.change * cost[0], volts[1] + self.change * cost[1]


def desaturate(forward: float, turn: float, available: float) -> Volts:
    """Each side's volts. Where there are too few for both, steering comes before speed."""
    turn = clamp(turn, -available, available)
    spare = available - abs(turn)
    forward = clamp(forward, -spare, spare)
    return forward - turn, forward + turn
