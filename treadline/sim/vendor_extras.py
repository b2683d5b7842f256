"""Joins the simulated catapult and walls to the vendors' and WPILib's simulated devices."""

from wpilib.simulation import DIOSim, SharpIRSim

from commands.drive_command import is_red
from subsystems.hardware import Hardware
from subsystems.rangers import SharpRangers
from subsystems.talon_catapult import TalonCatapult
from treadline.sim.chassis import Chassis

RANGE_PERIOD = 0.02  # seconds


class VendorExtras:
    def __init__(self, hardware: Hardware, chassis: Chassis) -> None:
        self._chassis = chassis
        self._has_catapult = False
        if isinstance(catapult := hardware.catapult, TalonCatapult):
            self._has_catapult = True
            self._winch = catapult.winch.device.getSimCollection()
            self._intake = catapult.intake.device.getSimCollection()
            self._switch = DIOSim(catapult.switch)
        sensors = hardware.rangers.sensors if isinstance(hardware.rangers, SharpRangers) else []
        self._rangers = {index: SharpIRSim(one) for index, one in enumerate(sensors) if one}
        self._since_ranges = 0.0

    def step(self, elapsed: float) -> None:
        chassis = self._chassis
        if self._has_catapult:
            mechanism, winch, intake = chassis.mechanism, self._winch, self._intake
            mechanism.step(
                winch.getMotorOutputLeadVoltage(), intake.getMotorOutputLeadVoltage(), elapsed
            )
            winch.setBusVoltage(chassis.plant.bus_volts)
            intake.setBusVoltage(chassis.plant.bus_volts)
            intake.setQuadratureRawPosition(round(mechanism.ticks))
            intake.setQuadratureVelocity(round(mechanism.ticks_per_second / 10))
            self._switch.setValue(not mechanism.switch_closed)
        self._since_ranges += elapsed
        if self._rangers and self._since_ranges > 0.9 * RANGE_PERIOD:
            self._since_ranges = 0.0
            chassis.walls.red = is_red()
            ranges = chassis.walls.ranges(chassis.plant.pose)
            for index, sensor in self._rangers.items():
                sensor.setRange(ranges[index] * 100)
