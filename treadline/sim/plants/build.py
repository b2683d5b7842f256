"""A robot as physics sees it: kilograms, newtons and metres, with no gain of any controller."""

import math
from dataclasses import dataclass

# A CIM at 12 V, from its data sheet.
CIM_OHMS = 12.0 / 133.0
CIM_TORQUE_PER_AMP = 2.42 / 133.0  # N m
CIM_VOLTS_PER_RADIAN_SECOND = (12.0 - 2.7 * CIM_OHMS) / (5310 * math.tau / 60)
CIM_ROTOR = 7.75e-5  # kg m²
EFFICIENCY = 0.9  # of two spur stages and a chain


@dataclass(frozen=True, slots=True, kw_only=True)
class Build:
    mass: float
    cog_ahead: float
    cog_height: float
    wheelbase: float
    track: float  # between the contact patches' centres of friction
    yaw_inertia: float  # kg m², about the centre of gravity
    wheel_radius: float

    grip: float
    creep: float  # slip ratio for each unit of force over load, while both are small
    softness: float = 0.5  # 0 lets go all at once, 1 by degrees; 0.5 is near a brush's curve
    load_sensitivity: float = 0.3  # 0: a tyre's stiffness follows its load; 1: it is fixed
    end_grip: float = 1.0  # the end wheels' share of that sideways; omni wheels have little
    pile: float = 0.0  # of the weight that each end pair carries, level, by sinking in the carpet
    pivot_offset: float = 0.0  # as PIVOT_OFFSET; only the tyres plant has it

    # One side's drive. Masses are rotating inertias, as felt at the tread.
    newtons_per_volt: float
    back_emf: float  # V per m/s
    rotor_mass: float
    wheel_mass: float
    backlash: float  # metres either way
    friction: tuple[float, float]  # newtons, left and right
    drag: tuple[float, float] = (0.0, 0.0)  # newtons per m/s
    turn_drag: float = 0.0  # the same for half the sides' difference
    motors: int = 2
    current_limit: float = 40.0  # amps from the bus, each motor
    peak_current_limit: float = 60.0


def cim_drive(gearing: float, wheel_radius: float, motors: int = 2) -> dict[str, float]:
    """The fields of a Build that follow from the motors' data sheet."""
    radians_per_metre = gearing / wheel_radius
    return {
        "newtons_per_volt": motors * CIM_TORQUE_PER_AMP / CIM_OHMS * radians_per_metre * EFFICIENCY,
        "back_emf": CIM_VOLTS_PER_RADIAN_SECOND * radians_per_metre,
        "rotor_mass": motors * CIM_ROTOR * radians_per_metre**2,
    }
