"""A command that can fail. Its failure ends the routine that it is in, unless that is allowed."""

from typing import Self

import commands2

from commands.routine import running_routine
from control.outcome import Outcome


class FallibleCommand(commands2.Command):
    def __init__(self, subsystem: commands2.Subsystem, name: str) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.outcome: Outcome | None = None  # None while it runs
        self._subsystem, self._name = subsystem, name
        self.failure_is_allowed = False
        self.setName(name)
        self.addRequirements(subsystem)

    @property
    def arrived(self) -> bool:
        return self.outcome is Outcome.SETTLED

    def may_fail(self) -> Self:
        """Let the routine go on even if this does not arrive."""
        self.failure_is_allowed = True
        return self

    def on_failure(self, recovery: commands2.Command) -> commands2.Command:
        """Run `recovery` if this does not arrive, and then go on with the routine."""
        return self.may_fail().andThen(recovery.unless(lambda: self.arrived))

    def isFinished(self) -> bool:
        if self.outcome is None:
            return False
        # After a failure it waits for its routine to interrupt it, so the next step never starts.
        return self.arrived or self.failure_is_allowed or running_routine(self._subsystem) is None

    def report_failure(self, reason: str) -> None:
        if not self.failure_is_allowed and (routine := running_routine(self._subsystem)):
            routine.step_failed(f"'{self._name}' {reason}")
