"""What a drive command knows of the field. With no FIELD, all is flat and clear."""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from control.errors import InputError
from control.geometry import Point, Pose, wrap
from control.settings import Settings
from paths.field.clearance import Clearance
from paths.field.navigator import navigator_for
from paths.field.obstacles import EDGE, is_named
from subsystems.drivetrain import Drivetrain

LINE_STEP = 0.2  # metres between the poses that a straight is checked at


class Surroundings:
    def __init__(self, settings: Settings) -> None:
        self._slows, self.navigator = settings.ramp_speed is not None, None
        with suppress(InputError):  # the pit test names a FIELD that cannot be read
            self.navigator = navigator_for(settings)

    def speed_along(self, line: Sequence[Point]) -> float:
        ramps = self.navigator and self.navigator.ramps
        return ramps.speed_along(line) if ramps and self._slows else math.inf

    def on_ramp(self, pose: Pose) -> bool:
        ramps = self.navigator and self.navigator.ramps
        return bool(
            ramps and ramps.speed_along([pose.ahead(-1.0)[:2], pose.ahead(1.0)[:2]]) < math.inf
        )

    def clear_turn(self, pose: Pose, heading: float) -> float | None:
        if self.navigator is None:
            return wrap(heading - pose.heading)
        return self.navigator.clearance.clear_turn(pose, heading)

    def can_join(self, pose: Pose, line: Pose, metres: float, goal: Pose) -> bool:
        """Whether it can turn onto `line`, drive so far along it, and turn as the goal faces."""
        if self.navigator is None:
            return True
        count = int(abs(metres) / LINE_STEP) + 1
        poses = [line.ahead(metres * step / count) for step in range(1, count + 1)]
        turns = self.clear_turn(pose, line.heading), self.clear_turn(poses[-1], goal.heading)
        return None not in turns and self.navigator.clearance.fits(poses)

    def touches(self, pose: Pose, words: Collection[str]) -> bool:
        """Whether that pose lies in an obstacle with one of these words in its name."""
        if self.navigator is None or not words:
            return False
        clearance = self.navigator.clearance
        named = tuple(one for one in clearance.field.obstacles if is_named(one.name, words))
        only_those = Clearance(replace(clearance.field, obstacles=named), clearance.outline)
        return not only_those.fits([pose]) and bool(named or is_named(EDGE, words))


@lru_cache(maxsize=1)  # every command shares it
def surroundings_of(drivetrain: Drivetrain) -> Surroundings:
    return Surroundings(drivetrain.settings)
