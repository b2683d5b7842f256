"""The last stretch of a profile, driven backward from its end and then forward again."""

from itertools import takewhile

import numpy as np

from control.following.motion import ROUNDING
from control.moves.virtual_robot import Constraints, VirtualRobot
from control.profile import ROW_PERIOD, Reference, WheelProfile


class Retrace:
    """The profile's own poses under another clock, so it goes only where the path has been."""

    def __init__(self, profile: WheelProfile, first: float, clock: VirtualRobot) -> None:
        self._profile, self._first, self._clock = profile, first, clock
        self.duration = clock.duration

    def sample(self, time: float) -> Reference:
        progress, rate, change = self._clock.at(time)
        x, y, heading, *wheels = self._profile.sample(self._first + progress)
        for i in 0, 3:
            speed, acceleration = wheels[i + 1 : i + 3]
            wheels[i + 1 : i + 3] = speed * rate, acceleration * rate * rate + speed * change
        return Reference(x, y, heading, *wheels)


def back_and_forth(
    profile: WheelProfile, metres: float, acceleration: float
) -> tuple[Retrace, Retrace] | None:
    """None if the profile has not driven that far since it last stopped or spun."""
    rows = profile.rows[-2::-1]
    speeds = (rows[:, 4] + rows[:, 7]) / 2
    speeds *= np.sign(speeds[:5].sum())
    travel = np.cumsum([*takewhile(lambda speed: speed > ROUNDING, speeds[1:])]) * ROW_PERIOD
    count = int(travel.searchsorted(metres))
    if count == len(travel):
        return None
    seconds, change = count * ROW_PERIOD, acceleration / float(np.abs(rows[:count, 4::3]).max())
    change = max(change, 0.501 / seconds)  # so that the clock can stop from full rate
    limits = Constraints(1.0, change, change)
    return (
        Retrace(profile, profile.duration, VirtualRobot(-seconds, limits, start_speed=-1.0)),
        Retrace(profile, profile.duration - seconds, VirtualRobot(seconds, limits, end_speed=1.0)),
    )
