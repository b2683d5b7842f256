"""Finds two motor controllers on one CAN id. Phoenix lets both be built, and they then fight."""

from collections.abc import Iterator, Sequence
from types import ModuleType

import phoenix5

from subsystems.drivetrain import Drivetrain

MAX_DEPTH = 3  # of attributes and lists, from a subsystem to its device


def can_id_clashes(owners: Sequence[object], drivetrain: Drivetrain) -> Iterator[str]:
    taken = {
        (motor.kind, motor.can_id): f"the drive's {motor.name} ({motor.id_constant})"
        for motor in drivetrain.settings.motors
    }
    seen = {id(one) for one in (*owners, drivetrain.io)}
    for owner in owners:
        for name, device in _devices(owner, type(owner).__name__, seen, MAX_DEPTH):
            kind = "Talon" if isinstance(device, phoenix5.BaseTalon) else "Victor"
            if (first := taken.setdefault((kind, number := device.getDeviceID()), name)) != name:
                yield (
                    f"{name} and {first} are both the {kind} with CAN id {number}. Give each "
                    f"{kind} its own id, in Phoenix Tuner and in the code."
                )


def _devices(
    holder: object, name: str, seen: set[int], depth: int
) -> Iterator[tuple[str, phoenix5.BaseMotorController]]:
    if isinstance(holder, list | tuple | dict):
        items = holder.items() if isinstance(holder, dict) else enumerate(holder)
        parts = {f"{name}[{key!r}]": value for key, value in items}
    else:
        attributes = {**vars(type(holder)), **getattr(holder, "__dict__", {})}
        parts = {f"{name}.{key}": value for key, value in attributes.items() if key[:2] != "__"}
    for path, value in parts.items():
        if id(value) in seen or callable(value) or isinstance(value, str | float | ModuleType):
            continue
        seen.add(id(value))
        if isinstance(value, phoenix5.BaseMotorController):
            yield path, value
        elif depth > 1:
            yield from _devices(value, path, seen, depth - 1)
