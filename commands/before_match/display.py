"""What the dashboard shows while disabled, so that a wrong pick or a bad placement is seen."""

import math

import ntcore
import wpilib

from commands.before_match.checks import drive_steps
from commands.driver_station.alliance import is_red, side_for
from commands.driver_station.controller import driver_of, operator_of
from commands.follow import FollowProfile
from commands.routine import Routine
from control.geometry import wrap
from subsystems.alerts import WARNING
from subsystems.drivetrain import Drivetrain

EVERY = 10  # loops between updates of the text
NO_ALLIANCE = "The alliance is not known yet. An autonomous that starts now drives as blue."


class Prematch:
    def __init__(self, drivetrain: Drivetrain) -> None:
        self._drivetrain = drivetrain
        self._drawn: tuple[Routine | None, bool] = None, False
        self._loops = 0
        self._controllers = {"controller": driver_of(drivetrain.settings)}
        if drivetrain.settings.catapult:
            self._controllers["operator"] = operator_of(drivetrain.settings)
        topic = ntcore.NetworkTableInstance.getDefault().getStringTopic("/Treadline/FromStart")
        self._from_start = topic.publish()

    def show(self, routine: Routine | None) -> None:
        drivetrain, red = self._drivetrain, is_red()
        unknown = wpilib.DriverStation.getAlliance() is None
        drivetrain.alerts.set("alliance", unknown, NO_ALLIANCE, WARNING)
        if (routine, red) != self._drawn:
            self._drawn = routine, red
            steps = drive_steps(routine) if routine else ()
            paths = [step for step in steps if isinstance(step, FollowProfile)]
            across = bool(routine and routine.is_mirrored)
            routes = [
                one.profile_for(side_for(drivetrain, red, one.flip, across)).rows for one in paths
            ]
            drivetrain.status.show_routes(routes)
        if self._loops % EVERY == 0:
            self._from_start.set(self._placement(routine, red))
            misplaced = routine.misplacement(red) if routine else None
            drivetrain.alerts.set(
                "start", bool(misplaced), f"Autonomous will not start: {misplaced}."
            )
            drivetrain.check_follower()
            self._check_controllers()
        self._loops += 1

    def clear(self) -> None:
        """These are about an autonomous that is yet to start."""
        for key in "alliance", "start":
            self._drivetrain.alerts.clear(key)

    def _check_controllers(self) -> None:
        """One that is only absent may yet be plugged in. Teleop says so if it is not."""
        for key, controller in self._controllers.items():
            wrong = controller.trouble() if controller.is_connected else None
            self._drivetrain.alerts.set(key, bool(wrong), wrong or "")

    def _placement(self, routine: Routine | None, red: bool) -> str:
        odometry, start = self._drivetrain.odometry, routine.start_for(red) if routine else None
        if start is None:
            return "This autonomous has no start."
        if not odometry.pose_is_known:
            return "Unknown: no camera has seen the field."
        pose = odometry.state.pose
        ahead, left = pose.offset_to(start.x, start.y)
        turn = math.degrees(wrap(start.heading - pose.heading))
        stale = "" if odometry.is_seen else " No camera sees this."
        return (
            f"{math.hypot(ahead, left) * 100:.0f} cm from the start. Move it "
            f"{abs(ahead) * 100:.0f} cm {'forward' if ahead >= 0 else 'back'} and "
            f"{abs(left) * 100:.0f} cm {'left' if left >= 0 else 'right'}, and turn it "
            f"{abs(turn):.0f} degrees {'left' if turn >= 0 else 'right'}.{stale}"
        )
