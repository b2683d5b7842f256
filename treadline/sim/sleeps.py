"""On stepped time a sleep costs the simulated robot nothing, so it is caught by other means."""

import sys
import threading
import time
from collections.abc import Callable

from control.errors import InputError
from control.settings import LOOP_PERIOD
from subsystems.alerts import Alerts

TEAM_CODE, OURS = ("robot", "commands.", "subsystems."), "subsystems.drive."


def sleep_that_complains(alerts: Alerts) -> Callable[[float], None]:
    """To stand in for `time.sleep` while the robot's loop runs."""
    sleep = time.sleep

    def checked(seconds: float) -> None:
        caller = sys._getframe(1)
        module = caller.f_globals.get("__name__", "")
        theirs = module.startswith(TEAM_CODE) and not module.startswith((OURS, "robotpy"))
        if (
            theirs
            and seconds >= LOOP_PERIOD
            and threading.current_thread() is threading.main_thread()
        ):
            place = f"{module.replace('.', '/')}.py, line {caller.f_lineno}"
            text = f"time.sleep holds up the whole robot ({place}). Use cmd.waitSeconds as a step."
            alerts.show_exception("the robot's loop", InputError(text))
        else:
            sleep(seconds)

    return checked
