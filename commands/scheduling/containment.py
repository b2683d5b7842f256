"""An exception in a command, a subsystem or a trigger stops that part, and not the program.

Each is an alert, with its traceback in the log. The pit test and `treadline drive` fail on it.
"""

from collections.abc import Callable
from functools import partial

import commands2

from commands.scheduling import internals
from commands.scheduling.names import name_of
from commands.scheduling.stopping import stop_all
from subsystems.alerts import Alerts
from subsystems.drivetrain import Drivetrain

# The latest robot's. A simulator builds many, and a team's singleton may outlive each of them.
_alerts: Alerts


def contain_exceptions(drivetrain: Drivetrain) -> None:
    global _alerts
    _alerts = drivetrain.alerts
    scheduler = commands2.CommandScheduler.getInstance()
    if internals.is_first_wrapping(scheduler):
        internals.wrap_scheduling(_schedule)
        internals.wrap_triggers(_poll)
        internals.wrap_method(scheduler, "registerSubsystem", _register)
    for subsystem in internals.all_subsystems():
        if subsystem is not drivetrain:
            _guard_subsystem(subsystem)


def _schedule(schedule: Callable[..., None], command: commands2.Command) -> None:
    try:
        if command is not None and internals.is_first_wrapping(command):
            _CommandGuard(command)
        schedule(command)
    except Exception as error:  # as for one that is in a group already
        _alerts.show_exception("the scheduling of a command", error)


class _CommandGuard:
    """A command that raises is finished. It still gets its `end`, and then its motors stop."""

    def __init__(self, command: commands2.Command) -> None:
        self._command, self._failed = command, False
        internals.wrap_method(command, "initialize", self._initialize)
        internals.wrap_method(command, "execute", self._run)
        internals.wrap_method(command, "isFinished", self._is_finished)
        internals.wrap_method(command, "end", self._end)

    def _initialize(self, initialize: Callable[[], None]) -> None:
        self._failed = False
        self._run(initialize)

    def _run(self, method: Callable[[], object]) -> object:
        try:
            return None if self._failed else method()
        except Exception as error:
            self._failed = True
            _alerts.show_exception(f"the command '{name_of(self._command)}'", error)
            return None

    def _is_finished(self, is_finished: Callable[[], bool]) -> bool:
        return bool(self._run(is_finished)) or self._failed

    def _end(self, end: Callable[[bool], None], interrupted: bool) -> None:
        failed, self._failed = self._failed, False
        self._run(partial(end, interrupted or failed))
        if failed or self._failed:
            stop_all(_alerts, self._command.getRequirements())


def _register(register: Callable[..., None], *subsystems: commands2.Subsystem) -> None:
    register(*subsystems)
    for subsystem in filter(None, subsystems):
        _guard_subsystem(subsystem)


def _guard_subsystem(subsystem: commands2.Subsystem) -> None:
    """Its `periodic` may hold its safety checks, so nothing else runs it while that fails."""

    def guarded(name: str, method: Callable[[], None]) -> None:
        try:
            method()
        except Exception as error:
            if command := subsystem.getCurrentCommand():
                command.cancel()
            _alerts.show_exception(f"{type(subsystem).__name__}.{name}()", error)
            stop_all(_alerts, [subsystem])

    if internals.is_first_wrapping(subsystem):
        for name in "periodic", "simulationPeriodic":
            internals.wrap_method(subsystem, name, partial(guarded, name))


def _poll(poll: Callable[[], None], commands: list[commands2.Command]) -> None:
    try:
        poll()
    except Exception as error:
        _alerts.show_exception(f"the trigger of '{', '.join(map(name_of, commands))}'", error)
        for command in commands:  # or one that runs while a button is held would never end
            command.cancel()
