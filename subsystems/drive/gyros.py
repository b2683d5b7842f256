"""Each kind of gyro that GYRO can name. Their vendors' differences end here."""

import math
from typing import NamedTuple

import wpilib
from phoenix5.sensors import PigeonIMU

from control.estimation.gravity import Gravity
from control.physics.body import GRAVITY
from control.settings import LOOP_PERIOD, Settings


class GyroReading(NamedTuple):
    degrees: float = 0.0  # counter-clockwise, not wrapped
    connected: bool = False  # and done calibrating
    pitch: float = 0.0  # degrees, about the sensor's own two level axes
    roll: float = 0.0
    acceleration: float = 0.0  # m/s² along the floor


class Gyro:
    """By itself, no gyro at all."""

    def read(self) -> GyroReading:
        return GyroReading()

    def stamp(self) -> float | None:
        """When its latest reading was taken, in seconds on its own clock, if it says."""
        return None


class Navx(Gyro):
    def __init__(self, kind: str) -> None:
        import navx  # here, so that a robot with another gyro never loads it

        ports, rates = navx.AHRS.NavXComType, navx.AHRS.NavXUpdateRate
        port, rate = {
            "navx": (ports.kMXP_SPI, rates.k200Hz),
            "navx-usb": (ports.kUSB1, rates.k100Hz),
            "navx-i2c": (ports.kI2C, rates.k100Hz),
        }[kind]
        self.device = navx.AHRS(port, rate)

    def read(self) -> GyroReading:
        device = self.device
        return GyroReading(
            -device.getAngle(),
            device.isConnected() and not device.isCalibrating(),
            device.getPitch(),
            device.getRoll(),
            math.hypot(device.getWorldLinearAccelX(), device.getWorldLinearAccelY()) * GRAVITY,
        )

    def stamp(self) -> float | None:
        return self.device.getLastSensorTimestamp() / 1000 or None  # always 0 over USB


class Pigeon(Gyro):
    """On the CAN bus. It sends its angles every 10 ms, and its accelerations too seldom to use."""

    def __init__(self, can_id: int) -> None:
        self.device = PigeonIMU(can_id)

    def read(self) -> GyroReading:
        if self.device.getState() != PigeonIMU.PigeonState.Ready:
            return GyroReading()
        error, (yaw, pitch, roll) = self.device.getYawPitchRoll()
        return GyroReading(yaw, error.value == 0, pitch, roll)


class Adxrs450(Gyro):
    """On the SPI port. It has one axis, and holds start-up for five seconds to calibrate."""

    def __init__(self) -> None:
        self.device = wpilib.ADXRS450_Gyro()

    def read(self) -> GyroReading:
        return GyroReading(-self.device.getAngle(), self.device.isConnected())


class Adis16470(Gyro):
    """On the SPI port, of a roboRIO that lies flat."""

    def __init__(self) -> None:
        self.device, self._gravity = wpilib.ADIS16470_IMU(), Gravity()

    def read(self) -> GyroReading:
        """Its angles about x and y only sum its turning, and are no tilt."""
        device, gravity, axis = self.device, self._gravity, wpilib.ADIS16470_IMU.IMUAxis
        x, y, z = (math.radians(device.getAngle(one)) for one in (axis.kX, axis.kY, axis.kZ))
        felt = device.getAccelX(), device.getAccelY(), device.getAccelZ()  # in g, despite its type
        if math.isfinite(x + y + z + sum(felt)):
            gravity.update((x, y, z), felt, LOOP_PERIOD)
        pitch, roll = map(math.degrees, gravity.tilt)
        acceleration = gravity.along_the_floor(felt) * GRAVITY
        return GyroReading(math.degrees(z), device.isConnected(), pitch, roll, acceleration)


def connect_gyro(settings: Settings) -> Gyro:
    match settings.gyro:
        case None:
            return Gyro()
        case "pigeon":
            return Pigeon(settings.pigeon_id)
        case "adxrs450":
            return Adxrs450()
        case "adis16470":
            return Adis16470()
        case kind:
            return Navx(kind)
