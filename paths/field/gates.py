"""Ways through that must be driven straight: square over a ramp, or under something low."""

import numpy as np

from paths.field.clearance import Clearance
from paths.field.obstacles import Obstacle
from paths.field.ramps import Ramps

RUN_UP = 0.7  # metres before a ramp, in which the curve onto it ends
SPACING = 1.2  # metres between the gates of a wide ramp
SIDE_ROOM = 0.17  # metres each side of the bumpers, in a passage
FUNNEL = complex(1.0, 0.2)  # from a passage's mouth, on and aside, to where there is room to turn
MIN_END_ROOM = 0.1


Gate = list[complex]  # both its ends have room to turn


def find_gates(clearance: Clearance, ramps: Ramps | None) -> list[Gate]:
    gates = [gate for one in clearance.field.overhead for gate in _passages(clearance, one)]
    if ramps is None:
        return gates
    for centre, way, half in np.hstack([ramps.centres, ramps.ways, ramps.halves]).tolist():
        count = int(max(half.imag - 2 * ramps.reach.imag, 0.0) / SPACING)
        for aside in np.arange(-count, count + 1) * SPACING:
            ends = [centre + way * complex(end * (half.real + RUN_UP), aside) for end in (-1, 1)]
            if clearance.room(np.array(ends)).min() > MIN_END_ROOM:
                gates.append(ends)
    return gates


def _passages(clearance: Clearance, roof: Obstacle) -> list[Gate]:
    """Those too narrow to turn in, which the roadmap would not find by itself."""
    corners = np.array([complex(*corner) for corner in roof.corners])
    centre, outline, gates = complex(corners.mean()), clearance.outline, []
    narrow = outline.half.imag + abs(outline.centre.imag) + SIDE_ROOM - clearance.radius
    for side in np.diff(corners)[:2] if len(corners) == 4 else ():
        if abs(side) < 2 * outline.half.imag:
            continue
        way = side / abs(side)
        mouths = [centre + end * (side / 2 + way * outline.radius) for end in (-1, 1)]
        if not narrow < clearance.room_along(mouths[0], np.array(mouths[1:]))[0] < MIN_END_ROOM:
            continue
        ends = []
        for end, mouth in zip((-1, 1), mouths, strict=True):
            options = mouth + end * way * np.array([FUNNEL, FUNNEL.conjugate()])
            rooms = np.where(
                clearance.room_along(mouth, options) > narrow, clearance.room(options), 0
            )
            ends += [complex(options[rooms.argmax()])] * bool(rooms.max() > MIN_END_ROOM)
        if len(ends) == 2:
            gates.append([ends[0], *mouths, ends[1]])
    return gates
