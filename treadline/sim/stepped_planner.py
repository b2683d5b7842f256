"""On stepped time, planning on the robot takes the same number of loops on every computer."""

from collections.abc import Callable
from contextlib import ExitStack
from unittest.mock import patch

from paths.background import Job

TURNS = 3  # as on a laptop; a roboRIO needs about ten times as many
WHOLE_PLAN = 60.0  # seconds


def step_the_planner(cleanup: ExitStack) -> None:
    """Until `cleanup` unwinds."""
    take_turn: Callable[[Job, float], bool] = Job.take_turn

    def counted(job: Job, seconds: float = 0.0) -> bool:
        turns = vars(job)["turns"] = vars(job).get("turns", 0) + 1
        return turns >= TURNS and take_turn(job, WHOLE_PLAN)

    cleanup.enter_context(patch.object(Job, "take_turn", counted))
