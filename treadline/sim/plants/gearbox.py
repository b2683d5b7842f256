"""One side's gears and chains: two inertias, with friction on each and backlash between them."""

from treadline.sim.plants.build import Build

ROLLING_FRACTION = 0.3  # of the friction that is the wheels' own, in bearings and carpet


class Gearbox:
    """Everything is in metres and newtons at the tread."""

    def __init__(self, build: Build, friction: float) -> None:
        self._rotor_mass, self._wheel_mass = build.rotor_mass, build.wheel_mass
        self._backlash, self._friction = build.backlash, friction
        self.position = self.speed = 0.0  # of the output shaft
        self.wheel_speed = 0.0
        self._lead = 0.0  # of the shaft over the wheels

    def step(self, motor_force: float, tyre_force: float, elapsed: float) -> None:
        """`tyre_force` is what the wheels push the robot with."""
        rotor_mass, wheel_mass, friction = (
            self._rotor_mass,
            self._wheel_mass,
            self._friction * elapsed,
        )
        rotor = rotor_mass * self.speed + motor_force * elapsed
        wheel = wheel_mass * self.wheel_speed - tyre_force * elapsed
        speed = _less(rotor, friction * (1 - ROLLING_FRACTION)) / rotor_mass
        wheel_speed = _less(wheel, friction * ROLLING_FRACTION) / wheel_mass
        lead, backlash = self._lead + (speed - wheel_speed) * elapsed, self._backlash
        if not -backlash <= lead <= backlash:  # the teeth meet, and do not bounce
            lead = backlash if lead > 0.0 else -backlash
            speed = wheel_speed = _less(rotor + wheel, friction) / (rotor_mass + wheel_mass)
        self.position += wheel_speed * elapsed + lead - self._lead
        self.speed, self.wheel_speed, self._lead = speed, wheel_speed, lead


def _less(momentum: float, friction: float) -> float:
    """Friction stops a thing; it never turns it round."""
    if momentum > friction:
        return momentum - friction
    return momentum + friction if momentum < -friction else 0.0
