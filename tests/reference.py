"""The tests' robots, fixed here so that they do not depend on a team's constants.py."""

from dataclasses import replace
from pathlib import Path

from control.settings import Settings
from paths.field.field_file import load_field

ROOT = Path(__file__).resolve().parent.parent

# As release 1.0 described it: not weighed, with its sticks' rates limited, and no field.
REFERENCE = Settings(
    left_leader_id=1,
    left_follower_id=2,
    right_leader_id=3,
    right_follower_id=4,
    left_inverted=False,
    right_inverted=True,
    left_encoder_reversed=False,
    right_encoder_reversed=False,
    ticks_per_wheel_turn=4096,
    wheel_diameter=0.1524,
    track_width=0.66,
    gyro_upside_down=False,
    ks=1.0,
    kv=2.9,
    ka=0.5,
    kv_turn=3.1,
    ka_turn=0.35,
    max_velocity=3.0,
    max_acceleration=3.0,
    max_voltage=10.0,
    max_centripetal=3.0,
)
SHIPPED = replace(
    REFERENCE,
    mass=55.0,
    cog_ahead=0.03,
    cog_height=0.25,
    wheelbase=0.6,
    ks_turn=1.4,
    tolerance=0.05,
    FIELD="2026",
    ramp_speed=1.5,
    auto_seconds=20.0,
    custom_curve=((0.0, 0.0), (0.6, 0.3), (1.0, 1.0)),
    **dict.fromkeys(("speed_up_rate", "slow_down_rate", "turn_up_rate")),
    drive_assist=True,
    turn_overrun=3.0,
    built_in_aim=False,
)


def field_2026(robot_height):
    return load_field(replace(SHIPPED, robot_height=robot_height))
