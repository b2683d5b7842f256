"""The paths that planning is measured on, and their curves by way of scipy."""

import math
import random
from itertools import pairwise

import numpy as np
from scipy.interpolate import BPoly

from paths.path import Path, Quintic, Waypoint, through
from treadline.project import example_root
from treadline.readers import read


def example_paths() -> dict[str, Path]:
    files = sorted((example_root() / "paths" / "sources").glob("*.toml"))
    contents = {file.stem: read(file).content for file in files}
    return {name: path for name, path in contents.items() if isinstance(path, Path)}


def random_path(seed: int, pieces: int | None = None) -> Path:
    """Quintics 1 to 3.5 m long that turn by up to 110 degrees each."""
    draw = random.Random(seed)
    lengths = [draw.uniform(1.0, 3.5) for _ in range(pieces or draw.randint(1, 4))]
    x, y, heading = 0.0, 0.0, draw.uniform(-180, 180)
    poses = [(x, y, heading)]
    for length in lengths:
        bearing = heading + draw.uniform(-55, 55)
        x += length * math.cos(math.radians(bearing))
        y += length * math.sin(math.radians(bearing))
        heading = bearing + draw.uniform(-55, 55)
        poses.append((x, y, heading))
    plain = plain_version(through(poses))
    assert plain is not None
    return plain


def plain_version(path: Path) -> Path | None:
    """What the peers can plan too: the same curve from rest to rest, with no limits of its own.

    WPILib takes one tangent a waypoint, so the shorter is used. None unless the path is all
    quintics in one direction.
    """
    pieces = [piece for piece in path.pieces if isinstance(piece, Quintic)]
    if len(pieces) < len(path.pieces) or len({piece.reversed for piece in pieces}) > 1:
        return None
    inner = (
        min(before.end_tangent, after.start_tangent, key=lambda tangent: math.hypot(*tangent))
        for before, after in pairwise(pieces)
    )
    tangents = [pieces[0].start_tangent, *inner, pieces[-1].end_tangent]
    return Path(
        tuple(Waypoint(waypoint.x, waypoint.y) for waypoint in path.waypoints),
        tuple(Quintic(*pair, pieces[0].reversed) for pair in pairwise(tangents)),
    )


def curve_of(path: Path) -> BPoly:
    """A plain path's position, as x + iy, by place."""
    controls = []
    for start, piece, end in zip(path.waypoints, path.pieces, path.waypoints[1:], strict=False):
        assert isinstance(piece, Quintic)
        first, last = complex(start.x, start.y), complex(end.x, end.y)
        out, back = complex(*piece.start_tangent) / 5, complex(*piece.end_tangent) / 5
        controls.append([first + k * out for k in (0, 1, 2)] + [last - k * back for k in (2, 1, 0)])
    return BPoly(np.array(controls).T, np.arange(len(path.waypoints)))


def is_reversed(path: Path) -> bool:
    return isinstance(path.pieces[0], Quintic) and path.pieces[0].reversed
