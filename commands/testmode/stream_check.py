"""The stream check: whether these Talons do what the `talon` follower needs."""

import math

from commands.testmode.procedure import Procedure, Script
from control.diagnostics.stream_proof import StreamProof
from control.errors import InputError
from control.following.stream import LEAD, POINT_PERIOD, START_POINTS, StreamPoint
from control.state import Pair
from subsystems.drivetrain import Drivetrain

QUEUED = round(LEAD / POINT_PERIOD)
START_TIMEOUT = 1.0  # seconds
BACKWARD = 0.1  # metres; an encoder that counts so far back is reversed, and the loop runs away
MIN_TRAVEL, BREAKAWAY_TIME = 0.005, 0.5  # metres and seconds; a dead encoder would let it run on
RATE_TOLERANCE = 0.1
ADVICE = "Use the roborio follower. Check the firmware, and hold A for the wiring check."


class StreamCheck(Procedure):
    def __init__(self, drivetrain: Drivetrain) -> None:
        super().__init__(drivetrain, "stream check")

    def script(self) -> Script:
        proof, io, start = StreamProof(self.settings), self.drivetrain.io, self.drivetrain.snapshot
        if self.settings.encoders != "talon":
            raise InputError(
                "The stream check, like the talon follower, needs encoders on the Talons."
            )
        if not proof.is_possible:
            raise InputError("The stream check needs a larger kP. Check WHEEL_PID, KV and KA.")
        ends: list[Pair] = []
        began, pushed, elapsed = math.inf, 0, 0.0
        while len(ends) < len(proof.stages):
            now, status, stage = (
                self.drivetrain.snapshot,
                io.stream_status(),
                proof.stages[len(ends)],
            )
            if status.ready >= START_POINTS and not status.underrun:
                began = min(began, now.time)
            travel, elapsed = now.travel_since(start), now.time - began
            if now.missing or min(travel) < -BACKWARD or max(travel) > proof.farthest + BACKWARD:
                raise _refusal("A Talon did not answer, or its wheel did not stay by its points.")
            if elapsed < 0.0 and now.time > start.time + START_TIMEOUT:
                raise _refusal("Points do not reach the Talons.")
            if elapsed >= 0.0 and status.underrun:
                raise _refusal("The Talons ran out of points.")
            if elapsed > BREAKAWAY_TIME and min(travel) < MIN_TRAVEL:
                side = "left" if travel[0] < MIN_TRAVEL else "right"
                raise _refusal(f"The {side} Talon's encoder did not move.")
            places = start.left_position + stage.position, start.right_position + stage.position
            count = max(QUEUED - round(status.waiting), 0)
            io.push_points([StreamPoint(*places, 0.0, 0.0, stage.volts, stage.volts)] * count)
            pushed += count
            # The drivetrain's own set_volts would drop the points.
            io.set_volts(0.0, 0.0) if elapsed < 0.0 else io.run_points(stage.trim, stage.trim)
            if elapsed > (len(ends) + 1) * (proof.seconds + LEAD):
                ends.append(travel)
                if faults := proof.faults(ends):
                    raise _refusal(*faults)
            yield
        if abs((rate := (pushed - QUEUED) * POINT_PERIOD / elapsed) - 1.0) > RATE_TOLERANCE:
            raise _refusal(f"The Talons run their points at {rate:.0%} of the right rate.")
        return "The stream check passed: these Talons can use the talon follower."

    def end(self, interrupted: bool) -> None:
        super().end(interrupted)
        self.drivetrain.io.clear_points()


def _refusal(*faults: str) -> InputError:
    return InputError(*(f"{fault} {ADVICE}" for fault in faults))
