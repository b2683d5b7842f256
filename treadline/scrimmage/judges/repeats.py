"""The rules that compare an autonomous with another run of it: No history, Symmetry, One liar."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from control.geometry import Pose, wrap
from control.settings import LOOP_PERIOD
from treadline.scrimmage import mishaps
from treadline.scrimmage.match import Event, Match, event
from treadline.scrimmage.rules import Rule
from treadline.scrimmage.trace import AUTONOMOUS, Alert, Judge, Trace
from treadline.sim.run import Array, distances_to_line

SAME, SAME_SEED = 0.02, 0.001  # metres
LEVER = 0.4  # metres from the centre at which a difference in heading is measured
OTHER_NOISES = 4  # runs that show how far noise alone moves it
ENDS_WITHIN, STOPS_WITHIN, STOPS_FACING = 0.3, 0.5, math.pi / 2
# A lie must be this large to be worth an alert: in metres, radians and pictures.
ENCODER_LIE, GYRO_LIE, CAMERA_LIES = 0.3, math.radians(25), 40
SILENT_CAMERA = LATE_FOR = 3.0  # seconds


def judge_repeats(judge: Judge) -> None:
    trace = judge.trace
    if not trace.during(AUTONOMOUS).any() or trace.crash:
        return
    match, last = replace(trace.match, teleop=[]), _last_row(trace)
    if len(liars := trace.happened(*mishaps.SENSORS, until=last)) == 1:
        _one_liar(judge, match, liars[0]["kind"])
    elif not liars and not match.in_autonomous:
        _no_history(judge, match)
        _symmetry(judge, match)


def _no_history(judge: Judge, match: Match) -> None:
    if (new := match.without(*mishaps.HISTORY)) != match:
        gap, holds = _compare(judge, judge.trace, new)
        kinds = " and ".join(kind for kind in mishaps.HISTORY if match.find(kind))
        text = f"With its {kinds}, the run ends {gap:.2f} m from where a new robot's does."
        judge.check(Rule.NO_HISTORY, holds, "depends on its past", _last_row(judge.trace), text)


def _symmetry(judge: Judge, match: Match) -> None:
    """One of its three parts in each match."""
    trace, field, row = judge.trace, judge.settings.field, _last_row(judge.trace)
    if match.seed % 3 == 0:
        gap = _gap(_end(trace), _end(judge.replay(match)))
        text = f"The same seed gave two runs that end {gap:.3f} m apart."
        judge.check(Rule.SYMMETRY, gap < SAME_SEED, "not repeatable", row, text)
        return
    is_mirror = match.seed % 3 == 1 and match.wide
    match = match.without("ridge", *mishaps.HISTORY)
    if judge.settings.blue_corrections or judge.settings.red_corrections:  # which are to differ
        match = match.with_setup(
            *(event("constant", name=f"{one}_corrections", value=[]) for one in ("blue", "red"))
        )
    if is_mirror or field.mirrored:
        match = match.without("gyro mount").with_setup(event("even"))
    if is_mirror:  # a field's two sides need not be alike, nor have their tags in the same places
        match = match.without("own camera").with_setup(
            *(event("constant", name=name, value=None) for name in ("FIELD", "pose_camera"))
        )
    first = trace if match == replace(trace.match, teleop=[]) else judge.replay(match)
    if is_mirror:
        other, symptom = match.with_setup(event("mirror")), "its mirror differs"
        gap, holds = _compare(
            judge, first, other, lambda p: Pose(p.x, field.width - p.y, -p.heading)
        )
    elif all(step.side.red == bool(match.find("red")) for step in first.steps) and first.start:
        other = match.without("red") if match.find("red") else match.with_setup(event("red"))
        (gap, holds), symptom = _compare(judge, first, other, field.flip), "red differs from blue"
    else:
        return
    text = f"The two runs end {gap:.2f} m apart, so {symptom}."
    judge.check(Rule.SYMMETRY, holds, symptom, row, text)


def _compare(
    judge: Judge, trace: Trace, other: Match, flip: Callable[[Pose], Pose] = lambda pose: pose
) -> tuple[float, bool]:
    """The metres between their ends, and whether noise explains all but SAME of that."""
    ends = [flip(_end(judge.replay(other)))]
    gap, own = _gap(_end(trace), ends[0]), [_end(trace)]
    for seed in range(1, OTHER_NOISES + 2):
        spread = max(_gap(a, b) for some in (ends, own) for a in some for b in some)
        if min(_gap(a, b) for a in own for b in ends) < SAME + spread:
            return gap, True
        if seed <= OTHER_NOISES:
            noise = event("noise", seed=seed)
            ends.append(flip(_end(judge.replay(other.with_setup(noise)))))
            own.append(_end(judge.replay(replace(trace.match, teleop=[]).with_setup(noise))))
    return gap, False


def _one_liar(judge: Judge, match: Match, sensor: str) -> None:
    trace, last = judge.trace, _last_row(judge.trace)
    began, lie = next((row, one) for row, one in trace.mishaps if one["kind"] == sensor)
    liar = f"{lie.get('side', 'the')} {sensor} {lie['fault']}".replace(
        "both encoder", "both encoders"
    )
    has_two_others = judge.settings.encoders and judge.settings.gyro
    if not has_two_others and lie["fault"] in ("late", "knocked"):
        return  # a lie that hangs together takes two to outvote
    if _is_plain_to_see(trace, sensor, lie["fault"], began, last):
        named = any(_names(alert, sensor, lie) and alert.row <= last for alert in trace.alerts)
        text = f"With {liar}, no alert named it."
        judge.check(Rule.ONE_LIAR, named, f"no alert for the {sensor}, {lie['fault']}", last, text)
    is_timed = any(
        step.keys() & {"cut", "may_fail", "on_failure", "detour"} for step in match.routine
    )
    if is_timed or len(match.without(sensor).in_autonomous):
        return
    healthy = judge.replay(match.without(sensor))
    if healthy.failure or healthy.touching.any() or not healthy.finished:
        return
    end, route = _end(trace), _route(healthy)
    if trace.finished and not trace.failure:
        metres = end.distance_to(*_end(healthy)[:2])
        holds = metres < ENDS_WITHIN + _own_error(healthy)
        text = f"With {liar}, it reported arrival {metres:.2f} m from where it should be."
    else:
        metres = float(distances_to_line(np.array([end[:2]]), route[:, :2])[0])
        near = route[np.hypot(route[:, 0] - end.x, route[:, 1] - end.y) < metres + STOPS_WITHIN]
        turned = np.abs(near[:, 2] - end.heading).min(initial=math.inf)
        holds = metres < STOPS_WITHIN + _own_error(healthy) and turned < STOPS_FACING
        text = (
            f"With {liar}, it stopped {metres:.2f} m and {math.degrees(turned):.0f} degrees off "
            "its route."
        )
    judge.check(Rule.ONE_LIAR, holds, f"misled by the {sensor}, {lie['fault']}", last, text)


def _names(alert: Alert, sensor: str, lie: Event) -> bool:
    """Two silent encoders on a slow robot look just like an obstacle, so it may name both."""
    is_stall = lie.get("side") == "both" and alert.key == "autonomous" and "stalled" in alert.text
    return sensor in alert.key or (is_stall and sensor in alert.text)


def _own_error(healthy: Trace) -> float:
    """Of the run that stands for the route."""
    row = healthy.rows[_last_row(healthy)]
    return math.hypot(row.believed_x - row.x, row.believed_y - row.y)


def _is_plain_to_see(trace: Trace, sensor: str, fault: str, began: int, last: int) -> bool:
    """Whether the sensor was wrong by enough to tell, while the robot drove."""
    driving = (trace.flags("left_volts") | trace.flags("right_volts")) & trace.during(AUTONOMOUS)
    driving[: max(began - 1, 0)] = driving[last:] = False
    if not driving.any():
        return False
    if fault == "late" and driving.sum() * LOOP_PERIOD < LATE_FOR:
        return False
    if sensor == "encoder":
        lies = (trace.column(f"{side}_lie")[driving] for side in ("left", "right"))
        return any(np.ptp(lie) > ENCODER_LIE for lie in lies)
    if sensor == "gyro":
        return not np.ptp(trace.column("gyro_lie")[driving]) <= GYRO_LIE
    if fault == "silent":
        return not trace.match.find("own camera") and (last - began) * LOOP_PERIOD > SILENT_CAMERA
    if fault == "knocked" and trace.match.find("own camera"):
        return False  # whose headings the stand-in team does not trust
    fast = np.abs(trace.speed) > (1.5 if fault == "late" else 0.5 if fault == "frozen" else -1.0)
    clear = trace.flags("clear_picture")
    seen = (
        fast
        & driving
        & (clear[max(began - 2, 0) : began + 2].any() if fault == "frozen" else clear)
    )
    wrong = seen.sum() * (mishaps.WILD_SHARE if fault == "jumping" else 1.0)
    return bool(wrong > CAMERA_LIES)


def _last_row(trace: Trace) -> int:
    return min(trace.at_rest or len(trace.rows), len(trace.rows) - 1)


def _route(trace: Trace) -> Array:
    return np.asarray(trace.poses[trace.during(AUTONOMOUS)])


def _end(trace: Trace) -> Pose:
    return trace.pose(_last_row(trace))


def _gap(first: Pose, second: Pose) -> float:
    return max(
        first.distance_to(second.x, second.y), LEVER * abs(wrap(first.heading - second.heading))
    )
