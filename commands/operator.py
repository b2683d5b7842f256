"""The operator's buttons, on a robot with a catapult."""

import math

from commands2.button import CommandXboxController

from commands import catapult as actions
from commands import roller
from subsystems.catapult import Catapult


def bind_operator(catapult: Catapult) -> None:
    pad = CommandXboxController(catapult.settings.operator_port)
    pad.x().onTrue(actions.prime(catapult))
    pad.a().onTrue(actions.shoot(catapult))
    pad.b().whileTrue(actions.clear(catapult))
    pad.rightBumper().whileTrue(actions.intake(catapult))
    pad.leftBumper().whileTrue(actions.intake(catapult, -1.0))
    # The way round that pushes pieces out, since the roller ignores the interlock.
    outward = -math.copysign(0.7, catapult.settings.roller_gear_ratio)
    pad.y().whileTrue(roller.spin(catapult, outward))
