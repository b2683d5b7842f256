"""Driver control: sticks > response curve > acceleration limiter > mixer."""

from control.driver.active_brake import ActiveBrake
from control.driver.curves import PRESETS, ResponseCurve
from control.driver.limiter import Limiter
from control.driver.mixers import mixers_by_name
from control.geometry import clamp
from control.physics.balance import Balance
from control.settings import FULL_VOLTS, LOOP_PERIOD, Settings
from control.state import DriveState

MAX_STEP = 1.5  # times the loops' recent period: one late loop must not buy a jump
PERIOD_MEMORY = 0.3  # share of each loop in that period
FRICTION_FROM = 0.2  # m/s; friction fades in, so that a count's jitter at rest starts nothing


class DriverControl:
    def __init__(self, settings: Settings) -> None:
        self.mixers = mixers_by_name(settings.curvatherp_start, settings.curvatherp_end)
        shapes = {**PRESETS, "custom": settings.custom_curve}
        self.curves = {
            name: ResponseCurve(points, settings.curve_output_range, settings.dead_zone)
            for name, points in shapes.items()
        }
        self._most = max(map(abs, settings.curve_output_range or (1.0,)))
        dead_zone = (
            settings.dead_zone if settings.turn_dead_zone is None else settings.turn_dead_zone
        )
        self.turn_curves = {
            name: ResponseCurve(settings.turn_curve or points, (-self._most, self._most), dead_zone)
            for name, points in shapes.items()
        }
        self._period = LOOP_PERIOD
        self._model = settings.model
        self._brake = ActiveBrake(settings)
        self._left_stick, self._right_stick, self._left, self._right = (
            Limiter(settings.speed_up_rate, settings.slow_down_rate) for _ in range(4)
        )
        self._was_tank = False
        self.requested = (0.0, 0.0)  # the wheel outputs that the sticks ask for, before limiting

    def resume(self, left_velocity: float, right_velocity: float) -> None:
        """Carry on from the outputs that would hold these wheel speeds."""
        left, right = self._model.motion_volts(left_velocity, right_velocity, 0.0, 0.0)
        left += self._model.ks * clamp(left_velocity / FRICTION_FROM, -1.0, 1.0)
        right += self._model.ks * clamp(right_velocity / FRICTION_FROM, -1.0, 1.0)
        self._left.value = clamp(left / FULL_VOLTS, -1.0, 1.0)
        self._right.value = clamp(right / FULL_VOLTS, -1.0, 1.0)
        self._match_axes_to_wheels()
        self._brake.release()

    def step(
        self,
        left_stick: float,
        right_stick: float,
        mixer: str,
        state: DriveState,
        brake: bool = False,
        share: float = 1.0,
        balance: Balance | None = None,
    ) -> tuple[float, float]:
        """Wheel outputs from -1 to 1, for two axes that have been through a curve.

        The left stick is the throttle and the right the turn, but for the tank mixer. `share`
        scales the wheels' outputs, for slow mode.
        """
        if self._was_tank != (mixer == "tank"):
            self._was_tank = mixer == "tank"
            self._match_axes_to_wheels()
        elapsed = min(state.elapsed, MAX_STEP * max(self._period, LOOP_PERIOD))
        self._period += (elapsed - self._period) * PERIOD_MEMORY

        def mix(first: float, second: float) -> tuple[float, float]:
            # The mixers work on full sticks, so that a cap on the output does not change their
            # feel.
            full = (clamp(stick / self._most, -1.0, 1.0) for stick in (first, second))
            left, right = self.mixers[mixer](*full)
            return left * self._most * share, right * self._most * share

        self.requested = mix(left_stick, right_stick)
        limited = (
            self._left_stick.step(left_stick, elapsed),
            self._right_stick.step(right_stick, elapsed),
        )
        left, right = mix(*limited)
        if brake:
            throttle, turn = self._as_throttle_and_turn(left_stick, right_stick)
            limited_throttle, limited_turn = self._as_throttle_and_turn(*limited)
            forward, leftward = self._brake.step(
                state, throttle == limited_throttle == 0.0, turn == limited_turn == 0.0
            )
            left = clamp(left + forward - leftward, -self._most, self._most)
            right = clamp(right + forward + leftward, -self._most, self._most)
        else:
            self._brake.release()
        if balance is not None:
            left, right = (
                clamp(volts / FULL_VOLTS, -1.0, 1.0)
                for volts in balance.limit((left * FULL_VOLTS, right * FULL_VOLTS))
            )
        return self._limit_wheels(left, right, elapsed)

    def _limit_wheels(self, left: float, right: float, elapsed: float) -> tuple[float, float]:
        """Two limited axes add up to twice the rate at a wheel, so the wheels are limited too.

        Both take the same share of their step, which keeps the robot on the driver's arc.
        """
        wheels = (self._left, left), (self._right, right)
        share = 1.0
        for wheel, goal in wheels:
            if goal != wheel.value:
                share = min(
                    share, (wheel.reachable(goal, elapsed) - wheel.value) / (goal - wheel.value)
                )
        for wheel, goal in wheels:
            wheel.value = goal if share == 1.0 else wheel.value + (goal - wheel.value) * share
        return self._left.value, self._right.value

    def _as_throttle_and_turn(self, left_stick: float, right_stick: float) -> tuple[float, float]:
        return (
            ((left_stick + right_stick) / 2, (left_stick - right_stick) / 2)
            if self._was_tank
            else (left_stick, right_stick)
        )

    def _match_axes_to_wheels(self) -> None:
        left, right = self._left.value, self._right.value
        if self._was_tank:
            self._left_stick.value, self._right_stick.value = left, right
        else:
            self._left_stick.value, self._right_stick.value = (left + right) / 2, (left - right) / 2
