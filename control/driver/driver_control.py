"""Driver control: sticks > response curve > rate limiter > mixer > assist > guards."""

from control.driver.aiming import Bearing
from control.driver.assist import Assist
from control.driver.curves import PRESETS, ResponseCurve
from control.driver.limiter import Limiter
from control.driver.mixers import Mixer, mixers_by_name
from control.following.governor import desaturate
from control.geometry import clamp
from control.settings import FULL_VOLTS, LOOP_PERIOD, Settings
from control.state import DriveState, Pair, Volts

# Found by trial with suite `driver`.
MAX_STEP = 1.5  # times the loops' recent period: one late loop must not buy a jump
PERIOD_MEMORY = 0.3  # share of each loop in that period
MIN_CORRECTION = 0.05  # volts
TANK_DEAD_ZONE = 0.015  # of the sum of the sticks
RESUME_FADE = 0.2  # m/s; friction fades in, so that a count's jitter at rest starts nothing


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
        self.assist = Assist(settings)
        self._tank_dead_zone = TANK_DEAD_ZONE * settings.drive_assist
        rates, turn_rate = (settings.speed_up_rate, settings.slow_down_rate), settings.turn_up_rate
        self._throttle = Limiter(*rates)
        self._turn = Limiter(*rates) if turn_rate == "same" else Limiter(turn_rate, None)
        self._wheels = (Limiter(*rates), Limiter(*rates)) if turn_rate == "same" else None
        self.requested = (0.0, 0.0)  # the wheel outputs that the sticks ask for, before limiting

    def resume(self, state: DriveState) -> None:
        """Carry on from the outputs that would hold the wheels' speeds."""
        speeds = state.left_velocity, state.right_velocity
        motion = self._model.motion_volts(*speeds, 0.0, 0.0)
        friction = self._model.friction_volts(*speeds, RESUME_FADE, turning=0.0)
        left, right = (clamp((motion[i] + friction[i]) / FULL_VOLTS, -1.0, 1.0) for i in (0, 1))
        self._throttle.value, self._turn.value = (left + right) / 2, (left - right) / 2
        if self._wheels:
            self._wheels[0].value, self._wheels[1].value = left, right
        self.assist.reset()

    def from_tank(self, left: float, right: float) -> Pair:
        """As a throttle and a turn. No hands hold two sticks quite level."""
        turn = (left - right) / 2
        return (left + right) / 2, turn * (abs(turn) > self._tank_dead_zone * abs(left + right))

    def step(
        self,
        throttle: float,
        turn: float,
        mixer: str,
        state: DriveState,
        trusted: bool,
        share: float = 1.0,
        aim_at: Bearing | None = None,
    ) -> Volts:
        """For sticks that have been through a curve. `share` scales the output, for slow mode.

        `trusted` is False while a fault makes feedback unsafe.
        """
        turn, most = 0.0 if aim_at else turn, self._most * share
        elapsed = self._time_step(state)
        left, right = self._limited_and_mixed(throttle, turn, mixer, most, elapsed)
        asked = (left + right) / 2 * FULL_VOLTS, (right - left) / 2 * FULL_VOLTS
        push, twist = self.assist.step(asked, state, trusted, aim_at)
        if abs(twist - asked[1]) > MIN_CORRECTION:  # it needs volts to spare, even at full stick
            most = min(most, state.available_volts / FULL_VOLTS)
        left, right = desaturate(push / FULL_VOLTS, twist / FULL_VOLTS, most)
        if self._wheels:
            left, right = self._limit_wheels(self._wheels, (left, right), elapsed)
        return left * FULL_VOLTS, right * FULL_VOLTS

    def step_unassisted(
        self, throttle: float, turn: float, mixer: str, state: DriveState, share: float
    ) -> Volts:
        """The mixer's own output."""
        most, elapsed = self._most * share, self._time_step(state)
        left, right = self._limited_and_mixed(throttle, turn, mixer, most, elapsed)
        self.assist.reset()
        return left * FULL_VOLTS, right * FULL_VOLTS

    def note_applied(self, volts: Volts) -> None:
        """The wheels' limit goes on from what the motors got, so a guard's cut ends in no jump."""
        if self._wheels:
            self._wheels[0].value, self._wheels[1].value = (one / FULL_VOLTS for one in volts)

    def _time_step(self, state: DriveState) -> float:
        elapsed = min(state.elapsed, MAX_STEP * max(self._period, LOOP_PERIOD))
        self._period += (elapsed - self._period) * PERIOD_MEMORY
        return elapsed

    def _limited_and_mixed(
        self, throttle: float, turn: float, mixer: str, most: float, elapsed: float
    ) -> Pair:
        mix = self.mixers["arcade" if mixer == "tank" else mixer]
        self.requested = self._mixed(mix, throttle, turn, most)
        limited = self._throttle.step(throttle, elapsed), self._turn.step(turn, elapsed)
        return self.requested if limited == (throttle, turn) else self._mixed(mix, *limited, most)

    def _mixed(self, mix: Mixer, throttle: float, turn: float, most: float) -> Pair:
        """The mixers work on full sticks, so a cap on the output does not change their feel."""
        full = self._most
        left, right = mix(clamp(throttle / full, -1.0, 1.0), clamp(turn / full, -1.0, 1.0))
        return left * most, right * most

    @staticmethod
    def _limit_wheels(wheels: tuple[Limiter, Limiter], goals: Pair, elapsed: float) -> Pair:
        """Two limited axes add up to twice the rate at a wheel, so the wheels are limited too.

        Both take the same share of their step, which keeps the robot on the driver's arc.
        """
        share = 1.0
        for wheel, goal in zip(wheels, goals, strict=True):
            if step := goal - wheel.value:
                share = min(share, (wheel.reachable(goal, elapsed) - wheel.value) / step)
        for wheel, goal in zip(wheels, goals, strict=True):
            wheel.value = goal if share == 1.0 else wheel.value + (goal - wheel.value) * share
        return wheels[0].value, wheels[1].value
