"""What the same robot would have done from the same state, with arcade drive and no guard."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from wpilib.drive import DifferentialDrive

from control.geometry import Pose
from control.settings import FULL_VOLTS
from control.state import Volts
from treadline.scrimmage.trace import Row, Trace
from treadline.sim.fast_drive import STEP
from treadline.sim.plants.base import Plant

DELAY = 0.006  # seconds for a loop's volts to reach the motors
AT_REST = 0.05  # m/s
LIFTED = math.radians(4.0)  # a chassis that only rocks on its dropped axle tilts by less
LIFTED_FOR = 0.04  # seconds with the weight outside the wheels, on the plant that cannot tilt
# A careful driver takes these seconds over moving the sticks, or moves them only this far.
EASING_TIMES = 0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 1.5, 2.2, 3.0
SHARES = 0.8, 0.65, 0.5, 0.35, 0.25


@dataclass
class Ride:
    start: Pose
    ahead: float = 0.0  # metres along its nose
    travel: float = 0.0  # metres any way
    turn: float = 0.0  # radians to the left
    most_tilt: float = 0.0
    seconds_lifted: float = 0.0
    browned_out: bool = False

    @property
    def is_safe(self) -> bool:
        return not (self.most_tilt > LIFTED or self.seconds_lifted > LIFTED_FOR or self.browned_out)


def arcade(throttle: float, turn: float, squared: bool = True) -> Volts:
    wheels = DifferentialDrive.arcadeDriveIK(throttle, -turn, squared)
    return wheels.left * FULL_VOLTS, wheels.right * FULL_VOLTS


def held(
    trace: Trace,
    row: int,
    seconds: float,
    easing: float = 0.0,
    share: float = 1.0,
    rests: bool = False,
) -> Ride:
    """With that row's sticks held. If it `rests`, it ends once the robot has stopped."""
    before, now = trace.rows[row - 1], trace.rows[row]
    plant, goal = trace.checkpoints[row](), arcade(now.throttle, now.turn)
    ride = Ride(plant.pose)
    # Easing starts from the volts that hold its speed, since those before may have been cut.
    coasting = plant.back_emf * plant.left_velocity, plant.back_emf * plant.right_velocity
    for index in range(round(seconds / STEP)):
        moved = min((index * STEP - DELAY) / (easing or 1e-9), 1.0)
        left, right = (a + (b * share - a) * moved for a, b in zip(coasting, goal, strict=True))
        _step(
            plant, ride, (left, right) if moved >= 0.0 else (before.left_volts, before.right_volts)
        )
        if rests and math.hypot(*plant.velocity) < AT_REST:
            break
    return ride


def careful(trace: Trace, row: int, seconds: float, rests: bool = False) -> Iterator[Ride]:
    """The quickest of each kind that neither lifts a wheel nor browns out."""
    kinds = [[(easing, 1.0) for easing in EASING_TIMES], [(0.0, share) for share in SHARES]]
    for kind in kinds[: 1 if rests else 2]:
        rides = (held(trace, row, seconds, easing, share, rests) for easing, share in kind)
        if ride := next((ride for ride in rides if ride.is_safe), None):
            yield ride


def replayed(trace: Trace, first: int, volts: Callable[[Row], Volts], after: float) -> Ride:
    """With the sticks and the pushes from that row to the last, which then stay for a while."""
    plant, rows = trace.checkpoints[first](), trace.rows[first:]
    ride, times = Ride(plant.pose), [*(row.time for row in rows[1:]), rows[-1].time + after]
    for row, until in zip(rows, times, strict=True):
        plant.push, plant.held = (row.push_forward, row.push_leftward, row.push_twist), row.held
        for _ in range(round((until - row.time) / STEP)):
            _step(plant, ride, volts(row) if row.enabled else (0.0, 0.0))
    return ride


def _step(plant: Plant, ride: Ride, volts: Volts) -> None:
    before = plant.pose
    plant.drive(*volts, STEP)
    ahead, aside = before.offset_to(plant.x, plant.y)
    ride.ahead, ride.travel = ride.ahead + ahead, ride.travel + math.hypot(ahead, aside)
    ride.turn, ride.most_tilt = plant.heading - ride.start.heading, max(ride.most_tilt, plant.tilt)
    ride.seconds_lifted += STEP * getattr(plant, "tipping", False)
    ride.browned_out |= plant.browned_out
