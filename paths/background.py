"""Plans on the robot, a few milliseconds each loop.

A free-running thread would compete with the loop for Python's interpreter lock, and each time the
loop gave that up it could wait 5 ms to get it back. So the planner's thread runs only during
`poll`, and stops at its next `pause_point` once that turn is over.
"""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module

from control.errors import require_number
from control.geometry import Pose
from control.profile import WheelProfile
from control.settings import Settings
from paths.path import through
from paths.planner import plan
from paths.planning.pausing import this_thread

TURN = 0.005  # seconds of planning in each loop


def prepare_planner(settings: Settings) -> None:
    """Call before the match, since an import in the middle of a plan would stall the loop."""
    if settings.max_jerk:
        import_module("paths.planning.s_curve")
    if settings.max_turn_rate:
        import_module("paths.checker")


class BackgroundPlanner:
    """Call `start` once, then `poll` each loop until it gives the profile."""

    def __init__(self, settings: Settings, seconds_per_poll: float = TURN) -> None:
        self._settings = settings
        self._seconds = require_number("seconds_per_poll", seconds_per_poll, 1e-5, 1.0)
        self._job: Job | None = None
        prepare_planner(settings)
        self.notices: list[str] = []  # about the latest plan

    def start(
        self,
        pose: Pose,
        speed: float,
        goals: Sequence[Sequence[float]],
        reversed: bool = False,
        end_speed: float = 0.0,
    ) -> None:
        """Plan from `pose` through goals of (x, y, degrees), in place of any earlier plan.

        `speed` is the robot's now, negative if it is backing. A start or end speed that the path
        has no room for is lowered, with a notice.
        """
        self.cancel()
        self.notices = notices = []
        onward = require_number("The robot's speed", speed) * (-1.0 if reversed else 1.0)
        if onward < -0.1:
            notices.append(
                f"The robot is going the other way at {-onward:.2f} m/s; planned at rest."
            )
        path = through(
            [(pose.x, pose.y, math.degrees(pose.heading)), *goals],
            reversed=reversed,
            start_speed=max(onward, 0.0),
            end_speed=end_speed,
        )

        def work() -> WheelProfile:
            flexible = replace(path, flexible_speeds=True)
            profile = plan(flexible, self._settings, notify=notices.append)
            profile.rows[:, 2] += pose.heading - profile.start.heading  # whole turns
            return profile

        self._job = Job(work)

    def poll(self) -> WheelProfile | None:
        """Plan for one turn. The profile once it is ready; InputError if there can be none."""
        return self._job.result if self._job and self._job.take_turn(self._seconds) else None

    def cancel(self) -> None:
        if self._job is not None:
            self._job.close()
        self._job = None


class _Cancelled(BaseException):
    """Unwinds the planner. No `except Exception` on the way catches it."""


class Job:
    def __init__(self, work: Callable[[], WheelProfile | None]) -> None:
        self._result: WheelProfile | None = None
        self._error: Exception | None = None
        self._work, self._deadline = work, 0.0
        self._done = self._cancelled = False
        self._go, self._paused = threading.Event(), threading.Event()
        threading.Thread(target=self._run, name="planner", daemon=True).start()

    @property
    def result(self) -> WheelProfile | None:
        """Raises what the work raised."""
        if self._error:
            raise self._error
        return self._result

    def take_turn(self, seconds: float = TURN) -> bool:
        """Whether it is done."""
        if not self._done:
            self._deadline = time.perf_counter() + seconds
            self._paused.clear()
            self._go.set()
            self._paused.wait(2 * seconds)
        return self._done

    def close(self) -> None:
        self._cancelled, self._deadline = True, 0.0
        self._go.set()

    def _run(self) -> None:
        try:
            self._wait_for_turn()
            this_thread.at_pause = self._pause_if_due
            self._result = self._work()
        except _Cancelled:
            return
        except Exception as error:
            self._error = error
        self._done = True
        self._paused.set()

    def _pause_if_due(self) -> None:
        if time.perf_counter() > self._deadline:
            self._paused.set()
            self._wait_for_turn()

    def _wait_for_turn(self) -> None:
        if not self._cancelled:
            self._go.wait()
        self._go.clear()
        if self._cancelled:
            raise _Cancelled
