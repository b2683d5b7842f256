"""What every path and move does last: it makes up for a miss, and says how near it ended."""

import math
from contextlib import suppress

from commands.steps.move import Move, Stages, for_purpose
from commands.steps.reach import NoWay, reach
from control.outcome import ARRIVAL_METRES, Contact, Outcome, errors
from subsystems.alerts import WARNING

RECOVERIES = 2  # so that one more shove, or a camera's correction, does not end the routine
MAX_STD_DEV = 0.2  # metres, chosen: a robot that is less sure would plan into obstacles


def make_up_for_a_miss(move: Move) -> Stages:
    for _ in range(RECOVERIES):
        if move.judge() is not Outcome.MISSED:
            return
        move.goal, move.contact = move.own_goal(), move.find_contact(is_blocked=False)
        odometry = move.drivetrain.odometry
        is_lost = odometry.pose_is_known and odometry.estimator.position_std_dev > MAX_STD_DEV
        if move.contact is Contact.TOUCHING or move.failure_is_allowed:
            return
        if move.goal.judged_by == "heading" or not is_lost:
            with suppress(NoWay):  # it has missed after all
                goal = move.goal.judged_from(move.state.pose)
                yield from for_purpose("recovering", reach(move, goal))


def report(move: Move) -> None:
    """Each step's end goes in the log. An error stays as an alert until a step takes it out."""
    drivetrain, goal = move.drivetrain, move.own_goal()
    metres, radians = errors(goal.pose_from(drivetrain.state.pose), drivetrain.state)
    size = f"{metres * 100:.0f} cm and {math.degrees(radians):.0f} degrees from its goal"
    drivetrain.status.goal = goal
    move.clock.stop(drivetrain.state.time)
    error = (math.nan, math.nan) if goal.is_open else (metres, math.degrees(radians))
    outcome = (move.outcome or Outcome.INTERRUPTED).value
    drivetrain.status.steps.step_ended(move.getName(), outcome, move.clock, *error)
    near = max(2 * (move.settings.tolerance or 0.0), ARRIVAL_METRES * 2 / 3)
    missed = move.arrived and metres > near and move.contact is not Contact.TOUCHING
    drivetrain.alerts.set("near miss", missed, f"'{move.getName()}' ended {size}.", WARNING)
