"""The same Build in MuJoCo: a second opinion, with its own contacts, that can rock, hop and tip."""

import cmath
import math
from collections.abc import Callable, Iterable
from typing import Any, Self

import mujoco

from control.geometry import Pose, wrap
from paths.field.obstacles import FieldMap, Ramp
from paths.field.outline import Outline
from treadline.sim.conditions import Condition
from treadline.sim.plants.base import Plant
from treadline.sim.plants.build import Build
from treadline.sim.plants.motors import Motors
from treadline.sim.plants.solids import Solid, Solids

DROP = 0.003  # metres by which the middle wheels are lower
CARPET = 'solref="0.02 1.5" solimp="0.8 0.95 0.003"'  # the wheels sink about 1.4 mm
BUMPERS = 2  # their bit in MuJoCo's contact masks
CLOTH = 'friction="0.3 0 0" solref="0.04 1"'
SLAB = 0.3  # metres
STEP = 0.002  # seconds
WHEEL_KILOGRAMS = 0.1  # nominal; the Build's own are in the frame and the joints' armature
BUMPER_HEIGHT = 0.13  # metres to their middle, where another robot pushes
HOLDING_TIME = 0.01  # seconds in which a robot that is held is stopped


class MujocoPlant(Plant):
    def __init__(
        self,
        build: Build,
        condition: Condition,
        field: FieldMap | None = None,
        outline: Outline | None = None,
    ) -> None:
        super().__init__(condition, build.back_emf)
        self.build = build
        self._solids = Solids(field, outline) if field and outline else None
        solids, ramps = self._solids.all if self._solids else [], field.ramps if field else ()
        self._model = mujoco.MjModel.from_xml_string(_describe(build, ramps, solids, outline))
        self._faces = [self._model.body(f"solid{index}") for index in range(len(solids))]
        self._ramps, self._near = ramps, list[int]()
        self._data = mujoco.MjData(self._model)
        self._motors = Motors(build), Motors(build)
        joints = [self._model.joint(f"{side}_shaft") for side in ("left", "right")]
        self._shafts = [(int(joint.qposadr[0]), int(joint.dofadr[0])) for joint in joints]
        self._frame = int(self._model.body("frame").id)
        self._owed, self._is_pushed = 0.0, False
        self._model.geom_contype[1:] = 0  # all but the floor, until the robot is placed
        mujoco.mj_step(self._model, self._data, 200)  # it settles onto its wheels
        # What a team would measure: a wheel that sinks rolls on a smaller radius.
        self._radius = build.wheel_radius + float(self._data.qpos[2]) / 2
        self._read()
        self._put(Pose(0.0, 0.0, 0.0))

    @property
    def velocity(self) -> tuple[float, float]:
        return float(self._data.qvel[0]), float(self._data.qvel[1])

    def place(self, pose: Pose) -> None:
        super().place(pose)
        for index in range(len(self._ramps)):
            self._model.geom(f"ramp{index}").contype[0] = 1
        if self._solids:
            self._solids.place(pose)
        heights = [ramp.height for ramp in self._ramps if _is_beside(ramp, pose, self.build)]
        self._data.qpos[2] = max(heights, default=self._data.qpos[2])

    def _put(self, pose: Pose) -> None:
        position, half_turn = self._data.qpos, (pose.heading - self.heading) / 2
        about_z = [math.cos(half_turn), 0.0, 0.0, math.sin(half_turn)]
        mujoco.mju_mulQuat(position[3:7], about_z, position[3:7].copy())
        position[:2] = pose.x, pose.y
        super()._put(pose)

    def checkpoint(self) -> Callable[[], Self]:
        """Its plants share one MuJoCo, so only the latest can be stepped, and this one no more."""
        copied, data = super().checkpoint(), self._data
        state = data.qpos.copy(), data.qvel.copy(), data.qacc_warmstart.copy()

        def restored() -> Any:
            plant = copied()
            data.qpos[:], data.qvel[:], data.qacc_warmstart[:] = state
            data.xfrc_applied[:] = 0.0
            plant._make_solid(plant._near, range(len(self._faces)))
            return plant

        return restored

    def _unchanging(self) -> list[object]:
        solids = self._solids and self._solids.all
        mujocos = self._model, self._data, self._faces
        return [self.condition, self.build, self._ramps, solids, *mujocos]

    def _make_solid(self, near: list[int], among: Iterable[int]) -> None:
        for index in among:
            first, count = int(self._faces[index].geomadr[0]), int(self._faces[index].geomnum[0])
            self._model.geom_contype[first : first + count] = BUMPERS * (index in near)
        self._near = near

    def _push_the_bumpers(self) -> None:
        build, (ahead, left, twist) = self.build, self.push
        self._is_pushed = self.held or any(self.push)
        force = complex(ahead, left) * cmath.rect(1.0, self.heading)
        if self.held:
            force = -build.mass * complex(*self.velocity) / HOLDING_TIME
            twist = -build.yaw_inertia * self.turn_rate / HOLDING_TIME
        tipping = 1j * force * (BUMPER_HEIGHT - build.cog_height)
        self._data.xfrc_applied[self._frame] = *_xy(force), 0.0, *_xy(tipping), twist

    def step(self, left_volts: float, right_volts: float, elapsed: float) -> None:
        build, data = self.build, self._data
        self._owed += elapsed
        if self._solids and (near := self._solids.near(self.pose)) != self._near:
            self._make_solid(near, {*near, *self._near})
        if self._is_pushed or self.held or any(self.push):
            self._push_the_bumpers()
        while self._owed > STEP / 2:
            self._owed -= STEP
            sides = (left_volts, self.left_velocity), (right_volts, self.right_velocity)
            for side, (volts, speed) in enumerate(sides):
                force = self._motors[side].force(volts, speed, self.bus_volts, STEP)
                force -= build.drag[side] * speed
                data.qfrc_applied[self._shafts[side][1]] = force * build.wheel_radius
            mujoco.mj_step(self._model, data)
            self._read()
            self._drain(build.motors, STEP)

    def _read(self) -> None:
        position, velocity = self._data.qpos.tolist(), self._data.qvel.tolist()
        self.x, self.y, _, w, x, y, z = position[:7]
        turn = wrap(math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z)) - self.heading)
        self.heading += turn
        self.turn_rate = float(self._data.qvel[5])
        self.turned += turn
        self.pitch = math.asin(max(-1.0, min(2 * (w * y - z * x), 1.0)))
        self.roll = math.atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
        radius, (left, right) = self._radius, self._shafts
        self.left_position, self.left_velocity = (
            position[left[0]] * radius,
            velocity[left[1]] * radius,
        )
        self.right_position, self.right_velocity = (
            position[right[0]] * radius,
            velocity[right[1]] * radius,
        )
        self.left_volts, self.left_amps = self._motors[0].volts, self._motors[0].amps
        self.right_volts, self.right_amps = self._motors[1].volts, self._motors[1].amps


def _ramp_mesh(index: int, ramp: Ramp) -> str:
    corners = [
        (*ramp.centre.transform_by(Pose(way * length / 2, side * ramp.width / 2, 0.0))[:2], z)
        for length, z in ((ramp.length, 0.0), (ramp.top, ramp.height))
        for way in (-1, 1)
        for side in (-1, 1)
    ]
    numbers = " ".join(str(number) for corner in dict.fromkeys(corners) for number in corner)
    return f'<mesh name="ramp{index}" vertex="{numbers}"/>'


def _is_beside(ramp: Ramp, pose: Pose, build: Build) -> bool:
    along, aside = ramp.centre.offset_to(pose.x, pose.y)
    return (
        2 * abs(along) < ramp.length + build.wheelbase and 2 * abs(aside) < ramp.width + build.track
    )


def _solid_body(index: int, solid: Solid) -> str:
    """A slab behind each side, since MuJoCo's own shapes must be convex."""
    slabs, depth = [], min(SLAB, *(part / 2 for part in _xy(solid.high - solid.low)))
    for start, end in zip(solid.corners, [*solid.corners[1:], solid.corners[0]], strict=True):
        side = end - start
        x, y = _xy((start + end) / 2 + 1j * side / abs(side) * depth / 2)
        slabs.append(
            f'<geom type="box" size="{abs(side) / 2} {depth / 2} 1" pos="{x} {y} 0.5" '
            f'euler="0 0 {cmath.phase(side)}" contype="{BUMPERS}" conaffinity="0" {CLOTH}/>'
        )
    return f'<body name="solid{index}">{"".join(slabs)}</body>'


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _describe(
    build: Build, ramps: tuple[Ramp, ...], solids: list[Solid], outline: Outline | None
) -> str:
    radius, parts, chains, lash = build.wheel_radius, [], [], []
    ball = f'<inertial pos="0 0 0" mass="{WHEEL_KILOGRAMS}" diaginertia="1e-4 1e-4 1e-4"/>'
    for side, way, friction in zip(("left", "right"), (1, -1), build.friction, strict=True):
        for axle, x in ("front", 1), ("middle", 0), ("rear", -1):
            parts.append(
                f'<body pos="{x * build.wheelbase / 2} {way * build.track / 2} '
                f'{radius + DROP * abs(x)}">'
                f'<joint name="{side}_{axle}" axis="0 1 0" '
                f'armature="{build.wheel_mass / 3 * radius**2}"/>'
                f'{ball}<geom type="sphere" size="{radius}"/></body>'
            )
            if x:
                chains.append(f'<joint joint1="{side}_{axle}" joint2="{side}_middle"/>')
        parts.append(
            f'<body pos="0 0 {radius}"><joint name="{side}_shaft" axis="0 1 0" '
            f'armature="{build.rotor_mass * radius**2}" frictionloss="{friction * radius}" '
            f'solreffriction="0.004 1" solimpfriction="0.99 0.999 0.001"/>{ball}</body>'
        )
        play = max(build.backlash / radius, 1e-4)
        lash.append(
            f'<fixed range="{-play} {play}" solreflimit="0.005 1" solimplimit="0.99 0.999 0.001">'
            f'<joint joint="{side}_shaft" coef="1"/>'
            f'<joint joint="{side}_middle" coef="-1"/></fixed>'
        )
    lying = build.yaw_inertia / 2 + build.mass * (build.cog_height / 2) ** 2
    meshes = [_ramp_mesh(index, ramp) for index, ramp in enumerate(ramps)]
    ground = [
        f'<geom name="ramp{index}" type="mesh" mesh="ramp{index}" contype="1"/>'
        for index in range(len(ramps))
    ]
    ground += [_solid_body(index, solid) for index, solid in enumerate(solids)]
    if outline:
        (length, width), (ahead, left) = _xy(outline.half), _xy(outline.centre)
        parts.append(
            f'<geom type="box" size="{length} {width} 0.06" pos="{ahead} {left} {BUMPER_HEIGHT}" '
            f'mass="0" conaffinity="{BUMPERS}" {CLOTH}/>'
        )
    return f"""
    <mujoco>
      <compiler angle="radian"/>
      <option timestep="{STEP}" cone="elliptic" integrator="implicitfast"/>
      <default>
        <geom friction="{build.grip} 0 0" {CARPET} contype="0" conaffinity="1"/>
        <equality solref="0.005 1" solimp="0.99 0.999 0.001"/>
      </default>
      <asset>{"".join(meshes)}</asset>
      <worldbody>
        <geom type="plane" size="0 0 1" contype="1"/>
        {"".join(ground)}
        <body name="frame">
          <freejoint/>
          <inertial pos="{build.cog_ahead} 0 {build.cog_height}" mass="{build.mass}"
                    diaginertia="{lying} {lying} {build.yaw_inertia}"/>
          {"".join(parts)}
        </body>
      </worldbody>
      <equality>{"".join(chains)}</equality>
      <tendon>{"".join(lash)}</tendon>
    </mujoco>"""
