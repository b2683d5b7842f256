"""From what each motor's pulse did, to what is miswired and the line that fixes it.

No sensor knows which end is the nose. Two backward sides look just like an upside-down gyro, so
the gyro is trusted unless it disagrees with both, and a person checks the direction by eye.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from control.configuration.motors import Motor
from control.settings import Settings

SIDES = ("left", "right")
COUNTED = 0.001  # metres; small, since TICKS_PER_WHEEL_TURN may be far off
TURNED = math.radians(0.4)
SCRUB_RANGE = (0.6, 2.5)


class Response(NamedTuple):
    """What one motor's forward pulse did to each sensor."""

    left: float
    right: float
    turn: float


Responses = Mapping[str, Response]  # by motor, such as "left leader"


def silent_talons(names: Sequence[str], settings: Settings) -> list[str]:
    return [
        f"The {motor.name} {motor.kind} does not answer, or refuses its settings. Check its "
        f"breaker and CAN wires, and that Phoenix Tuner agrees with {motor.id_constant} = "
        f"{getattr(settings, motor.id_constant.lower())}{' and FOLLOWER_TYPE' * (not motor.leads)} "
        "in constants.py."
        for motor in settings.motors
        if motor.name in names
    ]


def find_faults(responses: Responses, gyro_connected: bool, settings: Settings) -> list[str]:
    """One sentence or two for each fault. Where one fault hides others, only it is named."""
    faults = []
    if settings.encoders:
        # What moves at all, and on which side, must be right before directions mean anything.
        faults = [*_unresponsive(responses, settings)] or [*_on_wrong_side(responses, settings)]
    if not faults and (settings.encoders or gyro_connected):
        faults = [*_against_leaders(responses, settings)]
        if gyro_connected:
            faults += _against_gyro(responses, settings)
    if settings.gyro and not gyro_connected:
        faults.append(
            "The gyro is absent or still calibrating, so the sides' directions were not checked. "
            "Check that it is plugged in where GYRO says, and keep the robot still as it starts."
        )
    return faults


def _travel(response: Response, side: str) -> float:
    return response.left if side == "left" else response.right


def _busier_side(response: Response) -> str:
    return "left" if abs(response.left) > abs(response.right) else "right"


def _unresponsive(responses: Responses, settings: Settings) -> Iterator[str]:
    for side in SIDES:
        if all(abs(_travel(response, side)) < COUNTED for response in responses.values()):
            turned = abs(responses[f"{side} leader"].turn) > TURNED
            socket = "LEADER_ID" if settings.encoders == "talon" else "ENCODER_CHANNELS"
            caveat = "" if turned else " (or that side's wheels never turned: check its motors)"
            yield (
                f"The {side} encoder is dead{caveat}. Check its cable, and that it is plugged "
                f"in where {side.upper()}_{socket} says in constants.py."
            )
            continue
        for motor in settings.motors:
            left, right, turn = responses[motor.name]
            if motor.side == side and max(abs(left), abs(right)) < COUNTED and abs(turn) < TURNED:
                yield _moved_nothing(motor)


def _moved_nothing(motor: Motor) -> str:
    return (
        f"The {motor.name} motor moved nothing. Check its wires and gearbox, and "
        f"{motor.id_constant} in constants.py."
    )


def _on_wrong_side(responses: Responses, settings: Settings) -> Iterator[str]:
    counts_on = {motor: _busier_side(response) for motor, response in responses.items()}
    if (counts_on["left leader"], counts_on["right leader"]) == ("right", "left"):
        yield (
            "Each encoder is on the other side's socket. Exchange the two cables, so that the left "
            "wheels' encoder is on LEFT_LEADER_ID, or on LEFT_ENCODER_CHANNELS."
        )
        return
    for motor in settings.motors:
        if (side := counts_on[motor.name]) != motor.side:
            yield (
                f"The {motor.name} {motor.kind} drives the {side} wheels. Correct "
                f"{motor.id_constant} in constants.py."
            )


def _against_leaders(responses: Responses, settings: Settings) -> Iterator[str]:
    for side in SIDES:
        motors = [motor for motor in settings.motors if motor.side == side]
        leader, *followers = (
            _travel(response, side) if settings.encoders else response.turn
            for response in (responses[motor.name] for motor in motors)
        )
        if not settings.encoders and abs(leader) < TURNED:
            continue
        pairs = list(zip(motors[1:], followers, strict=True))
        if not settings.encoders:
            yield from (_moved_nothing(motor) for motor, turn in pairs if abs(turn) < TURNED)
            pairs = [(motor, turn * (abs(turn) >= TURNED)) for motor, turn in pairs]
        if fighting := [motor.name for motor, moved in pairs if leader * moved < 0.0]:
            flags = tuple(motor.opposed != (motor.name in fighting) for motor in motors[1:])
            yield (
                f"The {' and the '.join(fighting)} fights its leader. In constants.py, set "
                f"{side.upper()}_FOLLOWER_OPPOSED = {flags if flags[1:] else flags[0]}."
            )
        if settings.encoders and leader < 0.0:
            yield f"The {side} encoder counts against its leader. " + _flip(
                settings, f"{side}_encoder_reversed"
            )


def _against_gyro(responses: Responses, settings: Settings) -> Iterator[str]:
    left, right = responses["left leader"], responses["right leader"]
    if min(abs(left.turn), abs(right.turn)) < TURNED:
        yield (
            "The gyro saw no turn, so it and the sides' directions were not checked. On blocks "
            "that is expected: repeat on the floor. On the floor, the gyro is frozen or on edge."
        )
        return
    # The left wheels, rolling forward, turn the robot clockwise.
    backward = [side for side, turn in (("left", -left.turn), ("right", right.turn)) if turn < 0.0]
    if len(backward) == 2:
        yield (
            f"The gyro is upside down. {_flip(settings, 'gyro_upside_down')} But if each motor "
            "rolled backward first, leave that, and flip LEFT_INVERTED and RIGHT_INVERTED."
        )
    elif backward:
        yield f"The {backward[0]} side runs backward. " + _flip(settings, f"{backward[0]}_inverted")
    # Signed by each encoder's own leader, which is right even if the encoder is reversed.
    left_sign, right_sign = math.copysign(1.0, left.left), math.copysign(1.0, right.right)
    wheel_difference = abs(left.left * left_sign - left.right * right_sign)
    wheel_difference += abs(right.right * right_sign - right.left * left_sign)
    track = wheel_difference / (abs(left.turn) + abs(right.turn))
    low, high = SCRUB_RANGE
    if settings.encoders and not backward and not low <= track / settings.track_width <= high:
        yield (
            f"The encoders and the gyro make the track {track:.2f} m wide, not "
            f"{settings.track_width:g} m. Check TICKS_PER_WHEEL_TURN, WHEEL_DIAMETER and "
            "TRACK_WIDTH in constants.py."
        )


def _flip(settings: Settings, key: str) -> str:
    return f"In constants.py, set {key.upper()} = {not getattr(settings, key)}."
