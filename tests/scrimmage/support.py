from tests.reference import SHIPPED
from treadline.scenarios.courses import course_library
from treadline.scrimmage.match import Match, event
from treadline.scrimmage.referee import referee
from treadline.scrimmage.robots import Program

PROGRAM = Program(SHIPPED, course_library(SHIPPED))


def broken(match, only=None):
    return [str(finding) for finding in referee(match, PROGRAM, only=only).findings]


def symptoms(match):
    return {finding.symptom for finding in referee(match, PROGRAM).findings}


def sticks(throttle, turn, seconds):
    return event("sticks", throttle=throttle, turn=turn, seconds=seconds)


def teleop(*events, setup=(), start=(6.5, 4, 0)):
    return Match(1, True, [event("start", pose=start), *setup], teleop=list(events))


def routine(*steps, start=(7, 2, 0), setup=(), during=(), seed=2):
    first = steps[0] | {"start": list(start)}
    return Match(seed, True, list(setup), [first, *steps[1:]], list(during))


def move(kind, *values, **options):
    return event(kind, values=values, options=options)


def path(*waypoints, **more):
    return event("follow", waypoints=waypoints, **more)


def constant(name, value):
    return event("constant", name=name, value=value)
