"""The saturation governor: a motion's own clock, which slows when the robot cannot keep up."""

from control.geometry import clamp
from control.state import Volts

HEADROOM = 0.4  # volts kept free for steering
HOLD_FROM = 0.04  # metres behind at which the clock starts to wait
HOLD_AT = 0.12  # metres behind at which it stands still
RECOVERY = 4.0  # 1/s: how fast the rate returns to 1
RECOVERY_ACCELERATION = 1.5  # m/s² that this may add at a wheel
HARDEST_SLOWING = 5.0  # 1/s


class Governor:
    def __init__(self, progress: float = 0.0, rate: float = 1.0) -> None:
        self.progress = progress  # seconds of the plan that have been driven
        self.rate = rate  # plan seconds per real second, from 0 to 1
        self.change = 0.0  # of the rate, per second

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
        wanted = clamp((HOLD_AT - behind) / (HOLD_AT - HOLD_FROM), 0.0, 1.0)
        if wanted > self.rate:
            most = RECOVERY_ACCELERATION / max(wheel_speed, 0.3)
            change = min(RECOVERY * (wanted - self.rate) + 0.1, most, (1.0 - self.rate) * 25)
        else:
            change = 3 * RECOVERY * (wanted - self.rate)
        for side_volts, side_cost in zip(volts, cost, strict=True):
            if abs(side_cost) > 0.02:
                spare = available - HEADROOM - (side_volts if side_cost > 0.0 else -side_volts)
                change = min(change, spare / abs(side_cost))
        self.change = max(change, -HARDEST_SLOWING, -self.rate * 25)
        return volts[0] + self.change * cost[0], volts[1] + self.change * cost[1]


def keep_turning(forward: float, turn: float, available: float) -> Volts:
    """Each side's volts. Where there are too few for both, steering comes before speed."""
    turn = clamp(turn, -available, available)
    spare = available - abs(turn)
    forward = clamp(forward, -spare, spare)
    return forward - turn, forward + turn
