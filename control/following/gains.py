"""Every feedback gain, from the model and the sensor lag."""

from dataclasses import dataclass

from control.settings import FULL_VOLTS, LOOP_PERIOD, Settings

LAG_PHASE = 0.45  # radians of phase that the loop's lag may cost at its bandwidth
SPEED_LAG = 0.008  # seconds by which a Talon's speed trails its position
# Each loop is a step slower than the one inside it, as shares of the bandwidth.
# They were found by trial in the simulator.
SPEED_FRACTION = 0.8
POSITION_FRACTION = 0.6
INTEGRAL_FRACTION = 0.2
APPROACH_FRACTION = 0.35
LATERAL_FRACTION = 0.2
# Times kV. Inside the backlash the motors turn alone, and more speed feedback makes them chatter.
MAX_DAMPING = 1.3
# Of kD, added while the robot rolls and its gears are loaded. Tyres that grip and slide by turns
# would otherwise rock a tall robot until it hops.
ROLLING_DAMPING_FRACTION = 0.7


@dataclass(frozen=True, slots=True)
class PID:
    kp: float  # V per metre of wheel travel
    ki: float  # V per metre second
    kd: float  # V per m/s
    rolling_kd: float = 0.0  # more of it, at speed


@dataclass(frozen=True, slots=True)
class Gains:
    forward: PID  # on the mean of the wheels' errors
    turn: PID  # on half their difference
    approach: float  # 1/s: speed asked for each metre or radian still to go
    lateral: float  # 1/s: how fast an offset to the side of a path is closed
    talon_kp: float  # V per metre, in the Talon's own position loop
    lag: float  # seconds from a command to its effect on the sensors, the loop's hold included


def derive_gains(settings: Settings) -> Gains:
    model = settings.model
    lag = settings.sensor_lag + LOOP_PERIOD / 2
    bandwidth = LAG_PHASE / (lag + SPEED_LAG + settings.lag_margin)  # rad/s
    forward = _pid(model.kv, model.ka, bandwidth)
    turn = _pid(model.kv_turn, model.ka_turn, bandwidth)
    if settings.wheel_pid is not None:
        forward = turn = PID(*settings.wheel_pid)
    # No stiffer than the motors' own back-EMF can damp, so it is safe while Python stalls.
    self_damped = min(model.kv**2 / model.ka, model.kv_turn**2 / model.ka_turn)
    return Gains(
        forward=forward,
        turn=turn,
        approach=APPROACH_FRACTION * bandwidth,
        lateral=LATERAL_FRACTION * bandwidth,
        talon_kp=min(self_damped, forward.kp, turn.kp),
        lag=lag,
    )


def talon_units(volts_per_metre: float, settings: Settings) -> float:
    """A position gain as the Talon takes it: 1023 is full output, and error is in ticks."""
    return volts_per_metre / FULL_VOLTS * 1023 * settings.metres_per_tick


def _pid(kv: float, ka: float, bandwidth: float) -> PID:
    """Speed feedback up to the bandwidth; position and integral each a step slower."""
    kd = min(ka * bandwidth * SPEED_FRACTION, MAX_DAMPING * kv)
    kp = (kv + kd) * bandwidth * POSITION_FRACTION
    return PID(kp, kp * bandwidth * INTEGRAL_FRACTION, kd, kd * ROLLING_DAMPING_FRACTION)
