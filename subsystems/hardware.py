"""Every adapter that the robot is built from. The fast simulator passes in its own."""

from dataclasses import dataclass

from control.settings import Settings
from subsystems.drive_io import DriveIO
from subsystems.talon_drive import TalonDrive


@dataclass(frozen=True)
class Hardware:
    drive: DriveIO


def connect_hardware(settings: Settings) -> Hardware:
    return Hardware(TalonDrive(settings))
