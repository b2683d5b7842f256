"""Plays a match, and has every judge look at it."""

from treadline.scrimmage.game import Game, Watcher
from treadline.scrimmage.judges.driving import comes_back, judge_driving
from treadline.scrimmage.judges.health import judge_health
from treadline.scrimmage.judges.repeats import judge_repeats
from treadline.scrimmage.judges.steps import judge_steps
from treadline.scrimmage.match import Match
from treadline.scrimmage.robots import Program
from treadline.scrimmage.routines import degrees_of
from treadline.scrimmage.rules import Finding, Rule, Score
from treadline.scrimmage.trace import TELEOP, Judge, Trace

REPEATED = Rule.NO_HISTORY, Rule.SYMMETRY, Rule.ONE_LIAR


def referee(
    match: Match, program: Program, each_loop: Watcher = bool, only: Rule | None = None
) -> Score:
    """With `only`, it spares the runs that other rules need."""
    trace = Game(match, program, each_loop).play()
    score = Score(trace.match, seconds=_seconds(trace))

    def replay(other: Match) -> Trace:
        again = Game(other, program, each_loop).play()
        score.seconds += _seconds(again)
        return again

    for row in trace.rows:
        if row.phase == TELEOP and row.play == len(score.places):
            x, y, degrees = degrees_of(row.x, row.y, row.heading)
            score.places.append((x, y, degrees))
    judge = Judge(trace, score, replay)
    judge_health(judge)
    judge_steps(judge)
    judge_driving(judge)
    if only is None or only in REPEATED:
        judge_repeats(judge)
    return score


def teams_own_faults(match: Match, program: Program) -> list[Finding]:
    """An exception, or a command that keeps the drivetrain. These need no other run."""
    trace = Game(match, program).play()
    judge = Judge(trace, Score(trace.match), lambda _: trace)
    judge_health(judge)
    comes_back(judge)
    return [one for one in judge.score.findings if one.rule in (Rule.CONTAINED, Rule.COMES_BACK)]


def _seconds(trace: Trace) -> float:
    """Less the hours that it stood switched on, which are skipped."""
    return sum(min(b.time - a.time, 1.0) for a, b in zip(trace.rows, trace.rows[1:], strict=False))
