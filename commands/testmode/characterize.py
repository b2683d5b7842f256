"""Characterization: SysIdRoutine's ramps and steps, straight and on the spot, and a weave."""

from typing import NamedTuple

import commands2
from commands2.sysid import SysIdRoutine

from commands.testmode.procedure import Procedure, Script, Waiting
from control.diagnostics.characterization import Guard, Weave
from control.errors import InputError
from control.state import STILL_SPEED, Snapshot
from subsystems.drivetrain import Drivetrain
from subsystems.recording.sysid_topics import SysIdTopics

RAMP = 1.0  # V/s
STEP_VOLTS = 3.5  # above what started the wheels: they still grip, under the current limit
MAX_STEP = 8.0
WEAVE_VOLTS = 3.0  # above that too
RAMP_TIME, STEP_TIME, WEAVE_TIME = 6.0, 2.0, 4.0  # seconds at most
STIFF_SPIN = 1.0  # seconds more for a turning ramp, since some robots need 4 V to start
REST = 0.6  # seconds at a standstill around each test
MAX_REST = 4.0


class Trial(NamedTuple):
    turning: bool
    shape: str  # "ramp", "step" or "weave"
    direction: SysIdRoutine.Direction


# Turning comes last, because it loses the line of the strip.
TRIALS = [
    Trial(turning, shape, direction)
    for turning, shape in (
        (False, "ramp"),
        (False, "step"),
        (False, "weave"),
        (True, "ramp"),
        (True, "step"),
    )
    for direction in SysIdRoutine.Direction
]


class Characterize(Procedure):
    """If the button is let go and held again, it repeats the test that it was in, and goes on."""

    def __init__(self, drivetrain: Drivetrain) -> None:
        super().__init__(drivetrain, "characterization")
        self._topics = {False: SysIdTopics("straight"), True: SysIdTopics("turning")}
        self.start_over()

    def start_over(self) -> None:
        """The robot may have been moved, so the strip starts wherever it next stands."""
        self._origin: Snapshot | None = None
        self._waiting = list(TRIALS)
        self._faulted = False
        self._starting_volts: dict[bool, float] = {}  # by whether it was turning

    def script(self) -> Script:
        origin = self._origin = self._origin or self.drivetrain.snapshot
        if self._faulted:
            raise InputError(
                "Characterization has lost its place. Disable, and enable test mode again."
            )
        yield from self._rest()
        while self._waiting:
            number = len(TRIALS) - len(self._waiting) + 1
            self.tell(f"Characterizing: test {number} of {len(TRIALS)}. Keep B held.")
            yield from self._run(self._waiting[0], origin)
            self._waiting.pop(0)
            yield from self._rest()
        return "Characterization is done. Disable, fetch the log, run `treadline tune`."

    def _run(self, trial: Trial, origin: Snapshot) -> Waiting:
        drivetrain = self.drivetrain
        guard = Guard(self.settings, origin, drivetrain.snapshot, trial.turning)
        test = self._weave(trial, origin) if trial.shape == "weave" else self._sysid_command(trial)
        test.initialize()
        try:
            while True:
                yield
                now = drivetrain.snapshot
                if fault := guard.fault(now, drivetrain.volts):
                    self._faulted = True
                    raise InputError(
                        f"Characterization stopped: {fault}. Hold A for the wiring check."
                    )
                if guard.out_of_room(now, trial.direction.value) or test.isFinished():
                    return
                if min(abs(now.left_velocity), abs(now.right_velocity)) > STILL_SPEED:
                    self._starting_volts.setdefault(trial.turning, abs(drivetrain.volts[1]))
                test.execute()
        finally:
            test.end(True)

    def _rest(self) -> Waiting:
        began = moved = self.drivetrain.snapshot.time
        while (now := self.drivetrain.snapshot).time < min(moved + REST, began + MAX_REST):
            self._drive(0.0, 0.0)
            moved = now.time if now.wheel_speed > STILL_SPEED else moved
            yield

    def _drive(self, left: float, right: float) -> None:
        """A step, or a sudden stop, would tip a tall robot. The log has what was really given."""
        balance, push, twist = (
            self.drivetrain.guards.balance,
            (left + right) / 2,
            (right - left) / 2,
        )
        if balance.reflex.is_lifted:
            self.drivetrain.set_volts(*balance.limit((left, right)))
        else:  # the turning is left whole, since its friction is not known yet
            push = sum(balance.limit((push, push))) / 2
            self.drivetrain.set_volts(push - twist, push + twist)

    def _sysid_command(self, trial: Trial) -> commands2.Command:
        drivetrain, topics = self.drivetrain, self._topics[trial.turning]
        left = -1.0 if trial.turning else 1.0

        def record(_: object) -> None:
            snapshot = drivetrain.snapshot
            topics.publish(
                drivetrain.volts[1],
                (snapshot.right_position + left * snapshot.left_position) / 2,
                (snapshot.right_velocity + left * snapshot.left_velocity) / 2,
            )

        step = min(self._starting_volts.get(trial.turning, RAMP * RAMP_TIME) + STEP_VOLTS, MAX_STEP)
        ramp_time = RAMP_TIME + STIFF_SPIN * trial.turning
        timeout = STEP_TIME if trial.shape == "step" else ramp_time
        routine = SysIdRoutine(
            SysIdRoutine.Config(RAMP, step, timeout, topics.publish_state),
            SysIdRoutine.Mechanism(
                lambda volts: self._drive(left * volts, volts), record, drivetrain
            ),
        )
        return (routine.dynamic if trial.shape == "step" else routine.quasistatic)(trial.direction)

    def _weave(self, trial: Trial, origin: Snapshot) -> commands2.Command:
        drivetrain = self.drivetrain
        weave = Weave(self.settings, origin, drivetrain.snapshot.time)
        starting = self._starting_volts.get(False, self.settings.ks)
        forward = (starting + WEAVE_VOLTS) * trial.direction.value

        def steer() -> None:
            turn = weave.volts(drivetrain.snapshot)
            self._drive(forward - turn, forward + turn)

        return drivetrain.run(steer).withTimeout(WEAVE_TIME)
