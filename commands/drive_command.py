"""What every path and move shares: a timeout, an outcome, and stopped motors at the end."""

import math

from commands.fallible import FallibleCommand
from commands.routine import running_routine
from control.following.motion import MOVING
from control.geometry import Pose
from control.outcome import FAR_MISS, Controller, Outcome, StallWatch
from control.state import DriveState, Volts
from subsystems.drive.fault_alerts import show_ringing
from subsystems.drivetrain import Drivetrain

LONGEST_HANG = 0.5  # seconds of a hung loop after which a move is not taken up again
TIMEOUT_FACTOR = 2.5  # room for a flat battery to halve the speed; a stall ends it far sooner
TIMEOUT_MARGIN = 3.0  # seconds more, which cover the settling of a very short move
UNKNOWN = Pose(math.nan, math.nan, math.nan)
POSE_WAIT = 5.0  # seconds that a routine stands and waits for a camera
NO_POSE = (
    "the robot does not know where it is. Give the routine a start, as in "
    "@routine(start=(x, y, degrees)), or call reset_pose, or let a camera see a tag"
)
CHECK = "Check for an obstacle, the encoders, and the other alerts"


class DriveCommand(FallibleCommand):
    """Steps a controller until it settles, stalls or times out. `outcome` then says which."""

    on_the_field = False  # whether its goal is a place, and not a motion from wherever it stands
    flips = True  # for the red alliance
    runs_on = False  # whether a command of its own may outlast it

    def __init__(self, drivetrain: Drivetrain, name: str, timeout: float | None = None) -> None:
        super().__init__(drivetrain, name)
        self.drivetrain = drivetrain
        self._timeout = timeout
        self._controller: Controller | None = None
        self._frame: Pose | None = None

    @property
    def state(self) -> DriveState:
        """With vision's corrections eased in, or for a relative move, left out."""
        odometry = self.drivetrain.odometry
        return odometry.state_in(self._frame or odometry.frames.smooth)

    def expect_from(self, pose: Pose) -> None:
        """Its routine leaves the robot there, on the blue field, and not at `start_pose`."""

    def why_not(self) -> str | None:
        """Why it must not start from here."""
        return None

    def start_pose(self) -> Pose | None:
        """Where it must begin, on the blue field, if that matters."""
        return None

    def end_pose(self, start: Pose) -> Pose:
        """Where it would end, on the blue field. NaN marks what cannot be known beforehand."""
        return UNKNOWN

    def begin(self) -> tuple[Controller, float]:
        """A fresh controller, and the seconds that it should need."""
        raise NotImplementedError

    def try_again(self) -> bool:
        """Its controller has ended. True if it has switched to another."""
        return False

    def switch_to(self, controller: Controller, seconds: float) -> None:
        self._controller = controller
        timeout = (
            self._timeout or TIMEOUT_FACTOR * seconds / self.drivetrain.state.pace + TIMEOUT_MARGIN
        )
        self._deadline = self.drivetrain.state.time + timeout

    def drive(self, volts: Volts) -> None:
        self.drivetrain.set_volts(*volts)

    def initialize(self) -> None:
        self.drivetrain.status.begin(self._name)
        self.outcome, self._controller = None, None
        self._asked = self.drivetrain.state.time
        self.execute()  # at once, so that a chain of moves has no gap in it

    def execute(self) -> None:
        if self.outcome is None and self._controller is None:
            self._start()
        if self.outcome is None and self._controller is not None:
            self._step(self._controller)
            if self.outcome is not None and not self.arrived:
                self.drivetrain.stop()
                self.report_failure(f"did not arrive: {self.outcome.value}. {CHECK}")

    def end(self, interrupted: bool) -> None:
        drivetrain, intent = self.drivetrain, self.drivetrain.status.intent
        self.outcome = self.outcome or Outcome.INTERRUPTED
        if getattr(self._controller, "ringing", False):
            show_ringing(drivetrain.alerts, drivetrain.settings)
        self._controller = None
        drivetrain.status.end(drivetrain.state.time if self.arrived else math.nan)
        if self.arrived and intent and intent.ends_moving and running_routine(drivetrain):
            drivetrain.hand_over()
        else:
            drivetrain.stop()

    def _start(self) -> None:
        drivetrain, odometry = self.drivetrain, self.drivetrain.odometry
        if abs(drivetrain.state.speed) < MOVING:
            odometry.frames.catch_up()
        self._frame = None if self.on_the_field else odometry.frames.smooth
        lost = self.on_the_field and not odometry.pose_is_known
        if reason := NO_POSE if lost else self.why_not():
            drivetrain.stop()
            patient = lost and running_routine(drivetrain) is not None
            if not patient or drivetrain.state.time > self._asked + POSE_WAIT:
                self.outcome = Outcome.REFUSED
                drivetrain.alerts.show("refused", f"'{self._name}' did not start: {reason}.")
                self.report_failure(f"did not start: {reason}")
            return
        drivetrain.alerts.clear("refused")
        self._began = drivetrain.state.time
        self._stall = StallWatch(drivetrain.settings.model)
        self.switch_to(*self.begin())

    def _step(self, controller: Controller) -> None:
        drivetrain, state = self.drivetrain, self.state
        if (state.elapsed > LONGEST_HANG and state.time > self._began) or not drivetrain.can_follow:
            self.outcome = Outcome.FAULT
            return
        volts, resting = controller.step(state), drivetrain.snapshot.browned_out
        if controller.outcome is not None and not self.try_again():
            self.outcome, best = controller.outcome, drivetrain.state.pose
            if self.arrived and self.on_the_field and state.pose.distance_to(*best[:2]) > FAR_MISS:
                self.outcome = Outcome.MISSED  # a camera has just shown that it is somewhere else
        elif not resting and self._stall.stalled(state, volts):
            self.outcome = Outcome.STALLED
        elif state.time > self._deadline:
            self.outcome = Outcome.TIMED_OUT
        else:
            volts = drivetrain.balance.limit(volts) if drivetrain.balance.going_over else volts
            self.drive(drivetrain.odometry.contact.limit(volts))
