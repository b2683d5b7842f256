"""Refuses a fit that is sound, but of positions that cannot be in metres."""

import math

from control.errors import InputError
from control.settings import FULL_VOLTS, Settings
from treadline.tuning.fit import Fit

# Past any tank drive in teams' logs, with room to spare.
SCRUBS, USUAL_SCRUB = (0.6, 1.8), 1.1
MAX_FREE_SPEED = 7.5  # m/s


def refuse_other_units(fit: Fit, settings: Settings) -> None:
    found = {name: one.value for name, one in fit.estimates.items()}
    scrub = found.get("track_width", math.nan) / settings.track_width
    speed = (FULL_VOLTS - found.get("ks", 0.0)) / found.get("kv", math.nan)
    if scrub < SCRUBS[0] or scrub > SCRUBS[1]:
        sign, factor = (
            f"turns as if it were {scrub:.1f} times TRACK_WIDTH wide",
            scrub / USUAL_SCRUB,
        )
    elif speed > MAX_FREE_SPEED:
        sign, factor = f"would reach {speed:.1f} m/s", settings.kv / found["kv"]
    else:
        return
    turn = math.pi * settings.wheel_diameter
    metres_in = {"wheel turns": turn, "wheel radians": turn / math.tau, "feet": 0.3048}
    unit = min(metres_in, key=lambda name: abs(math.log(factor * metres_in[name])))
    likely = f", and are likely in {unit}: multiply them by {metres_in[unit]:.4f}" * (factor > 1.0)
    raise InputError(
        f"The robot in it {sign}. Its positions are not in metres{likely}. If they are, check "
        "TRACK_WIDTH, WHEEL_DIAMETER and TICKS_PER_WHEEL_TURN. Nothing was changed."
    )
