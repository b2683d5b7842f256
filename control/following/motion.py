"""A timed motion as the tracker sees it: a profile, a straight move or a pivot."""

from typing import Protocol

from control.profile import Reference

SPIN_SEARCH = 0.1  # seconds between looks for a spin's end; it is almost at rest for that long
ROUNDING = 1e-5  # m/s, of a stored profile


class Motion(Protocol):
    @property
    def duration(self) -> float: ...

    def sample(self, time: float) -> Reference: ...


def is_spinning(reference: Reference) -> bool:
    left, right = reference.left_velocity, reference.right_velocity
    return abs(left + right) < ROUNDING < abs(right)


class ExtendedMotion:
    """The motion, carried on at a steady speed before its start and after its end."""

    def __init__(self, motion: Motion, track_width: float) -> None:
        self._motion, self._track_width = motion, track_width
        self.duration = motion.duration
        self.first, self.last = motion.sample(0.0), motion.sample(motion.duration)
        self.ends_moving = self.last.is_moving
        self._spin_ends = -1.0, 0.0  # the time and the heading

    def sample(self, time: float) -> Reference:
        if time < 0.0:
            edge, beyond = self.first, time
        elif time > self.duration:
            edge, beyond = self.last, time - self.duration
        else:
            return self._motion.sample(time)
        left, right = edge.left_velocity, edge.right_velocity
        x, y, heading = edge.pose.ahead((left + right) / 2 * beyond)
        return Reference(
            x,
            y,
            heading + (right - left) / self._track_width * beyond,
            *(edge.left_position + left * beyond, left, 0.0),
            *(edge.right_position + right * beyond, right, 0.0),
        )

    def end_of_spin(self, time: float) -> float:
        """The heading at which the turn on the spot that is under way at `time` ends."""
        if time > self._spin_ends[0]:
            way = self.sample(time).right_velocity
            while time < self.duration:
                time += SPIN_SEARCH
                then = self._motion.sample(time)
                if not is_spinning(then) or then.right_velocity * way < 0.0:
                    break
            self._spin_ends = time, self._motion.sample(time).heading
        return self._spin_ends[1]
