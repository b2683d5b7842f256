"""Length units, by every name that files give them."""

from control.errors import InputError, shown

FOOT = 0.3048
_UNITS = (
    (1.0, "m metre metres meter meters"),
    (0.01, "cm centimetre centimetres centimeter centimeters"),
    (0.001, "mm millimetre millimetres millimeter millimeters"),
    (0.0254, "in inch inches"),
    (FOOT, "ft foot feet"),
    (3 * FOOT, "yd yard yards"),
)
_METRES = {name: metres for metres, names in _UNITS for name in names.split()}


def metres_in(unit: str, where: str) -> float:
    """The length of one unit. `where` is the key or flag that named it."""
    metres = _METRES.get(unit.strip().lower())
    if metres is None:
        raise InputError(f"{where} is {shown(unit)}, but must be m, cm, mm, in, ft or yd.")
    return metres
