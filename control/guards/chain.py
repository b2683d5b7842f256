"""The guards, in their one order. The last has the last word."""

import math
from enum import Enum

from control.diagnostics.contact import Contact
from control.estimation.tilt import Tilt
from control.guards.balance import BalanceGuard
from control.guards.battery import BatteryGuard
from control.guards.contact import ContactGuard
from control.settings import Settings
from control.state import DriveState, Snapshot, Volts

GUARDS = "contact", "battery", "balance"
NO_CUTS = 0.0, 0.0, 0.0
FELT_CUT = 1.0  # volts, chosen: a smaller cut is not worth a word


class Source(Enum):
    """Who asks. All pass the same guards."""

    DRIVER = "the sticks, which may push against what is in the way"
    COMMAND = "a team's own command"
    PLAN = "a path or a move, which keeps a margin of its own from tipping"


class Guards:
    def __init__(self, settings: Settings, contact: Contact, tilt: Tilt) -> None:
        self.contact = ContactGuard(settings, contact)
        self.battery = BatteryGuard(settings)
        self.balance = BalanceGuard(settings, tilt)
        self.cuts = NO_CUTS  # the volts that each of GUARDS has taken in this loop

    @property
    def cutting(self) -> str:
        """The one that has taken most, or ""."""
        if self.cuts is NO_CUTS or (most := max(self.cuts)) < FELT_CUT:
            return ""
        return GUARDS[self.cuts.index(most)]

    def update(self, volts: Volts, state: DriveState, snapshot: Snapshot, enabled: bool) -> None:
        """`volts` is what the motors were given since the last call."""
        self.cuts = NO_CUTS
        self.contact.update(state.elapsed)
        self.battery.update(volts, state, snapshot, enabled)
        self.balance.update(volts, state, snapshot)

    def limit(self, asked: Volts, source: Source) -> Volts:
        """The nearest volts that all allow."""
        gentle = asked if source is Source.DRIVER else self.contact.limit(asked)
        affordable = self.battery.limit(gentle)
        steady = self.balance.limit(affordable, source is Source.PLAN)
        if steady is not asked:
            self.cuts = (
                math.dist(asked, gentle),
                math.dist(gentle, affordable),
                math.dist(affordable, steady),
            )
        return steady
