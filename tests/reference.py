"""The reference robot, fixed here so that these tests do not depend on a team's constants.py."""

from pathlib import Path

from control.settings import Settings

ROOT = Path(__file__).resolve().parent.parent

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
