"""What the real-time tests run, each in a process of its own."""

import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

KEPT = []  # destroying a vendor's device can hang


def cancel_then_another(job):
    """Streams one path, cancels it with its buffers full, and streams a reversed one."""
    from commands2 import cmd

    from commands.kit import Recipe
    from treadline.sim.realtime import ScriptedRobot, run_in_real_time

    def routine(kit):
        start = kit.library.profiles["back"].start.pose

        def put_down():
            kit.drivetrain.reset_pose(start.to_wpilib())
            robots[0].link.place(start)

        cancelled = kit.follow("out").withTimeout(0.8)
        return [cancelled, cmd.waitSeconds(0.7), cmd.runOnce(put_down), kit.follow("back")]

    robots = []

    class Robot(ScriptedRobot):
        def robotInit(self):
            super().robotInit()
            robots.append(self)
            for side in 0, 1:  # past the 24 bits of a point, so they must be zeroed first
                self.link.chassis.shift_encoder(side, 9_000_000)

    return run_in_real_time(replace(job, auto=Recipe("two", routine)), Robot)


def read_gyros(settings):
    """What each reads, through its vendor's simulator, after a turn of 30 degrees to the left."""
    import math

    from subsystems.drive.gyros import connect_gyro
    from treadline.sim.chassis import Chassis
    from treadline.sim.conditions import Condition
    from treadline.sim.vendor_sensors import gyro_feed

    kinds, chassis = (
        ("navx-usb", "navx-i2c", "adxrs450", "adis16470"),
        Chassis(settings, Condition()),
    )
    gyros = {kind: connect_gyro(replace(settings, gyro=kind)) for kind in kinds}
    feeds = [gyro_feed(gyro) for gyro in gyros.values()]
    for degrees in 0, 30:
        chassis.gyro.read = lambda degrees=degrees: math.radians(degrees)
        for feed in feeds:
            feed(chassis)
        time.sleep(0.4)
    KEPT.append(gyros)
    return {
        kind: (round(gyro.read().degrees), gyro.read().connected) for kind, gyro in gyros.items()
    }


def reboot(job):
    """CTRE's simulator cannot reboot, so the count is zeroed and the news of it is injected."""
    from phoenix5 import StatusFrameEnhanced

    from treadline.sim.realtime import ScriptedRobot, run_in_real_time

    frame, talons = StatusFrameEnhanced.Status_2_Feedback0, []

    class Rebooted:
        def __init__(self, device):
            self.device, self.news = device, True

        def __getattr__(self, name):
            return getattr(self.device, name)

        def hasResetOccurred(self):
            news, self.news = self.news, False
            return news

    class Robot(ScriptedRobot):
        def autonomousPeriodic(self):
            if not talons and self.link.chassis.plant.left_position > 1.5:
                talons.append(talon := self.container.hardware.drive.talons[0])
                talon.device.setStatusFramePeriod(frame, 20, 0)
                self.link.chassis.zero_encoder(0)
                talon.device = Rebooted(talon.device)

    run = run_in_real_time(job, Robot)
    return replace(
        run, tallies={"frame": [t.device.getStatusFramePeriod(frame, 500) for t in talons]}
    )


def freeze_in_test_mode(settings):
    """While it characterizes, one call holds the interpreter's lock for several seconds."""
    import re

    from treadline.sim import testmode

    def testPeriodic(robot):
        if robot.drivetrain.volts[0] > 0.3:
            re.match("(a+)+b", "a" * 27)
            robot.endCompetition()

    testmode._PitRobot.testPeriodic = testPeriodic
    return testmode.hold_in_real_time(settings, settings, "characterize")


def deployed(folder, auto):
    """Runs the uploaded copy as pyfrc's harness does, with the laptop's packages out of reach."""
    blocked = {"treadline", "scipy", "shapely", "matplotlib", "bokeh"}

    class Blocker:
        def find_spec(self, name, path=None, target=None):
            if name.partition(".")[0] in blocked:
                raise ImportError(f"{name} is not on the roboRIO")

    sys.meta_path.insert(0, Blocker())
    sys.path.insert(0, folder)
    import hal
    import ntcore
    from pyfrc.physics.core import PhysicsInterface
    from wpilib.simulation import DriverStationSim, pauseTiming, stepTiming

    import robot

    for_the_plant = {"treadline", "scipy", "shapely"}  # the simulation's hook alone may have them
    blocked -= for_the_plant
    physics, kind = PhysicsInterface._create_and_attach(robot.Robot, Path(folder))
    blocked |= for_the_plant
    for name in [name for name in sys.modules if name.partition(".")[0] in for_the_plant]:
        del sys.modules[name]

    tables = ntcore.NetworkTableInstance.getDefault()
    tables.startLocal()
    pauseTiming()
    instance = kind()
    threading.Thread(target=instance.startCompetition, daemon=True).start()
    deadline = time.perf_counter() + 60
    while physics.engine is None and time.perf_counter() < deadline:
        time.sleep(0.05)
    tables.getEntry("/SmartDashboard/Auto/selected").setString(auto)
    DriverStationSim.setDsAttached(True)
    DriverStationSim.setAllianceStationId(hal.AllianceStationID.kBlue1)
    DriverStationSim.setAutonomous(True)
    began = time.perf_counter()
    gap, last = 0.0, began
    for step in range(3000):
        gap, last = max(gap, time.perf_counter() - last) * (step > 100), time.perf_counter()
        DriverStationSim.setEnabled(step > 100)
        DriverStationSim.notifyNewData()
        stepTiming(0.005)
        time.sleep(max(began + step * 0.005 - time.perf_counter(), 0))
        if step > 150 and not instance.container.routine.isScheduled():
            break
    goal = instance.drivetrain.status.intent.goal
    miss = physics.engine.link.chassis.plant.pose.distance_to(goal.x, goal.y)
    modules = [sys.modules[name].__file__ for name in ("robot", "control", "paths", "commands")]
    return instance, (gap, miss, dict(instance.container.alerts.raised), modules)
