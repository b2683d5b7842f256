"""The aids that steer: at a place, at a target, onto a piece, or to a heading."""

import math

from commands2.button import Trigger

from commands.driver_station.aid import DriverAid, teleop_of
from commands.driver_station.alliance import our_heading, our_side
from commands.moves.options import require_angle, require_point
from control.driver.aiming import Bearing, bearing_of
from control.errors import InputError, require_number
from control.estimation.target import BLIND_RANGE, Target, TargetTracker, as_place
from control.geometry import Point, wrap
from subsystems.alerts import WARNING
from subsystems.drivetrain import Drivetrain

CANNOT_AIM = (
    "The robot cannot aim, since it does not know where it is. It needs an autonomous, or a camera."
)
# All chosen.
STEADY_TIME = 0.07  # seconds on target, so that swinging past it does not count
MEMORY = 0.5  # seconds for which a target may go unseen, and three times that at the intake
TAKING_OVER = 0.25  # of the turn stick


class Aim(DriverAid):
    """Steers, while the driver keeps the throttle. With nothing to steer by, the driver steers too.

    `on_target` is a Trigger, and can be called, as in `cmd.waitUntil(aim.on_target)`.
    """

    def __init__(self, drivetrain: Drivetrain, name: str, within: float) -> None:
        super().__init__(name, self._take, moves=True)
        self._drivetrain, self._teleop = drivetrain, teleop_of(drivetrain)
        self._within = math.radians(require_number("within, in degrees,", within, 0.1, 90.0))
        self._on_target_since, self._last_steered = math.inf, -math.inf
        self.on_target = Trigger(self._is_on_target)

    def bearing(self) -> Bearing | None:
        raise NotImplementedError

    def _take(self, on: bool) -> None:
        self._on_target_since = math.inf
        self._drivetrain.alerts.clear("aim")
        if on or self._teleop.aim == self._steer:
            self._teleop.aim = self._steer if on else None

    def _steer(self) -> Bearing | None:
        bearing, self._last_steered = self.bearing(), (now := self._drivetrain.state.time)
        is_near = bearing is not None and abs(bearing.error) < self._within
        self._on_target_since = min(self._on_target_since, now) if is_near else math.inf
        return bearing

    def _is_on_target(self) -> bool:
        now = self._drivetrain.state.time
        return self._on_target_since + STEADY_TIME < now < self._last_steered + STEADY_TIME


class _AtPlace(Aim):
    def __init__(self, drivetrain: Drivetrain, place: Point, backward: bool, within: float) -> None:
        super().__init__(drivetrain, "aim", within)
        self._place, self._backward = place, backward

    def bearing(self) -> Bearing | None:
        drivetrain = self._drivetrain
        drivetrain.alerts.set(
            "aim", lost := not drivetrain.odometry.pose_is_known, CANNOT_AIM, WARNING
        )
        place = our_side(drivetrain).point(self._place)
        return None if lost else bearing_of(place, (0.0, 0.0), drivetrain.state, self._backward)


class _AtTarget(Aim):
    def __init__(
        self,
        drivetrain: Drivetrain,
        target: Target,
        backward: bool,
        within: float,
        is_piece: bool,
        latency: float = 0.0,
    ) -> None:
        if not callable(target):
            raise InputError("target must be a function that gives (x, y). Leave off its ().")
        super().__init__(drivetrain, "steer to a piece" if is_piece else "aim", within)
        self._target, self._backward, self._is_piece = target, backward, is_piece
        self._tracker, self._latency = TargetTracker(), require_number("latency", latency, 0.0, 0.3)

    def initialize(self) -> None:
        super().initialize()
        self._tracker = TargetTracker()

    def execute(self) -> None:
        """The team's function is called here, so that its exception ends only this."""
        state = self._drivetrain.state
        if (place := as_place(self._target())) is not None:
            taken = state.time - self._latency
            self._tracker.see(place, taken, state.pose, may_switch=not self._is_at_the_intake())

    def bearing(self) -> Bearing | None:
        state, tracker = self._drivetrain.state, self._tracker
        place, unseen = tracker.at(state.time), state.time - tracker.last_seen
        if place is None or unseen > MEMORY * (1 + 2 * self._is_at_the_intake()):
            return None
        bearing = bearing_of(place, place.velocity, state, self._backward)
        is_under = state.pose.distance_to(*place) < self._drivetrain.settings.bumper_length / 2
        if self._is_piece and (is_under or abs(bearing.error) > math.pi / 2):
            self._tracker = TargetTracker()  # it is in, or was missed
            return None
        return bearing

    def _is_at_the_intake(self) -> bool:
        state, settings = self._drivetrain.state, self._drivetrain.settings
        place = self._tracker.at(state.time) if self._is_piece else None
        return bool(
            place and state.pose.distance_to(*place) < settings.bumper_length / 2 + BLIND_RANGE
        )


class _Snap(Aim):
    def __init__(self, drivetrain: Drivetrain, degrees: float, within: float) -> None:
        self._goal = require_angle(degrees)
        super().__init__(drivetrain, f"snap to {degrees:g} degrees", within)

    def initialize(self) -> None:
        super().initialize()
        self._was_idle = False

    def bearing(self) -> Bearing:
        return Bearing(
            wrap(
                our_heading(self._drivetrain, our_side(self._drivetrain), self._goal)
                - self._drivetrain.state.pose.heading
            )
        )

    def isFinished(self) -> bool:
        """The turn stick takes over, unless it has been held since before."""
        is_turning = abs(self._teleop.turn_stick) > TAKING_OVER
        self._was_idle |= not is_turning
        return is_turning and self._was_idle


def aim_at(
    drivetrain: Drivetrain,
    x: float | Target,
    y: float | None = None,
    *,
    backward: bool = False,
    within: float = 2.0,
    latency: float = 0.0,
) -> Aim:
    """The nose points at (x, y) on the blue field; or with `backward`, the tail does.

    In place of those, give a function for (x, y) on the field as it is, or None while it is unseen.
    If that tells where a moving target was some time ago, `latency` is those seconds.
    """
    if y is None:
        return _AtTarget(drivetrain, x, backward, within, False, latency)  # type: ignore[arg-type]
    return _AtPlace(drivetrain, require_point(x, y), backward, within)


def steer_to(
    drivetrain: Drivetrain, target: Target, *, backward: bool = False, within: float = 4.0
) -> Aim:
    """Lines the intake up with a piece, and lets go once the robot is on it or past it."""
    return _AtTarget(drivetrain, target, backward, within, is_piece=True)


def snap_to(drivetrain: Drivetrain, degrees: float, *, within: float = 2.0) -> Aim:
    """Holds that heading of the blue field, until the turn stick is moved."""
    return _Snap(drivetrain, degrees, within)
