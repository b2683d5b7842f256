from types import SimpleNamespace

import pytest

from control.following.stream import START_POINTS, Stream, StreamStatus

STANDING = SimpleNamespace(forecast=lambda seconds: (0.0,) * 6)


def points_queued(began, loops):
    stream, counts = Stream(talon_kp=1.0, lag=0.02, now=began), []
    for loop in range(loops):
        now = began + loop * 0.02
        if not stream.running:
            stream.observe(StreamStatus(START_POINTS, START_POINTS, False), now)
        snapshot = SimpleNamespace(time=now, left_position=0.0, right_position=0.0)
        counts.append(len(stream.next_points(STANDING, snapshot)))
    return counts


@pytest.mark.parametrize("began", [0.137, 29.57, 1000.0, 8348.25])
def test_the_points_queued_do_not_depend_on_how_the_clock_rounds(began):
    assert points_queued(began, 50) == points_queued(0.0, 50)
