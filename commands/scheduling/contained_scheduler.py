"""Runs each command, subsystem, trigger and button callback as a Part of its own."""

from collections.abc import Callable
from functools import partial

import commands2

from commands.scheduling import internals
from commands.scheduling.containment import Part, running_part, stop_all
from commands.scheduling.motors import watch_motors
from commands.scheduling.names import name_of
from commands.scheduling.slips import notice_slips
from subsystems.drivetrain import Drivetrain

_failing: set[commands2.Subsystem] = set()  # whose `periodic` raised in this loop


def contain_exceptions() -> None:
    """Call before the team's parts are built. A second call does no harm."""
    scheduler = commands2.CommandScheduler.getInstance()
    _failing.clear()
    if internals.is_first_wrapping(scheduler):
        internals.wrap_scheduling(_schedule)
        internals.wrap_triggers(_polling)
        internals.wrap_event_loops(lambda: Part("a callback of an EventLoop").run)
        internals.wrap_method(scheduler, "registerSubsystem", _register)
        notice_slips()
    for subsystem in internals.all_subsystems():
        _contain_subsystem(subsystem)


def _schedule(schedule: Callable[..., None], command: commands2.Command) -> None:
    def contain_and_schedule() -> None:
        if command is not None and internals.is_first_wrapping(command):
            vars(command)["_contained"] = _ContainedCommand(command)
        schedule(command)

    watch_motors(running_part)  # now, since a vendor's library may be imported at any time
    Part("the scheduling of a command").run(contain_and_schedule)


class _ContainedCommand:
    """A command that raises is finished. It still gets its `end`, and then its motors stop."""

    def __init__(self, command: commands2.Command) -> None:
        self._command, self._failed = command, False
        self.part = Part(
            lambda: f"the command '{name_of(command)}'", command.getRequirements, self._fail
        )
        internals.wrap_method(command, "initialize", self._initialize)
        internals.wrap_method(command, "execute", self._execute)
        internals.wrap_method(command, "isFinished", self._is_finished)
        internals.wrap_method(command, "end", self._end)

    def _fail(self, error: BaseException) -> None:
        self._failed = True

    def _initialize(self, initialize: Callable[[], None]) -> None:
        self._failed = False
        self._execute(initialize)

    def _execute(self, method: Callable[[], None]) -> None:
        if not self._failed:
            self.part.run(method)
        if _failing:
            stop_all(_failing & self._command.getRequirements())

    def _is_finished(self, is_finished: Callable[[], bool]) -> bool:
        return self._failed or bool(self.part.run(is_finished)) or self._failed

    def _end(self, end: Callable[[bool], None], interrupted: bool) -> None:
        failed = self._failed
        self.part.run(end, interrupted or failed)
        if failed:
            self.part.stop()


def _register(register: Callable[..., None], *subsystems: commands2.Subsystem) -> None:
    register(*subsystems)
    for subsystem in filter(None, subsystems):
        _contain_subsystem(subsystem)


def _contain_subsystem(subsystem: commands2.Subsystem) -> None:
    """Its `periodic` may hold its safety checks, so nothing runs its motors while that fails."""

    def on_error(error: BaseException) -> None:
        _failing.add(subsystem)
        command = subsystem.getCurrentCommand()
        if command and not any(isinstance(one, Drivetrain) for one in command.getRequirements()):
            command.cancel()  # one that drives too, as a routine does, goes on without it

    def periodic(part: Part, method: Callable[[], None]) -> None:
        _failing.discard(subsystem)
        part.run(method)

    if not isinstance(subsystem, Drivetrain) and internals.is_first_wrapping(subsystem):
        first, second = (
            Part(f"{type(subsystem).__name__}.{name}()", lambda: [subsystem], on_error)
            for name in ("periodic", "simulationPeriodic")
        )
        internals.wrap_method(subsystem, "periodic", partial(periodic, first))
        internals.wrap_method(subsystem, "simulationPeriodic", second.run)


def _polling(commands: list[commands2.Command]) -> Callable[..., object]:
    def on_error(error: BaseException) -> None:
        for command in filter(commands2.Command.isScheduled, commands):
            command.cancel()  # or one that runs while a button is held would never end
            if contained := vars(command).get("_contained"):
                contained.part.stop()

    return Part(
        lambda: f"the trigger of '{', '.join(map(name_of, commands))}'", tuple, on_error
    ).run
