"""The operator's buttons, on a robot with a catapult."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from commands import catapult as actions
from commands import roller
from commands.driver_station.controller import operator_of

if TYPE_CHECKING:  # a robot with no catapult never loads it
    from subsystems.catapult import Catapult


def bind_operator(catapult: Catapult) -> None:
    button = operator_of(catapult.settings).button
    button("x").onTrue(actions.prime(catapult))
    button("a").onTrue(actions.shoot(catapult))
    button("b").whileTrue(actions.clear(catapult))
    button("right bumper").whileTrue(actions.intake(catapult))
    button("left bumper").whileTrue(actions.intake(catapult, -1.0))
    # The way round that pushes pieces out, since the roller ignores the interlock.
    outward = -math.copysign(0.7, catapult.settings.roller_gear_ratio)
    button("y").whileTrue(roller.spin(catapult, outward))
