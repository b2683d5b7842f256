"""A Build that behaves as a team's constants.py says: its weights, and its fitted model."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from control.settings import Settings
from treadline.sim.conditions import Condition
from treadline.sim.plants.build import Build
from treadline.sim.plants.tyres import TyrePlant

# For a robot that has not been weighed: the middle of what teams build.
USUAL_MASS, USUAL_COG_AHEAD, USUAL_COG_HEIGHT, USUAL_WHEELBASE = 55.0, 0.02, 0.25, 0.6
# Of the robot's mass, each side, as with CIMs and 6" wheels.
ROTOR_FRACTION, WHEEL_FRACTION = 0.045, 0.03
MAX_PILE = 0.33  # then every axle carries the same
SLOW_SPIN, FAST_SPIN = 0.6, 1.3  # m/s at the wheels, as in characterization
SPIN_GAIN = 3.0  # feedback that holds the speed whatever the friction
STEP = 0.002  # seconds


def build_for(truth: Settings, condition: Condition) -> Build:
    build = _matched(_from_constants(truth), truth.model.track_width, _turning_friction(truth))
    ks, emf = build.friction, build.back_emf * build.newtons_per_volt
    wear = condition.left_drag - 1.0, condition.right_drag - 1.0
    return replace(
        build,
        mass=build.mass * condition.inertia,
        yaw_inertia=build.yaw_inertia * condition.inertia,
        cog_ahead=build.cog_ahead + condition.cog_shift,
        track=build.track * condition.scrub,
        grip=build.grip * condition.grip,
        creep=build.creep * condition.creep,
        softness=condition.softness,
        backlash=math.radians(condition.backlash) * build.wheel_radius,
        friction=(ks[0] * condition.friction, ks[1] * condition.friction),
        drag=(build.drag[0] + emf * wear[0], build.drag[1] + emf * wear[1]),
    )


def _turning_friction(truth: Settings) -> float | None:
    return None if truth.ks_turn is None else truth.model.turning_friction


def _from_constants(truth: Settings) -> Build:
    mass, body = truth.mass or USUAL_MASS, truth.body
    spinning = 2 * mass * (ROTOR_FRACTION + WHEEL_FRACTION)
    newtons_per_volt = (mass + spinning) / truth.ka / 2
    ahead, half_track = body.cog_ahead if body else USUAL_COG_AHEAD, truth.track_width / 2
    inertia = (2 * newtons_per_volt * truth.ka_turn - spinning) * half_track**2 * truth.scrub
    left_ks, right_ks = truth.model.side_ks
    imbalance = truth.kv_difference / 2 * newtons_per_volt
    return Build(
        mass=mass,
        cog_ahead=ahead,
        cog_height=body.cog_height if body else USUAL_COG_HEIGHT,
        wheelbase=truth.wheelbase or USUAL_WHEELBASE,
        track=truth.track_width,
        yaw_inertia=max(inertia - mass * ahead**2, 0.25 * mass * half_track**2),
        wheel_radius=truth.wheel_diameter / 2,
        grip=truth.tyre_grip,
        creep=truth.tyre_creep,
        newtons_per_volt=newtons_per_volt,
        back_emf=truth.kv,
        rotor_mass=mass * ROTOR_FRACTION,
        wheel_mass=mass * WHEEL_FRACTION,
        backlash=0.0,
        friction=(left_ks * newtons_per_volt, right_ks * newtons_per_volt),
        drag=(-imbalance, imbalance),
        turn_drag=(truth.kv_turn - truth.kv) * newtons_per_volt,
        pivot_offset=body.pivot_offset if body else 0.0,
        motors=math.ceil(len(truth.motors) / 2),
        current_limit=truth.current_limit,
        peak_current_limit=truth.peak_current_limit,
    )


@lru_cache(maxsize=8)
def _matched(build: Build, effective_track: float, turning_friction: float | None) -> Build:
    """Spins it, and changes its end wheels and its track until it spins as the real one did."""
    if turning_friction is not None:

        def with_ends(amount: float) -> Build:
            """From -1, omni wheels, through 0, a clean drop centre, to 1, no drop at all."""
            if amount < 0.0:
                return replace(build, end_grip=1.0 + amount)
            least = abs(build.cog_ahead) / build.wheelbase
            return replace(build, pile=least + max(MAX_PILE - least, 0.0) * amount)

        def excess(amount: float) -> float:
            return _spin_line(with_ends(amount))[0] - turning_friction

        build = with_ends(_zero_of(excess))
        rise = _spin_line(build)[1] * build.newtons_per_volt
        build = replace(build, turn_drag=build.turn_drag - rise)
    return replace(build, track=build.track * effective_track / steady_spin(build, FAST_SPIN)[2])


def _zero_of(rising: Callable[[float], float]) -> float:
    """From -1 to 1, by false position. scipy takes longer to load than a run takes to drive."""
    ends, guess = [(x, rising(x)) for x in (-1.0, 1.0)], math.inf
    while True:
        (low, below), (high, above) = ends
        if not below < 0.0 < above:
            return low if below >= 0.0 else high
        last, guess = guess, low + (high - low) * below / (below - above)
        if abs(guess - last) < 0.005:
            return guess
        value = rising(guess)
        ends[value > 0.0] = guess, value


def _spin_line(build: Build) -> tuple[float, float]:
    """The tyres' cost in volts, and in volts per m/s, as a fit would split it."""
    (slow, slow_volts, _), (fast, fast_volts, _) = (
        steady_spin(build, v) for v in (SLOW_SPIN, FAST_SPIN)
    )
    slope = (fast_volts - slow_volts) / (fast - slow)
    return slow_volts - slope * slow, slope


def steady_spin(build: Build, wanted: float) -> tuple[float, float, float]:
    """The wheels' speed, near `wanted`; the volts that the tyres cost; and the effective track."""
    free = replace(build, friction=(0.0, 0.0), drag=(0.0, 0.0), turn_drag=0.0, current_limit=1e9)
    plant = TyrePlant(free, Condition(battery_volts=1e3, battery_ohms=0.0))
    settling = build.yaw_inertia / build.newtons_per_volt / build.back_emf / (build.track / 2) ** 2
    for _ in range(round(min(max(2 * settling, 0.4), 2.0) / STEP)):
        speed = (plant.right_velocity - plant.left_velocity) / 2
        volts = build.back_emf * (wanted + SPIN_GAIN * (wanted - speed))
        plant.step(-volts, volts, STEP)
    return speed, volts - build.back_emf * speed, 2 * speed / max(plant.turn_rate, 1e-3)
