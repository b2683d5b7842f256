"""What ramps do to a six-wheel chassis: which wheels carry it, how it tilts, and when it flies."""

import cmath
import math
from collections.abc import Sequence

from control.geometry import Pose
from control.physics.body import GRAVITY
from paths.field.obstacles import Ramp
from treadline.sim.plants.build import Build

DROP = 0.003  # metres by which the middle wheels are lower
# For each kilogram, of the tyres and the carpet under them: per metre, and per m/s.
STIFFNESS, DAMPING = 2500.0, 70.0
TILTING_TIME = 0.03  # seconds for the frame to follow the ground
MAX_SUPPORT = 4.0  # times its weight


class Ground:
    def __init__(self, ramps: Sequence[Ramp], build: Build) -> None:
        self.ramps, self._build = ramps, build
        self._reach = math.hypot(build.wheelbase, build.track) / 2 + 0.1
        self._near: list[Ramp] = []
        self._height = self._rise = 0.0  # of the centre of gravity, and its speed
        self._last_floor: float | None = None
        self.pitch = self.roll = 0.0  # nose down, and left side up
        self.support = 1.0  # of its weight: none in the air
        self.loads = 0.0, 0.0, 0.0  # the front, middle and rear axles' shares of that
        self.slopes = [[0j] * 3, [0j] * 3]  # by side and axle: rise ahead + i × rise to the left

    def look_around(self, pose: Pose, margin: float, placed: bool = False) -> None:
        self._last_floor = None if placed else self._last_floor
        reach, self._near = self._reach + margin, []
        for ramp in self.ramps:
            along, aside = ramp.centre.offset_to(pose.x, pose.y)
            if abs(along) < ramp.length / 2 + reach and abs(aside) < ramp.width / 2 + reach:
                self._near.append(ramp)

    def is_level(self) -> bool:
        return not self._near and self._last_floor is None

    def step(self, pose: Pose, pressure: float, elapsed: float) -> bool:
        """`pressure` is where its weight bears, ahead of the middle axle. False if it is level."""
        half_base, half_track = self._build.wheelbase / 2, self._build.track / 2
        at, nose = complex(pose.x, pose.y), cmath.rect(1.0, pose.heading)
        heights = [[0.0] * 3, [0.0] * 3]
        for side, y in enumerate((half_track, -half_track)):
            for axle, x in enumerate((half_base, 0.0, -half_base)):
                heights[side][axle], slope = self._under(at + complex(x, y) * nose)
                self.slopes[side][axle] = slope / nose
        if not any(heights[0]) and not any(heights[1]) and self._has_landed():
            self._last_floor, self.support, self.pitch, self.roll = None, 1.0, 0.0, 0.0
            return False
        front, middle, rear = ((left + right) / 2 for left, right in zip(*heights, strict=True))
        lean = max(-1.0, min(pressure / half_base, 1.0))
        if middle + DROP < (front + rear) / 2:  # it bridges a hollow, on its end wheels
            self.loads, rise = ((1 + lean) / 2, 0.0, (1 - lean) / 2), (front - rear) / 2
        elif lean > 0.0:
            self.loads, rise = (lean, 1.0 - lean, 0.0), front - middle
        else:
            self.loads, rise = (0.0, 1.0 + lean, -lean), middle - rear
        floor = sum(
            load * height for load, height in zip(self.loads, (front, middle, rear), strict=True)
        )
        self._bounce(floor, elapsed)
        across = sum(load * (a - b) for load, a, b in zip(self.loads, *heights, strict=True))
        fraction = elapsed / (TILTING_TIME + elapsed) * min(self.support + 0.2, 1.0)
        self.pitch += (-math.atan(rise / half_base) - self.pitch) * fraction
        self.roll += (math.atan(across / self._build.track) - self.roll) * fraction
        return True

    def _has_landed(self) -> bool:
        return (
            self._last_floor is None or abs(self._height) + abs(self.pitch) + abs(self.roll) < 2e-3
        )

    def _bounce(self, floor: float, elapsed: float) -> None:
        if self._last_floor is None:
            self._height, self._rise, self._last_floor = floor, 0.0, floor
        closing = max(-2.0, min((floor - self._last_floor) / elapsed, 2.0)) - self._rise
        spring = GRAVITY + STIFFNESS * (floor - self._height)
        pushed = spring + DAMPING * closing if spring > 0.0 else 0.0
        self.support, self._last_floor = max(0.0, min(pushed / GRAVITY, MAX_SUPPORT)), floor
        self._rise += (self.support - 1.0) * GRAVITY * elapsed
        self._height += self._rise * elapsed

    def _under(self, point: complex) -> tuple[float, complex]:
        """The height there, and its gradient."""
        for ramp in self._near:
            way = cmath.rect(1.0, ramp.centre.heading)
            local = (point - complex(ramp.centre.x, ramp.centre.y)) / way
            if (inward := ramp.length / 2 - abs(local.real)) > 0.0 and abs(
                local.imag
            ) < ramp.width / 2:
                gradient = 2 * ramp.height / (ramp.length - ramp.top)
                if inward * gradient >= ramp.height:
                    return ramp.height, 0j
                return inward * gradient, -math.copysign(gradient, local.real) * way
        return 0.0, 0j
