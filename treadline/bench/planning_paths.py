"""The paths that planning is measured on, and their curves by way of scipy."""

import math
import random

import numpy as np
from scipy.interpolate import BPoly

from paths.path import Path, Quintic, through
from paths.readers import read
from treadline.project import example_root


def example_paths() -> dict[str, Path]:
    files = sorted((example_root() / "paths" / "sources").glob("*.toml"))
    contents = {file.stem: read(file).content for file in files}
    return {name: path for name, path in contents.items() if isinstance(path, Path)}


def random_path(seed: int, pieces: int | None = None) -> Path:
    """Quintics 1 to 3.5 m long that wander by up to 110 degrees each."""
    draw = random.Random(seed)
    x, y, heading = 0.0, 0.0, draw.uniform(-180, 180)
    poses = [(x, y, heading)]
    for _ in range(pieces or draw.randint(1, 4)):
        bearing, distance = heading + draw.uniform(-55, 55), draw.uniform(1.0, 3.5)
        x += distance * math.cos(math.radians(bearing))
        y += distance * math.sin(math.radians(bearing))
        heading = bearing + draw.uniform(-55, 55)
        poses.append((x, y, heading))
    return through(poses)


def is_plain(path: Path) -> bool:
    """Whether the peers can plan it too: quintics one way, rest to rest, with no further limits."""
    return (
        all(isinstance(piece, Quintic) for piece in path.pieces)
        and len({piece.reversed for piece in path.pieces if isinstance(piece, Quintic)}) == 1
        and not (path.start_speed or path.end_speed or path.zones or path.limits.given())
        and not any(p.stop or p.wait or p.max_speed is not None for p in path.waypoints)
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
