"""constants.py, checked. Each field is the constant of the same name in lower case."""

import difflib
import math
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields
from typing import Any

from control.body import Body
from control.conflicts import check_together
from control.driver.layouts import AXES, LAYOUTS
from control.errors import InputError
from control.geometry import Field
from control.model import DriveModel
from control.motors import Motor, motors_of_side
from control.validation import (
    flag,
    later,
    list_of,
    number,
    numbers,
    one_of,
    one_or_two,
    optional,
    points,
    rate,
    rule,
    text,
    whole,
)

Point = tuple[float, float]
Ids = int | tuple[int, ...] | None
Rate = float | tuple[Point, ...]

GYROS = ("navx", "navx-usb", "navx-i2c", "pigeon", "adxrs450", "adis16470")
FULL_VOLTS = 12.0  # what full output means, by voltage compensation
LOOP_PERIOD = 0.02  # seconds
MOST_GAIN = 1e4  # of each part of WHEEL_PID


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    left_leader_id: int = rule(whole(0, 62))
    left_follower_id: Ids = rule(optional(one_or_two(whole(0, 62))))
    right_leader_id: int = rule(whole(0, 62))
    right_follower_id: Ids = rule(optional(one_or_two(whole(0, 62))))
    left_inverted: bool = rule(flag)
    right_inverted: bool = rule(flag)
    left_encoder_reversed: bool = rule(flag)
    right_encoder_reversed: bool = rule(flag)
    ticks_per_wheel_turn: float = rule(number(20, 1e6))
    wheel_diameter: float = rule(number(0.02, 0.5))
    track_width: float = rule(number(0.1, 2.0))
    gyro_upside_down: bool = rule(flag)
    follower_type: str = later(one_of("talon", "victor"), "talon")
    encoders: str | None = later(one_of("talon", "roborio", None), "talon")
    left_encoder_channels: tuple[int, ...] = later(list_of(whole(0, 25), 2), (1, 2))
    right_encoder_channels: tuple[int, ...] = later(list_of(whole(0, 25), 2), (3, 4))
    gyro: str | None = later(one_of(*GYROS, None), "navx")
    pigeon_id: int = later(whole(0, 62), 0)

    ks: float = rule(number(0.0, 6.0))
    kv: float = rule(number(0.3, 30.0))
    ka: float = rule(number(0.02, 5.0))
    kv_turn: float = rule(number(0.3, 30.0))
    ka_turn: float = rule(number(0.02, 5.0))
    kv_difference: float = rule(number(-3.0, 3.0), 0.0)
    scrub: float = rule(number(0.7, 2.5), 1.0)
    ks_turn: float | None = later(optional(number(0.0, 9.0)), None)
    ks_difference: float = later(number(-2.0, 2.0), 0.0)
    tyre_grip: float = later(number(0.3, 2.5), 1.1)
    tyre_creep: float = later(number(0.002, 0.6), 0.06)
    gyro_lag: float | None = later(optional(number(-0.05, 0.15)), None)
    gyro_scale: float = later(number(0.9, 1.1), 1.0)
    encoder_difference: float = later(number(-0.1, 0.1), 0.0)

    mass: float | None = later(optional(number(5.0, 100.0)), None)
    cog_ahead: float | None = later(optional(number(-0.6, 0.6)), None)
    cog_height: float | None = later(optional(number(0.03, 1.5)), None)
    wheelbase: float | None = later(optional(number(0.15, 1.5)), None)

    max_velocity: float = rule(number(0.05, 10.0))
    max_acceleration: float = rule(number(0.05, 30.0))
    max_deceleration: float | None = rule(optional(number(0.05, 30.0)), None)
    max_voltage: float = rule(number(0.1, FULL_VOLTS))
    max_centripetal: float = rule(number(0.05, 30.0))
    max_turn_rate: float | None = rule(optional(number(1.0, 3600.0)), None)  # degrees/s
    max_jerk: float | None = rule(optional(number(0.1, 1000.0)), None)
    extra_limits: tuple[Any, ...] = rule(list_of(lambda name, limit: limit), ())

    field_length: float = rule(number(1.0, 100.0), 16.541)
    field_width: float = rule(number(1.0, 100.0), 8.069)
    field_symmetry: str = rule(one_of("rotated", "mirrored"), "rotated")
    FIELD: str | None = later(optional(text), None)  # in capitals, since `field` is its size
    bumper_length: float = later(number(0.2, 2.0), 0.85)
    bumper_width: float = later(number(0.2, 2.0), 0.85)
    robot_height: float = later(number(0.05, 3.0), 0.55)
    auto_seconds: float | None = later(optional(number(1.0, 600.0)), None)

    driver_port: int = rule(whole(0, 5), 0)
    controller: str = later(one_of(*LAYOUTS), "xbox")
    second_driver_port: int = later(whole(0, 5), 1)
    throttle_axis: str = later(one_of(*AXES), "left y")
    turn_axis: str = later(one_of(*AXES), "right x")
    turn_dead_zone: float | None = later(optional(number(0.0, 0.5)), None)
    turn_curve: tuple[Point, ...] | None = later(optional(points(-1.0, 1.0)), None)
    dead_zone: float = rule(number(0.0, 0.5), 0.05)
    custom_curve: tuple[Point, ...] = rule(points(-1.0, 1.0), ((0.0, 0.0), (1.0, 1.0)))
    curve_output_range: Point | None = rule(optional(numbers(2, -1.0, 1.0)), None)
    speed_up_rate: Rate = rule(rate, 1.5)
    slow_down_rate: Rate = rule(rate, 2.0)
    curvatherp_start: float = rule(number(0.0, 1.0), 0.1)
    curvatherp_end: float = rule(number(0.0, 1.0), 0.6)
    active_brake: bool = rule(flag, False)
    aim_point: Point = rule(numbers(2, -100.0, 100.0), (4.63, 4.03))

    pose_feedback: bool = rule(flag, True)
    wheel_pid: tuple[float, float, float] | None = rule(optional(numbers(3, 0.0, MOST_GAIN)), None)
    freeze_bearing: float = rule(number(0.05, 2.0), 0.3048)
    freeze_distance: float = rule(number(0.0, 2.0), 0.2286)
    sensor_lag: float = rule(number(0.0, 0.15), 0.01)
    lag_margin: float = later(number(0.0, 0.15), 0.02)

    pose_camera: str | None = later(one_of(None, "photonvision", "limelight"), None)
    pose_camera_name: str = later(text, "limelight")
    pose_camera_mount: tuple[float, ...] = later(numbers(5, -360, 360), (0.3, 0.0, 0.3, 15.0, 0.0))

    test_distance: float = rule(number(1.0, 15.0), 3.0)
    log_megabytes: int = rule(whole(0, 100_000), 100)

    left_follower_opposed: bool | tuple[bool, ...] = rule(one_or_two(flag), False)
    right_follower_opposed: bool | tuple[bool, ...] = rule(one_or_two(flag), False)
    current_limit: int = rule(whole(5, 80), 40)
    peak_current_limit: int = rule(whole(5, 150), 60)

    catapult: bool = rule(flag, False)
    operator_port: int = rule(whole(0, 5), 1)
    operator_controller: str | None = later(one_of(None, "xbox", "ps4", "ps5", "joystick"), None)
    winch_id: int = rule(whole(0, 62), 5)
    winch_inverted: bool = rule(flag, False)
    winch_timeout: float = rule(number(0.2, 20.0), 3.0)
    primed_switch_channel: int = rule(whole(0, 25), 0)
    intake_id: int = rule(whole(0, 62), 6)
    intake_inverted: bool = rule(flag, False)
    intake_encoder_reversed: bool = rule(flag, False)
    intake_ticks_per_turn: float = rule(number(1, 1e6), 4096)
    roller_gear_ratio: float = rule(number(-1000.0, 1000.0), 3.0)
    roller_pid: tuple[float, float, float] = rule(numbers(3, 0.0, 1e3), (0.8, 2.0, 0.04))

    range_sensors: bool = rule(flag, False)
    range_channels: tuple[int | None, ...] = rule(list_of(optional(whole(0, 7)), 4), (0, 1, 2, 3))
    range_spacing: float = rule(number(0.1, 2.0), 0.5)
    range_side_offset: float = rule(number(0.0, 1.0), 0.35)
    simulated_walls: tuple[tuple[float, ...], ...] = rule(list_of(numbers(4, -1e3, 1e3)), ())

    @property
    def model(self) -> DriveModel:
        return DriveModel(
            self.ks,
            self.kv,
            self.ka,
            self.kv_turn,
            self.ka_turn,
            self.track_width * self.scrub,
            self.kv_difference,
            0.0 if self.ks_turn is None else max(self.ks_turn - self.ks, 0.0),
            self.ks_difference,
        )

    @property
    def body(self) -> Body | None:
        """None until the robot has been weighed. It then expects no slide."""
        if self.cog_ahead is None or self.cog_height is None or self.wheelbase is None:
            return None
        return Body(
            self.cog_ahead,
            self.cog_height,
            self.wheelbase,
            self.track_width,
            self.tyre_grip,
            self.tyre_creep,
            gyration=self.track_width / 2 * math.sqrt(self.ka_turn / self.ka),
        )

    @property
    def motors(self) -> tuple[Motor, ...]:
        """The left side's and then the right's, each with its leader first."""
        names = "leader_id", "follower_id", "follower_opposed"
        return tuple(
            motor
            for side in ("left", "right")
            for leader, followers, opposed in [[getattr(self, f"{side}_{name}") for name in names]]
            for motor in motors_of_side(side, leader, followers, opposed, self.follower_type)
        )

    @property
    def driver_ports(self) -> tuple[int, ...]:
        two = self.controller == "two joysticks"
        return (self.driver_port, self.second_driver_port) if two else (self.driver_port,)

    @property
    def field(self) -> Field:
        return Field(self.field_length, self.field_width, self.field_symmetry == "mirrored")

    @property
    def metres_per_tick(self) -> float:
        return math.pi * self.wheel_diameter / self.ticks_per_wheel_turn

    @property
    def metres_per_tick_by_side(self) -> tuple[float, float]:
        tick, half = self.metres_per_tick, self.encoder_difference / 2
        return tick * (1.0 - half), tick * (1.0 + half)


def read_settings(constants: Mapping[str, object]) -> Settings:
    """Check `vars(constants)`. Names that a team has added for itself are left alone."""
    known = {item.name.upper(): item for item in fields(Settings)}
    values = {}
    try:
        for name, item in known.items():
            if name in constants:
                values[item.name] = item.metadata["check"](name, constants[name])
            elif item.metadata.get("later"):
                continue
            elif typo := difflib.get_close_matches(name, constants.keys() - known, 1, 0.85):
                raise InputError(f"{name} is missing. If {typo[0]} is meant for it, rename that.")
            elif item.default is MISSING:
                raise InputError(f"{name} is missing. Add it.")
        settings = Settings(**values)
        check_together(settings)
    except InputError as error:
        raise InputError(f"constants.py: {error}") from None
    return settings
