"""The driver's way out: with the assists off, the mixer's output goes straight to the motors."""

import wpilib

from subsystems.alerts import WARNING, Alerts

OFF = "Assists are off: nothing holds the heading, or keeps the robot from tipping or a brownout."


class AssistSwitch:
    def __init__(self, alerts: Alerts) -> None:
        self._alerts, self._chooser = alerts, wpilib.SendableChooser()
        self._chooser.setDefaultOption("on", "on")
        self._chooser.addOption("off", "off")
        wpilib.SmartDashboard.putData("Assists", self._chooser)
        self.is_on, self._held_off = True, False

    def hold_off(self, held: bool) -> None:
        """For a button, whatever the chooser says."""
        self._held_off = held
        self.update()

    def update(self) -> bool:
        """Reads the chooser, and returns whether they are on."""
        if self.is_on == (self._held_off or self._chooser.getSelected() == "off"):
            self.is_on = not self.is_on
            self._alerts.set("assists", not self.is_on, OFF, WARNING)
        return self.is_on
