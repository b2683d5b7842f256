import math

import pytest

from control.geometry import Pose
from control.outcome import ANYWHERE, Contact, Goal, Outcome, verdict
from control.state import DriveState

ARRIVED, MISSED, STALLED = Outcome.SETTLED, Outcome.MISSED, Outcome.STALLED
ORIGIN = Pose(0, 0, 0)


def at(x, y, degrees):
    return DriveState(0, 0.02, Pose(x, y, math.radians(degrees)), 0, 0, 0, 0, 0.7, 12, 0)


@pytest.mark.parametrize(
    ("goal", "state", "tolerance", "contact", "carried", "outcome"),
    [
        (Goal(ORIGIN), at(0, 0.14, 14), 0.05, Contact.FREE, 0, ARRIVED),
        (Goal(ORIGIN), at(0, 0.16, 0), 0.05, Contact.FREE, 0, MISSED),
        (Goal(ORIGIN), at(0, 0, 16), 0.05, Contact.FREE, 0.5, MISSED),
        (Goal(ORIGIN), at(0, 0.29, 0), 0.15, Contact.FREE, 0, ARRIVED),
        (Goal(ORIGIN), at(-0.4, 0, 0), 0.05, Contact.FREE, 0.5, ARRIVED),
        (Goal(ORIGIN), at(-0.4, 0, 0), 0.05, Contact.BLOCKED, 0.5, STALLED),
        (Goal(ORIGIN), at(-0.4, 0, 0), 0.05, Contact.TOUCHING, 0, ARRIVED),
        (Goal(ORIGIN, "place"), at(0, 0, 90), 0.05, Contact.FREE, 0, ARRIVED),
        (Goal(ORIGIN, "heading"), at(2, 2, 2.9), 0.02, Contact.FREE, 0, ARRIVED),
        (Goal(ORIGIN, "heading"), at(0, 0, 3.1), 0.02, Contact.FREE, 0, MISSED),
        (Goal(ORIGIN, "heading", facing=(2, 0)), at(2, -1, 90), 0.05, Contact.FREE, 0, ARRIVED),
        (Goal(ORIGIN, "heading", facing=(2, 0)), at(2, -1, 0), 0.05, Contact.FREE, 0, MISSED),
        (ANYWHERE, at(5, 5, 5), 0.05, Contact.FREE, 0, ARRIVED),
        (ANYWHERE, at(0, 0, 0), 0.05, Contact.BLOCKED, 0, STALLED),
    ],
)
def test_the_verdict(goal, state, tolerance, contact, carried, outcome):
    assert verdict(goal, state, tolerance, contact, carried) is outcome
