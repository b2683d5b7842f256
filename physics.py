"""pyfrc's hook: joins Treadline's plant to the vendors' simulated devices.

Set TREADLINE_CONDITION to `worn` or `flat` before `robotpy sim` to drive a tired robot.
"""

import os
from typing import TYPE_CHECKING

from pyfrc.physics.core import PhysicsInterface

from treadline.sim.conditions import condition_named
from treadline.sim.vendor_link import VendorLink

if TYPE_CHECKING:
    from robot import Robot


class PhysicsEngine:
    def __init__(self, physics_controller: PhysicsInterface, robot: "Robot") -> None:
        condition = condition_named(os.environ.get("TREADLINE_CONDITION", "nominal"))
        self.link = VendorLink(robot.container, robot.drivetrain.settings, condition)
        self._true_pose = robot.drivetrain.field.getObject("True pose")
        self._physics = physics_controller

    def update_sim(self, now: float, tm_diff: float) -> None:
        self.link.update()
        pose = self.link.chassis.plant.pose.to_wpilib()
        self._true_pose.setPose(pose)
        if self._physics.field is not None:
            self._physics.field.setRobotPose(pose)
