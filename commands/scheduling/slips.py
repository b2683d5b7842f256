"""Names the slips with () and `lambda` that commands2 lets pass in silence."""

from collections.abc import Callable
from functools import wraps

import commands2

from commands.scheduling import internals
from control.errors import InputError, shown
from subsystems.alerts import WARNING, Alerts

DROPPED = (
    "A lambda in runOnce made a command, and nothing ran it. Use that command itself as the step, "
    "with no runOnce."
)


def notice_slips() -> None:
    internals.refuse_what_is_no_command()
    internals.wrap_run_once(_run_once)


def _run_once(
    make: Callable[..., commands2.Command], action: Callable[[], object], *needs: object
) -> commands2.Command:
    if not callable(action):
        raise InputError(
            f"runOnce was given {shown(action)}, and needs a function. Take off the (), or put "
            "`lambda:` before the call."
        )

    @wraps(action)
    def checked() -> None:
        if isinstance(made := action(), commands2.Command) and not made.isScheduled():
            Alerts.latest.show("dropped command", DROPPED, WARNING)

    return make(checked, *needs)
