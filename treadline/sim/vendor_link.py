"""Joins the chassis to the vendors' own simulators."""

import math
import threading
import time
import weakref
from collections.abc import Sequence
from typing import Any

import wpilib
from phoenix5 import TalonSRXSimCollection
from wpilib.simulation import RoboRioSim, isTimingPaused

from commands.container import TreadlineContainer
from control.geometry import Pose
from control.settings import Settings
from subsystems import simulation
from subsystems.drive.encoders import RoborioEncoder
from subsystems.drive.talon_drive import TalonDrive
from treadline.sim.camera import CameraSim
from treadline.sim.chassis import LEFT, RIGHT, Chassis
from treadline.sim.conditions import Condition
from treadline.sim.field_crew import FieldCrew
from treadline.sim.pieces import PieceSim
from treadline.sim.vendor_sensors import Feed, gyro_feed, roborio_encoder_feed
from treadline.sim.window import prepare_window

MAX_STEP = 0.002  # seconds


class DeviceLink:
    """A Talon's loop runs at 1 kHz, so a thread steps the plant about that often.

    With `threaded` off, or on paused time, it is stepped only by `update`, once a robot loop.
    """

    def __init__(
        self,
        chassis: Chassis,
        devices: Sequence[Any],
        feeds: Sequence[Feed],
        threaded: bool = True,
    ) -> None:
        """`devices` has the controller of each of the chassis's motors, or None."""
        self.chassis, self._feeds = chassis, feeds
        self._talons = [device.getSimCollection() if device else None for device in devices]
        self._time = wpilib.Timer.getFPGATimestamp()
        self._lock = threading.Lock()
        if threaded:
            threading.Thread(
                target=_run, args=(weakref.ref(self),), name="plant", daemon=True
            ).start()

    def place(self, pose: Pose) -> None:
        with self._lock:
            self.chassis.plant.place(pose)

    def update(self) -> None:
        with self._lock:
            now = wpilib.Timer.getFPGATimestamp()
            elapsed, self._time = min(now - self._time, 0.5), now
            if elapsed > 0.0:
                self._step(elapsed)

    def _step(self, elapsed: float) -> None:
        chassis, plant = self.chassis, self.chassis.plant
        volts = [talon.getMotorOutputLeadVoltage() if talon else None for talon in self._talons]
        steps = math.ceil(elapsed / MAX_STEP)
        for _ in range(steps):
            chassis.step(volts, elapsed / steps)
        for motor, talon in zip(chassis.motors, self._talons, strict=True):
            side = LEFT if motor.side == "left" else RIGHT
            if talon is not None:
                talon.setBusVoltage(plant.bus_volts)
            if isinstance(talon, TalonSRXSimCollection):
                talon.setSupplyCurrent(plant.right_amps if side else plant.left_amps)
                if motor.leads and chassis.truth.encoders == "talon":
                    talon.setQuadratureRawPosition(round(chassis.ticks(side)))
                    talon.setQuadratureVelocity(round(chassis.ticks_per_second(side) / 10))
        for feed in self._feeds:
            feed(chassis)
        RoboRioSim.setVInVoltage(plant.bus_volts)


class VendorLink(DeviceLink):
    """The link for a Treadline robot's own devices."""

    def __init__(
        self,
        container: TreadlineContainer,
        truth: Settings,
        condition: Condition,
        threaded: bool = True,
    ) -> None:
        drive = container.hardware.drive
        if not isinstance(drive, TalonDrive):
            raise TypeError("The vendors' simulators need the vendors' devices.")
        chassis = Chassis(truth, condition)
        simulation.world = chassis.world
        by_id = {(type(t).__name__, t.device.getDeviceID()): t.device for t in drive.talons}
        devices = [by_id.get((motor.kind, motor.can_id)) for motor in chassis.motors]
        feeds = [gyro_feed(drive.gyro.sensor)] + [
            roborio_encoder_feed(encoder, side)
            for side, encoder in enumerate(drive.encoders.sides)
            if isinstance(encoder, RoborioEncoder)
        ]
        camera = CameraSim(container.drivetrain.settings, chassis.world)
        pieces = PieceSim(container.drivetrain.settings, chassis.world)
        cameras = [lambda _: camera.step(), lambda _: pieces.step()]
        super().__init__(chassis, devices, [*feeds, *cameras], threaded)
        FieldCrew(container, self.place)
        prepare_window(container.drivetrain, self.place)


def _run(link: "weakref.ref[DeviceLink]") -> None:
    while (alive := link()) is not None:
        paused = isTimingPaused()
        if not paused:
            alive.update()
        del alive
        time.sleep(0.05 if paused else 0.001)
