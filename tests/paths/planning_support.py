"""Every planning test gets its profile here, so each one also passes the checker."""

from dataclasses import replace

from paths.checker import check
from paths.planning.limits import NO_OVERRIDES
from tests.reference import REFERENCE
from treadline.profiles.retiming import plan_any


def robot(**changes):
    return replace(REFERENCE, **changes)


def checked(path, settings=REFERENCE, overrides=NO_OVERRIDES, notices=None):
    notify = None if notices is None else notices.append
    profile = plan_any(path, settings, overrides=overrides, notify=notify)
    assert check(profile, settings, path, overrides=overrides) == []
    return profile


def speeds(profile):
    return (profile.column("left_velocity") + profile.column("right_velocity")) / 2


def accelerations(profile):
    return (profile.column("left_acceleration") + profile.column("right_acceleration")) / 2


def with_waypoint(path, index, **changes):
    waypoints = list(path.waypoints)
    waypoints[index] = replace(waypoints[index], **changes)
    return replace(path, waypoints=tuple(waypoints))
