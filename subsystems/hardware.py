"""Every adapter that the robot is built from. The fast simulator passes in its own."""

from dataclasses import dataclass

from control.settings import Settings
from subsystems.catapult import CatapultIO
from subsystems.drive_io import DriveIO
from subsystems.rangers import Rangers, SharpRangers
from subsystems.talon_catapult import TalonCatapult
from subsystems.talon_drive import TalonDrive


@dataclass(frozen=True)
class Hardware:
    drive: DriveIO
    catapult: CatapultIO | None = None
    rangers: Rangers | None = None


def connect_hardware(settings: Settings) -> Hardware:
    # The catapult first: its Talons are configured while the drivetrain waits for its own.
    catapult = TalonCatapult(settings) if settings.catapult else None
    rangers = SharpRangers(settings) if settings.range_sensors else None
    return Hardware(TalonDrive(settings), catapult, rangers)
