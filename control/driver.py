"""Driver control: sticks > response curve > acceleration limiter > mixer."""

from control.active_brake import ActiveBrake
from control.curves import PRESETS, ResponseCurve
from control.geometry import clamp
from control.limiter import Limiter
from control.mixers import mixers_by_name
from control.settings import FULL_VOLTS, LOOP_PERIOD, Settings
from control.state import DriveState

LONGEST_STEP = 1.5 * LOOP_PERIOD  # a late loop must not buy a jump


class DriverControl:
    def __init__(self, settings: Settings) -> None:
        self.mixers = mixers_by_name(settings.curvatherp_start, settings.curvatherp_end)
        self.curves = {
            name: ResponseCurve(points, settings.curve_output_range, settings.dead_zone)
            for name, points in {**PRESETS, "custom": settings.custom_curve}.items()
        }
        self._model = settings.model
        self._brake = ActiveBrake(settings)
        self._first, self._second, self._left, self._right = (
            Limiter(settings.speed_up_rate, settings.slow_down_rate) for _ in range(4)
        )
        self._was_tank = False
        self.requested = (0.0, 0.0)  # the wheel outputs that the sticks ask for, before limiting

    def resume(self, left_velocity: float, right_velocity: float) -> None:
        """Carry on from the outputs that would hold these wheel speeds."""
        left, right = self._model.motion_volts(left_velocity, right_velocity, 0.0, 0.0)
        # Friction fades in with speed, so a count's worth of jitter at rest starts nothing.
        left += self._model.ks * clamp(left_velocity / 0.2, -1.0, 1.0)
        right += self._model.ks * clamp(right_velocity / 0.2, -1.0, 1.0)
        self._left.value = clamp(left / FULL_VOLTS, -1.0, 1.0)
        self._right.value = clamp(right / FULL_VOLTS, -1.0, 1.0)
        self._match_axes_to_wheels()
        self._brake.release()

    def step(
        self, first: float, second: float, mixer: str, state: DriveState, brake: bool = False
    ) -> tuple[float, float]:
        """Wheel outputs from -1 to 1, for two axes that have been through a curve.

        The axes are throttle and turn, or left and right for the tank mixer.
        """
        if self._was_tank != (mixer == "tank"):
            self._was_tank = mixer == "tank"
            self._match_axes_to_wheels()
        elapsed = min(state.elapsed, LONGEST_STEP)
        mix = self.mixers[mixer]
        self.requested = mix(first, second)
        limited = self._first.step(first, elapsed), self._second.step(second, elapsed)
        left, right = mix(*limited)
        if brake:
            throttle, turn = self._as_throttle_and_turn(first, second)
            limited_throttle, limited_turn = self._as_throttle_and_turn(*limited)
            forward, leftward = self._brake.step(
                state, throttle == limited_throttle == 0.0, turn == limited_turn == 0.0
            )
            left = clamp(left + forward - leftward, -1.0, 1.0)
            right = clamp(right + forward + leftward, -1.0, 1.0)
        else:
            self._brake.release()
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

    def _as_throttle_and_turn(self, first: float, second: float) -> tuple[float, float]:
        return ((first + second) / 2, (first - second) / 2) if self._was_tank else (first, second)

    def _match_axes_to_wheels(self) -> None:
        left, right = self._left.value, self._right.value
        if self._was_tank:
            self._first.value, self._second.value = left, right
        else:
            self._first.value, self._second.value = (left + right) / 2, (left - right) / 2
