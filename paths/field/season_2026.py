"""The 2026 field. Sizes are from the game manual and Team 6328's field constants, and places from
WPILib's AprilTags."""

from functools import lru_cache

from control.geometry import Field, Pose
from paths.field.obstacles import FieldMap, Obstacle, Ramp, box, field_map, on_both_halves

FIELD = Field(16.541, 8.069, mirrored=False)
HUB_X, HUB_Y, HUB = 4.626, 4.035, 1.194
BUMP_LENGTH, BUMP_WIDTH, BUMP_HEIGHT = 1.128, 1.854, 0.165
WALL_WIDTH, TRENCH_WIDTH, TRENCH_HEIGHT = 0.305, 1.279, 0.565
TOWER_Y, TOWER_LENGTH, TOWER_WIDTH = 3.746, 1.143, 1.251
UPRIGHT_LENGTH, UPRIGHT_WIDTH, BETWEEN_UPRIGHTS = 0.089, 0.038, 0.819
RUNG_HEIGHT, RUNG_THICKNESS, RUNG_OVERHANG, SUPPORT_HEIGHT = 0.686, 0.042, 0.149, 0.721
DEPOT_OFFSET, DEPOT_LENGTH, DEPOT_WIDTH = 1.929, 0.686, 1.067
TAPE = 0.051


@lru_cache(maxsize=4)
def field_2026(robot_height: float) -> FieldMap:
    obstacles, bumps = [box("hub", HUB_X, HUB_Y, HUB, HUB), *_tower()], []
    for side, way in ("left", 1), ("right", -1):
        bump = Pose(HUB_X, HUB_Y + way * (HUB + BUMP_WIDTH) / 2, 0.0)
        wall = bump.y + way * (BUMP_WIDTH + WALL_WIDTH) / 2
        trench = wall + way * (WALL_WIDTH + TRENCH_WIDTH) / 2
        bumps.append(Ramp(f"{side} bump", bump, BUMP_LENGTH, BUMP_WIDTH, BUMP_HEIGHT))
        obstacles.append(box(f"{side} trench wall", HUB_X, wall, HUB, WALL_WIDTH))
        obstacles.append(box(f"{side} trench", HUB_X, trench, HUB, TRENCH_WIDTH, TRENCH_HEIGHT))
    markings = [
        box("depot", DEPOT_LENGTH / 2, HUB_Y + DEPOT_OFFSET, DEPOT_LENGTH, DEPOT_WIDTH),
        box("tower's plate", TOWER_LENGTH / 2, TOWER_Y, TOWER_LENGTH, TOWER_WIDTH),
        box("starting line", HUB_X - (HUB + TAPE) / 2, FIELD.width / 2, TAPE, FIELD.width),
    ]
    both = on_both_halves(obstacles, FIELD), on_both_halves(bumps, FIELD)
    return field_map(FIELD, *both, robot_height, on_both_halves(markings, FIELD))


def _tower() -> list[Obstacle]:
    """A low robot meets only its two uprights."""
    x, apart = TOWER_LENGTH - UPRIGHT_LENGTH / 2, BETWEEN_UPRIGHTS + UPRIGHT_WIDTH
    rung = apart + UPRIGHT_WIDTH + 2 * RUNG_OVERHANG
    parts = [box("tower", x, TOWER_Y, RUNG_THICKNESS, rung, RUNG_HEIGHT - RUNG_THICKNESS / 2)]
    for y in TOWER_Y - apart / 2, TOWER_Y + apart / 2:
        parts.append(box("tower", x, y, UPRIGHT_LENGTH, UPRIGHT_WIDTH))
        parts.append(box("tower", x / 2, y, x, UPRIGHT_WIDTH, SUPPORT_HEIGHT))
    return parts
