"""Refuses a log that could only be fitted with nonsense, and names the cause."""

import numpy as np

from control.errors import InputError
from treadline.tuning.motion import CELL, MOVING, Motion

SIDES = ("left", "right")
MIN_MOTION = 0.5  # seconds
MAX_VOLTS = 20.0


def screen(motion: Motion) -> None:
    peak = float(np.abs(motion.row_volts).max())
    moving = np.abs(motion.speeds) > MOVING
    seconds = moving.sum(axis=1) * CELL
    if seconds.max() < MIN_MOTION:
        cause = (
            f"though the motors had up to {peak:.1f} V. Check the encoders with the wiring check"
            if peak > 2.5
            else f"and the motors never had more than {peak:.1f} V. Characterize in test mode"
        )
        raise InputError(f"There is no motion in it, {cause}, and record again.")
    if not 1.0 < peak <= MAX_VOLTS:
        raise InputError(
            f"The wheels move, and the volts reach {peak:g}. They must be volts, not a share of "
            "full output or millivolts, and the robot must be driven, not pushed."
        )
    for index, side in enumerate(SIDES):
        if seconds[index] < 0.05 * seconds.max():
            raise InputError(
                f"The {side} wheels show no motion while the others move: the {side} encoder is "
                "dead, or that side was never driven. Run the wiring check, and record again."
            )
    _check_directions(motion)


def _check_directions(motion: Motion) -> None:
    driven = (np.abs(motion.speeds) > MOVING).any(axis=0)
    volts, speeds = motion.volts[:, driven], motion.speeds[:, driven]
    # Each side's speed for each side's volts. The ridge shares it out if the volts never differ.
    square = volts @ volts.T
    ridge = (0.01 * np.trace(square) + 1e-9) * np.eye(2)
    effect = np.linalg.solve(square + ridge, volts @ speeds.T)
    own, other = np.diag(effect), np.diag(effect[::-1])
    if (np.abs(other) > 1.5 * np.abs(own)).all():
        raise InputError(
            "Each encoder follows the other side's volts: the encoders are swapped. Exchange "
            "their cables, or the two position columns, and try again."
        )
    if backward := [side for side, gain in zip(SIDES, own, strict=True) if gain < 0.0]:
        subject = "Both encoders are" if backward[1:] else f"The {backward[0]} encoder is"
        lines = " and ".join(f"{side.upper()}_ENCODER_REVERSED" for side in backward)
        columns = " and ".join(f"{side}_position" for side in backward)
        raise InputError(
            f"{subject} reversed, counting backward for forward volts. Flip {lines} in "
            f"constants.py and record again, or in a CSV negate {columns}."
        )
