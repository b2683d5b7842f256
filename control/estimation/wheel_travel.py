"""From what the wheels rolled to how the robot moved over the floor, and how sure that is."""

from control.estimation.pose_estimator import Travel
from control.physics.slip import NO_SLIP
from control.physics.tyres import tyres_of
from control.settings import Settings

# Standard deviations in metres, each after one metre of the thing named. They err on the large
# side, since carpet is rougher than any plant.
ROLLING_NOISE = 0.001  # of a wheel's travel
SCRUBBING_NOISE = 0.0033  # of its travel against the other's
SLIP_NOISE = 0.04  # of modelled slip, forward or sideways
BACKLASH_NOISE = 0.003  # of travel, on a robot whose tyres are modelled
STANDING_NOISE = 0.0001  # after one second
ROCKING_TIME = 0.02  # seconds over which accelerations are smoothed, as the robot's rocking does


class WheelTravel:
    def __init__(self, settings: Settings) -> None:
        tyres = tyres_of(settings)
        self._model = tyres.new_model() if tyres else None
        self.track = tyres.rolling_track if tyres else settings.model.track_width
        self._speeds = self._accelerations = 0.0, 0.0
        self.slip = NO_SLIP

    @property
    def turn_rate(self) -> float:
        left, right = self._speeds
        return (right - left - self.slip.right + self.slip.left) / self.track

    def step(
        self, left: float, right: float, speeds: tuple[float, float], elapsed: float
    ) -> Travel:
        """`left` and `right` are each wheel's travel since the last call."""
        (left_before, right_before), self._speeds = self._speeds, speeds
        left_speed, right_speed = (speeds[0] + left_before) / 2.0, (speeds[1] + right_before) / 2.0
        variance = SCRUBBING_NOISE**2 * abs(right - left) / 2.0 + STANDING_NOISE**2 * elapsed
        variance += ROLLING_NOISE**2 * (abs(left) + abs(right)) / 2.0
        smooth = (right_speed - left_speed) * elapsed
        if self._model is None or elapsed <= 0.0:
            turn = (right - left) / self.track
            return Travel(
                (left + right) / 2.0, 0.0, turn, smooth / self.track, variance, variance, variance
            )

        fraction = elapsed / (ROCKING_TIME + elapsed)
        left_rate, right_rate = self._accelerations
        left_rate += ((speeds[0] - left_before) / elapsed - left_rate) * fraction
        right_rate += ((speeds[1] - right_before) / elapsed - right_rate) * fraction
        self._accelerations = left_rate, right_rate
        self.slip = slip = self._model.step_by_wheels(
            (left_speed, right_speed), self._accelerations, self.track, elapsed
        )
        left_slip, right_slip, sideways = (
            slip.left * elapsed,
            slip.right * elapsed,
            slip.sideways * elapsed,
        )
        variance += BACKLASH_NOISE**2 * (abs(left) + abs(right)) / 2.0
        slipping = SLIP_NOISE**2 * (abs(left_slip) + abs(right_slip))
        left_fraction = slip.left_give / (slip.left_give + slip.right_give)
        return Travel(
            (left + right - left_slip - right_slip) / 2.0,
            sideways,
            (right - left - right_slip + left_slip) / self.track,
            (smooth - right_slip + left_slip) / self.track,
            variance + slipping * left_fraction,
            variance + slipping * (1.0 - left_fraction),
            variance + SLIP_NOISE**2 * abs(sideways),
        )
