"""Every constant, with its check. Each field is the constant of that name in lower case."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

from control.configuration.motors import Motor, motors_of_side
from control.configuration.validation import (
    corrections,
    flag,
    list_of,
    names,
    number,
    numbers,
    one_of,
    one_or_two,
    optional,
    or_none,
    or_word,
    points,
    quantity,
    rate,
    require_corridor,
    require_tolerance,
    rule,
    text,
    whole,
)
from control.driver.layouts import AXES, BOTH_TRIGGERS, LAYOUTS
from control.geometry import Field, Point
from control.physics.body import Body
from control.physics.model import DriveModel

Ids = int | tuple[int, ...] | None
Corrections = tuple[tuple[str | Point, tuple[float, float, float]], ...]
Rate = float | tuple[Point, ...] | None

GYROS = ("navx", "navx-usb", "navx-i2c", "pigeon", "adxrs450", "adis16470")
GYROS_WITH_TILT = tuple(gyro for gyro in GYROS if gyro != "adxrs450")
FULL_VOLTS = 12.0  # what full output means, by voltage compensation
LOOP_PERIOD = 0.02  # seconds
MAX_GAIN = 1e4  # of each part of WHEEL_PID


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    left_leader_id: int = rule(whole(0, 62))
    left_follower_id: Ids = rule(or_none(one_or_two(whole(0, 62))))
    right_leader_id: int = rule(whole(0, 62))
    right_follower_id: Ids = rule(or_none(one_or_two(whole(0, 62))))
    left_inverted: bool = rule(flag)
    right_inverted: bool = rule(flag)
    left_encoder_reversed: bool = rule(flag)
    right_encoder_reversed: bool = rule(flag)
    ticks_per_wheel_turn: float = rule(number(20, 1e6))
    wheel_diameter: float = rule(quantity(0.02, 0.5, "m"))
    track_width: float = rule(quantity(0.1, 2.0, "m"))
    gyro_upside_down: bool = rule(flag)
    follower_type: str = optional(one_of("talon", "victor"), "talon")
    encoders: str | None = optional(one_of("talon", "roborio", None), "talon")
    left_encoder_channels: tuple[int, ...] = optional(list_of(whole(0, 25), 2), (1, 2))
    right_encoder_channels: tuple[int, ...] = optional(list_of(whole(0, 25), 2), (3, 4))
    gyro: str | None = optional(one_of(*GYROS, None), "navx")
    pigeon_id: int = optional(whole(0, 62), 0)

    ks: float = rule(quantity(0.0, 6.0, "V"))
    kv: float = rule(quantity(0.3, 30.0, "V per m/s"))
    ka: float = rule(quantity(0.02, 5.0, "V per m/s²"))
    kv_turn: float = rule(quantity(0.3, 30.0, "V per m/s"))
    ka_turn: float = rule(quantity(0.02, 5.0, "V per m/s²"))
    kv_difference: float = rule(quantity(-3.0, 3.0, "V per m/s"), 0.0)
    scrub: float = rule(number(0.7, 2.5), 1.0)
    ks_turn: float | None = optional(or_none(quantity(0.0, 9.0, "V")), None)
    ks_difference: float = optional(quantity(-2.0, 2.0, "V"), 0.0)
    tyre_grip: float = optional(number(0.3, 2.5), 1.1)
    tyre_creep: float = optional(number(0.002, 0.6), 0.06)
    pivot_offset: float = optional(quantity(-0.5, 0.5, "m"), 0.0)
    gyro_lag: float | None = optional(or_none(quantity(-0.05, 0.15, "s")), None)
    gyro_scale: float = optional(number(0.9, 1.1), 1.0)
    gyro_tilt: Point | None = optional(or_none(numbers(2, -180.0, 180.0)), None)
    encoder_difference: float = optional(number(-0.1, 0.1), 0.0)
    battery_volts: float = optional(quantity(10.0, 14.0, "V"), 12.5)
    battery_ohms: float | None = optional(or_none(quantity(0.002, 0.1, "ohms")), None)

    mass: float | None = optional(or_none(quantity(5.0, 100.0, "kg")), None)
    cog_ahead: float | None = optional(or_none(quantity(-0.6, 0.6, "m")), None)
    cog_height: float | None = optional(or_none(quantity(0.03, 1.5, "m")), None)
    wheelbase: float | None = optional(or_none(quantity(0.15, 1.5, "m")), None)

    tolerance: float | None = optional(or_none(require_tolerance), None)
    corridor: float | None = optional(or_none(require_corridor), None)
    second_try: bool = optional(flag, True)
    max_velocity: float = rule(quantity(0.05, 10.0, "m/s"))
    max_acceleration: float = rule(quantity(0.05, 30.0, "m/s²"))
    max_deceleration: float | None = rule(or_none(quantity(0.05, 30.0, "m/s²")), None)
    max_voltage: float = rule(quantity(0.1, FULL_VOLTS, "V"))
    max_centripetal: float = rule(quantity(0.05, 30.0, "m/s²"))
    max_turn_rate: float | None = rule(or_none(quantity(1.0, 3600.0, "degrees/s")), None)
    max_jerk: float | None = rule(or_none(quantity(0.1, 1000.0, "m/s³")), None)
    extra_limits: tuple[Any, ...] = rule(list_of(lambda name, limit: limit), ())

    field_length: float = rule(quantity(1.0, 100.0, "m"), 16.541)
    field_width: float = rule(quantity(1.0, 100.0, "m"), 8.069)
    field_symmetry: str = rule(one_of("rotated", "mirrored"), "rotated")
    FIELD: str | None = optional(or_none(text), None)  # in capitals, since `field` is its size
    blue_corrections: Corrections = optional(corrections, ())
    red_corrections: Corrections = optional(corrections, ())
    bumper_length: float = optional(quantity(0.2, 2.0, "m"), 0.85)
    bumper_width: float = optional(quantity(0.2, 2.0, "m"), 0.85)
    bumper_offset: Point | None = optional(or_none(numbers(2, -1.0, 1.0)), None)
    ramp_speed: float | None = optional(or_none(quantity(0.2, 10.0, "m/s")), None)
    may_touch: tuple[str, ...] = optional(names, ())
    autos: tuple[str, ...] | None = optional(or_none(names), None)
    robot_height: float = optional(quantity(0.05, 3.0, "m"), 0.55)
    auto_seconds: float | None = optional(or_none(quantity(1.0, 600.0, "s")), None)

    driver_port: int = rule(whole(0, 5), 0)
    controller: str = optional(one_of(*LAYOUTS), "xbox")
    second_driver_port: int = optional(whole(0, 5), 1)
    throttle_axis: str = optional(one_of(*AXES, BOTH_TRIGGERS), "left y")
    turn_axis: str = optional(one_of(*AXES, BOTH_TRIGGERS), "right x")
    turn_dead_zone: float | None = optional(or_none(number(0.0, 0.5)), None)
    turn_curve: tuple[Point, ...] | None = optional(or_none(points(-1.0, 1.0)), None)
    dead_zone: float = rule(number(0.0, 0.5), 0.05)
    custom_curve: tuple[Point, ...] = rule(points(-1.0, 1.0), ((0.0, 0.0), (1.0, 1.0)))
    curve_output_range: Point | None = rule(or_none(numbers(2, -1.0, 1.0)), None)
    speed_up_rate: Rate = rule(or_none(rate), 1.5)
    slow_down_rate: Rate = rule(or_none(rate), 2.0)
    turn_up_rate: Rate | Literal["same"] = optional(or_word("same", or_none(rate)), "same")
    drive_assist: bool = optional(flag, False)
    turn_overrun: float | None = optional(or_none(quantity(0.0, 180.0, "degrees")), None)
    curvatherp_start: float = rule(number(0.0, 1.0), 0.1)
    curvatherp_end: float = rule(number(0.0, 1.0), 0.6)
    active_brake: bool = rule(flag, False)
    aim_point: Point | None = rule(or_none(numbers(2, -100.0, 100.0)), (4.63, 4.03))
    built_in_aim: bool = optional(flag, True)

    pose_feedback: bool = rule(flag, True)
    wheel_pid: tuple[float, float, float] | None = rule(or_none(numbers(3, 0.0, MAX_GAIN)), None)
    freeze_bearing: float = rule(quantity(0.05, 2.0, "m"), 0.3048)
    freeze_distance: float = rule(quantity(0.0, 2.0, "m"), 0.2286)
    sensor_lag: float = rule(quantity(0.0, 0.15, "s"), 0.01)
    lag_margin: float = optional(quantity(0.0, 0.15, "s"), 0.02)

    pose_camera: str | None = optional(one_of(None, "photonvision", "limelight"), None)
    pose_camera_name: str = optional(text, "limelight")
    pose_camera_mount: tuple[float, ...] = optional(
        numbers(5, -360, 360), (0.3, 0.0, 0.3, 15.0, 0.0)
    )

    follower: str = optional(one_of("roborio", "talon"), "roborio")
    piece_camera: str | None = optional(one_of(None, "photonvision", "limelight"), None)
    piece_camera_name: str = optional(text, "limelight-pieces")
    piece_camera_mount: tuple[float, ...] = optional(
        numbers(5, -360, 360), (0.2, 0.0, 0.55, -25.0, 0.0)
    )
    piece_height: float = optional(quantity(0.0, 3.0, "m"), 0.075)
    simulated_pieces: tuple[Point, ...] = optional(list_of(numbers(2, -1e3, 1e3)), ())

    test_distance: float = rule(quantity(1.0, 15.0, "m"), 3.0)
    log_megabytes: int = rule(whole(0, 100_000), 100)

    left_follower_opposed: bool | tuple[bool, ...] = rule(one_or_two(flag), False)
    right_follower_opposed: bool | tuple[bool, ...] = rule(one_or_two(flag), False)
    current_limit: int = rule(whole(5, 80), 40)
    peak_current_limit: int = rule(whole(5, 150), 60)

    catapult: bool = rule(flag, False)
    operator_port: int = rule(whole(0, 5), 1)
    operator_controller: str | None = optional(one_of(None, "xbox", "ps4", "ps5", "joystick"), None)
    winch_id: int = rule(whole(0, 62), 5)
    winch_inverted: bool = rule(flag, False)
    winch_timeout: float = rule(quantity(0.2, 20.0, "s"), 3.0)
    primed_switch_channel: int = rule(whole(0, 25), 0)
    intake_id: int = rule(whole(0, 62), 6)
    intake_inverted: bool = rule(flag, False)
    intake_encoder_reversed: bool = rule(flag, False)
    intake_ticks_per_turn: float = rule(number(1, 1e6), 4096)
    roller_gear_ratio: float = rule(number(-1000.0, 1000.0), 3.0)
    roller_pid: tuple[float, float, float] = rule(numbers(3, 0.0, 1e3), (0.8, 2.0, 0.04))

    range_sensors: bool = rule(flag, False)
    range_channels: tuple[int | None, ...] = rule(list_of(or_none(whole(0, 7)), 4), (0, 1, 2, 3))
    range_spacing: float = rule(quantity(0.1, 2.0, "m"), 0.5)
    range_side_offset: float = rule(quantity(0.0, 1.0, "m"), 0.35)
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
            pivot_offset=self.pivot_offset,
        )

    def with_tolerance(self, tolerance: float | None) -> "Settings":
        """None keeps the robot's own."""
        if tolerance is None:
            return self
        return replace(self, tolerance=require_tolerance("tolerance", tolerance))

    @property
    def motors(self) -> tuple[Motor, ...]:
        """The left side's and then the right's, each with its leader first."""
        parts = "leader_id", "follower_id", "follower_opposed"
        return tuple(
            motor
            for side in ("left", "right")
            for leader, followers, opposed in [[getattr(self, f"{side}_{name}") for name in parts]]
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
