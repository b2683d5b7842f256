"""Says how a replay differs from the recording, and which of them the camera agrees with."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from control.settings import Settings
from treadline.logs.log import Columns, Log
from treadline.logs.timeline import Timed
from treadline.replay.inputs import uses_camera, what_it_lacks
from treadline.sim.run import Array

SAME = 0.001  # metres
WINDOW, MIN_POSES = 5.0, 20  # seconds; and the camera's poses that a comparison needs


def notices(log: Log, settings: Settings) -> Iterator[str]:
    if lacks := what_it_lacks(log):
        yield f"The replay has only what the log has. It lacks {'; '.join(lacks)}."
    if log.sightings.size and not uses_camera(log, settings):
        yield "POSE_CAMERA is None, so the replay does not use the camera's poses."
    if then := log.settings:
        names = [item.name for item in fields(settings) if item.name != "extra_limits"]
        changes = [
            f"{name.upper()} from {old!r} to {new!r}"
            for name in names
            if (old := getattr(then, name)) != (new := getattr(settings, name))
        ]
        yield f"Constants changed since it was recorded: {', '.join(changes) or 'none'}."
    else:
        yield "Its positions are taken as metres, whatever WHEEL_DIAMETER is today."


def describe(
    columns: Columns, alerts: Timed, sightings: Array, used: list[bool], has_pose: bool
) -> Iterator[str]:
    """For one run, whose `columns` have the replay's too. A CSV has no recorded pose."""
    time, recorded = columns["time"], columns["x"] + 1j * columns["y"]
    replayed = columns["replayed_x"] + 1j * columns["replayed_y"]
    apart = np.abs(replayed - recorded)
    if not has_pose:
        end, degrees = replayed[-1], np.degrees(columns["replayed_heading"][-1])
        yield f"Replay: it ends at ({end.real:.3f}, {end.imag:.3f}), facing {degrees:.1f} degrees."
    elif apart.max() < SAME:
        yield f"Replay: the pose is the recorded one, to {apart.max() * 1000:.2f} mm."
    else:
        yield (
            f"Replay: the pose ends {apart[-1] * 100:.1f} cm from the recorded one, and is at most "
            f"{apart.max() * 100:.1f} cm from it, at {time[apart.argmax()]:.2f} s."
        )
    drifts = [drift(time, line, sightings) for line in (replayed, recorded)]
    if len(drifts[0]):
        other = "as recorded" if has_pose else "by the wheels and the gyro alone"
        yield (
            f"Replay: over {WINDOW:g} s, its motion usually differs from the camera's by "
            f"{np.median(drifts[0]) * 100:.1f} cm, and {np.median(drifts[1]) * 100:.1f} {other}."
        )
    if used:
        before = f", and the robot {sightings[4].sum():.0f}" if len(sightings) > 4 else ""
        yield f"Replay: it uses {sum(used)} of {len(used)} camera poses{before}."
    if len(rows := np.flatnonzero(columns["replayed_blocked"] > 0.0)):
        yield f"Replay: something holds the robot back, first at {time[rows[0]]:.2f} s."
    for text in dict.fromkeys(text for _, _, text in alerts):
        yield f"Replay's alert at {min(a for a, _, said in alerts if said == text):.2f} s: {text}"
    if not alerts:
        yield "Replay: the sensors' checks raise no alert."


def drift(time: Array, line: np.ndarray, sightings: Array) -> Array:
    """From each camera pose to the one WINDOW later: how far the line's motion is from the
    camera's. The line is x + iy, and is first turned to the camera's axes."""
    times, seen = sightings[0], sightings[1] + 1j * sightings[2]
    later = np.searchsorted(times, times + WINDOW - 1e-6)
    first = np.flatnonzero(later < len(times))
    first = first[times[later[first]] - times[first] < 1.2 * WINDOW]
    if len(first) < MIN_POSES:
        return np.empty(0)
    own = np.interp(times, time, line)
    by_camera, by_line = (one[later[first]] - one[first] for one in (seen, own))
    turn = np.exp(1j * np.angle(np.vdot(by_line, by_camera)))
    return np.asarray(np.abs(by_camera - by_line * turn))
