import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from control.errors import InputError
from control.geometry import Pose
from control.moves.straight import straight
from control.moves.virtual_robot import Constraints, VirtualRobot, ramp_length

PACE = Constraints(1.5, 2.0, 2.0)


@pytest.mark.parametrize(
    ("metres", "seconds", "peak"), [(4, 3.4167, 1.5), (-2, 2.0833, 1.5), (1, 1.4142, 1.4142)]
)
def test_worked_values(metres, seconds, peak):
    robot = VirtualRobot(metres, PACE)
    fastest = max(abs(robot.at(robot.duration * n / 20_000)[1]) for n in range(20_000))
    assert (robot.duration, fastest) == pytest.approx((seconds, peak), abs=1e-4)
    assert robot.at(robot.duration + 0.013) == (metres, 0, 0)


def test_deceleration_is_separate():
    robot = VirtualRobot(4, Constraints(1.5, 3.0, 1.0))
    assert (robot.at(0.1)[2], robot.at(robot.duration - 0.1)[2]) == (3, -1)


@pytest.mark.parametrize(("metres", "start", "end"), [(4, 0, 2.0), (0.1, 0, 1.5), (0.1, 1.5, 0)])
def test_an_impossible_end_speed_is_refused(metres, start, end):
    with pytest.raises(InputError, match="end_speed"):
        VirtualRobot(metres, PACE, start, end)


@pytest.mark.parametrize(("speed", "end_speed"), [(1.5, 0.0), (0.0, 1.5)])
def test_on_the_robot_it_is_bent_instead_and_never_overshoots(speed, end_speed):
    line = straight(Pose(0, 0, 0), 0.1, PACE, speed, end_speed)
    xs = [line.sample(t).x for t in np.linspace(0, line.duration, 200)]
    assert max(xs) == pytest.approx(0.1) == xs[-1]


@given(
    st.floats(0, 8),
    st.floats(-1, 2.5),
    st.floats(0, 2),
    st.floats(0.5, 5),
    st.floats(0.5, 5),
    st.none() | st.floats(1, 50),
)
def test_it_is_continuous_keeps_its_limits_and_lands(metres, start, end, up, down, jerk):
    constraints = Constraints(2.0, up, down, jerk)
    assume(ramp_length(start, end, constraints) <= metres)
    robot = VirtualRobot(metres, constraints, start, end)
    assume(robot.duration > 1e-3)
    times = np.linspace(0, robot.duration, 500)
    position, speed, acceleration = np.array([robot.at(t) for t in times]).T
    step = times[1]
    assert np.diff(position) == pytest.approx(
        (speed[1:] + speed[:-1]) / 2 * step, abs=5 * step**2 + 1e-9
    )
    assert speed.max() <= max(2.0, start) + 1e-9
    assert -down - 1e-6 <= (np.diff(speed) / step).min()
    assert (np.diff(speed) / step).max() <= up + 1e-6
    assert (position[-1], speed[0], speed[-1]) == pytest.approx((metres, start, end))
    if jerk:
        assert np.abs(np.diff(acceleration)).max() <= jerk * step * 1.001
