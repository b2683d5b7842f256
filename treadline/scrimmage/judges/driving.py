"""The driver's rules: Goes, Stops, No grudge, Upright and Comes back."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from control.configuration.schema import GYROS_WITH_TILT
from control.physics.body import GRAVITY
from control.settings import Settings
from control.state import Volts
from paths.field.ramps import ramps_of
from treadline.scrimmage import mishaps
from treadline.scrimmage.judges import plain
from treadline.scrimmage.match import event
from treadline.scrimmage.robots import ridges_of
from treadline.scrimmage.rules import Rule
from treadline.scrimmage.trace import FALLEN, TELEOP, Judge, Row, Trace, lingering, loops, stretches

# The least of plain's distance or angle in a second, and the most of its stopping distance.
Figures = tuple[float, float]
BRISK: Figures = 0.8, 1.25
NEAR_TIPPING: Figures = 0.7, 1.45  # it was weighed 4% wrong, so it must keep off the edge
WARY: Figures = 0.4, 2.0  # in a turn or on a ramp, where only hindsight tells just where that is
TIPS, HOPS = 0.95, 1.1  # times its grip, under which it can tip any way, and sideways in a turn
AFTER_A_TURN, STOPPING_SLACK = 0.5, 0.05  # seconds, and metres
MIN_STOPPING_SPEED = 1.0  # m/s
HARDLY_GOES = 0.1  # metres or radians in a second, under which plain is stuck too
SELF_DRIVEN_METRES, SELF_DRIVEN_ANGLE = 0.1, math.radians(15)
GRUDGE_TIME = 2.0  # seconds
NO_EFFECT, LEARNED_FLOOR = 0.9, 0.6  # of what it covers when it is new
HALF_STICK = 0.5
FALLING_TIME = 2.5  # seconds before it is down, in which the cause is looked for
COMES_BACK = 15.0  # seconds


def has_shipped_feel(settings: Settings) -> bool:
    limits = settings.speed_up_rate, settings.slow_down_rate, settings.turn_up_rate
    return not any((*limits, settings.curve_output_range, settings.turn_curve))


def judge_driving(judge: Judge) -> None:
    trace = judge.trace
    if trace.has_shipped_feel and has_shipped_feel(judge.settings):
        _Sticks(judge).judge()
    comes_back(judge)
    if trace.entrant.condition.plant == "mujoco":
        _upright(judge)


class _Sticks:
    def __init__(self, judge: Judge) -> None:
        self._judge, self._trace = judge, (trace := judge.trace)
        self._theirs = trace.during(TELEOP) & ~(trace.flags("aided") | trace.flags("taken"))
        self._theirs &= ~lingering(trace.flags("pressing") | trace.late, 0.1)
        self._free = self._theirs & ~lingering(trace.pushed | trace.touching, 0.3)
        self._rough = lingering(trace.uneven, 0.5)
        self._causes = trace.uneven | trace.pushed | trace.touching | trace.flags("browned_out")
        body, self._may_tip, self._may_hop = judge.settings.body, False, False
        if body:
            tipping = [most / body.grip / GRAVITY for most in body.tipping_accelerations()]
            self._may_tip, self._may_hop = min(tipping) < TIPS, tipping[2] < HOPS
        self._launches: list[tuple[int, float, float]] = []
        self._new: dict[tuple[float, float], float] = {}  # by the sticks

    def judge(self) -> None:
        trace = self._trace
        sticks = trace.column("throttle") + 1j * trace.column("turn")
        for first in trace.checkpoints:
            if sticks[first] == sticks[first - 1] or not self._theirs[first]:
                continue
            same = (sticks[first:] == sticks[first]) & self._theirs[first:]
            stop = first + int(np.append(same, False).argmin())
            if sticks[first] == 0.0:
                self._stops(first, stop)
                self._stays(first, stop)
            elif abs(sticks[first].real) in (0.0, 1.0) and abs(sticks[first].imag) in (0.0, 1.0):
                self._goes(first, stop)
        for first, covered, wanted in self._launches:  # last, since it builds another robot
            if self._could_bear_a_grudge(first):
                self._no_grudge(first, covered, wanted)

    def _goes(self, first: int, stop: int) -> None:
        trace, last = self._trace, first + loops(1.0)
        if last >= stop or not self._free[first : last + 1].all():
            return
        row, seconds = trace.rows[first], trace.rows[last].time - trace.rows[first].time
        turned = -(trace.rows[last].heading - row.heading) * row.turn
        if row.throttle and row.turn:
            if abs(row.turn_rate) < 1.0 and not self._rough[first : last + 1].any():
                text = f"It turned {math.degrees(-turned):.0f} degrees against the stick."
                self._judge.check(Rule.GOES, turned > 0.0, "turns the wrong way", last, text)
            return
        if row.turn and self._may_hop and trace.entrant.condition.plant != "mujoco":
            return  # only there does it show what its balance allows
        # From a speed the other way, undoing that counts too.
        way, speed = (-row.turn, row.turn_rate) if row.turn else (row.throttle, trace.speed[first])
        undone = max(-way * speed, 0.0) * seconds

        def covered_by(ride: plain.Ride) -> float:
            return way * (ride.turn if row.turn else ride.ahead) + undone

        covered = _covered(trace, first, last) + undone
        share = self._figures(first, last)[0]
        if self._rough[first : last + 1].any():  # where only half stick is promised to be safe
            ride = plain.held(trace, first, seconds, share=HALF_STICK)
            wanted = covered_by(ride) * (ride.most_tilt < FALLEN / 2)
            wanted *= ride.seconds_lifted < FALLING_TIME / 10  # on the plant that cannot fall
        else:
            ride = plain.held(trace, first, seconds)
            wanted = covered_by(ride)
            if not undone and abs(row.turn_rate) < 0.2 and abs(trace.speed[first]) < 0.1:
                self._launches.append((first, covered, wanted))
            if covered < share * wanted and not ride.is_safe:
                wanted = max(map(covered_by, plain.careful(trace, first, seconds)), default=0.0)
        if wanted > HARDLY_GOES:
            show = _degrees if row.turn else _metres
            text = (
                f"A second of full stick gave {show(covered)}, where its balance and battery "
                f"allowed {show(wanted)}."
            )
            symptom = "turns slowly" if row.turn else "drives slowly"
            self._judge.check(Rule.GOES, covered >= share * wanted, symptom, last, text)

    def _figures(self, first: int, last: int) -> Figures:
        turns = self._trace.flags("turn")[max(first - loops(AFTER_A_TURN), 0) : first + 1].any()
        is_wary = self._may_tip or self._judge.settings.body is None
        if (self._may_hop and turns) or (is_wary and self._rough[first : last + 1].any()):
            return WARY
        return NEAR_TIPPING if self._may_tip else BRISK

    def _could_bear_a_grudge(self, first: int) -> bool:
        since = first - loops(GRUDGE_TIME)
        is_over = self._causes[:since].any() and not self._causes[since:first].any()
        return bool(is_over) and not self._trace.happened(*mishaps.SENSORS, until=first)

    def _when_new(self, row: Row) -> float:
        """What the same sticks cover on the same robot, just switched on."""
        sticks = event("sticks", throttle=row.throttle, turn=row.turn, seconds=1.1)
        new = self._trace.match.without(*mishaps.HISTORY, *mishaps.SENSORS, "ridge", "start")
        fresh = self._judge.replay(replace(new, routine=[], in_autonomous=[], teleop=[sticks]))
        began = int((fresh.flags("throttle") | fresh.flags("turn")).argmax())
        has_fallen = began + loops(1.0) >= len(fresh.rows)
        return 0.0 if has_fallen else _covered(fresh, began, began + loops(1.0))

    def _no_grudge(self, first: int, covered: float, by_plain: float) -> None:
        trace, row = self._trace, self._trace.rows[first]
        if covered < NO_EFFECT * by_plain and (row.throttle, row.turn) not in self._new:
            self._new[row.throttle, row.turn] = self._when_new(row)
        wanted = min(self._new.get((row.throttle, row.turn), by_plain), by_plain)
        show = _degrees if row.turn else _metres
        has_learned = self._judge.settings.body is None and "tip" in " ".join(trace.showing[first])
        text = (
            f"A second of full stick gave {show(covered)}, and {show(wanted)} when it was new, "
            f"though nothing had troubled it for {GRUDGE_TIME:g} s."
        )
        holds = covered >= (LEARNED_FLOOR if has_learned else NO_EFFECT) * wanted
        self._judge.check(Rule.NO_GRUDGE, holds, "stays slow", first + loops(1.0), text)

    def _stops(self, first: int, stop: int) -> None:
        trace = self._trace
        speeds = np.hypot(trace.column("x_speed"), trace.column("y_speed"))[first:stop]
        last = first + int(np.append(speeds < plain.AT_REST, True).argmax())
        rows = slice(first, last + 1)
        if speeds[0] < MIN_STOPPING_SPEED or (last >= stop - 1 and stop - first < loops(1.2)):
            return
        if not self._free[rows].all() or self._rough[rows].any():
            return
        travel, ride = trace.travel(rows), plain.held(trace, first, 4.0, rests=True)
        wanted, factor = ride.travel, self._figures(first, last)[1]
        if travel > factor * wanted + STOPPING_SLACK and not ride.is_safe:
            wanted = next((one.travel for one in plain.careful(trace, first, 6.0, True)), math.inf)
        text = f"It took {travel:.2f} m to stop, where {wanted:.2f} m would have kept it upright."
        holds = travel <= factor * wanted + STOPPING_SLACK
        self._judge.check(Rule.STOPS, holds, "stops late", min(last, stop - 1), text)

    def _stays(self, first: int, stop: int) -> None:
        """Motion counts as its own while the volts push that way, from its first stop on."""
        trace, rows = self._trace, slice(first, stop)
        if (
            stop - first < loops(0.5)
            or self._judge.settings.active_brake
            or self._rough[rows].any()
        ):
            return
        left, right = trace.column("left_volts")[rows], trace.column("right_volts")[rows]
        elapsed = np.diff(trace.column("time")[rows], append=trace.rows[stop - 1].time)
        driven = []
        for rate, volts in (
            (trace.speed[rows], right + left),
            (trace.column("turn_rate")[rows], right - left),
        ):
            has_stopped = np.maximum.accumulate((rate * rate[0] <= 0.0) | (np.abs(rate) < 0.1))
            driven.append(
                float(
                    (np.abs(rate) * elapsed)[
                        has_stopped & (np.sign(rate) * volts > self._judge.settings.ks)
                    ].sum()
                )
            )
        metres, angle = driven
        overrun = abs(plain.held(trace, first, 1.0).turn) if angle > SELF_DRIVEN_ANGLE else 0.0
        is_touched = (trace.pushed | trace.touching)[rows].any()
        overrun *= WARY[1] if is_touched and self._may_hop else 1.0
        recent = slice(max(first - loops(1.0), 0), first)  # the turn stick may have gone first
        if (turning := np.flatnonzero(trace.flags("turn")[recent])).size:
            overrun += abs(trace.rows[first].heading - trace.rows[recent][turning[-1]].heading)
        if not is_touched:  # a guard may let it run on farther
            overrun = max(overrun, float(np.ptp(trace.column("heading")[rows])))
        holds = metres < SELF_DRIVEN_METRES and angle < 1.25 * overrun + SELF_DRIVEN_ANGLE
        text = f"With the sticks idle, it drove itself {_metres(metres)} and {_degrees(angle)}."
        self._judge.check(Rule.STOPS, holds, "drives itself", stop - 1, text)


def _upright(judge: Judge) -> None:
    """Each play of the driver's puts it to the test, and so does the autonomous."""
    trace, last = judge.trace, len(judge.trace.rows) - 1
    judge.score.tried[Rule.UPRIGHT] += trace.rows[last].play
    if trace.rows[last].tilt <= FALLEN:
        judge.score.tried[Rule.UPRIGHT] += 1
        return
    rows = slice(max(last - loops(FALLING_TIME), 0), last)
    on_ridge = trace.floor.uneven(trace.poses[rows], ridges_of(trace.match)).any()
    cut_off = trace.late & (np.abs(trace.speed) > plain.AT_REST)
    is_alone = not (on_ridge or (trace.pushed | trace.touching | cut_off)[rows].any())
    is_sound = not trace.happened(*mishaps.SENSORS)
    feels_slopes = is_sound and judge.settings.encoders and judge.settings.gyro in GYROS_WITH_TILT
    stick = max(np.abs(trace.column(name)[rows]).max() for name in ("throttle", "turn"))
    on_ramp, in_teleop = trace.uneven[rows].any(), trace.rows[last].phase == TELEOP
    is_driven = in_teleop and not trace.flags("taken")[rows].any()
    is_alone &= is_sound and not trace.flags("unguarded")[rows].any()
    ramps = ramps_of(judge.settings)  # one that a ramp may tip rocks over its ridge by itself
    is_gentle = is_driven and stick <= HALF_STICK and feels_slopes
    is_gentle = is_gentle and not (ramps and ramps.may_tip.any())
    if judge.settings.body and is_alone and (is_gentle or not on_ramp):
        place = "on a ramp, at no more than half stick" if on_ramp else "on the flat"
        judge.check(
            Rule.UPRIGHT, False, f"falls {place.split(',')[0]}", last, f"It fell over {place}."
        )
    elif on_ramp and not feels_slopes:
        return  # on a ridge, any change at all to its volts can tip the scales
    elif is_driven and (starts := [row for row in trace.checkpoints if row >= rows.start]):
        rides = (
            plain.replayed(trace, starts[0], partial(_arcade, squared=squared), after=1.0)
            for squared in (True, False)
        )
        # A brownout may save plain by chance, where nothing could tell ours that it is tipping.
        has_tilt = judge.settings.gyro in GYROS_WITH_TILT and not trace.happened("gyro")
        is_blind = not (judge.settings.body or has_tilt)
        fell = any(ride.most_tilt > FALLEN or (is_blind and ride.browned_out) for ride in rides)
        text = "It fell over, where plain arcade drive stays up."
        judge.check(Rule.UPRIGHT, fell, "falls where plain does not", last, text)


def comes_back(judge: Judge) -> None:
    trace = judge.trace
    wanted = (trace.flags("throttle") | trace.flags("turn")) & ~trace.flags("pressing")
    for first, stop in stretches(trace.flags("taken") & trace.during(TELEOP)):
        began = max(row for row in trace.takers if row < stop)
        late = max(first, began) + loops(COMES_BACK)
        text = (
            f"The command '{trace.takers[began]}' has kept the drivetrain from the driver for "
            f"{COMES_BACK:g} s. Bind it with whileTrue, or add .until(driver.sticks_moved)."
        )
        holds = not wanted[late:stop].any()
        judge.check(Rule.COMES_BACK, holds, "keeps the drivetrain", min(late, stop - 1), text)


def _covered(trace: Trace, first: int, last: int) -> float:
    """Radians or metres, the stick's way."""
    row, steps = trace.rows[first], np.diff(trace.poses[first : last + 1], axis=0)
    if row.turn:
        return float(-row.turn * steps[:, 2].sum())
    headings = trace.poses[first:last, 2]
    return float(
        row.throttle * (steps[:, 0] * np.cos(headings) + steps[:, 1] * np.sin(headings)).sum()
    )


def _arcade(row: Row, squared: bool) -> Volts:
    return plain.arcade(row.throttle, row.turn, squared)


def _metres(metres: float) -> str:
    return f"{metres:.2f} m"


def _degrees(radians: float) -> str:
    return f"{math.degrees(radians):.0f} degrees"
