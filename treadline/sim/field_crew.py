"""The person who carries a simulated robot to the start of its autonomous."""

from collections.abc import Callable

import wpilib

from commands.container import TreadlineContainer
from commands.driver_station.alliance import is_red
from commands.routine import Routine
from control.geometry import Pose


class FieldCrew:
    """It acts when another autonomous or alliance is picked, and just before each start.

    In a match, or if its camera sees it, the robot is not moved for a second start.
    """

    def __init__(self, container: TreadlineContainer, place: Callable[[Pose], None]) -> None:
        self._container, self._place = container, place
        self._picked: tuple[Routine | None, bool] = None, False
        container.autos.on_selected.append(self._look)

    def carry(self, routine: Routine | None, red: bool) -> None:
        odometry, self._picked = self._container.drivetrain.odometry, (routine, red)
        if routine and routine.start and (start := routine.start_for(red)):
            declared = odometry.pose_is_known and not odometry.is_seen
            if not (routine.start.keeps_pose and declared):
                self._place(start)
                self._container.drivetrain.reset_pose(None)

    def _look(self, routine: Routine | None) -> None:
        starting = wpilib.DriverStation.isAutonomousEnabled()
        starting &= not (
            routine and routine.has_lost_its_link() and wpilib.DriverStation.isFMSAttached()
        )
        unseen = not self._container.drivetrain.odometry.is_seen
        if (routine, is_red()) != self._picked or (starting and unseen):
            self.carry(routine, is_red())
