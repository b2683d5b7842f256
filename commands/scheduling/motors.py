"""Finds a team's motors, whoever made them and however they are held."""

import sys
from collections.abc import Callable, Iterator
from typing import Any
from weakref import WeakKeyDictionary, ref

import commands2
import wpilib

from commands.scheduling.internals import before_each_call

# In each vendor's module, the classes whose `set` and `setVoltage` all of its motors inherit.
MOTOR_CLASSES = {
    "wpilib": ("PWMMotorController", "MotorControllerGroup"),
    "phoenix5": ("TalonSRX", "VictorSPX", "WPI_TalonSRX", "WPI_VictorSPX"),
    "rev": ("SparkBase",),
    "phoenix6.hardware": ("TalonFX", "TalonFXS"),
}
SETTERS = "set", "setVoltage", "set_control"
MAX_DEPTH = 4  # of lists, dicts and helper objects inside each other
_NOT_ITS_OWN = commands2.Subsystem, commands2.Command, wpilib.RobotBase, type, type(sys)

# Weak both ways, since a simulator can free a port only by destroying its motor.
_last_set_by: "WeakKeyDictionary[Any, ref[object]]" = WeakKeyDictionary()
_watched: set[type] = set()


def watch_motors(running: Callable[[], object]) -> None:
    """From now on, each motor remembers what was `running` when it was last set."""

    def note(motor: object) -> None:
        if (part := running()) is not None:
            _last_set_by[motor] = ref(part)

    for module, names in MOTOR_CLASSES.items():
        for kind in {getattr(sys.modules.get(module), name, None) for name in names} - _watched:
            if isinstance(kind, type):
                _watched.add(kind)
                for setter in SETTERS:
                    before_each_call(kind, setter, note)


def stop_motors_set_by(part: object) -> None:
    for motor, setter in list(_last_set_by.items()):
        if setter() is part:
            _stop(motor)


def stop_motors_held_by(owner: object) -> None:
    for motor in _motors_in(vars(owner), MAX_DEPTH):
        _stop(motor)


def _motors_in(value: Any, depth: int) -> Iterator[Any]:
    if isinstance(value, _NOT_ITS_OWN) or callable(value) or depth < 0:
        return
    if hasattr(value, "stopMotor") or hasattr(value, "neutralOutput"):
        yield value
    elif isinstance(value, list | tuple | set | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _motors_in(item, depth - 1)
    elif not hasattr(value, "drivetrain"):  # or it is the container or the kit, which hold them all
        names = *getattr(value, "__dict__", ()), *getattr(value, "__slots__", ())
        yield from _motors_in([getattr(value, name, None) for name in names], depth)


def _stop(motor: Any) -> None:
    """Any output would end a follower's following, and its leader stops it anyway."""
    if hasattr(motor, "getControlMode"):
        if motor.getControlMode().name != "Follower":
            motor.neutralOutput()
    elif not getattr(motor, "isFollower", bool)():
        motor.stopMotor()
