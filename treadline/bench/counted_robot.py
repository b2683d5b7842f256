"""A script that runs a project's robot, of this release or an earlier one, for callgrind to count.

Callgrind clears its count at `getpgrp`, and writes it out at `getppid`. The wheels cannot slip, and
neither they nor the camera are counted.
"""

import math
import os
import random
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import hal
import ntcore
import wpilib
from wpilib.simulation import DriverStationSim, XboxControllerSim, pauseTiming, stepTimingAsync
from wpimath.geometry import Pose3d, Rotation3d, Transform3d

MODES, LOOPS, PERIOD = ("teleop", "roborio", "talon"), 120, 0.02
TAGS, LATENCY = 4, 30_000  # in each picture; µs


class Drive:
    """The adapter, and the robot behind it."""

    def __init__(self, settings: Any) -> None:
        self._settings, self._snapshot = settings, import_module("control.state").Snapshot
        self._status = import_module("control.following.stream").StreamStatus
        self.positions, self.speeds, self.place, self.heading = [0.0] * 2, [0.0] * 2, 3 + 3j, 0.0
        self._points, self._streaming = 0, False

    def step(self, volts: tuple[float, float]) -> None:
        model = self._settings.model
        for _ in range(4):
            held = model.volts(*self.speeds, 0.0, 0.0)
            left, right = volts[0] - held[0], volts[1] - held[1]
            forward, turn = (left + right) / model.ka / 2, (right - left) / model.ka_turn / 2
            for side, way in enumerate((-1, 1)):
                self.speeds[side] += (forward + way * turn) * PERIOD / 4
                self.positions[side] += self.speeds[side] * PERIOD / 4
            self.heading = (self.positions[1] - self.positions[0]) / model.track_width
            nose = complex(math.cos(self.heading), math.sin(self.heading))
            self.place += nose * sum(self.speeds) / 2 * PERIOD / 4
        self._points -= self._streaming

    def read(self) -> Any:
        now, apart = wpilib.Timer.getFPGATimestamp(), self.positions[1] - self.positions[0]
        tilt = 1e-3, 1e-3
        readings = *self.positions, *self.speeds, self.heading, apart, True, 12.0
        return self._snapshot(now, *readings, (), (), (), 10.0, 10.0, 1.0 + now % 0.1, False, tilt)

    def set_volts(self, left: float, right: float) -> None:
        self._streaming = False

    def push_points(self, points: list[object]) -> None:
        self._points += len(points)

    def run_points(self, left: float, right: float) -> None:
        self._streaming = True

    def stream_status(self) -> Any:
        return self._status(self._points, self._points, False)

    def clear_points(self) -> None:
        self._points = 0


class Camera:
    def __init__(self, name: str, mount: Transform3d) -> None:
        table = ntcore.NetworkTableInstance.getDefault().getTable(f"photonvision/{name}")
        self._topics = import_module("photonlibpy.networktables.NTTopicSet").NTTopicSet(table)
        self._topics.updateEntries()
        self._mount, self._rng = mount, random.Random(0)

    def publish(self, drive: Drive) -> None:
        photon, gauss = import_module("photonlibpy.targeting"), self._rng.gauss
        turn = Rotation3d(0.0, 0.0, gauss(drive.heading, 0.02))
        robot = Pose3d(gauss(drive.place.real, 0.02), gauss(drive.place.imag, 0.02), 0.0, turn)
        corners = dict.fromkeys(
            ("minAreaRectCorners", "detectedCorners"), [photon.TargetCorner()] * 4
        )
        ahead, numbers = Transform3d(3.0, 0.0, 0.0, Rotation3d()), list(range(1, TAGS + 1))
        result = photon.PhotonPipelineResult(
            targets=[
                photon.PhotonTrackedTarget(fiducialId=n, bestCameraToTarget=ahead, **corners)
                for n in numbers
            ],
            metadata=photon.PhotonPipelineMetadata(0, LATENCY, 0, 0),
            multitagResult=photon.MultiTargetPNPResult(
                photon.PnpResult(robot + self._mount - Pose3d()), numbers
            ),
        )
        self._topics.rawBytesEntry.set(result.photonStruct.pack(result).getData())


def main(project: str, with_camera: bool) -> None:
    sys.path.insert(0, project)
    tables, constants = ntcore.NetworkTableInstance.getDefault(), import_module("constants")
    tables.startLocal()
    pauseTiming()
    vars(constants).update(POSE_CAMERA="photonvision" if with_camera else None, AUTOS=None)
    vars(constants).update(POSE_CAMERA_MOUNT=(0, 0, 0, 0, 0), CONTROLLER="xbox", ENCODERS="talon")
    settings = import_module("control.settings").read_settings(vars(constants))
    library = import_module("paths.store").load_library(Path(project), settings)
    program, drive, pad = import_module("robot"), Drive(settings), XboxControllerSim(0)
    hardware = import_module("subsystems.hardware").Hardware(drive, settings)
    robot = program.Robot()
    robot.make_container = lambda: program.RobotContainer(settings, hardware, library)
    robot.log_folder = lambda: Path.cwd() / "logs"
    robot.robotInit()
    camera = Camera(settings.pose_camera_name, Transform3d()) if with_camera else None
    path = max(library.profiles, key=lambda name: library.profiles[name].duration)
    tables.getEntry("/SmartDashboard/Auto/selected").setString(path)
    DriverStationSim.setAllianceStationId(hal.AllianceStationID.kBlue1)
    DriverStationSim.setEnabled(True)
    for mode in MODES[:1] if with_camera else MODES:
        hook = "teleop" if mode == "teleop" else "autonomous"
        tables.getEntry("/SmartDashboard/Follower/selected").setString(mode.replace(hook, "talon"))
        wpilib.SmartDashboard.updateValues()
        DriverStationSim.setAutonomous(mode != "teleop")
        DriverStationSim.notifyNewData()
        drive.speeds = [0.0, 0.0]
        robot.robotPeriodic()
        getattr(robot, f"{hook}Init")()
        for loop in range(LOOPS):
            pad.setLeftY(-0.7 * math.sin(loop / 40))
            pad.setRightX(0.5 * math.sin(loop / 15))
            DriverStationSim.notifyNewData()
            drive.step(robot.drivetrain.volts)
            if camera:
                camera.publish(drive)
            stepTimingAsync(PERIOD)
            os.getpgrp()
            robot.robotPeriodic()
            os.getppid()
        if robot.drivetrain.state.speed == 0.0 or robot.drivetrain.volts == (0.0, 0.0):
            raise RuntimeError(f"It did not drive in {mode}: {robot.container.alerts.raised}")
        if with_camera and abs(complex(*robot.drivetrain.state.pose[:2]) - drive.place) > 0.3:
            raise RuntimeError("The camera's poses were not used.")
        getattr(robot, f"{hook}Exit")()
    os._exit(0)  # the vendors' threads can hang an orderly exit


if __name__ == "__main__":
    main(sys.argv[1], "camera" in sys.argv[2:])
