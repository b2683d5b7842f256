"""Characterization for a robot with no encoders: each hold of the button is one run."""

from commands.testmode.procedure import Procedure, Script
from control.diagnostics.tape_test import RUNS
from subsystems.drivetrain import Drivetrain


class TapeTest(Procedure):
    def __init__(self, drivetrain: Drivetrain) -> None:
        super().__init__(drivetrain, "tape test")
        self._next = 0

    def start_over(self) -> None:
        """The robot is disabled to be measured, so enabling again goes on to the next run."""

    def script(self) -> Script:
        run, began = RUNS[self._next], self.drivetrain.snapshot.time
        while (time := self.drivetrain.snapshot.time - began) < run.seconds:
            self.drivetrain.set_volts(*run.volts(time))
            yield
        number, self._next = self._next + 1, (self._next + 1) % len(RUNS)
        then = (
            "Put it back on its mark, and hold the button again."
            if self._next
            else "Then run `treadline tune --tape FIRST SECOND DEGREES --apply`."
        )
        return f"Run {number} of {len(RUNS)} is done. Disable. {run.measure}. {then}"
