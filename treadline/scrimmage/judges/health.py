"""The rules on alerts, power and exceptions: No false blame, Powered, Contained, and the half of
Ends that is about a mode's end."""

import re

import numpy as np

from control.settings import LOOP_PERIOD
from treadline.scrimmage import mishaps
from treadline.scrimmage.floor import Flags
from treadline.scrimmage.mistakes import ROUTINE_SITES
from treadline.scrimmage.rules import Rule
from treadline.scrimmage.trace import (
    AUTONOMOUS,
    BEFORE,
    TELEOP,
    Judge,
    Mistake,
    Trace,
    lingering,
    loops,
    stretches,
)

GOOD_VOLTS, GOOD_OHMS = 12.0, 0.025
HIT, AFTER_A_HIT = 15.0, 0.25  # m/s², which no tyre gives; and seconds
STOPPING_TIME = 0.2  # seconds
OURS = "treadline/scrimmage/mistakes.py"


def judge_health(judge: Judge) -> None:
    _no_false_blame(judge)
    _powered(judge)
    _motors_stop(judge)
    _contained(judge)


def _no_false_blame(judge: Judge) -> None:
    """Each push, touch, ramp and brownout puts it to the test."""
    trace = judge.trace
    lied = min((row for row, one in trace.mishaps if one["kind"] in mishaps.SENSORS), default=None)
    causes = trace.pushed | trace.touching | trace.uneven | trace.flags("browned_out")
    judge.score.tried[Rule.NO_FALSE_BLAME] += len(list(stretches(causes[:lied])))
    for row, key, text in trace.alerts:
        # Where it has no third witness, it says that two disagree, and that blames neither.
        has_no_third = "disagree" in key and not (judge.settings.encoders and judge.settings.gyro)
        has_no_third |= key == "gyro disagrees" and causes[row]  # and they truly do
        if (
            any(sensor in key for sensor in mishaps.SENSORS)
            and not has_no_third
            and (lied is None or row < lied)
        ):
            text = f"Every sensor was healthy, and an alert said: {text}"
            judge.check(Rule.NO_FALSE_BLAME, False, re.sub("left |right ", "", key), row, text)
            return


def _powered(judge: Judge) -> None:
    trace, condition = judge.trace, judge.trace.entrant.condition
    if condition.battery_volts < GOOD_VOLTS or condition.battery_ohms > GOOD_OHMS:
        return
    struck = lingering(_struck(trace), AFTER_A_HIT)
    battery = f"{condition.battery_volts:.1f} V and {condition.battery_ohms * 1e3:.0f} mΩ"
    for phase, name in (BEFORE, "practice"), (AUTONOMOUS, "autonomous"), (TELEOP, "teleop"):
        if (rows := trace.during(phase) & trace.flags("enabled")).any():
            down = rows & trace.flags("browned_out") & ~lingering(trace.flags("unguarded"), 0.5)
            down &= ~struck
            text = f"The drivetrain browned out a battery of {battery}."
            judge.check(
                Rule.POWERED, not down.any(), f"browns out in {name}", int(down.argmax()), text
            )


def _struck(trace: Trace) -> Flags:
    """A hit or a landing stalls the motors within a loop, before any guard can know."""
    velocity = trace.column("x_speed") + 1j * trace.column("y_speed")
    at_the_wheels = trace.column("turn_rate") * trace.entrant.settings.track_width / 2
    jolts = np.abs(np.diff(velocity, prepend=0.0)) > HIT * LOOP_PERIOD
    jolts |= np.abs(np.diff(at_the_wheels, prepend=0.0)) > 2 * HIT * LOOP_PERIOD
    return np.asarray(jolts | (np.diff((trace.pushed | trace.touching) * 1, prepend=0) > 0))


def _motors_stop(judge: Judge) -> None:
    """By what the program asks of them, since a disabled Talon would hide that."""
    trace = judge.trace
    running = trace.flags("left_volts") | trace.flags("right_volts")
    for first, stop in stretches(~trace.flags("enabled")):
        if first and (late := first + loops(STOPPING_TIME)) < stop:
            text = "The drive's motors were still asked to run after the mode had ended."
            judge.check(Rule.ENDS, not running[late:stop].any(), "motors run on", late, text)


def _contained(judge: Judge) -> None:
    trace, last = judge.trace, len(judge.trace.rows) - 1
    text = f"An exception ended the robot's program. {trace.crash}"
    judge.check(Rule.CONTAINED, not trace.crash, "the program ends", last, text)
    for text in trace.exceptions:
        if OURS not in text:  # so it is a true mistake, which is to be reported
            row = next((alert.row for alert in trace.alerts if alert.text == text), 0)
            place = re.search(r"\S+\.py, line \d+", text)
            symptom = f"raises at {place[0].lstrip('(')}" if place else "raises"
            judge.check(Rule.CONTAINED, False, symptom, min(row, last), text)
    for mistake in trace.mistakes:
        _contains(judge, mistake)


def _contains(judge: Judge, mistake: Mistake) -> None:
    trace, site = judge.trace, mistake.site
    rows = slice(mistake.first + loops(STOPPING_TIME), mistake.first + len(mistake.outputs))
    if rows.start >= rows.stop or trace.late[mistake.first - loops(0.4) : rows.stop].any():
        return
    own, bystander = np.array(mistake.outputs[loops(STOPPING_TIME) :]).T
    troubles = {"leaves its motor on": own.any()}
    troubles["has no alert with its line"] = not any(
        f"{OURS}, line" in one.text for one in trace.alerts
    )
    if trace.during(TELEOP)[rows].all():
        troubles["stops another mechanism"] = not bystander.all()
        asked = (
            (np.abs(trace.column("throttle")) > 0.3) & ~trace.flags("taken") & ~trace.flags("aided")
        )
        running = trace.flags("left_volts") | trace.flags("right_volts")
        troubles["stops the driver"] = asked[rows].all() and not running[rows].any()
    elif site not in ROUTINE_SITES[:2]:
        troubles["stops the routine"] = "cancelled" in (trace.failure or "")
    trouble = next((text for text, found in troubles.items() if found), None)
    judge.check(
        Rule.CONTAINED,
        not trouble,
        f"{site} {trouble}",
        mistake.first,
        f"An exception in {site} {trouble}.",
    )
