"""Which autonomous began, and how each of its steps went, as JSON for `treadline report`."""

import json
import math
from collections import Counter

import ntcore

ROUTINE_TOPIC, STEP_TOPIC = "/Treadline/Routine", "/Treadline/Step"


class StepClock:
    """The seconds that one step was planned to take, and those that it spent on each purpose."""

    def __init__(self, now: float) -> None:
        self.planned, self.spent = 0.0, Counter[str]()
        self._since, self._purpose = now, "driving"

    def begin_stage(self, purpose: str, planned: float, now: float) -> None:
        self.stop(now)
        self._purpose = purpose
        self.planned += planned if purpose == "driving" else 0.0

    def stop(self, now: float) -> None:
        self.spent[self._purpose] += now - self._since  # type: ignore[assignment]
        self._since = now


class StepLog:
    def __init__(self) -> None:
        tables = ntcore.NetworkTableInstance.getDefault()
        options = ntcore.PubSubOptions(keepDuplicates=True)
        self._routines = tables.getStringTopic(ROUTINE_TOPIC).publish(options)
        self._steps = tables.getStringTopic(STEP_TOPIC).publish(options)

    def routine_began(self, name: str, red: bool) -> None:
        self._routines.set(json.dumps({"name": name, "red": red}))

    def step_ended(
        self, name: str, outcome: str, clock: StepClock, metres: float, degrees: float
    ) -> None:
        """NaN, for what is not known, is logged as null."""
        numbers = {"planned": clock.planned, "metres": metres, "degrees": degrees}
        known = {key: None if math.isnan(one) else round(one, 4) for key, one in numbers.items()}
        spent = {purpose: round(seconds, 3) for purpose, seconds in clock.spent.items()}
        self._steps.set(json.dumps({"name": name, "outcome": outcome, "spent": spent, **known}))
