"""Takes out of an editor's curve what its editor cannot show.

PathPlanner samples a curve about every 0.2 m and heads along the chords, so it never sees the hook
of a tiny or backward handle, or the small loop of handles that are too long. A true curve has them.
"""

import cmath
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from paths.path import Bezier, Path

Points = NDArray[np.complex128]

SAMPLE_SPACING = 0.2  # metres
TINY_HANDLE = 0.06  # metres
HOOK = 0.15  # radians between a handle and the curve that follows it
BACKWARD = 1.75  # radians of that, past which any handle makes a hook
TIGHT = 0.04  # metres of radius
WIGGLE = 0.5  # radians turned that tightly
UNSEEN = 0.03  # metres by which the line may move
UNSEEN_SHARE = 0.015  # of its length, more
HANDLE_SHARES = 0.05, 0.1, 0.17, 0.25, 0.33, 0.42, 0.52, 0.65, 0.8  # of a curve's length
SHORTENINGS = 0.85, 0.7, 0.55, 0.4, 0.25, 0.15
_T = np.linspace(0.0, 1.0, 401)
_WEIGHTS = np.array([(1 - _T) ** 3, 3 * _T * (1 - _T) ** 2, 3 * _T**2 * (1 - _T), _T**3])


def without_wiggles(path: Path) -> Path:
    pieces, curves = list(path.pieces), {}
    for index, piece in enumerate(path.pieces):
        if isinstance(piece, Bezier):
            start, end = (complex(point.x, point.y) for point in path.waypoints[index : index + 2])
            drawn = np.array([start, complex(*piece.start_guide), complex(*piece.end_guide), end])
            controls = _unlooped(_unhooked(drawn))
            if (controls != drawn).any():
                first, second = ((point.real, point.imag) for point in controls[1:3].tolist())
                pieces[index] = Bezier(first, second, piece.reversed)
                curves[index] = drawn @ _WEIGHTS, controls @ _WEIGHTS

    def moved(place: float) -> float:
        """To the same spot on the floor."""
        index, share = divmod(place, 1.0)
        if index not in curves or share == 0.0:
            return place
        old, new = curves[int(index)]
        spot = old[round(share * (len(_T) - 1))]
        return index + float(_T[np.abs(new - spot).argmin()])

    def span(start: float, end: float | None) -> dict[str, float]:
        ends = {} if end is None else {"end": max(moved(start), moved(end))}
        return {"start": moved(start), **ends}

    return replace(
        path,
        pieces=tuple(pieces),
        zones=tuple(replace(z, **span(z.start, z.end)) for z in path.zones),  # type: ignore[arg-type]
        markers=tuple(replace(m, **span(m.start, m.end)) for m in path.markers),  # type: ignore[arg-type]
    )


def _unhooked(controls: Points) -> Points:
    """With each handle that makes a hook turned to where the curve really goes."""
    curve, anchors = controls @ _WEIGHTS, controls[[0, 3]]
    steps = _first_sample(controls), _first_sample(controls[::-1])
    chords = np.array([curve[steps[0]], curve[-1 - steps[1]]]) - anchors
    chord = anchors[1] - anchors[0]
    if abs(chord) > 0.0 and np.abs(curve - anchors.mean()).max() < 0.75 * SAMPLE_SPACING:
        return np.asarray(anchors[0] + chord * np.arange(4) / 3)  # it sees only the two anchors
    handles = controls[1:3] - anchors
    hooked = [_is_hook(handle, chord) for handle, chord in zip(handles, chords, strict=True)]
    if not any(hooked):
        return controls
    first, last = steps[0] * hooked[0], len(_T) - steps[1] * hooked[1]
    seen = _evenly(np.concatenate([anchors[:1], curve[first:last], anchors[1:]]))
    ways = np.where(hooked, chords, handles)
    ways /= np.abs(ways) + 1e-12
    length = np.abs(np.diff(seen)).sum()

    def refitted(lengths: NDArray[np.float64]) -> Points:
        return np.array([anchors[0], *(anchors + ways * lengths), anchors[1]])

    def misfit(lengths: NDArray[np.float64]) -> float:
        unevenness = float(np.abs(lengths - length / 3).sum())
        return _apart(seen, _evenly(refitted(lengths) @ _WEIGHTS)) + 0.01 * unevenness

    best = min((np.array(pair) * length for pair in product(HANDLE_SHARES, repeat=2)), key=misfit)
    tidied = refitted(best)
    return (
        tidied
        if _apart(seen, _evenly(tidied @ _WEIGHTS)) < UNSEEN + UNSEEN_SHARE * length
        else controls
    )


def _is_hook(handle: complex, chord: complex) -> bool:
    angle = abs(cmath.phase(handle / chord)) if handle and chord else 0.0
    return angle > BACKWARD or (angle > HOOK and abs(handle) < min(TINY_HANDLE, abs(chord)))


def _first_sample(controls: Points) -> int:
    """The index of the first point of the curve that is a sample's spacing from its anchor."""
    distances = np.abs(controls @ _WEIGHTS - controls[0])
    return int(np.argmax(distances >= SAMPLE_SPACING)) or len(_T) - 1


def _evenly(line: Points) -> Points:
    along = np.append(0.0, np.abs(np.diff(line)).cumsum())
    return np.asarray(np.interp(np.linspace(0.0, along[-1], 80), along, line))


def _unlooped(controls: Points) -> Points:
    """With both handles shortened until the curve runs one way, if that changes nothing visible."""
    curve = controls @ _WEIGHTS
    if _tight_turning(curve) < WIGGLE:
        return controls
    anchors = controls[[0, 0, 3, 3]]
    for number, share in enumerate(SHORTENINGS[:-1]):
        if _tight_turning((anchors + (controls - anchors) * share) @ _WEIGHTS) < WIGGLE / 5:
            for chosen in SHORTENINGS[number + 1], share:  # the first is well clear of a cusp
                shorter = anchors + (controls - anchors) * chosen
                new = shorter @ _WEIGHTS
                lost = np.abs(np.diff(curve)).sum() - np.abs(np.diff(new)).sum()
                if _apart(curve, new) < UNSEEN and lost < SAMPLE_SPACING:
                    return np.asarray(shorter)
            break
    return controls


def _tight_turning(curve: Points) -> float:
    steps = np.diff(curve)
    turns = np.abs(np.angle(steps[1:] * steps[:-1].conj()))
    return float(turns[turns * TIGHT > np.abs(steps[1:])].sum())


def _apart(first: Points, second: Points) -> float:
    """The farthest that either line is from the other."""

    def farthest(points: Points, line: Points) -> float:
        offsets, steps = points[:, None] - line[:-1], np.diff(line)
        shares = np.clip((offsets * steps.conj()).real / (np.abs(steps) ** 2 + 1e-18), 0.0, 1.0)
        return float(np.abs(offsets - shares * steps).min(axis=1).max())

    return max(farthest(first, second), farthest(second, first))
