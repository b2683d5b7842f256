"""Against an obstacle the robot only leans, with too little to spin its tyres."""

import math

from control.diagnostics.contact import Contact, leaning_volts
from control.geometry import clamp
from control.settings import FULL_VOLTS, Settings
from control.state import Volts

RECOVERY_RAMP = 25.0  # volts a second once it is free; found by trial with suite `match`


class ContactGuard:
    def __init__(self, settings: Settings, contact: Contact) -> None:
        self._contact, model = contact, settings.model
        self._push, self._twist = map(leaning_volts, (max(model.side_ks), model.most_friction))
        self._headroom = math.inf  # volts above leaning that may be asked for

    def update(self, elapsed: float) -> None:
        self._headroom = 0.0 if self._contact.blocked else self._headroom + RECOVERY_RAMP * elapsed

    def limit(self, volts: Volts) -> Volts:
        if self._headroom > FULL_VOLTS:
            return volts
        most_push, most_twist = self._push + self._headroom, self._twist + self._headroom
        push = clamp((volts[0] + volts[1]) / 2.0, -most_push, most_push)
        twist = (volts[1] - volts[0]) / 2.0
        fraction = most_twist / max(abs(push) + abs(twist), most_twist)
        return (push - twist) * fraction, (push + twist) * fraction
