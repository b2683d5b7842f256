"""Values of constants.py that are each possible, but not together."""

from collections.abc import Iterable

from control.configuration.schema import Settings
from control.driver.layouts import BOTH_TRIGGERS, LAYOUTS
from control.errors import InputError

GYRO_CHANNELS = {"navx": range(14, 18), "navx-i2c": range(24, 26)}  # the MXP's SPI and I2C pins


def check_together(settings: Settings) -> None:
    _check_ports(settings)
    _check_hardware(settings)
    if settings.max_voltage <= settings.ks:
        raise InputError(
            f"MAX_VOLTAGE is {settings.max_voltage:g} V, and the wheels do not move until "
            f"kS (KS = {settings.ks:g} V). Raise MAX_VOLTAGE."
        )
    if settings.ks_turn is not None and settings.max_voltage <= settings.ks_turn + abs(
        settings.ks_difference
    ):
        raise InputError(
            f"MAX_VOLTAGE is {settings.max_voltage:g} V, and the robot does not turn until "
            f"KS_TURN = {settings.ks_turn:g} V. Raise MAX_VOLTAGE."
        )
    if abs(settings.ks_difference) > 2 * settings.ks:
        raise InputError("KS_DIFFERENCE must be at most twice KS. Tune again, or use 0.")
    _check_balance(settings)
    if abs(settings.kv_difference) >= min(settings.kv, settings.kv_turn):
        raise InputError("KV_DIFFERENCE must be smaller than KV and KV_TURN. Tune again, or use 0.")
    if settings.curvatherp_start >= settings.curvatherp_end:
        raise InputError("CURVATHERP_START must be below CURVATHERP_END.")
    if settings.peak_current_limit < settings.current_limit:
        raise InputError("PEAK_CURRENT_LIMIT must be at least CURRENT_LIMIT.")
    if settings.freeze_distance > settings.freeze_bearing:
        raise InputError("FREEZE_DISTANCE must be at most FREEZE_BEARING.")
    if (output_range := settings.curve_output_range) and not output_range[0] <= 0 < output_range[1]:
        raise InputError(
            "CURVE_OUTPUT_RANGE must be (lowest, highest), and include 0 for stopping."
        )
    if settings.catapult and abs(settings.roller_gear_ratio) < 1e-3:
        raise InputError("ROLLER_GEAR_RATIO cannot be 0. Use 1 if there is no gearing.")
    channels = [channel for channel in settings.range_channels if channel is not None]
    if settings.range_sensors and len(set(channels)) < len(channels):
        raise InputError("RANGE_CHANNELS names a port twice. Use None for a sensor that is absent.")


def _check_balance(settings: Settings) -> None:
    if settings.cog_ahead is None and settings.cog_height is None:
        return
    for name in "cog_ahead", "cog_height", "wheelbase":
        if getattr(settings, name) is None:
            raise InputError(
                f"{name.upper()} is not set. Give COG_AHEAD, COG_HEIGHT and WHEELBASE together, "
                "or set the first two to None."
            )
    if (body := settings.body) and abs(body.cog_ahead) >= 0.95 * body.wheelbase / 2:
        raise InputError(
            f"COG_AHEAD is {body.cog_ahead:g} m, which is over an end axle of a WHEELBASE of "
            f"{body.wheelbase:g} m: the robot could not stand. Measure it from the robot's centre."
        )


def _check_ports(settings: Settings) -> None:
    def fitted(condition: bool, *names: str) -> list[tuple[str, int]]:
        values = [(name, getattr(settings, name.lower())) for name in names if condition]
        return [(n, one) for n, v in values for one in (v if isinstance(v, tuple) else (v,))]

    # A Talon and a Victor may share an id, since CAN tells the two kinds apart.
    for kind in "Talon", "Victor":
        ids = [(motor.id_constant, motor.can_id) for motor in settings.motors if motor.kind == kind]
        ids += fitted(settings.catapult and kind == "Talon", "WINCH_ID", "INTAKE_ID")
        _refuse_twice(ids, f"Give each {kind} its own id")
    on_roborio = settings.encoders == "roborio"
    channels = fitted(on_roborio, "LEFT_ENCODER_CHANNELS", "RIGHT_ENCODER_CHANNELS")
    channels += fitted(settings.catapult, "PRIMED_SWITCH_CHANNEL")
    _refuse_twice(channels, "Give each wire its own DIO port")
    for name, channel in channels:
        if channel in GYRO_CHANNELS.get(settings.gyro or "", ()):
            gyro = f'GYRO = "{settings.gyro}"'
            raise InputError(f"{name} has {channel}, a pin that {gyro} uses. Use another.")
    ports = fitted(True, "DRIVER_PORT") + fitted(settings.catapult, "OPERATOR_PORT")
    ports += fitted(settings.controller == "two joysticks", "SECOND_DRIVER_PORT")
    _refuse_twice(ports, "Give each controller its own USB slot")


def _refuse_twice(uses: Iterable[tuple[str, int]], fix: str) -> None:
    owners: dict[int, str] = {}
    for name, number in uses:
        if owners.get(number) == name:
            raise InputError(f"{name} has {number} twice. {fix}.")
        if owners.setdefault(number, name) != name:
            raise InputError(f"{owners[number]} and {name} are both {number}. {fix}.")


def _check_hardware(settings: Settings) -> None:
    for side in "left", "right":
        ids, flags = (getattr(settings, f"{side}_follower_{name}") for name in ("id", "opposed"))
        if isinstance(flags, tuple) and not (isinstance(ids, tuple) and len(ids) == len(flags)):
            name = f"{side.upper()}_FOLLOWER"
            raise InputError(f"{name}_OPPOSED needs one True or False for each id in {name}_ID.")
    if settings.encoders is None and settings.active_brake:
        raise InputError("ACTIVE_BRAKE needs encoders, and ENCODERS is None. Set it to False.")
    layout = LAYOUTS[settings.controller]
    axes = layout.axes | ({BOTH_TRIGGERS: -1} if layout.trigger_axes else {})
    for name, axis in ("THROTTLE_AXIS", settings.throttle_axis), ("TURN_AXIS", settings.turn_axis):
        if axis not in axes:
            raise InputError(
                f'{name} is "{axis}", which CONTROLLER = "{settings.controller}" lacks.'
            )
    one_stick = settings.controller == "joystick"
    if settings.throttle_axis == settings.turn_axis or (
        one_stick and axes[settings.throttle_axis] == axes[settings.turn_axis]
    ):
        raise InputError("THROTTLE_AXIS and TURN_AXIS are the same axis. Give each its own.")
