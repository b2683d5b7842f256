"""A routine on the field's other side, and the corrections for a real field."""

import math
from dataclasses import replace

import pytest

import constants
from commands import moves
from commands.kit import Recipe, mirrored
from control.errors import InputError
from control.geometry import wrap
from control.settings import read_settings
from tests.robot.helpers import FOLLOWERS, LIBRARY, ROBOT, drive
from treadline.sim.fast import run_fast
from treadline.sim.job import Job

PATH = "lane change"


def tour(kit):
    d = kit.drivetrain
    return [
        kit.follow(PATH),
        moves.pivot(d, 60),
        moves.drive_distance(d, 1.0),
        moves.drive_to_pose(d, 4.0, 4.0, 160),
        moves.turn_to_heading(d, 90, direction="right"),
    ]


def end_of(recipe, red=False, settings=ROBOT):
    run = run_fast(Job(settings, LIBRARY, recipe, "roborio", red=red))
    assert run.failure is None
    return run.end


@pytest.mark.parametrize("red", [False, True])
def test_a_mirrored_routine_is_the_mirror_of_it(red):
    right, exact = Recipe("right", tour), ROBOT.with_tolerance(0.01)
    one, other = (
        end_of(right, red, exact),
        end_of(replace(mirrored(right), name="left"), red, exact),
    )
    assert other.distance_to(one.x, ROBOT.field_width - one.y) < 0.03
    assert abs(wrap(other.heading + one.heading)) < 0.05


def test_only_a_routine_or_a_name_can_be_mirrored():
    with pytest.raises(InputError, match="@routine"):
        mirrored(tour)


@pytest.mark.parametrize("follower", FOLLOWERS)
def test_a_paths_end_is_corrected_on_one_alliance_alone(follower):
    corrected = replace(ROBOT, red_corrections=((PATH, (0.1, -0.15, 5.0)),))
    blue, red, moved_blue, moved_red = (
        drive(PATH, follower, settings=settings, red=is_red).end
        for settings in (ROBOT, corrected)
        for is_red in (False, True)
    )
    assert moved_blue == pytest.approx(blue, abs=1e-3)
    assert moved_red.distance_to(red.x - 0.1, red.y + 0.15) < 0.03
    assert math.degrees(moved_red.heading - red.heading) == pytest.approx(5.0, abs=1.5)


def test_a_place_is_corrected_for_each_move_that_ends_there():
    recipe = Recipe("go", lambda kit: moves.drive_to_pose(kit.drivetrain, 3, 2, 0), (1, 1, 0))
    corrected = replace(ROBOT, blue_corrections=(((3.0, 2.0), (0.0, 0.2, 0.0)),))
    assert end_of(recipe, settings=corrected).distance_to(3.0, 2.2) < 0.05


def test_a_correction_that_nothing_uses_is_named(simulate):
    sim = simulate(blue_corrections=(("lane chang", (0, 0, 0)), ((9.0, 9.0), (0, 0, 0))))
    assert "'lane change'" in " ".join(sim.container.alerts.mistakes)
    assert "(9.0, 9.0)" in sim.container.autos.idle_corrections[0]


@pytest.mark.parametrize(
    ("typed", "said"),
    [({"a": (3, -2)}, "3 cm is 0.03"), ({"a": 0.1}, "2 numbers"), (("a", 0.1), "its offset")],
)
def test_a_mistyped_correction_is_refused(typed, said):
    with pytest.raises(InputError, match=said):
        read_settings(vars(constants) | {"RED_CORRECTIONS": typed})
