"""Shows the chassis to the simulator of whichever gyro and encoders the robot has."""

import math
from collections.abc import Callable

from wpilib.simulation import ADIS16470_IMUSim, ADXRS450_GyroSim, EncoderSim, SimDeviceSim

from control.physics.body import GRAVITY
from subsystems.drive import encoders, gyros
from treadline.sim.chassis import Chassis

Feed = Callable[[Chassis], object]


def gyro_feed(gyro: gyros.Gyro) -> Feed:
    """The chassis's yaw is clockwise. Of these simulators, only the navX's can be unplugged."""
    if isinstance(gyro, gyros.Navx):
        return _navx_feed(SimDeviceSim(f"navX-Sensor[{gyro.device.getPort()}]"))
    if isinstance(gyro, gyros.Pigeon):
        pigeon = gyro.device.getSimCollection()
        return lambda chassis: pigeon.setRawHeading(-chassis.yaw())
    if isinstance(gyro, gyros.Adxrs450):
        adxrs = ADXRS450_GyroSim(gyro.device)
        return lambda chassis: adxrs.setAngle(chassis.yaw())
    if isinstance(gyro, gyros.Adis16470):
        adis = ADIS16470_IMUSim(gyro.device)

        def feed(chassis: Chassis) -> None:
            adis.setGyroAngleZ(-chassis.yaw())
            adis.setGyroAngleX(math.degrees(chassis.plant.pitch))
            adis.setGyroAngleY(math.degrees(chassis.plant.roll))
            adis.setAccelX(chassis.acceleration / GRAVITY)  # as the real driver gives it

        return feed
    return lambda chassis: None


def roborio_encoder_feed(encoder: encoders.RoborioEncoder, side: int) -> Feed:
    """WPILib's simulator leaves reversing, and the four edges of a pulse, to its caller."""
    sim = EncoderSim(encoder.device)
    per_tick = sim.getDistancePerPulse() / encoders.EDGES * (-1 if sim.getReverseDirection() else 1)

    def feed(chassis: Chassis) -> None:
        sim.setDistance(chassis.ticks(side) * per_tick)
        sim.setRate(chassis.ticks_per_second(side) * per_tick)

    return feed


def _navx_feed(device: SimDeviceSim) -> Feed:
    connected = device.getBoolean("Connected")
    yaw, pitch, roll, acceleration = map(
        device.getDouble, ("Yaw", "Pitch", "Roll", "LinearWorldAccelX")
    )

    def feed(chassis: Chassis) -> None:
        connected.set(chassis.gyro_connected)
        yaw.set(math.remainder(chassis.yaw(), 360.0))
        pitch.set(math.degrees(chassis.plant.pitch))
        roll.set(math.degrees(chassis.plant.roll))
        acceleration.set(chassis.acceleration / GRAVITY)

    return feed
