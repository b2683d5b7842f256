"""Lets a thread that plans on the robot stop between steps, when its turn is over."""

import threading
from collections.abc import Callable


class _Hook(threading.local):
    at_pause: Callable[[], None] | None = None


this_thread = _Hook()


def pause_point() -> None:
    """Put one wherever planning could run long: a roboRIO takes 15 times as long as a laptop."""
    if this_thread.at_pause is not None:
        this_thread.at_pause()
