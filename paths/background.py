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


class BackgroundPlanner:
    """Call `start` once, then `poll` each loop until it gives the profile."""

    def __init__(self, settings: Settings, seconds_per_poll: float = 0.005) -> None:
        self._settings = settings
        self._seconds = require_number("seconds_per_poll", seconds_per_poll, 1e-5, 1.0)
        self._job: _Job | None = None
        if settings.max_jerk:  # now, since an import in the middle of a plan would stall the loop
            import_module("paths.planning.s_curve")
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

        self._job = _Job(work)

    def start_with(self, work: Callable[[], WheelProfile]) -> None:
        """Any other planning, in place of an earlier plan."""
        self.cancel()
        self._job = _Job(work)

    def poll(self) -> WheelProfile | None:
        """Plan for one turn. The profile once it is ready; InputError if there can be none."""
        if self._job is None:
            return None
        self._job.take_turn(self._seconds)
        if isinstance(self._job.outcome, Exception):
            raise self._job.outcome
        return self._job.outcome

    def cancel(self) -> None:
        if self._job is not None:
            self._job.cancel()
        self._job = None


class _Cancelled(BaseException):
    """Unwinds the planner. No `except Exception` on the way catches it."""


class _Job:
    def __init__(self, work: Callable[[], WheelProfile]) -> None:
        self.outcome: WheelProfile | Exception | None = None
        self._work = work
        self._deadline = 0.0
        self._cancelled = False
        self._go, self._paused = threading.Event(), threading.Event()
        threading.Thread(target=self._run, name="planner", daemon=True).start()

    def take_turn(self, seconds: float) -> None:
        if self.outcome is None:
            self._deadline = time.perf_counter() + seconds
            self._paused.clear()
            self._go.set()
            self._paused.wait(2 * seconds)

    def cancel(self) -> None:
        self._cancelled, self._deadline = True, 0.0
        self._go.set()

    def _run(self) -> None:
        try:
            self._wait_for_turn()
            this_thread.at_pause = self._pause_if_due
            outcome: WheelProfile | Exception = self._work()
        except _Cancelled:
            return
        except Exception as error:
            outcome = error
        self.outcome = outcome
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
