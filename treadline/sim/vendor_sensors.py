"""Shows the chassis to the simulator of whichever gyro and encoders the robot has."""

import math
from collections.abc import Callable

from wpilib.simulation import ADIS16470_IMUSim, ADXRS450_GyroSim, EncoderSim, SimDeviceSim
from wpimath.geometry import Rotation3d, Translation3d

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
        return _adis_feed(ADIS16470_IMUSim(gyro.device))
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
        tilt = chassis.gyro.tilt(chassis.plant.pitch, chassis.plant.roll)
        pitch.set(math.degrees(tilt[0]))
        roll.set(math.degrees(tilt[1]))
        acceleration.set(chassis.acceleration / GRAVITY)

    return feed


def _adis_feed(adis: ADIS16470_IMUSim) -> Feed:
    """As the real one does, it sums the turning about each of its own axes, and feels in g."""
    sums, before = [0.0, 0.0, 0.0], Rotation3d()

    def feed(chassis: Chassis) -> None:
        nonlocal before
        pitch, roll = chassis.gyro.tilt(chassis.plant.pitch, chassis.plant.roll)
        board = Rotation3d(roll, pitch, -math.radians(chassis.yaw()))
        turn, before = board.rotateBy(-before), board
        for axis, radians in enumerate(turn.getQuaternion().toRotationVector()):
            sums[axis] += math.degrees(radians)
        level = Translation3d(chassis.acceleration / GRAVITY, 0.0, 1.0)
        felt = level.rotateBy(-Rotation3d(roll, pitch, 0.0))
        adis.setGyroAngleX(sums[0])
        adis.setGyroAngleY(sums[1])
        adis.setGyroAngleZ(sums[2])
        adis.setAccelX(felt.x)
        adis.setAccelY(felt.y)
        adis.setAccelZ(felt.z)

    return feed
