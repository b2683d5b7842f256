"""What test mode's commands share: a result on the dashboard, and stopped motors at the end."""

import re
from collections.abc import Generator

import commands2

from control.driver.layouts import LAYOUTS
from control.errors import InputError
from subsystems.alerts import INFO
from subsystems.drivetrain import Drivetrain

BUTTON_NAME = re.compile(r"([Hh]old|Press|Keep|of|or|wiring,) ([ABXY])\b")

# Each `yield` waits for the next loop. It returns its result, or raises InputError(*faults).
Script = Generator[None, None, str]
Waiting = Generator[None, None, None]


class Procedure(commands2.Command):
    """Its name is also its label in the log, by which `treadline tune` finds its rows."""

    def __init__(self, drivetrain: Drivetrain, name: str) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.drivetrain, self.settings = drivetrain, drivetrain.settings
        self.finished = False
        self.faults: list[str] = []
        self.setName(name)
        self.addRequirements(drivetrain)

    def script(self) -> Script:
        raise NotImplementedError

    def initialize(self) -> None:
        name, alerts = self.getName(), self.drivetrain.alerts
        self.drivetrain.status.begin(name)
        self.finished, self.faults, self._script = False, [], self.script()
        for key in [key for key in alerts.active if key.startswith(f"{name}:")]:
            alerts.clear(key)

    def execute(self) -> None:
        try:
            next(self._script)
        except StopIteration as done:
            self.finished = True
            self.tell(done.value)
        except InputError as error:
            self.finished, self.faults = True, list(error.args)
            for number, fault in enumerate(self.faults):
                key = f"{self.getName()}: fault {number}"
                self.drivetrain.alerts.show(key, self.relabelled(fault))

    def isFinished(self) -> bool:
        return self.finished

    def end(self, interrupted: bool) -> None:
        self._script.close()
        self.drivetrain.stop()
        self.drivetrain.status.end()
        if not self.finished:
            self.tell(f"The {self.getName()} stopped early. Hold its button until it ends.")

    def relabelled(self, text: str) -> str:
        """With each Xbox button that it names changed for the driver's own."""
        labels = LAYOUTS[self.settings.controller].labels
        return BUTTON_NAME.sub(lambda found: f"{found[1]} {labels[found[2].lower()]}", text)

    def tell(self, text: str) -> None:
        self.drivetrain.alerts.show(f"{self.getName()}: result", self.relabelled(text), INFO)
