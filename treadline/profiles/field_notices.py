"""What `generate` says of a path or an autonomous on the field."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from commands.steps.surroundings import Surroundings
from control.geometry import wrap
from control.profile import WheelProfile
from control.script import Step
from control.settings import Settings
from paths.field.ramps import USUAL_SPEED, ramps_of
from treadline.readers.links import path_names
from treadline.sim.run import Array

MAX_SLANT, MAX_TURN = 25.0, 20.0  # degrees


def unit_notice(places: Array, settings: Settings) -> str | None:
    """For rows of x and y that are far too large for any field."""
    most = float(np.abs(np.nan_to_num(places)).max(initial=0.0))
    if most < 1.1 * settings.field_length:
        return None
    return (
        f"It reaches {most:.0f} m from the field's corner, and the field is "
        f"{settings.field_length:g} m long. Places are in metres: {most:.0f} inches is "
        f'{most * 0.0254:.2f}. A path file can also say `units = "in"`.'
    )


def ramp_notices(profile: WheelProfile, settings: Settings) -> Iterator[str]:
    if (ramps := ramps_of(settings)) is None:
        return
    points = profile.column("x") + 1j * profile.column("y")
    speeds, headings = np.abs(profile.rows[:, 4::3]).max(axis=1), profile.column("heading")
    for index, (ramp, on) in enumerate(zip(ramps.ramps, ramps.under(points), strict=True)):
        if not on.any():
            continue
        local, turned = ramps.local(points)[index, on], headings[on] - ramp.centre.heading
        slant = math.degrees(np.abs(np.arcsin(np.sin(turned))).max())
        turn = math.degrees(np.abs(np.diff(headings))[on[1:]].sum())
        hanging = np.abs(local.imag) > (ramp.width - settings.track_width) / 2
        faults = [
            *[f"it is up to {slant:.0f} degrees off square"] * (slant > MAX_SLANT),
            *[f"it turns {turn:.0f} degrees on it"] * (turn > MAX_TURN),
            *["one side's wheels miss it"]
            * bool((hanging & (np.abs(local.real) < ramp.length / 2)).any()),
            *["it starts or ends on it"] * bool(on[0] or on[-1]),
        ]
        if faults:
            yield (
                f"It crosses {ramp.name} badly, and will end farther off: {', and '.join(faults)}. "
                "Draw it straight and square across."
            )
        if ramps.may_tip[index, 0]:
            yield (
                f"This robot may tip over on {ramp.name}. Go round it, or lower the centre of "
                "gravity and bring it to the middle."
            )
        if settings.ramp_speed is None and speeds[on].max() > 1.1 * ramps.speeds[index, 0]:
            yield (
                f"It takes {ramp.name} at {speeds[on].max():.1f} m/s, which throws the robot "
                f"off its path. Set RAMP_SPEED = {USUAL_SPEED:g} in constants.py."
            )


def join_notices(
    script: Step, profiles: Mapping[str, WheelProfile], settings: Settings
) -> Iterator[str]:
    """Of each turn between two paths that has no room where the first one ends."""
    surroundings = Surroundings(settings)
    for first, second in pairwise(name for name in path_names(script) if name in profiles):
        end, start = profiles[first].end.pose, profiles[second].start.pose
        degrees = abs(math.degrees(wrap(start.heading - end.heading)))
        if degrees > MAX_TURN / 2 and surroundings.clear_turn(end, start.heading) is None:
            yield (
                f"There is no room for the turn of {degrees:.0f} degrees from '{first}' to "
                f"'{second}', at ({end.x:.2f}, {end.y:.2f}). The robot will drive clear, turn and "
                "come back, which takes time. Start the second path as the first one ends."
            )
