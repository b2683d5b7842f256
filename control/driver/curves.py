"""Response curves: what a stick's travel asks for."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

from control.errors import InputError
from control.geometry import clamp

Points = Sequence[tuple[float, float]]

PRESETS: dict[str, Points] = {
    "linear": ((0.0, 0.0), (1.0, 1.0)),
    "two-speed": ((0.0, 0.0), (0.5, 0.25), (1.0, 1.0)),
    "three-speed": ((0.0, 0.0), (0.35, 0.1), (0.65, 0.4), (1.0, 1.0)),
}


class Table:
    """Straight lines through (input, output) points, level beyond the ends."""

    def __init__(self, points: Points) -> None:
        self._inputs = [x for x, _ in points]
        self._outputs = [y for _, y in points]
        if len(points) < 2 or not all(a < b for a, b in pairwise(self._inputs)):
            raise InputError(f"A curve needs two or more inputs that increase, not {self._inputs}.")

    def __call__(self, value: float) -> float:
        inputs, outputs, after = self._inputs, self._outputs, bisect_right(self._inputs, value)
        if not 0 < after < len(inputs):
            return outputs[-1 if after else 0]
        fraction = (value - inputs[after - 1]) / (inputs[after] - inputs[after - 1])
        return outputs[after - 1] + (outputs[after] - outputs[after - 1]) * fraction


class ResponseCurve:
    """Points on 0..1 are mirrored for negative input; points on -1..1 are used as given.

    `dead_zone` puts a flat first piece before the points, which then share the remaining travel.
    `output_range` scales the output, so that full stick gives its ends.
    """

    def __init__(
        self,
        points: Points,
        output_range: tuple[float, float] | None = None,
        dead_zone: float = 0.0,
    ) -> None:
        self._table = Table(points)
        self._mirrored = points[0][0] >= 0.0
        self._low, self._high = output_range or (-1.0, 1.0)
        self._dead_zone = dead_zone

    def __call__(self, stick: float) -> float:
        travel = (abs(stick) - self._dead_zone) / (1.0 - self._dead_zone)
        if not travel > 0.0:  # a released stick, or NaN, always means stop
            return 0.0
        if stick > 0.0:
            output = self._table(travel)
        else:
            output = -self._table(travel) if self._mirrored else self._table(-travel)
        return clamp(output, -1.0, 1.0) * (self._high if output > 0.0 else -self._low)
