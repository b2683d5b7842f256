"""Frees the last simulated robot's ports and CAN ids, so that the next can be built in its place.

WPILib and REV refuse a second object on a port until the first is destroyed, and only Python's
garbage collector can destroy one.
"""

import gc
import sys
from collections.abc import Callable
from typing import Any

import commands2
import hal.simulation
import wpilib
import wpilib.shuffleboard
import wpilib.simulation
from native.wpihal import _init_robotpy_native_wpihal
from wpilib.simulation import AnalogInputSim, DIOSim, DutyCycleSim, EncoderSim, PWMSim, SimDeviceSim

from commands.scheduling.internals import all_subsystems

# WPILib's simulated ports, and how many there are of each.
_PORTS: dict[Callable[[int], Any], int] = {
    DIOSim: 31,
    AnalogInputSim: 8,
    EncoderSim.createForIndex: 8,
    DutyCycleSim.createForIndex: 8,
    PWMSim: 20,
}

_retired: list[object] = []
_frozen = False


def retire(*owners: object) -> None:
    """These stay whole, to be looked at, until the next robot is built."""
    _retired.extend(owners)


def make_room() -> None:
    global _frozen
    subsystems = all_subsystems()
    singletons = [subsystem for subsystem in subsystems if _is_singleton(subsystem)]
    # As pyfrc does between tests. The first would deadlock, and the second crash, on a device that
    # is being destroyed.
    wpilib.simulation._simulation._resetMotorSafety()
    hal.simulation.cancelAllSimPeriodicCallbacks()
    wpilib._wpilib._clearSmartDashboardData()
    wpilib.shuffleboard._shuffleboard._clearShuffleboardData()
    commands2.CommandScheduler.resetInstance()
    # Emptied, since a traceback or a native callback may still hold the object itself.
    for owner in (*_retired, *subsystems):
        if owner not in singletons:
            vars(owner).clear()
    _retired.clear()
    if library := sys.modules.get("pathplannerlib.auto"):  # which objects to a second robot
        library.AutoBuilder._configured = False
    del subsystems
    gc.collect()
    _reset_free_ports()
    _free_sparks_sensors()
    if not _frozen:  # or each collection would walk every loaded module, for longer than a run
        gc.freeze()
        _frozen = True
    commands2.CommandScheduler.getInstance().registerSubsystem(*singletons)


def _reset_free_ports() -> None:
    """Or a switch that one run closed would start the next run closed."""
    for kind, count in _PORTS.items():
        for port in map(kind, range(count)):
            if not port.getInitialized():
                port.resetData()


def _free_sparks_sensors() -> None:
    """REV leaves a destroyed Spark's simulated sensors behind, and the next one's read zero."""
    devices = SimDeviceSim.enumerateDevices("SPARK")
    for name in devices:
        if name[: name.find("]") + 1] not in devices:
            native_hal = vars(_init_robotpy_native_wpihal)["__lib"]  # Python has no such call
            native_hal.HAL_FreeSimDevice(hal.simulation.getSimDeviceHandle(name))


def _is_singleton(subsystem: commands2.Subsystem) -> bool:
    """Kept by its class or a module, so the team's code will use it again and build no other."""
    kind = type(subsystem)
    homes = kind, sys.modules.get(kind.__module__), sys.modules.get("robot")
    return any(value is subsystem for home in homes if home for value in vars(home).values())
