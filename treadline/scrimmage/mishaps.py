"""What can go wrong: a sensor's lies, a defender's pushes, and what a robot was switched on with.

Each function makes its event happen, and returns what undoes it.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from control.physics.body import GRAVITY
from treadline.scrimmage.match import Event, values_of
from treadline.sim.camera import CameraSim
from treadline.sim.chassis import LEFT, RIGHT, Chassis
from treadline.sim.fast import FastSim

Undo = Callable[[], object]
SENSORS = "encoder", "gyro", "camera"
HISTORY = "counts", "gyro angle", "uptime", "cart", "practice"
SIDES = {"left": (LEFT,), "right": (RIGHT,), "both": (LEFT, RIGHT)}
SIDEWAYS_GYRO_GAIN = 0.02  # of each turn that a board on its side still takes in
IN_THE_PIT = 100.0  # metres from the field, where a camera sees no tag
WILD_SHARE = 0.3  # of a jumping camera's poses


def before_switching_on(setup: list[Event], chassis: Chassis) -> None:
    chassis.plant.knock(leftward=-IN_THE_PIT)
    for event in setup:
        _build_in(chassis, event)


def _build_in(chassis: Chassis, event: Event) -> None:
    match event:
        case {"kind": "counts", "ticks": ticks}:
            for side in LEFT, RIGHT:
                chassis.shift_encoder(side, ticks[side])
        case {"kind": "gyro angle", "degrees": degrees}:
            chassis.gyro.offset = math.radians(degrees)
        case {"kind": "cart", "degrees": degrees}:
            chassis.gyro.cart_tilt = _tilt(degrees)
        case {"kind": "gyro mount", "yaw": yaw, "degrees": degrees}:
            chassis.gyro.mount_yaw, chassis.gyro.mount_tilt = math.radians(yaw), _tilt(degrees)
        case {"kind": "gyro", "fault": "on its side"}:
            chassis.gyro.mount_tilt = 1j * math.pi / 2
            chassis.gyro.scale(SIDEWAYS_GYRO_GAIN)


def begin(sim: FastSim, event: Event) -> Undo:
    values = {name: v for name, v in values_of(event).items() if name not in ("after", "seconds")}
    return _MISHAPS[event["kind"]](sim, **values)


def _encoder(sim: FastSim, side: str, fault: str, size: float = 0.0) -> Undo:
    chassis, lags = sim.chassis, sim.drive.encoder_lags
    before = list(lags)
    for one in SIDES[side]:
        if fault == "jumping":
            chassis.shift_encoder(one, size / chassis.truth.metres_per_tick)
        elif fault == "late":
            lags[one] += size
        else:
            chassis.scale_encoder(one, {"silent": 0.0, "reversed": -1.0}[fault])

    def undo() -> None:
        for one in SIDES[side]:
            chassis.scale_encoder(one, 1.0)
            lags[one] = before[one]

    return undo


def _gyro(sim: FastSim, fault: str, size: float = 0.0) -> Undo:
    gyro = sim.chassis.gyro
    match fault:
        case "silent":
            return _set(sim.chassis, gyro_connected=False)
        case "frozen":
            return _set(gyro, stuck=True)
        case "late":
            return _set(gyro, lag=gyro.lag + size)
        case "reversed":
            gyro.scale(-1.0)
            return partial(gyro.scale, -1.0)
        case "jumping":
            gyro.offset += math.radians(size)
    return bool  # one on its side was built so


def _camera(sim: FastSim, fault: str, size: float = 0.0) -> Undo:
    camera: CameraSim = sim.camera
    if fault == "jumping":
        return _set(sim.chassis.world, wild_poses=WILD_SHARE)
    changes: dict[str, dict[str, Any]] = {
        "silent": {"silent": True},
        "frozen": {"frozen": True},
        "knocked": {"knocked": math.radians(size)},
        "late": {"late": size},
        "on another clock": {"clock_error": size},
    }
    return _set(camera, **changes[fault])


def _push(sim: FastSim, forward: float, leftward: float, twist: float) -> Undo:
    """In times the tyres' grip, and for `twist`, that times metres."""
    build = vars(sim.plant)["build"]
    grip = build.grip * build.mass * GRAVITY
    sim.plant.push = forward * grip, leftward * grip, twist * grip
    return partial(setattr, sim.plant, "push", (0.0, 0.0, 0.0))


def _hold(sim: FastSim) -> Undo:
    sim.plant.held = True
    return partial(setattr, sim.plant, "held", False)


def _set(owner: object, **values: object) -> Undo:
    before = {name: getattr(owner, name) for name in values}
    vars(owner).update(values)
    return partial(vars(owner).update, before)


def _tilt(degrees: list[float]) -> complex:
    return complex(*map(math.radians, degrees))


_MISHAPS: dict[str, Callable[..., Undo]] = {
    "encoder": _encoder,
    "gyro": _gyro,
    "camera": _camera,
    "push": _push,
    "hold": _hold,
}
