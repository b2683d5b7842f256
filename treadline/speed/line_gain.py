"""What CORRIDOR would gain a project that has none."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from control.errors import InputError
from control.settings import Settings
from paths.path import AnyPath
from treadline.profiles.planning import USUAL_CORRIDOR, Plan, corridor_of

MAX_SECONDS = 20.0  # of paths that are tried: a whole autonomous


def line_gain(paths: Iterable[AnyPath], settings: Settings) -> str:
    """A sentence, or "" if they all have a corridor."""
    before, gain, count = 0.0, 0.0, 0
    for path in paths:
        if corridor_of(path, settings) is None and before < MAX_SECONDS:
            with suppress(InputError):  # `generate` says why
                plan = Plan(path, replace(settings, corridor=USUAL_CORRIDOR))
                before, gain, count = (
                    before + plan.drawn.profile.duration,
                    gain + plan.gain(),
                    count + 1,
                )
    if not count:
        return ""
    which = f"{count} paths' {before:.1f} s" if count > 1 else f"the path's {before:.1f} s"
    taken = f"about {gain:.2f} s" if gain else "nothing"
    return f"CORRIDOR = {USUAL_CORRIDOR:g}, for a racing line, would take {taken} off {which}."
