"""Each fault that is known: those that the scrimmage saved, and those that were met by hand."""

from pathlib import Path

import pytest

from tests.scrimmage.support import (
    broken,
    constant,
    move,
    path,
    routine,
    sticks,
    teleop,
)
from treadline.scrimmage.match import event, load_match
from treadline.scrimmage.mishaps import SENSORS
from treadline.scrimmage.rules import Rule

FOUND = {file.stem: load_match(file, None) for file in Path(__file__).parent.glob("found/*.json")}
MUJOCO, CAMERA = event("mujoco"), constant("pose_camera", "limelight")
TALL, NO_FIELD = constant("cog_height", 0.45), constant("FIELD", None)
ANYTHING = constant("may_touch", ["hub", "tower"])
RIDGE = event("ridge", pose=(8.3, 4.0, 0), width=0.4, height=0.04)
ROCKING = event("back and forth", pose=(8.3, 4.33, 0), times=5)
RUN = event("face open floor", way=1.0), sticks(1.0, 0.0, 1.1), sticks(0.0, 0.0, 1.4)
LINE = (6.5, 3, 0), (9.5, 3, 0)
SHOVE = event("push", after=1.45, seconds=0.15, forward=0.0, leftward=2.3, twist=0.0)


def cut(step, seconds):
    return step | {"cut": {"by": "withTimeout", "seconds": seconds}}


def on_the_line(*steps, **more):
    return routine(path(*LINE), *steps, start=LINE[0], **more)


def camera(fault, size=0.0):
    lie = event("camera", fault=fault, size=size, after=0.3)
    there_and_back = path((1, 4, 0), (3.2, 4, 0)), path((3.2, 4, 0), (1.6, 4.6, 0), reversed=True)
    return routine(*there_and_back, start=(1, 4, 0), setup=[CAMERA], during=[lie])


KNOWN = {
    "a ridge, not weighed": teleop(
        ROCKING, sticks(0, 0, 2.2), *RUN, setup=[MUJOCO, RIDGE, event("not weighed")]
    ),
    "a ridge, weighed": teleop(ROCKING, sticks(0, 0, 2.2), *RUN, setup=[MUJOCO, RIDGE]),
    "a change of mind on a bump": teleop(
        event("ramp", pose=(4.626, 2.51, 0), length=1.128, stick=0.5, back_at=0.0),
        sticks(0.0, 0.0, 0.8),
        setup=[MUJOCO, TALL],
        start=(3.3, 2.51, 0),
    ),
    "a slammed reversal, weighed wrong, with a gyro that has no tilt": teleop(
        sticks(1.0, 0.0, 1.3),
        sticks(-1.0, 0.0, 1.5),
        setup=[MUJOCO, event("other robot", seed=181846), constant("gyro", "adxrs450"), NO_FIELD],
        start=(8, 4, 0),
    ),
    "a tap, and a defender": teleop(
        sticks(0.0, 1.0, 0.1),
        event("push", after=0.0, seconds=0.4, forward=0.0, leftward=0.0, twist=0.45),
        sticks(0.0, 0.0, 2.5),
    ),
    "an ADIS16470 that is off level": teleop(
        *[sticks(0.0, 1.0, 1.2), sticks(0.0, 0.0, 2.2)] * 3,
        setup=[constant("gyro", "adis16470"), event("gyro mount", yaw=0, degrees=[1.0, 0.0])],
    ),
    "a frozen camera": camera("frozen"),
    "a knocked camera": camera("knocked", 40.0),
    "a late camera": camera("late", 0.3),
    "a gyro that jumps": on_the_line(during=[event("gyro", fault="jumping", size=80.0, after=0.8)]),
    "both encoders reversed, and no gyro": routine(
        path((6.5, 3, 0), (9, 4.5, 45)),
        start=(6.5, 3, 0),
        setup=[constant("gyro", None), event("encoder", side="both", fault="reversed")],
    ),
    "backing away from the hub": routine(
        move("drive_distance", 1.4, speed=0.5),
        move("drive_distance", -0.3),
        start=(2.5, 4, 0),
        setup=[ANYTHING],
    ),
    "a marker after a join": routine(
        path((3, 4, 180), (1.57, 4, 180)),
        path((1.57, 4, 0), (3, 4, 0), markers=[0.5]),
        start=(3, 4, 180),
    ),
    "a turn after a cut": routine(
        cut(path(*LINE), 1.0), move("turn_to_heading", 90), start=LINE[0]
    ),
    "an aim after a cut": routine(
        cut(path(*LINE), 1.0), move("turn_to_point", 8, 5), start=LINE[0]
    ),
    "an aim at speed": routine(
        move("drive_distance", 1.5, end_speed=2.8), move("turn_to_point", 9, 4), start=LINE[0]
    ),
    "an aim about a wheel, at a near point": routine(
        move("turn_to_point", 2, 2.6, about="left"), start=(2, 2, 0)
    ),
    "navigating 8 cm": routine(move("navigate", 1.92, 2, 0, tolerance=0.15), start=(2, 2, 0)),
    "a pose 3 cm aside": routine(move("drive_to_pose", 2, 2.03, 0), start=(2, 2, 0)),
    "a turn one way, to where it faces": routine(
        move("drive_to_pose", 8.5, 3.5, 90, end_speed=1),
        move("turn_to_heading", 90, direction="right"),
    ),
    "a shove, a pivot and a metre": on_the_line(
        move("pivot", 90), move("drive_distance", 1.0), setup=[CAMERA], during=[SHOVE]
    ),
    "held short of what it may touch": routine(
        path((2.0, 4, 0), (3.62, 4, 0), markers=[1], shoots=1),
        start=(2, 4, 0),
        setup=[ANYTHING],
        during=[event("hold", after=0.8, seconds=4.0)],
    ),
    "a slow move that is shoved": routine(
        move("drive_to_pose", 8.0, 3, 0, speed=0.5, final_turn=False),
        start=LINE[0],
        setup=[CAMERA],
        during=[SHOVE | {"after": 2.9, "seconds": 0.25}],
    ),
    "a path that starts askew at the hub": routine(
        move("drive_distance", 1.05),
        path((3.55, 4, 30), (2.0, 3.0, 30), reversed=True),
        start=(2.5, 4, 0),
        setup=[ANYTHING],
    ),
    "navigating beside the tower": routine(move("navigate", 0.71, 4.6, 180), start=(3.4, 6, 0)),
    "navigating into the trench": routine(move("navigate", 4.6, 0.86, 0), start=(1.5, 2, 0)),
    "a lost link": on_the_line(during=[event("lost link", after=1.2, seconds=1.5)]),
    "speeds that disagree": routine(
        path(*LINE, end_speed=2.0), path((9.5, 3, 0), (10.8, 3, 0)), start=LINE[0]
    ),
    "up to the tower": routine(
        path((3.0, 3.3, 180), (1.5, 3.3, 180)), start=(3.0, 3.3, 180), seed=5
    ),
}
MATCHES = FOUND | KNOWN


@pytest.mark.parametrize("name", sorted(MATCHES))
def test_it_keeps_every_rule(name):
    match = MATCHES[name]
    lies = any(one["kind"] in SENSORS for one in (*match.setup, *match.in_autonomous))
    needs_other_runs = lies or name.startswith(("no-history", "symmetry"))
    assert broken(match, None if needs_other_runs else Rule.GOES) == []
