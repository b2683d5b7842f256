"""Watches a path or a move as it runs: for faults, a stall, ringing, and wheels that lift."""

from dataclasses import replace

from commands.steps.move import Move
from control.diagnostics.ringing import RingingDetector
from control.diagnostics.stall import StallDetector
from control.following.controller import Output
from control.outcome import Outcome, StepFailed
from control.state import DriveState

MAX_HANG = 0.5  # seconds of a hung loop after which a move is not taken up again; chosen
LIFTED_SPEED_SCALE = 0.8  # for the rest of the step; found by trial with suite `tipping`


class Watch:
    def __init__(self, move: Move) -> None:
        self._move, self._drivetrain = move, move.drivetrain
        self._began, self._has_lifted = move.drivetrain.state.time, False
        self._began_upright = not move.drivetrain.odometry.tilt.has_fallen  # or GYRO_TILT is wrong

    def start_stage(self) -> None:
        self._stall = StallDetector(self._move.settings.model)
        self._ringing = RingingDetector(), RingingDetector()

    def check_for_faults(self) -> None:
        drivetrain = self._drivetrain
        if drivetrain.odometry.tilt.has_fallen and self._began_upright:
            raise StepFailed(Outcome.FAULT, "stopped: the robot has tipped over")
        state = drivetrain.state
        if (state.elapsed > MAX_HANG and state.time > self._began) or not drivetrain.can_follow:
            reason = "did not arrive: stopped by a fault. Check the other alerts"
            raise StepFailed(Outcome.FAULT, reason, alert=False)

    def slowed(self, state: DriveState) -> DriveState:
        if not self._has_lifted:
            return state
        return replace(state, speed_scale=state.speed_scale * LIFTED_SPEED_SCALE)

    def is_stalled(self, state: DriveState, output: Output) -> bool:
        return not self._drivetrain.snapshot.browned_out and self._stall.stalled(
            state, output.volts
        )

    def note(self, purpose: str, output: Output) -> None:
        """What was sent, and what its time goes to."""
        drivetrain, state = self._drivetrain, self._move.state
        (forward, turn), elapsed = self._ringing, state.elapsed
        if forward.step(output.feedback[0], elapsed) | turn.step(output.feedback[1], elapsed):
            drivetrain.faults.show_ringing()
        if drivetrain.guards.balance.reflex.is_lifted:
            self._has_lifted |= not self._move.surroundings.on_ramp(state.pose)
        if purpose == "driving" and (guard := drivetrain.guards.cutting):
            purpose = f"the {guard} guard"
        elif purpose == "driving":
            purpose = "settling" if not output.pace else "tipping" if self._has_lifted else purpose
        status = drivetrain.status
        status.reference, status.pace, status.purpose = output.reference, output.pace, purpose
