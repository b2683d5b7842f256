"""A rigid six-wheel, drop-centre chassis on the floor, with a bristle under each wheel.

A bristle sticks to the floor and bends as its wheel slips. Rolling brings fresh, unbent tread,
which is creep. Past the grip that its load gives, it slides. This is the LuGre friction model for
tyres.
"""

import math

from control.geometry import Pose
from control.physics.body import GRAVITY
from treadline.sim.conditions import Condition
from treadline.sim.plants.base import Plant
from treadline.sim.plants.build import Build
from treadline.sim.plants.gearbox import Gearbox
from treadline.sim.plants.motors import Motors

STIFFNESS = 500.0  # force over load for each metre of bend: carpet lets go after about 2 mm
DAMPING = 2.0  # the same for each m/s
ROCKING_TIME = 0.025  # seconds for the weight to follow the acceleration


class TyrePlant(Plant):
    def __init__(self, build: Build, condition: Condition) -> None:
        super().__init__(condition, build.back_emf)
        self.build = build
        self.forward = self.leftward = self.turn_rate = 0.0  # of the centre of gravity
        self.acceleration = self.sideways_acceleration = 0.0  # as the weight feels them
        self.push = 0.0, 0.0, 0.0  # from outside: newtons forward and leftward, and newton metres
        self.held = False  # by its frame, with the tyres free to spin
        self.tipping = False  # the weight has left the wheels' rectangle
        self._motors = Motors(build), Motors(build)
        self._gearboxes = Gearbox(build, build.friction[0]), Gearbox(build, build.friction[1])
        self._bends = [[[0.0, 0.0] for _ in range(3)] for _ in range(2)]  # side, axle, (x, y)

    @property
    def velocity(self) -> tuple[float, float]:
        return Pose(0.0, 0.0, self.heading).transform_by(Pose(self.forward, self.leftward, 0.0))[:2]

    def step(self, left_volts: float, right_volts: float, elapsed: float) -> None:
        build, (left, right) = self.build, self._gearboxes
        axle_loads, left_share = self._loads()
        half_track = build.track / 2
        left_push, left_side, left_twist = self._tyres(
            0, left.wheel_speed, half_track, left_share, axle_loads, elapsed
        )
        right_push, right_side, right_twist = self._tyres(
            1, right.wheel_speed, -half_track, 1 - left_share, axle_loads, elapsed
        )
        self._turn_wheels((left_volts, right_volts), (left_push, right_push), elapsed)
        twist = left_twist + right_twist + (right_push - left_push) * half_track
        self._move(left_push + right_push, left_side + right_side, twist, elapsed)

    def _loads(self) -> tuple[tuple[float, float, float], float]:
        """Newtons on the front, middle and rear axles, and the left side's share of each."""
        build = self.build
        height = build.cog_height / GRAVITY
        lean = (build.cog_ahead - self.acceleration * height) / (build.wheelbase / 2)
        left_share = 0.5 - self.sideways_acceleration * height / build.track
        self.tipping = abs(lean) > 1.0 or not 0.0 <= left_share <= 1.0
        lean = max(-1.0, min(lean, 1.0))
        light = max(build.pile - abs(lean) / 2, 0.0)
        front, rear = (light + lean, light) if lean > 0.0 else (light, light - lean)
        weight = build.mass * GRAVITY
        loads = weight * front, weight * (1.0 - front - rear), weight * rear
        return loads, max(0.0, min(left_share, 1.0))

    def _tyres(
        self,
        side: int,
        rolling: float,
        y: float,
        share: float,
        axle_loads: tuple[float, float, float],
        elapsed: float,
    ) -> tuple[float, float, float]:
        """One side's forward force, sideways force, and the latter's moment."""
        build = self.build
        grip, half_base = build.grip, build.wheelbase / 2
        slip_x = self.forward - self.turn_rate * y - rolling
        renewal = abs(rolling) * build.creep * STIFFNESS
        push = sideways = twist = 0.0
        for bend, load, axle in zip(
            self._bends[side], axle_loads, (half_base, 0.0, -half_base), strict=True
        ):
            if load <= 0.0:
                bend[0] = bend[1] = 0.0
                continue
            x = axle - build.cog_ahead
            slip_y = self.leftward + self.turn_rate * x
            sliding = build.softness * math.hypot(slip_x, slip_y) * STIFFNESS / grip
            heavy = (4 * load * share / (build.mass * GRAVITY)) ** build.load_sensitivity
            keep = 1.0 / (1.0 + (renewal * heavy + sliding) * elapsed)
            bend_x, bend_y = (
                (bend[0] + slip_x * elapsed) * keep,
                (bend[1] + slip_y * elapsed) * keep,
            )
            if (over := math.hypot(bend_x, bend_y) * STIFFNESS / grip) > 1.0:
                bend_x, bend_y = bend_x / over, bend_y / over
            force_x = STIFFNESS * bend_x + DAMPING * (bend_x - bend[0]) / elapsed
            force_y = STIFFNESS * bend_y + DAMPING * (bend_y - bend[1]) / elapsed
            bend[0], bend[1] = bend_x, bend_y
            load *= -share / max(math.hypot(force_x, force_y) / grip, 1.0)
            force_y *= load * build.end_grip if axle else load
            push += force_x * load
            sideways += force_y
            twist += force_y * x
        return push, sideways, twist

    def _turn_wheels(
        self, volts: tuple[float, float], pushes: tuple[float, float], elapsed: float
    ) -> None:
        build, (left, right) = self.build, self._gearboxes
        turning = build.turn_drag * (right.speed - left.speed) / 2
        for side, gearbox in enumerate(self._gearboxes):
            force = self._motors[side].force(volts[side], gearbox.speed, self.bus_volts, elapsed)
            force -= build.drag[side] * gearbox.speed + (turning if side else -turning)
            if self.blocked:
                gearbox.speed = gearbox.wheel_speed = 0.0
            else:
                gearbox.step(force, pushes[side], elapsed)
        self.left_position, self.left_velocity = left.position, left.speed
        self.right_position, self.right_velocity = right.position, right.speed
        self.left_volts, self.left_amps = self._motors[0].volts, self._motors[0].amps
        self.right_volts, self.right_amps = self._motors[1].volts, self._motors[1].amps
        self._drain(build.motors, elapsed)

    def _move(self, push: float, sideways: float, twist: float, elapsed: float) -> None:
        build, rate = self.build, self.turn_rate
        forward, leftward = push / build.mass, sideways / build.mass
        share = elapsed / (ROCKING_TIME + elapsed)
        self.acceleration += (forward - self.acceleration) * share
        self.sideways_acceleration += (leftward - self.sideways_acceleration) * share
        forward, leftward = (
            forward + self.push[0] / build.mass,
            leftward + self.push[1] / build.mass,
        )
        self.forward += (forward + self.leftward * rate) * elapsed
        self.leftward += (leftward - self.forward * rate) * elapsed
        self.turn_rate += (twist + self.push[2]) / build.yaw_inertia * elapsed
        if self.blocked or self.held:
            self.acceleration = self.sideways_acceleration = 0.0
            self.forward = self.leftward = self.turn_rate = 0.0
        turn = self.turn_rate * elapsed
        ahead, aside = self.forward * elapsed, self.leftward * elapsed - build.cog_ahead * turn
        cos, sin = math.cos(self.heading + turn / 2), math.sin(self.heading + turn / 2)
        self.x += ahead * cos - aside * sin
        self.y += ahead * sin + aside * cos
        self.heading += turn
        self.turned += turn
