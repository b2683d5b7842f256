"""Tells every subsystem to stop, whoever wrote it."""

from collections.abc import Iterable

import commands2

from commands.scheduling.internals import all_subsystems
from subsystems.alerts import Alerts


def stop_all(alerts: Alerts, only: Iterable[commands2.Subsystem] | None = None) -> None:
    for subsystem in all_subsystems() if only is None else only:
        try:
            _stop(subsystem)
        except Exception as error:  # the others must still stop
            alerts.show_exception(f"{type(subsystem).__name__}.stop()", error)
            stop_motors(subsystem)


def _stop(subsystem: commands2.Subsystem) -> None:
    stop = getattr(subsystem, "stop", None)
    if not callable(stop):
        stop_motors(subsystem)
    elif isinstance(command := stop(), commands2.Command):  # as from `return self.runOnce(...)`
        command.initialize()
        command.execute()
        command.end(interrupted=False)


def stop_motors(owner: object) -> None:
    """Those that it keeps as attributes."""
    for value in vars(owner).values():
        for device in value if isinstance(value, list | tuple) else (value,):
            # Any output would end a follower's following, and its leader stops it anyway.
            if hasattr(device, "getControlMode"):
                if device.getControlMode().name != "Follower":
                    device.neutralOutput()
            elif hasattr(device, "stopMotor") and not getattr(device, "isFollower", bool)():
                device.stopMotor()
