"""Sets a robot up for a person at `robotpy sim`'s window. Tests and scripts are left alone."""

import sys
from collections.abc import Callable

from control.geometry import Pose
from subsystems.drivetrain import Drivetrain

START = Pose(2.0, 2.0, 0.0)
ALERT_WIDTH = 136  # characters that fit in .simulator/simgui-window.json's Alerts box


def prepare_window(drivetrain: Drivetrain, place: Callable[[Pose], None]) -> None:
    if "halsim_gui" not in sys.modules:
        return
    place(START)
    drivetrain.reset_pose(START.to_wpilib())
    drivetrain.reset_pose(None)  # it is drawn there, but a real robot would not know
    drivetrain.alerts.wrap_at(ALERT_WIDTH)
