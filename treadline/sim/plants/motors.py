"""One side's motors and their Talons' current limit."""

import math

from treadline.sim.plants.build import EFFICIENCY, Build

PEAK_TIME = 0.1  # seconds over the peak limit, after which a Talon holds the continuous one


class Motors:
    def __init__(self, build: Build) -> None:
        self._build = build
        self._amps_per_volt = build.newtons_per_volt / (build.back_emf * EFFICIENCY * build.motors)
        self._over_peak = 0.0
        self.volts = self.amps = 0.0  # amps from the bus, each motor

    def force(self, asked: float, speed: float, bus: float, elapsed: float) -> float:
        """Newtons at the tread. A Talon SRX limits the current from the bus, not the motor's."""
        build = self._build
        volts = asked if -bus < asked < bus else math.copysign(bus, asked)
        back_emf = build.back_emf * speed
        amps = (volts - back_emf) * self._amps_per_volt * volts / bus
        if amps <= build.current_limit:
            self._over_peak = 0.0
        elif self._over_peak >= PEAK_TIME:
            amps = build.current_limit
            root = math.sqrt(back_emf * back_emf + 4 * amps * bus / self._amps_per_volt)
            volts = (back_emf + math.copysign(root, volts)) / 2
        elif amps > build.peak_current_limit:
            self._over_peak += elapsed
        self.volts, self.amps = volts, amps if amps > 0.0 else 0.0
        return (volts - back_emf) * build.newtons_per_volt
