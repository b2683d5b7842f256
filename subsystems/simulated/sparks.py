"""Mends REV's simulated Sparks, which keep only a bare pointer to their DCMotor.

`SparkMaxSim(motor, DCMotor.NEO())` then reads freed memory, and its current limit cuts at random.
"""

import sys
from functools import cache
from typing import Any

_kept: list[object] = []


def keep_motors_alive() -> None:
    if rev := sys.modules.get("rev"):
        for name in "SparkSim", "SparkMaxSim", "SparkFlexSim":
            _mend(getattr(rev, name))


@cache
def _mend(kind: Any) -> None:
    build = kind.__init__

    def keeping(self: object, *values: object, **named: object) -> None:
        given = *values, *named.values()
        _kept.extend(one for one in given if type(one).__name__ == "DCMotor")
        build(self, *values, **named)

    kind.__init__ = keeping
