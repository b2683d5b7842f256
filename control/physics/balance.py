"""Keeps the robot on its wheels.

Acceleration is the volts beyond those that hold the present speed, over kA. So the volts are kept
within a band about those. The speed is the model's and not the encoders': then no failed sensor,
and no wrong kV, can keep the robot from stopping.
"""

import math
from dataclasses import replace

from control.geometry import clamp
from control.physics.grip import TIPPING_FRACTION
from control.physics.model import sign, sliding_fraction
from control.physics.wheel_model import WheelModel
from control.settings import LOOP_PERIOD, Settings
from control.state import DriveState, Pair, Volts

DRIVER_FRACTION = 0.78  # of the acceleration at which it would tip
HARD = 1.5  # m/s²; a tilt that comes with less is the floor's doing
LIFTING = math.radians(2.0)  # since then; a drop-centre chassis rocks by about one degree
SETTLED = math.radians(0.8)
LONGEST_EASING = 0.6  # seconds, after which the tilt is taken for a slope
LEVELLING_TIME = 0.05, 1.5  # seconds for a tilt to become the new level: driven gently, and hard
POST_TILT_ACCELERATION_FRACTION, LIMIT_RECOVERY_RATE = (
    0.65,
    0.3,
)  # of the acceleration that lifted it, and m/s² more each second
GENTLEST = 1.0  # m/s² that is always allowed, so that the robot can always stop
# These were found by trial on tall robots in MuJoCo.
TURNING_FRACTION = 0.8  # of the allowed sideways acceleration
SPIN_FRACTION = 0.8  # of the least allowed acceleration, at the wheels as a turn starts or ends
JERK_TIME = 0.15  # seconds to reach the allowed acceleration
LEANING_SPEED = 1.0  # m/s at which half the turning friction may be gone, as the robot leans
OVERSTEER, RATE_SMOOTHING = 2.0, 0.03  # times kV for turning too fast; seconds
TURN_COST = 0.7  # of the forward and backward acceleration, in the hardest turn
SWING = 1.5  # metres for each square metre of height: how far from its pivot a spin throws it
TURN_TIME = 0.1  # seconds ahead at which speed and turning are weighed together


class Balance:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._model = settings, settings.model
        self._wheels = WheelModel(settings.model)
        self._level: Pair | None = None
        self._easing = 0.0  # seconds left
        self._post_tilt_limit = math.inf
        self._felt = self._push = self._turned = self._turn_rate = 0.0
        self._elapsed = LOOP_PERIOD
        self.set_cog_height(None)

    @property
    def going_over(self) -> bool:
        return self._easing > 0.0

    def set_cog_height(self, metres: float | None) -> None:
        settings, body = self._settings, self._settings.body
        self._tipping: tuple[float, ...] = (math.inf,) * 3
        self._swing = SWING
        self.speed_scale = 1.0  # of its planned speed at which an autonomous may go
        if body is not None:
            raised = replace(body, cog_height=metres or body.cog_height)
            self._swing = abs(raised.cog_ahead) + SWING * raised.cog_height**2
            self._tipping = raised.tipping_accelerations()
            braking = settings.max_deceleration or settings.max_acceleration
            limits = settings.max_acceleration, braking, settings.max_centripetal
            rows = zip(self._tipping, body.tipping_accelerations(), limits, strict=True)
            for now, planned, limit in rows:  # slowing a plan cuts accelerations by the square
                fraction = (
                    TIPPING_FRACTION * now / min(TIPPING_FRACTION * planned, max(limit, braking))
                )
                self.speed_scale = min(self.speed_scale, math.sqrt(fraction))

    def update(self, volts: Volts, state: DriveState, tilt: Pair) -> None:
        """`volts` is what the motors were given since the last call."""
        most = state.available_volts if state.available_volts > 1.0 else math.inf
        elapsed, turned, self._turned = min(state.elapsed, 0.1), self._turned, state.turned
        self._turn_rate += (state.turned - turned - self._turn_rate * state.elapsed) / (
            RATE_SMOOTHING + state.elapsed
        )
        volts = clamp(volts[0], -most, most), clamp(volts[1], -most, most)
        left, right = self._wheels.step(volts, elapsed)
        self._push, self._elapsed = (volts[0] + volts[1]) / 2, elapsed
        sideways = (right * right - left * left) / 2 / self._model.track_width
        swinging = ((right - left) / self._model.track_width) ** 2 * self._swing
        felt = max(abs(self._wheels.acceleration), abs(sideways) + swinging)
        self._felt = max(felt, self._felt * (1.0 - elapsed / TURN_TIME / 2))
        self._post_tilt_limit += LIMIT_RECOVERY_RATE * elapsed
        self._watch_tilt(tilt, elapsed)

    def limit(self, volts: Volts) -> Volts:
        """The nearest volts that cannot tip the robot."""
        model, (left, right) = self._model, self._wheels.speeds
        forward, backward, sideways = (
            GENTLEST if self.going_over else min(DRIVER_FRACTION * most, self._post_tilt_limit)
            for most in self._tipping
        )
        if sideways == math.inf:
            return volts
        push, twist = (volts[0] + volts[1]) / 2, (volts[1] - volts[0]) / 2
        speed, turning = (left + right) / 2, (right - left) / 2
        left_way, right_way = sign(left or volts[0]), sign(right or volts[1])
        half_track, least = model.track_width / 2, min(forward, backward, sideways)

        # Turning first: how fast it may turn at this speed, and how quickly it may get there.
        soon = max(abs(speed), abs(speed + self._wheels.acceleration * TURN_TIME), 1e-3)
        # The curve's share of what is allowed, and the swing's, add up to one.
        curve, swing = soon / (TURNING_FRACTION * sideways), self._swing / least
        rate = 2.0 / (curve + math.sqrt(curve * curve + 4 * swing))
        rubbing = model.ks * (right_way - left_way) / 2
        scrub = model.turning_friction / (1.0 + abs(speed) / LEANING_SPEED)
        rubbing += scrub * sliding_fraction(speed, turning or twist * 1e-6)
        holding, inertia = (
            model.kv_turn * turning + rubbing,
            model.ka_turn + model.kv_turn * LOOP_PERIOD / 2,
        )
        most = SPIN_FRACTION * least
        slowest, fastest = (
            clamp((way * rate * half_track - turning) / TURN_TIME, -most, most) for way in (-1, 1)
        )
        spinning_up = clamp((twist - holding) / inertia, slowest, fastest)
        twist = holding + inertia * spinning_up
        if self.going_over:  # tyres that scrub hard can rock a tall robot more and more
            twist = clamp(twist, -model.most_friction, model.most_friction)
        if self._turn_rate * twist > 0.0:  # a robot that leans turns faster than its model
            too_fast = max(abs(self._turn_rate) - rate, 0.0) * half_track
            twist = sign(twist) * max(abs(twist) - OVERSTEER * model.kv_turn * too_fast, 0.0)

        # A turn has unloaded one side, so less is left for speeding up and braking.
        room = 1.0 - TURN_COST * min(
            max(abs(turning) / half_track / rate, abs(spinning_up) / most), 1.0
        )
        holding = model.kv * speed + model.ks * (left_way + right_way) / 2
        inertia = (model.ka + model.kv * LOOP_PERIOD / 2) * room
        push = clamp(push, holding - inertia * backward, holding + inertia * forward)
        # A sudden change would rock it further, and friction changes sides suddenly at a
        # standstill.
        steady = self._push + model.kv * self._wheels.acceleration * self._elapsed
        coasting = model.kv * speed
        step = model.ka * least * self._elapsed / JERK_TIME
        push = clamp(push, min(steady - step, coasting), max(steady + step, coasting))
        return push - twist, push + twist

    def _watch_tilt(self, tilt: Pair, elapsed: float) -> None:
        """The gyro may be mounted any way round, so only the size of a change in tilt counts."""
        level = self._level or tilt
        lift = math.dist(tilt, level)
        if self.going_over:
            self._easing = 0.0 if lift < SETTLED else self._easing - elapsed
            self._level = level if self.going_over or lift < SETTLED else tilt
        elif lift > LIFTING and self._felt > HARD:
            self._easing, self._post_tilt_limit = (
                LONGEST_EASING,
                max(POST_TILT_ACCELERATION_FRACTION * self._felt, HARD),
            )
        else:
            fraction = elapsed / (LEVELLING_TIME[self._felt > HARD] + elapsed)
            pitch, roll = level
            self._level = pitch + (tilt[0] - pitch) * fraction, roll + (tilt[1] - roll) * fraction
