import math

import pytest
from commands2 import cmd

from commands import catapult as actions
from commands import roller
from commands.scheduling.internals import all_subsystems
from control.outcome import Outcome
from tests.reference import REFERENCE
from tests.robot.helpers import begin, finish
from treadline.scenarios.mechanisms import mash_buttons


@pytest.fixture
def sim(simulate):
    return simulate(catapult=True)


def run(sim, *commands):
    begin(sim, lambda kit: commands)
    seconds = finish(sim)
    sim.run_for(0.04)
    assert (
        sim.container.kit.catapult.sim.winch_output
        == sim.container.kit.catapult.sim.intake_output
        == 0
    )
    return seconds


def test_a_team_without_one_never_notices_it(simulate):
    sim = simulate()
    assert all_subsystems() == [sim.drivetrain]
    assert not sim.container.alerts.raised


def test_it_starts_unprimed_and_a_shot_primes_first_and_after(sim):
    catapult = sim.container.kit.catapult
    assert not catapult.primed
    run(sim, actions.shoot(catapult))
    assert (
        sim.container.kit.catapult.sim.shots,
        catapult.primed,
        sim.container.kit.catapult.sim.primed,
    ) == (
        1,
        True,
        True,
    )


def test_the_intake_gives_zero_while_unprimed_and_its_timer_waits(sim):
    catapult, mechanism = sim.container.kit.catapult, sim.container.kit.catapult.sim
    late_prime = cmd.waitSeconds(1).andThen(actions.prime(catapult))
    assert run(sim, actions.intake(catapult, seconds=0.5).alongWith(late_prime)) > 2.3
    assert mechanism.taking_in == pytest.approx(0.5, abs=0.05)
    assert mechanism.taking_in_unprimed == 0


def test_a_timed_intake_that_is_never_primed_does_not_hang(sim):
    assert run(sim, actions.intake(sim.container.kit.catapult, seconds=0.5)) < 10
    assert sim.container.kit.catapult.sim.taking_in == 0


def test_random_buttons_never_take_in_while_unprimed():
    mechanism = mash_buttons(REFERENCE, 60, seed=3)
    assert mechanism.shots > 2
    assert mechanism.taking_in > 0.5
    assert mechanism.taking_in_unprimed == 0


@pytest.mark.parametrize("stuck", [False, True])
def test_a_broken_switch_neither_burns_the_motor_nor_hangs_a_routine(sim, stuck):
    catapult = sim.container.kit.catapult
    sim.container.kit.catapult.sim.switch_stuck = stuck
    steps = actions.shoot(catapult).alongWith(actions.wait_for_shot(catapult, 4))
    assert run(sim, steps) < 4.1
    assert not catapult.primed
    assert "switch" in sim.container.alerts.active["winch"]


def test_the_waits(sim):
    catapult, times = sim.container.kit.catapult, []
    note = lambda: cmd.runOnce(lambda: times.append(sim.time))  # noqa: E731
    waits = cmd.sequence(
        *(actions.wait_for_shot(catapult), note()),
        *(actions.wait_until_idle(catapult), note()),
        *(roller.wait_until_done(catapult), note()),
    )
    began = sim.time
    run(sim, cmd.parallel(actions.shoot(catapult), roller.spin(catapult, -0.5, seconds=3), waits))
    assert [time - began for time in times] == pytest.approx([1.2, 2.1, 3.05], abs=0.1)


@pytest.mark.parametrize("loops", range(1, 12, 2))
@pytest.mark.parametrize("interrupted", [actions.clear, actions.shoot])
def test_a_cam_that_coasts_off_the_switch_never_counts_as_primed(sim, loops, interrupted):
    catapult = sim.container.kit.catapult
    winding = cmd.sequence(
        actions.prime(catapult),
        interrupted(catapult).withTimeout(loops * 0.02),
        actions.prime(catapult),
        cmd.waitSeconds(0.3),
    )
    run(sim, winding.deadlineFor(actions.intake(catapult)))
    assert catapult.primed
    assert sim.container.kit.catapult.sim.taking_in_unprimed == 0


def test_clearing_runs_backward_and_unprimes(sim):
    catapult = sim.container.kit.catapult
    run(sim, actions.prime(catapult), actions.clear(catapult).withTimeout(0.5))
    assert not catapult.primed
    assert sim.container.kit.catapult.sim.cam < 0.7


@pytest.mark.parametrize(("ratio", "degrees"), [(3.0, 180), (3.0, -720), (-2.0, 90)])
def test_the_roller_turns_through_its_gearing_while_unprimed(simulate, ratio, degrees):
    sim = simulate(catapult=True, roller_gear_ratio=ratio)
    turn = roller.turn(sim.container.kit.catapult, degrees)
    run(sim, turn)
    assert turn.outcome is Outcome.SETTLED
    assert math.degrees(sim.container.kit.catapult.sim.intake_angle) / ratio == pytest.approx(
        degrees, abs=4
    )


def test_a_jammed_roller_reports_a_stall(sim):
    sim.container.kit.catapult.sim.intake_jammed = True
    turn = roller.turn(sim.container.kit.catapult, 180)
    assert run(sim, turn) < 1
    assert turn.outcome is Outcome.STALLED
    assert "stalled" in sim.container.alerts.active["roller"]


def test_a_command_that_raises_as_it_ends_leaves_no_motor_on(sim):
    catapult = sim.container.kit.catapult
    bad = cmd.startEnd(lambda: None, lambda: 1 / 0)
    run(sim, actions.prime(catapult), bad.alongWith(actions.intake(catapult)).withTimeout(0.5))
    assert sim.container.kit.catapult.sim.taking_in > 0.4
    assert "ZeroDivisionError" in sim.container.routine.failure


def test_a_roller_that_is_too_slow_times_out(sim):
    turn = roller.turn(sim.container.kit.catapult, 30000, timeout=0.5)
    assert run(sim, turn) < 0.6
    assert turn.outcome is Outcome.TIMED_OUT


def test_letting_go_of_a_button_stops_the_winch(sim):
    sim.set_mode("teleop")
    actions.clear(sim.container.kit.catapult).withTimeout(0.2).schedule()
    sim.run_for(0.4)
    assert sim.container.kit.catapult.sim.winch_output == 0


@pytest.mark.parametrize("degrees", [720, -200])
def test_the_intake_turns_through_an_angle_once_it_is_primed(sim, degrees):
    catapult = sim.container.kit.catapult
    late_prime = cmd.waitSeconds(0.5).andThen(actions.prime(catapult))
    run(sim, actions.intake(catapult, 0.8, degrees=degrees).alongWith(late_prime))
    turned = math.degrees(catapult.reading.roller_angle) * REFERENCE.roller_gear_ratio
    assert sim.container.routine.failure is None
    assert (turned, catapult.sim.taking_in_unprimed) == (pytest.approx(degrees, abs=6), 0)
