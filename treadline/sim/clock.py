"""The simulated roboRIO's clock."""

import wpilib


def seconds_now() -> float:
    """WPILib's `Timer` rounds its last digit differently as the hours pass, and a long match
    would grow that into centimetres."""
    return wpilib.RobotController.getFPGATime() / 1e6
