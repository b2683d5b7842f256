"""The rules for each step of an autonomous: True verdict, Keeps to its way, No waste, Markers."""

import math
from functools import cached_property

import numpy as np

from control.geometry import Pose, wrap
from control.moves.turn_to_point import MIN_AIM_RANGE
from control.outcome import Outcome
from treadline.scrimmage import mishaps
from treadline.scrimmage.floor import Flags
from treadline.scrimmage.judges.goals import PLANNED, RELATIVE, TURNS, Goal, ends_moving, goal_of
from treadline.scrimmage.rules import Rule
from treadline.scrimmage.steps import Step
from treadline.scrimmage.trace import AUTONOMOUS, FALLEN, Judge, lingering, loops, stretches
from treadline.sim.run import Array, distances_to_line

ARRIVED, STD_DEVS = 0.15, 3.0  # metres, or twice the tolerance; and the doubt on top
NEAR_MISS = 0.1  # metres, inside which no step may fail
DRIVE_ANGLE, MIN_TURN_ANGLE = math.radians(15), math.radians(3)
ANGLE_PER_METRE, MAX_TURN_ANGLE = 0.8, math.radians(8)  # of the tolerance
HAND_OVER = 0.06  # seconds of travel between a step's end and the judge's look at it
ON_ROUTE = 0.3  # metres
MARKER_METRES, MARKER_ASIDE = 0.15, 0.5  # the second after a push
SPEED_SLACK = 1.15, 0.15  # times a step's own limit, and m/s more
LINK_ACCELERATION = 1.5, 1.0  # times the limit, and m/s² more
SIGHTINGS = 12  # after which a camera has shown a robot where it was pushed to
RESUMING_SLACK = 0.3  # seconds of a path, by which the nearest point may be taken otherwise
STANDING = 8.0  # seconds in one place, after which a step has outlived any timeout


def judge_steps(judge: Judge) -> None:
    _Routine(judge).judge()


class _Routine:
    def __init__(self, judge: Judge) -> None:
        self._judge, self._check, self._trace = judge, judge.check, judge.trace
        self._steps = [
            s for s in judge.trace.steps if judge.trace.rows[s.first].phase == AUTONOMOUS
        ]
        unseen = judge.trace.uneven & (judge.settings.gyro is None)  # a wheel may be in the air
        self._jostled = lingering(judge.trace.pushed | judge.trace.touching | unseen, 0.3)

    def judge(self) -> None:
        trace, findings = self._trace, self._judge.score.findings
        for step in self._steps:
            self._ends(step)
        if trace.start is None or not self._goes_on_after_a_lost_link():
            return
        intended, owed = trace.start, None
        for step, after in zip(self._steps, [*self._steps[1:], None], strict=False):
            if trace.happened(*mishaps.SENSORS, until=step.last) or self._has_tipped(step):
                return  # the rule of one liar takes over
            start, end, count = trace.pose(step.first), trace.pose(step.last), len(findings)
            intended = Pose(
                *(a if math.isfinite(a) else b for a, b in zip(intended, start, strict=True))
            )
            goal = goal_of(step, intended, end)
            hands_over = after is not None and after.first <= step.last + 1
            owed = self._verdict(step, goal, owed, hands_over)
            self._keeps_to_its_way(step, intended)
            self._wastes_nothing(step, goal, intended)
            self._markers(step)
            if len(findings) > count:
                return  # what follows a fault would only repeat it
            intended = goal.leaves if step.arrived else Pose(*[math.nan] * 3)
            if trace.touching[step.last]:  # it stays where it stopped
                intended = intended._replace(x=math.nan, y=math.nan)
            if step.move in TURNS and abs(trace.speed[step.first]) > 0.3:  # it had to stop first
                intended = intended._replace(x=math.nan, y=math.nan)

    def _has_tipped(self, step: Step) -> bool:
        return bool(self._trace.column("tilt")[step.rows].max() > FALLEN / 2)

    @cached_property
    def _doubt(self) -> Array:
        """Metres that the robot cannot know of. No sensor but a camera sees it shoved aside."""
        trace = self._trace
        errors = np.hypot(*(trace.column(f"believed_{n}") - trace.column(n) for n in "xy"))
        pictures, jostled = (
            np.cumsum(trace.column("pictured")),
            self._jostled & trace.during(AUTONOMOUS),
        )
        since = pictures - np.maximum.accumulate(np.where(jostled, pictures, -np.inf))
        is_blind = (since < SIGHTINGS) | (self._judge.settings.encoders is None)
        return np.asarray(STD_DEVS * trace.column("std_dev") + errors * is_blind)

    def _errors(self, goal: Pose, row: int, believed: bool = False) -> tuple[float, float]:
        """Metres and radians, each 0 if the goal leaves it open."""
        at, speed = self._trace.rows[row], abs(self._trace.speed[row])
        pose = (
            Pose(at.believed_x, at.believed_y, at.believed_heading)
            if believed
            else self._trace.pose(row)
        )
        ahead, aside = pose.offset_to(goal.x, goal.y)
        metres = math.hypot(max(abs(ahead) - HAND_OVER * speed, 0.0), aside)
        angle = max(abs(wrap(goal.heading - pose.heading)) - HAND_OVER * abs(at.turn_rate), 0.0)
        return float(np.nan_to_num(metres)), float(np.nan_to_num(angle))

    def _angle_allowed(self, step: Step) -> float:
        if step.move not in TURNS:
            return math.inf if ends_moving(step) else DRIVE_ANGLE
        return min(max(MIN_TURN_ANGLE, ANGLE_PER_METRE * step.tolerance), MAX_TURN_ANGLE)

    def _verdict(self, step: Step, goal: Goal, owed: Step | None, hands_over: bool) -> Step | None:
        """Returns the step whose error is still to be taken out."""
        trace, last, at = self._trace, step.last, self._trace.rows[step.last]
        own = (
            goal_of(step, trace.pose(step.first), trace.pose(last))
            if step.move in RELATIVE
            else goal
        )
        errors, own_errors = self._errors(goal.pose, last), self._errors(own.pose, last)
        nearest = min(errors[0], own_errors[0]), min(errors[1], own_errors[1])
        if not step.arrived:
            self._true_failure(step, goal, nearest)
            return None
        metres, angle = errors if owed else nearest
        doubt, unsure = self._doubt[last], STD_DEVS * at.heading_std_dev
        if step.move == "turn_to_point":
            target = step.side.point((step.asked["x"], step.asked["y"]))
            distance = trace.pose(last).distance_to(*target)  # on it, there is no bearing
            unsure += doubt / distance if distance > doubt + MIN_AIM_RANGE else math.pi
        if (self._jostled[: last + 1] & trace.during(AUTONOMOUS)[: last + 1]).any():
            unsure += abs(wrap(at.believed_heading - at.heading)) * (
                self._judge.settings.gyro is None
            )
        is_near = metres <= max(ARRIVED, 2 * step.tolerance) + doubt
        if self._stands_against(goal.pose, last):  # which also decides how it faces
            is_near, angle = True, 0.0
        is_facing = angle <= self._angle_allowed(step) + unsure
        if hands_over and angle <= DRIVE_ANGLE + unsure + math.pi * ends_moving(step):
            self._judge.score.tried[Rule.TRUE_VERDICT] += 1
            return owed if step.move in TURNS else None if is_near else step
        if owed and step.move in TURNS:
            step, is_near, metres = owed, False, self._errors(goal.leaves, last)[0]
        symptom = "aims off" if is_near else "error never taken out" if owed else "arrives off"
        text = f"{step} reported arrival, {metres:.2f} m and {math.degrees(angle):.0f} degrees off."
        self._check(Rule.TRUE_VERDICT, is_near and is_facing, symptom, last, text)
        return None

    def _true_failure(self, step: Step, goal: Goal, errors: tuple[float, float]) -> None:
        trace, outcome = self._trace, step.outcome
        if outcome is Outcome.FAULT and step.move not in PLANNED:
            # With no encoders it cannot tell an obstacle from a gyro that lies, so it stops.
            is_blind = self._jostled[step.rows].any() and not self._judge.settings.encoders
            mishap = trace.happened("late loops", "mistake", until=step.last)
            has_cause = bool(mishap or trace.exceptions or is_blind)
            text = f"{step} ended as a fault, and nothing was wrong: {trace.failure}."
            self._check(Rule.TRUE_VERDICT, has_cause, "a fault with no cause", step.last, text)
        elif outcome in (Outcome.MISSED, Outcome.STALLED) and math.isfinite(goal.turning):
            believed = self._errors(goal.pose, step.last, believed=True)
            metres, angle = map(max, errors, believed)
            is_near = metres < NEAR_MISS and angle < self._angle_allowed(step) / 1.5
            is_near &= step.move != "follow" or trace.travel(step.rows) > 2 * NEAR_MISS
            if step.move == "chase":  # short of its target, it has no one place to be near
                is_near &= not (step.asked["stop_short"] or step.asked["target"].is_boxed_in)
            text = (
                f"{step} {outcome.value}, only {metres:.2f} m and {math.degrees(angle):.0f} "
                "degrees off."
            )
            symptom = f"a near miss {'stalls' if outcome is Outcome.STALLED else 'fails'}"
            self._check(Rule.TRUE_VERDICT, not is_near, symptom, step.last, text)

    def _goes_on_after_a_lost_link(self) -> bool:
        trace = self._trace
        errors = np.hypot(*(trace.column(f"believed_{n}") - trace.column(n) for n in "xy"))
        for row, event in trace.mishaps:
            back = row + loops(event.get("seconds", 0.0)) + 3
            if event["kind"] != "lost link" or trace.rows[row].phase != AUTONOMOUS:
                continue
            if back >= len(trace.rows) or trace.happened(*mishaps.SENSORS):
                return False
            jump = errors[back] - errors[row] - 0.3 * self._jostled[row:back].any()
            text = f"After a lost link it started over, {errors[back]:.1f} m from where it thought."
            if not self._check(Rule.KEEPS_TO_ITS_WAY, jump < ON_ROUTE, "starts over", back, text):
                return False
        return True

    def _keeps_to_its_way(self, step: Step, intended: Pose) -> None:
        trace, rows = self._trace, step.rows
        speeds = np.abs(trace.speed[rows])
        is_free = ~np.maximum.accumulate(self._jostled[rows] | trace.late[rows])
        self._near_its_route(step, intended, is_free)
        self._hits_nothing(step, speeds)
        if step.move == "chase" and is_free.all() and speeds[0] < 0.3:
            metres = np.hypot(*(trace.poses[rows, :2] - trace.poses[step.first, :2]).T).max()
            holds = metres < step.asked["reach"] + ARRIVED + self._doubt[step.last]
            text = f"{step} went {metres:.2f} m, and its reach is {step.asked['reach']:g} m."
            self._check(Rule.KEEPS_TO_ITS_WAY, holds, "overreaches", step.last, text)
        if (limit := step.asked.get("speed")) and step.move not in TURNS:
            calm = ~lingering(trace.pushed | trace.uneven | trace.late, 0.6)[rows]
            calm &= np.minimum.accumulate(speeds) <= limit
            fastest, (factor, slack) = speeds[calm].max(initial=0.0), SPEED_SLACK
            text = f"{step} drove at {fastest:.1f} m/s, and its own limit is {limit:g}."
            self._check(
                Rule.KEEPS_TO_ITS_WAY, fastest < limit * factor + slack, "too fast", step.last, text
            )
        early = slice(step.first, min(step.first + loops(0.5), step.last + 1))
        if (
            speeds[0] > 0.8
            and len(speeds) > 6
            and not (self._jostled | trace.uneven | trace.late)[early].any()
        ):
            settings, (factor, slack) = self._judge.settings, LINK_ACCELERATION
            change, times = trace.speed[early], trace.column("time")[early]
            hardest = np.abs((change[5:] - change[:-5]) / (times[5:] - times[:-5])).max()
            limit = max(settings.max_acceleration, settings.max_deceleration or 0.0)
            text = f"{step} began at {speeds[0]:.1f} m/s, and jerked at {hardest:.0f} m/s²."
            self._check(
                Rule.TRUE_VERDICT,
                hardest < limit * factor + slack,
                "jerks at a link",
                step.first,
                text,
            )
        if step.move == "drive_distance" and speeds[0] < 0.1 and abs(step.asked["metres"]) > 0.05:
            volts = (trace.column("left_volts") + trace.column("right_volts"))[early] / 2
            against = -math.copysign(1.0, step.asked["metres"]) * volts.mean()
            if trace.touching[step.first] and not trace.pushed[early].any():
                text = f"{step} pushed into what it was told to leave, with {against:.1f} V."
                self._check(Rule.KEEPS_TO_ITS_WAY, against < 0.5, "pushes in", step.first, text)

    def _near_its_route(self, step: Step, intended: Pose, is_free: Flags) -> None:
        trace, rows, settings = self._trace, step.rows, self._judge.settings
        if step.move == "drive_distance":  # with room to stop, either way
            line = np.array([intended.ahead(way * 1e3)[:2] for way in (-1, 1)])
        elif step.outcome is Outcome.REFUSED and step.first == step.last:  # it never set out
            return
        elif step.profile:
            line = step.profile.rows[np.r_[0 : len(step.profile.rows) : 4, -1], :2]
        elif step.move in PLANNED and step.routes:
            line = np.vstack([route[:: len(route) // 100 + 1] for _, route in step.routes])
            is_free = is_free & (np.arange(step.first, step.last + 1) >= step.routes[0][0])
        else:
            return
        if not (judged := is_free & ~lingering(trace.flags("off_its_route"), 0.02)[rows]).any():
            return
        gaps = distances_to_line(trace.poses[rows, :2][judged], line)
        doubt = self._doubt[rows] - STD_DEVS * trace.column("std_dev")[rows] * bool(
            settings.encoders and settings.gyro
        )
        worst = int((gaps - doubt[judged]).argmax())
        holds = gaps[worst] < ON_ROUTE + min(gaps[0], 0.5) + doubt[judged][worst]
        text = f"{step} strayed {gaps[worst]:.2f} m from its route, and nothing pushed it."
        row = step.first + int(np.flatnonzero(judged)[worst])
        self._check(Rule.KEEPS_TO_ITS_WAY, holds, "strays", row, text)

    def _hits_nothing(self, step: Step, speeds: Array) -> None:
        """On the ways that it chose for itself, once it has shed the speed that it was given."""
        trace, rows = self._trace, step.rows
        judged = trace.flags("off_its_route")[rows] | (step.move in ("navigate", "chase"))
        judged &= (np.minimum.accumulate(speeds) < 0.3) & (self._doubt[rows] < ARRIVED + 0.1)
        judged &= ~lingering(trace.pushed, 1.0)[rows]
        judged &= ~np.logical_and.accumulate(trace.touching[rows])
        symptom = "navigates into something" if step.move == "navigate" else "joins into something"
        symptom = "chases into something" if step.move == "chase" else symptom
        if not (bumpers := trace.floor.bumpers):
            return
        for first, stop in stretches(judged):
            some = slice(step.first + first, step.first + stop)
            found = bumpers.collisions(trace.poses[some], trace.column("time")[some])
            hits = [one for one in found if one.is_hit]
            text = f"On a way of its own choosing, {step} hit {hits and hits[0].obstacle}."
            row = some.start + (loops(hits[0].time) if hits else 0)
            self._check(Rule.KEEPS_TO_ITS_WAY, not hits, symptom, min(row, step.last), text)

    def _wastes_nothing(self, step: Step, goal: Goal, intended: Pose) -> None:
        trace, rows, at = self._trace, step.rows, self._trace.rows[step.first]
        if (
            step.resumes
            or not math.isfinite(goal.turning)
            or (self._jostled | trace.late)[rows].any()
        ):
            return
        turned = float(np.abs(np.diff(trace.column("heading")[rows])).sum())
        errors = [self._errors(goal.pose, step.first, believed) for believed in (False, True)]
        metres, angle = np.max(errors, axis=0)
        is_still = abs(trace.speed[step.first]) < 0.05 and abs(at.turn_rate) < 0.1
        is_there = (
            metres < 0.9 * step.tolerance and angle < math.radians(1.0) and goal.turning < 0.1
        )
        if (
            is_still
            and is_there
            and not (ends_moving(step) or step.profile or step.move in RELATIVE)
        ):
            travel = trace.travel(rows)
            text = (
                f"{step} was already within its tolerance, and yet drove {travel:.2f} m and turned "
                f"{math.degrees(turned):.0f} degrees."
            )
            holds = travel < 0.02 and turned < math.radians(5)
            self._check(Rule.NO_WASTE, holds, "moves when it is there", step.last, text)
            return
        start = trace.pose(step.first)
        needed = goal.turning
        if step.move not in TURNS or abs(wrap(intended.heading - start.heading)) > 2 * DRIVE_ANGLE:
            needed = max(needed, goal_of(step, start, trace.pose(step.last)).turning)
        way = np.linspace(start, goal.leaves if step.move == "navigate" else start, 20)
        in_the_open = not (trace.floor.touching(way, 0.5) | trace.floor.uneven(way)).any()
        if in_the_open or not (step.move == "navigate" or trace.flags("off_its_route")[rows].any()):
            text = (
                f"{step} turned {math.degrees(turned):.0f} degrees, and its goal needs "
                f"{math.degrees(needed):.0f}."
            )
            holds = turned < needed + math.pi + 0.5 * abs(at.turn_rate)
            self._check(
                Rule.NO_WASTE,
                holds,
                f"turns too far{' on the spot' * (step.move in TURNS)}",
                step.last,
                text,
            )

    def _markers(self, step: Step) -> None:
        if not (profile := step.profile) or not profile.markers:
            return
        markers = sorted(profile.markers, key=lambda marker: marker.start)
        fired, trace = [name for _, name in step.markers], self._trace
        places = {one.name: profile.sample(one.start).pose for one in markers}
        names = [
            one.name for one in markers if one.name in fired or self._passes(step, places[one.name])
        ]
        if step.resumes:  # it owes those ahead of where it took the path up, and no other
            passed = profile.time_nearest(trace.pose(step.first)) + RESUMING_SLACK
            before = {
                n
                for s in self._steps
                if s is not step and s.name == step.name
                for _, n in s.markers
            }
            owed = {one.name for one in markers if one.start > passed or one.name in fired} - before
            names = [name for name in names if name in owed]
        is_due = fired == (names if step.arrived else names[: len(fired)])
        text = f"{step} passed the markers {names}, and fired {fired}."
        symptom = "fires twice" if len(fired) > len(set(fired)) else "out of turn"
        if not self._check(Rule.MARKERS, is_due, symptom, step.last, text):
            return
        for row, name in step.markers:
            place, allowed = places[name], max(MARKER_METRES, 2 * step.tolerance) + self._doubt[row]
            metres = self._errors(place._replace(heading=math.nan), row)[0]
            if self._stands_against(place, row):
                continue
            if (self._jostled | trace.late)[step.first : row + 1].any():  # it may be off its line
                aside = abs(place.offset_to(*trace.pose(row)[:2])[1])
                metres = math.sqrt(max(metres**2 - min(aside, MARKER_ASIDE) ** 2, 0.0))
            text = f"Marker '{name}' of {step} fired {metres:.2f} m from its place."
            self._check(Rule.MARKERS, metres < allowed, "out of place", row, text)

    def _passes(self, step: Step, place: Pose) -> bool:
        """Near enough that its marker must fire."""
        gaps = np.hypot(*(self._trace.poses[step.rows, :2] - place[:2]).T)
        return bool((gaps + self._doubt[step.rows]).min() < ON_ROUTE)

    def _stands_against(self, goal: Pose, row: int) -> bool:
        """The goal lies in something that it may touch, and it has come up to that."""
        trace = self._trace
        if not (self._judge.settings.may_touch and math.isfinite(goal.x)):
            return False
        is_in = trace.floor.touching(np.array([goal.filled_from(trace.pose(row))]), 0.0)[0]
        return bool(is_in and trace.floor.touching(trace.poses[row : row + 1], NEAR_MISS)[0])

    def _ends(self, step: Step) -> None:
        trace, timeout = self._trace, step.asked.get("timeout")
        seconds = trace.rows[step.last].time - trace.rows[step.first].time
        late = float(np.diff(trace.column("time")[step.rows]).max(initial=0.0))
        recent = trace.poses[max(step.last - loops(STANDING), step.first) : step.last + 1]
        stands = seconds > STANDING and np.ptp(recent, axis=0).max() < 0.05
        if not trace.flags("enabled")[step.first : step.last].all():
            return  # after a lost link, its time starts again
        holds = not stands and seconds < (timeout or math.inf) + 0.05 + late
        text = f"{step} ran for {seconds:.1f} s, past its timeout."
        self._check(Rule.ENDS, holds, "outlasts its timeout", step.last, text)
