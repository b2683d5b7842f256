"""Drop-down lists on the dashboard."""

from collections.abc import Iterable

import wpilib


def add_chooser(title: str, options: Iterable[str]) -> wpilib.SendableChooser:
    """A dashboard chooser of names; the first is the default."""
    chooser = wpilib.SendableChooser()
    for index, name in enumerate(options):
        (chooser.addOption if index else chooser.setDefaultOption)(name, name)
    wpilib.SmartDashboard.putData(title, chooser)
    return chooser
