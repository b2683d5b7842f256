"""Choreo's differential trajectories."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from control.errors import InputError, Notify
from control.script import Marker
from paths.path import TimedPath
from treadline.readers.command_tree import read_marker_command, read_seconds
from treadline.readers.node import Node
from treadline.readers.samples import Array, read_columns, to_samples
from treadline.readers.source import Reading, Source

_NEWEST_VERSION = 3
_MAX_SPLITS = 50


def read(top: Node, source: Source) -> Reading:
    trajectory = top["trajectory"]
    first = _first_sample(top)
    if _plain(top["params"].value) != _plain(top["snapshot"].value) and top["snapshot"].present:
        source.notify(
            "Its waypoints or constraints were changed after it was generated, and the old "
            "trajectory is what is driven. Open it in Choreo and press Generate."
        )
    # Wheel speeds suit the track of the robot in Choreo, so only the centre's motion is kept.
    # Accelerations and forces are left: they are instantaneous, and some versions mix them up.
    rows = read_columns(trajectory["samples"], ("t", "x", "y", "heading", "vl", "vr"))
    left, right = rows[:, 4].copy(), rows[:, 5].copy()
    rows[:, 4] = (left + right) / 2
    if first["omega"].present:
        rows[:, 5] = read_columns(trajectory["samples"], ("omega",))[:, 0]
    else:
        rows[:, 5] = _turn_rates(rows[:, 0], rows[:, 3], right - left)
    events = (_marker(event, source.notify) for event in top["events"].items("event"))
    markers = [marker for marker in events if marker]
    passed = [one.number() for one in trajectory["waypoints"].items("waypoint")]
    whole = _timed(rows, markers, passed, True)
    ends = {0, len(rows) - 1}
    splits = trajectory["splits"].items("split", _MAX_SPLITS)
    cuts = sorted(ends | {int(split.number(0, len(rows) - 1)) for split in splits})
    if len(cuts) == 2:
        return Reading(whole)
    pieces = [_timed(rows[a : b + 1], markers, passed, b == cuts[-1]) for a, b in pairwise(cuts)]
    return Reading(whole, splits=tuple(pieces))


def _first_sample(top: Node) -> Node:
    """Refuses a trajectory that is not a tank drive's."""
    fix = "Set the drive type to Differential in Choreo 2025 or newer, and generate it again."
    if top["samples"].present:
        raise InputError(f"It is from Choreo 2024, which planned only for swerve robots. {fix}")
    version = top["version"]
    if not isinstance(version.value, str) and version.number(default=0.0) > _NEWEST_VERSION:
        raise InputError(
            f"version is {version.number():g}, and Treadline knows Choreo's trajectories up to "
            f"version {_NEWEST_VERSION}. Update Treadline."
        )
    samples = top["trajectory"]["samples"].value
    if not samples or not isinstance(samples, list):
        raise InputError("It has no samples. Open it in Choreo and press Generate.")
    first = Node(samples[0], "sample 1", "'s ")
    swerve = top["trajectory"]["sampleType"].text().lower() == "swerve"
    if swerve or (first["vx"].present and not first["vl"].present):
        raise InputError(f"It is a swerve trajectory, and a tank drive cannot go sideways. {fix}")
    return first


def _plain(value: object) -> object:
    """Without what was typed for each number, and what the solver itself fills in."""
    if isinstance(value, dict):
        kept = {
            key: item for key, item in value.items() if key not in ("intervals", "isInitialGuess")
        }
        return (
            _plain(value["val"])
            if "val" in value
            else {key: _plain(item) for key, item in kept.items()}
        )
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return round(value, 4) if isinstance(value, float) else value


def _turn_rates(times: Array, headings: Array, wheel_differences: Array) -> Array:
    """Version 0 has no turn rate. The track that fits its headings gives it, with no .chor file."""
    rolled = np.diff(times) * (wheel_differences[1:] + wheel_differences[:-1]) / 2
    squares = float(rolled @ rolled)
    per_metre = float(rolled @ np.diff(np.unwrap(headings))) / squares if squares > 1e-12 else 0.0
    return wheel_differences * per_metre


def _timed(rows: Array, markers: list[Marker], passed: list[float], is_last: bool) -> TimedPath:
    """These rows on a clock of their own. An event on a boundary belongs to the later piece."""
    start, end = float(rows[0, 0]), float(rows[-1, 0])
    inside = tuple(
        replace(marker, start=min(marker.start, end) - start)
        for marker in markers
        if start <= marker.start and (marker.start < end or is_last)
    )
    shifted = rows.copy()
    shifted[:, 0] -= start
    return TimedPath(
        to_samples(shifted), inside, tuple(at - start for at in passed if start < at < end)
    )


def _marker(event: Node, notify: Notify) -> Marker | None:
    name, target, offset = event["name"].text(), event["from"]["targetTimestamp"], event["from"]
    seconds = read_seconds(offset["offset"]) if offset["offset"].present else 0.0
    if not name or not target.present or target.number() + seconds < 0.0:
        notify(f"{event.where} has no name or no time on the path, so it was left out.")
        return None
    step = read_marker_command(event["event"], notify)
    return Marker(name, target.number() + seconds, step=step, optional=step is None)
