"""Whether the bumpers meet anything along a run or a profile."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from control.profile import WheelProfile
from control.settings import Settings
from paths.field.obstacles import EDGE, FieldMap, is_named, short_name
from paths.field.outline import outline_of

Array = NDArray[np.float64]

SHALLOW = 0.04  # metres: about what two bumpers give
SLOW = 0.6  # m/s at the first touch; a robot that stops that deep at the usual limit has 0.5
BEYOND = 2000.0  # metres of solid ground round the field


@dataclass(frozen=True)
class Collision:
    obstacle: str
    x: float
    y: float
    time: float
    speed: float
    is_hit: bool  # otherwise a touch
    during: str = ""  # what it was doing, if not simply driving

    def __str__(self) -> str:
        verb = "hits" if self.is_hit else "touches"
        what = (
            "leaves the field"
            if self.is_hit and self.obstacle == EDGE
            else f"{verb} {self.obstacle}"
        )
        place = f"({self.x:.2f}, {self.y:.2f})"
        return f"It {what} at {place}, {self.time:.2f} s in, at {self.speed:.1f} m/s{self.during}."


def how_to_allow(collisions: Iterable[Collision], stopped: bool) -> str | None:
    """For a run that hit something, or stopped after touching it."""
    words = dict.fromkeys(short_name(one.obstacle) for one in collisions if one.is_hit or stopped)
    listed = " ".join(f'"{word}",' for word in words)
    return (
        f"If it is meant to touch, set MAY_TOUCH = ({listed}) in constants.py." if words else None
    )


class Bumpers:
    def __init__(self, field: FieldMap, settings: Settings) -> None:
        self._outline, self._allowed = outline_of(settings), settings.may_touch
        parts: dict[str, list[shapely.Geometry]] = {}
        for obstacle in field.obstacles:
            shape = shapely.make_valid(shapely.Polygon(obstacle.corners))
            parts.setdefault(obstacle.name, []).append(shape)
        floor = shapely.box(0.0, 0.0, field.length, field.width)
        # Each with its shape, and whether only the robot's centre must keep out.
        self._solids = [
            (name, shapely.union_all(some), field.grown) for name, some in parts.items()
        ]
        self._solids.append((EDGE, floor.buffer(BEYOND, join_style="mitre") - floor, False))
        self._all = shapely.union_all([shape for _, shape, grown in self._solids if not grown])
        shapely.prepare(self._all)

    def collisions(
        self, poses: Array, times: Array, allowed: Collection[str] = ()
    ) -> list[Collision]:
        """The worst for each obstacle. One whose name has a word of `allowed` is only touched."""
        speeds = np.hypot(*np.diff(poses[:, :2], axis=0, prepend=poses[:1, :2]).T)
        speeds /= np.maximum(np.diff(times, prepend=times[0]), 1e-3)
        outlines, cores = self._outlines(poses, 0.0), self._outlines(poses, SHALLOW)
        centres, found = shapely.points(poses[:, :2]), []
        for name, shape, by_centre in self._solids:
            touching = shapely.intersects(shape, centres if by_centre else outlines)
            if not touching.any():
                continue
            deep = shapely.intersects(
                *((shape.buffer(-SHALLOW), centres) if by_centre else (shape, cores))
            )
            begins = touching & ~np.append(False, touching[:-1])
            hard = np.flatnonzero((begins & (speeds > SLOW)) | deep)
            row = hard[0] if len(hard) else begins.argmax()
            is_hit = bool(len(hard)) and not is_named(name, (*allowed, *self._allowed))
            x, y = poses[row, :2].tolist()
            found.append(Collision(name, x, y, times[row] - times[0], speeds[row], is_hit))
        return sorted(found, key=lambda collision: collision.time)

    def touching(self, poses: Array, margin: float = 0.0) -> NDArray[np.bool_]:
        """For each pose, whether the bumpers are within `margin` of anything solid."""
        return np.asarray(shapely.intersects(self._all, self._outlines(poses, -margin)))

    def along(self, profile: WheelProfile) -> list[Collision]:
        return self.collisions(profile.rows[:, :3], profile.times)

    def gap(self, poses: Array) -> float:
        """The least distance to anything."""
        outlines, centres = self._outlines(poses, 0.0), shapely.points(poses[:, :2])
        return min(
            float(shapely.distance(shape, centres if by_centre else outlines).min())
            for _, shape, by_centre in self._solids
        )

    def _outlines(self, poses: Array, inset: float) -> NDArray[np.object_]:
        half = self._outline.half - inset * (1 + 1j)
        corners = (
            np.array([half, -half.conjugate(), -half, half.conjugate()]) + self._outline.centre
        )
        points = (poses[:, :1] + 1j * poses[:, 1:2]) + corners * np.exp(1j * poses[:, 2:3])
        return np.asarray(shapely.polygons(np.stack([points.real, points.imag], axis=-1)))
