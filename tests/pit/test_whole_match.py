import math
import random

from wpilib.simulation import XboxControllerSim

from commands.follow import FOLLOWERS
from control.driver.driver_control import DriverControl
from control.driver.layouts import DPAD
from control.settings import FULL_VOLTS
from treadline.sim import driver_station
from treadline.sim.fast import FastSim


def test_random_sticks_buttons_choosers_and_modes(settings, library):
    rng, driver, moved = random.Random(0), DriverControl(settings), False
    with FastSim(settings, library, wait_for_talons=False) as sim:
        pads = [
            XboxControllerSim(port) for port in {*settings.driver_ports, settings.operator_port}
        ]
        choosers = {
            "Auto": ["do nothing", *sim.container.autos.routines],
            "Follower": FOLLOWERS,
            "Mixer": list(driver.mixers),
            "Curve": list(driver.curves),
        }
        mode, end = "teleop", sim.time + 60
        while sim.time < end:
            for pad in pads:
                for axis in range(6):
                    pad.setRawAxis(axis, rng.choice((-1, 0, 1, rng.uniform(-1, 1))))
                for button in range(1, 11):
                    pad.setRawButton(button, rng.random() < 0.2)
                pad.setPOV(rng.choice((-1, -1, *DPAD.values())))
            for title, options in choosers.items():
                driver_station.choose(title, rng.choice(options))
            if rng.random() < 0.3:
                mode = rng.choice(("disabled", "autonomous", "teleop", "test"))
            sim.set_mode(mode, red=rng.random() < 0.5)
            for _ in range(rng.choice((1, 3, 20, 80))):
                sim.loop()
                assert all(abs(volts) <= FULL_VOLTS for volts in sim.drivetrain.volts)
                assert all(map(math.isfinite, sim.drivetrain.state.pose))
                moved |= sim.plant.left_velocity != 0
                if mode == "disabled":
                    assert sim.drivetrain.volts == (0, 0)
                    assert not settings.catapult or sim.container.kit.catapult.is_idle
        assert not sim.container.alerts.exceptions, " ".join(
            sim.container.alerts.exceptions.values()
        )
        assert moved
        sensor_faults = {"left encoder", "right encoder", "gyro frozen", "gyro backward"}
        assert not sensor_faults & sim.container.alerts.raised.keys()
        for pad in pads:
            for axis in range(6):
                pad.setRawAxis(axis, 0)
            for button in range(1, 11):
                pad.setRawButton(button, False)
            pad.setPOV(-1)
