"""A rigid six-wheel, drop-centre chassis on the field, with a bristle under each wheel.

A bristle sticks to the floor and bends as its wheel slips. Rolling brings fresh, unbent tread,
which is creep. Past the grip that its load gives, it slides. This is the LuGre friction model for
tyres.
"""

from math import cos, hypot, sin

from control.geometry import Pose
from control.physics.body import GRAVITY
from paths.field.obstacles import FieldMap
from paths.field.outline import Outline
from treadline.sim.conditions import Condition
from treadline.sim.plants.base import Plant
from treadline.sim.plants.build import Build
from treadline.sim.plants.gearbox import Gearbox
from treadline.sim.plants.ground import Ground
from treadline.sim.plants.motors import Motors
from treadline.sim.plants.solids import LOOK_AROUND, Solids

STIFFNESS = 500.0  # force over load for each metre of bend: carpet lets go after about 2 mm
DAMPING = 2.0  # the same for each m/s
ROCKING_TIME = 0.025  # seconds for the weight to follow the acceleration
LOOK_EVERY = 10  # steps, in which no robot moves farther than LOOK_AROUND

Loads = tuple[float, float, float]  # shares of the weight, on the front, middle and rear axles


class TyrePlant(Plant):
    def __init__(
        self,
        build: Build,
        condition: Condition,
        field: FieldMap | None = None,
        outline: Outline | None = None,
    ) -> None:
        super().__init__(condition, build.back_emf)
        self.build = build
        self.forward = self.leftward = self.turn_rate = 0.0  # of the centre of gravity
        self.acceleration = self.sideways_acceleration = 0.0  # as the weight feels them
        self.tipping = False  # the weight has left the wheels' rectangle
        self._motors = Motors(build), Motors(build)
        self._gearboxes = Gearbox(build, build.friction[0]), Gearbox(build, build.friction[1])
        self._bends = [[[0.0, 0.0] for _ in range(3)] for _ in range(2)]  # side, axle, (x, y)
        half_base = build.wheelbase / 2
        self._axles = [x - build.cog_ahead for x in (half_base, 0.0, -half_base)]
        self._solids = Solids(field, outline) if field and outline else None
        self._ground = Ground(field.ramps, build) if field and field.ramps else None
        self._steps, self._on_the_field, self._near_solid, self._on_ramp = 0, False, False, False

    @property
    def velocity(self) -> tuple[float, float]:
        return Pose(0.0, 0.0, self.heading).transform_by(Pose(self.forward, self.leftward, 0.0))[:2]

    def place(self, pose: Pose) -> None:
        super().place(pose)
        self._steps, self._on_the_field = 0, True
        if self._solids:
            self._solids.place(pose)
        if self._ground:
            self._ground.look_around(pose, LOOK_AROUND, placed=True)

    def set_rolling(self, left: float, right: float) -> None:
        """As if it had come here at these speeds."""
        self.left_velocity, self.right_velocity = left, right
        self.forward, self.turn_rate = (left + right) / 2, (right - left) / self.build.track
        for gearbox, speed in zip(self._gearboxes, (left, right), strict=True):
            gearbox.speed = gearbox.wheel_speed = speed

    def _unchanging(self) -> list[object]:
        ramps, solids = self._ground and self._ground.ramps, self._solids and self._solids.all
        return [self.condition, self.build, ramps, *(ramps or ()), solids]

    def step(self, left_volts: float, right_volts: float, elapsed: float) -> None:
        build, (left, right), ground = self.build, self._gearboxes, self._ground
        if self._on_the_field and self._steps % LOOK_EVERY == 0:
            self._near_solid = bool(self._solids and self._solids.near(self.pose))
            if ground:
                ground.look_around(self.pose, LOOK_AROUND)
        self._steps += 1
        loads, left_share = self._loads()
        outside, rolling, weight = self.push, (left.wheel_speed, right.wheel_speed), 1.0
        if ground and (self._on_ramp or not ground.is_level()):
            pressure = build.cog_ahead - self.acceleration * build.cog_height / GRAVITY
            was_on_ramp, self._on_ramp = self._on_ramp, ground.step(self.pose, pressure, elapsed)
            if self._on_ramp or was_on_ramp:
                self.pitch, self.roll = ground.pitch, ground.roll
            if self._on_ramp:
                loads, weight = ground.loads, ground.support
                outside, rolling = self._on_slopes(ground, left_share, rolling)
        if self._near_solid:
            outside = self._against_solids(outside)
        half_track = build.track / 2
        left_push, left_side, left_twist = self._tyres(
            0, rolling[0], half_track, left_share * weight, loads, elapsed
        )
        right_push, right_side, right_twist = self._tyres(
            1, rolling[1], -half_track, (1 - left_share) * weight, loads, elapsed
        )
        self._turn_wheels(left_volts, right_volts, left_push, right_push, elapsed)
        twist = left_twist + right_twist + (right_push - left_push) * half_track
        self._move(left_push + right_push, left_side + right_side, twist, outside, elapsed)

    def _loads(self) -> tuple[Loads, float]:
        """On a level floor, with the left side's share of each."""
        build = self.build
        height = build.cog_height / GRAVITY
        lean = (build.cog_ahead - self.acceleration * height) / (build.wheelbase / 2)
        left_share = 0.5 - self.sideways_acceleration * height / build.track
        self.tipping = not (-1.0 <= lean <= 1.0 and 0.0 <= left_share <= 1.0)
        if self.tipping:
            lean, left_share = max(-1.0, min(lean, 1.0)), max(0.0, min(left_share, 1.0))
        light = build.pile - abs(lean) / 2
        light = light if light > 0.0 else 0.0
        front, rear = (light + lean, light) if lean > 0.0 else (light, light - lean)
        return (front, 1.0 - front - rear, rear), left_share

    def _on_slopes(
        self, ground: Ground, left_share: float, rolling: tuple[float, float]
    ) -> tuple[tuple[float, float, float], tuple[float, float]]:
        """The push from outside with the slopes' added, and each side's rolling along the floor."""
        build, force, moment, speeds = self.build, complex(*self.push[:2]), self.push[2], []
        for side, (share, y) in enumerate(((left_share, 0.5), (1 - left_share, -0.5))):
            weight, along = build.mass * GRAVITY * ground.support * share, 0.0
            for load, x, slope in zip(ground.loads, self._axles, ground.slopes[side], strict=True):
                force -= weight * load * slope
                moment -= weight * load * (complex(x, -y * build.track) * slope).imag
                along += load / hypot(1.0, slope.real)
            speeds.append(rolling[side] * along)
        return (force.real, force.imag, moment), (speeds[0], speeds[1])

    def _against_solids(self, outside: tuple[float, float, float]) -> tuple[float, float, float]:
        assert self._solids is not None
        mass, ahead = self.build.mass, self.build.cog_ahead
        velocity = complex(self.forward, self.leftward - self.turn_rate * ahead)
        force, moment = self._solids.push(self.pose, velocity, self.turn_rate)
        return (
            outside[0] + mass * force.real,
            outside[1] + mass * force.imag,
            outside[2] + mass * (moment - ahead * force.imag),
        )

    def _tyres(
        self, side: int, rolling: float, y: float, share: float, loads: Loads, elapsed: float
    ) -> tuple[float, float, float]:
        """One side's forward force, sideways force, and the latter's moment."""
        build, leftward, rate = self.build, self.leftward, self.turn_rate
        grip, slip_x = build.grip, self.forward - rate * y - rolling
        renewal = abs(rolling) * build.creep * STIFFNESS * elapsed
        most_bend, damping = grip / STIFFNESS, DAMPING / elapsed
        softness, weight = build.softness * elapsed / most_bend, build.mass * GRAVITY * share
        push = sideways = twist = 0.0
        for axle, bend in enumerate(self._bends[side]):
            if (load := loads[axle]) <= 0.0:
                bend[0] = bend[1] = 0.0
                continue
            x, (old_x, old_y) = self._axles[axle], bend
            slip_y = leftward + rate * x
            heavy = (4 * load * share) ** build.load_sensitivity
            keep = 1.0 / (1.0 + renewal * heavy + softness * hypot(slip_x, slip_y))
            bend_x, bend_y = (old_x + slip_x * elapsed) * keep, (old_y + slip_y * elapsed) * keep
            if (over := hypot(bend_x, bend_y) / most_bend) > 1.0:
                bend_x, bend_y = bend_x / over, bend_y / over
            bend[0], bend[1] = bend_x, bend_y
            force_x = STIFFNESS * bend_x + damping * (bend_x - old_x)
            force_y = STIFFNESS * bend_y + damping * (bend_y - old_y)
            over = hypot(force_x, force_y) / grip
            load *= -weight / over if over > 1.0 else -weight
            force_y *= load if axle == 1 else load * build.end_grip
            push += force_x * load
            sideways += force_y
            twist += force_y * x
        return push, sideways, twist

    def _turn_wheels(
        self,
        left_volts: float,
        right_volts: float,
        left_push: float,
        right_push: float,
        elapsed: float,
    ) -> None:
        build, (left, right), (left_motors, right_motors) = (
            self.build,
            self._gearboxes,
            self._motors,
        )
        turning, bus = build.turn_drag * (right.speed - left.speed) / 2, self.bus_volts
        left_force = left_motors.force(left_volts, left.speed, bus, elapsed)
        right_force = right_motors.force(right_volts, right.speed, bus, elapsed)
        if self.blocked:
            left.speed = left.wheel_speed = right.speed = right.wheel_speed = 0.0
        else:
            left.step(left_force - build.drag[0] * left.speed + turning, left_push, elapsed)
            right.step(right_force - build.drag[1] * right.speed - turning, right_push, elapsed)
        self.left_position, self.left_velocity = left.position, left.speed
        self.right_position, self.right_velocity = right.position, right.speed
        self.left_volts, self.left_amps = left_motors.volts, left_motors.amps
        self.right_volts, self.right_amps = right_motors.volts, right_motors.amps
        self._drain(build.motors, elapsed)

    def _move(
        self,
        push: float,
        sideways: float,
        twist: float,
        outside: tuple[float, float, float],
        elapsed: float,
    ) -> None:
        build, rate, mass = self.build, self.turn_rate, self.build.mass
        share = elapsed / (ROCKING_TIME + elapsed)
        self.acceleration += (push / mass - self.acceleration) * share
        self.sideways_acceleration += (sideways / mass - self.sideways_acceleration) * share
        self.forward += ((push + outside[0]) / mass + self.leftward * rate) * elapsed
        self.leftward += ((sideways + outside[1]) / mass - self.forward * rate) * elapsed
        self.turn_rate += (twist + outside[2]) / build.yaw_inertia * elapsed
        if self.blocked or self.held:
            self.acceleration = self.sideways_acceleration = 0.0
            self.forward = self.leftward = self.turn_rate = 0.0
        turn = self.turn_rate * elapsed
        ahead = self.forward * elapsed
        aside = self.leftward * elapsed - (build.cog_ahead + build.pivot_offset) * turn
        along_x, along_y = cos(self.heading + turn / 2), sin(self.heading + turn / 2)
        self.x += ahead * along_x - aside * along_y
        self.y += ahead * along_y + aside * along_x
        self.heading += turn
        self.turned += turn
