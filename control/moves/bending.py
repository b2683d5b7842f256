"""Takes a profile to one side of one real field: mirrored, bent to corrected ends, and flipped."""

import cmath
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from control.geometry import FieldSide, Pose
from control.profile import ROW_PERIOD, WheelProfile

Array = NDArray[np.float64]
BENDING_METRES = 3.0  # of a path's end, at most, over which a correction grows; chosen


def on_side(profile: WheelProfile, side: FieldSide, track_width: float) -> WheelProfile:
    if side.across:
        for mirrored in True, False:  # end for end, and then half a turn
            profile = profile.flipped(replace(side.field, mirrored=mirrored))
    offsets = [side.offset_at(*one[:2]) for one in (profile.start, profile.end)]
    for offset, order in zip(offsets, (-1, 1), strict=True):
        if offset is not None:
            profile = replace(profile, rows=_bent(profile.rows, offset, order, track_width))
    return profile.flipped(side.field) if side.red else profile


def _bent(rows: Array, offset: Pose, order: int, track_width: float) -> Array:
    """With its end moved, or for an `order` of -1, its start. Its timing stays."""
    rows = rows[::order].copy()
    travel = rows[:, 3::3].mean(axis=1)
    steps = np.diff(travel)
    moved, shift = np.flatnonzero(np.abs(steps) > 1e-6), complex(offset.x, offset.y)
    if not len(moved):  # a turn on the spot
        rows[:, :3] += offset
        return rows[::order]
    # Only since its last reversal, at which the nose would have to jump.
    way = np.sign(steps[moved[-1]])
    first = int(np.append(-1, moved[way * steps[moved] < 0.0])[-1]) + 1
    length = min(abs(travel[-1] - travel[first]), BENDING_METRES)
    share = np.clip(1.0 - way * (travel[-1] - travel) / length, 0.0, 1.0)
    share[:first] = 0.0
    # A quintic that ends on that shift, and at that slope.
    slope = 1j * cmath.rect(way * length * offset.heading, rows[-1, 2])
    curve = np.poly1d(
        [6 * shift - 3 * slope, 7 * slope - 15 * shift, 10 * shift - 4 * slope, 0, 0, 0]
    )
    stretch = 1.0 + curve.deriv()(share) / (way * length * np.exp(1j * rows[:, 2]))
    turn, extra = np.angle(stretch), np.append(0.0, ((np.abs(stretch) - 1.0)[1:] * steps).cumsum())
    rows[:, :3] += np.column_stack([curve(share).real, curve(share).imag, turn])
    change = np.column_stack([extra - turn * track_width / 2, extra + turn * track_width / 2])
    for column in 3, 4, 5:  # the wheels' positions, speeds and accelerations
        rows[:, column::3] += change
        change = np.gradient(change, order * ROW_PERIOD, axis=0)
        change[[0, -1]] = 0.0
    return rows[::order]
