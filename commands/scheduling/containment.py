"""An exception in a team's code stops that part and its motors, and not the program.

Each is an alert, with its traceback in the log. The pit test and `treadline drive` fail on it.
`contained_scheduler.py` makes a Part of every command, subsystem and trigger.
"""

from collections.abc import Callable, Iterable
from typing import Any

import commands2

from commands.scheduling.internals import all_subsystems
from commands.scheduling.motors import stop_motors_held_by, stop_motors_set_by
from subsystems.alerts import Alerts

Subsystems = Callable[[], Iterable[commands2.Subsystem]]

_running: "Part | None" = None


def running_part() -> "Part | None":
    return _running


class Part:
    """Its motors are those that it was the last to set, and those of its `subsystems`."""

    def __init__(
        self,
        name: str | Callable[[], str],
        subsystems: Subsystems = tuple,
        on_error: Callable[[BaseException], object] = bool,
    ) -> None:
        self._name, self._subsystems, self._on_error = name, subsystems, on_error

    def run(self, action: Callable[..., Any], *arguments: object) -> Any:
        """What `action` returns, or None if it raises."""
        global _running
        outer, _running = _running, self
        try:
            return action(*arguments)
        except (Exception, SystemExit) as error:
            name = self._name if isinstance(self._name, str) else self._name()
            Alerts.latest.show_exception(name, error)
            self._on_error(error)
            self.stop()
            return None
        finally:
            _running = outer

    def stop(self) -> None:
        stop_motors_set_by(self)
        stop_all(self._subsystems())


def stop_all(only: Iterable[commands2.Subsystem] | None = None) -> None:
    """Tells each subsystem to stop, whoever wrote it."""
    for subsystem in all_subsystems() if only is None else only:
        _stop(subsystem)


def _stop(subsystem: commands2.Subsystem) -> None:
    def by_its_own_stop() -> None:
        if isinstance(command := stop(), commands2.Command):  # as from `return self.runOnce(...)`
            command.initialize()
            command.execute()
            command.end(interrupted=False)

    def by_its_motors(error: object = None) -> None:
        Part(f"the motors of {kind}").run(stop_motors_held_by, subsystem)

    kind = type(subsystem).__name__
    stop: Any = getattr(subsystem, "stop", None)
    if callable(stop):
        Part(f"{kind}.stop()", on_error=by_its_motors).run(by_its_own_stop)
    else:
        by_its_motors()
