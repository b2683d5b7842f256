"""Where each kind of controller keeps its sticks and buttons, and how to tell which kind it is."""

from functools import lru_cache
from typing import NamedTuple

AXES = ("left x", "left y", "right x", "right y", "twist")
BUTTONS = ("a", "b", "x", "y", "left bumper", "right bumper", "back", "start")
TRIGGERS = "left trigger", "right trigger"
BOTH_TRIGGERS = "triggers"  # as one axis: the right one less the left
CLICKS = "left stick", "right stick"
DPAD = {"dpad up": 0, "dpad right": 90, "dpad down": 180, "dpad left": 270}  # degrees
CONTROLS = (*BUTTONS, *TRIGGERS, *DPAD, *CLICKS)


class Layout(NamedTuple):
    family: str  # kinds of one family have everything in the same place
    axes: dict[str, int]
    buttons: dict[str, int]  # by the name of the Xbox button in the same place
    labels: dict[str, str]  # what is printed on those that test mode uses
    trigger_axes: dict[str, int]


def _layout(
    family: str,
    axes: tuple[int, ...],
    buttons: tuple[int, ...],
    labels: str,
    clicks: tuple[int, int],
    trigger_axes: tuple[int, ...] = (),
) -> Layout:
    return Layout(
        family,
        dict(zip(AXES, axes, strict=False)),
        dict(zip(BUTTONS + TRIGGERS, buttons, strict=False))
        | dict(zip(CLICKS, clicks, strict=True)),
        dict(zip(BUTTONS, labels.split(", "), strict=False)),
        dict(zip(TRIGGERS, trigger_axes, strict=False)),
    )


_XBOX = _layout(
    "xbox", (0, 1, 4, 5), (1, 2, 3, 4, 5, 6, 7, 8), "A, B, X, Y, the left bumper", (9, 10), (2, 3)
)
_PLAYSTATION = _layout(
    "ps5",
    (0, 1, 2, 5),
    (2, 3, 1, 4, 5, 6, 9, 10, 7, 8),
    "Cross, Circle, Square, Triangle, L1",
    (11, 12),
    (3, 4),
)
_JOYSTICK = _layout(
    "joystick",
    (0, 1, 0, 1, 2),
    (3, 4, 5, 6, 2, 1, 7, 8, 9, 10),
    "button 3, button 4, button 5, button 6, button 2",
    (11, 12),
)
LAYOUTS = {
    "xbox": _XBOX,
    "ps4": _PLAYSTATION,
    "ps5": _PLAYSTATION,
    "joystick": _JOYSTICK,
    "two joysticks": _JOYSTICK,
}
# Parts of the names that the driver station shows. An Xbox pad can be a "wireless controller" too.
_NAMES = {
    "xbox": ("xbox", "x-box", "xinput"),
    "ps4": ("ps4", "dualshock"),
    "ps5": ("ps5", "dualsense", "playstation", "wireless controller"),
    "joystick": ("extreme 3d", "attack 3", "t.16000", "flight", "hotas"),
}


@lru_cache(maxsize=8)  # every teleop loop asks
def kind_of(name: str, is_xbox: bool) -> str | None:
    """None if it cannot be told."""
    if is_xbox:
        return "xbox"
    name = name.lower()
    return next((kind for kind, parts in _NAMES.items() if any(p in name for p in parts)), None)
